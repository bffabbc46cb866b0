"""Makes the codec that a profile names."""

from collections.abc import Callable

from devices.codecs.codec import Codec
from devices.codecs.lines import Lines
from devices.codecs.modbus import Modbus
from devices.codecs.packets import Packets
from devices.codecs.payloads import Json, Number, Packed
from devices.codecs.sdi12 import Sdi12
from devices.codecs.senml import Senml
from devices.codecs.toledo import Toledo
from devices.profile import Profile

_CODECS: dict[str, Callable[[Profile], Codec]] = {
    "lines": Lines,
    "packets": Packets,
    "toledo": Toledo,
    "modbus": Modbus,
    "sdi12": Sdi12,
    "number": Number,
    "json": Json,
    "packed": Packed,
    "senml": Senml,
}


def make_codec(profile: Profile) -> Codec:
    return _CODECS[profile.codec](profile)


def read_request(profile: Profile) -> bytes | None:
    """The bytes that ask this profile's instrument for a reading and change nothing in it, if there are any."""
    codec = make_codec(profile)
    return codec.begin() if codec.can("request") else None
