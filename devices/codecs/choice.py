"""Makes the codec that a profile names, importing no other."""

from importlib import import_module

from devices.codecs.codec import Codec
from devices.profile import Profile

_MODULES = {"number": "payloads", "json": "payloads"}


def make_codec(profile: Profile) -> Codec:
    module = import_module(f"devices.codecs.{_MODULES.get(profile.codec, profile.codec)}")
    codec: Codec = getattr(module, profile.codec.capitalize())(profile)
    return codec


def read_request(profile: Profile) -> bytes | None:
    """The bytes that ask this profile's instrument for a reading and change nothing in it, if there are any."""
    codec = make_codec(profile)
    return codec.begin() if codec.can("request") else None
