"""A 7-bit instrument read as 8N1 has its parity in each byte's top bit."""

from dataclasses import replace

from devices.messages import Message
from devices.profile import Profile
from devices.readings import Reading, Status

_LOW_SEVEN = bytes(byte & 0x7F for byte in range(256))


def without_parity(data: bytes) -> bytes:
    return data.translate(_LOW_SEVEN)


def framing_of(data: bytes) -> str | None:
    """The framing that explains every byte's top bit, or None if nothing does but damage."""
    if data.isascii():
        return "8N1"
    if min(data) >= 0x80:
        return "7N2"
    parities = {byte.bit_count() % 2 for byte in data}
    return None if len(parities) > 1 else "7O1" if 1 in parities else "7E1"


def with_advice(reading: Reading, framing: str, profile: Profile) -> Reading:
    """The value is sound, but the instrument will not understand what is sent to it in another framing."""
    if framing == "8N1" or profile.framing.startswith("7") or reading.status is not Status.OK:
        return reading
    return replace(
        reading, detail=Message('The instrument uses {framing}. Set framing = "{framing}".', framing=framing)
    )
