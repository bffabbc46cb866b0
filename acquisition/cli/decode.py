"""`fieldgauge decode`: recorded bytes to readings, one JSON object a line."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from io import BufferedIOBase
from pathlib import Path
from typing import cast

from acquisition.language import _, say
from devices.codecs.choice import make_codec
from devices.codecs.codec import FRAME_LIMIT, is_frame
from devices.codecs.payloads import MESSAGE_LIMIT, Payloads
from devices.codecs.values import IN_AIR
from devices.diagnosis import explain_unframed
from devices.messages import BadInput, Message
from devices.profile import Profile, load_profile
from devices.readings import Reading, Status
from devices.rig import Instrument
from devices.settings import WireSettings
from devices.units import plain
from devices.userfiles import checked, open_to_read
from devices.validation import Faults

# Enough for a few frames, from which a stream's shape is learnt before its first frame is judged.
_FORETASTE = 128


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("profile", metavar="PROFILE", help=_("a profile's name, or its TOML file"))
    parser.add_argument("file", metavar="FILE", nargs="?", help=_("the recorded bytes (standard input if left out)"))
    parser.add_argument(
        "--set", metavar="KEY=VALUE", action="append", default=[], help=_("an instrument key, such as unit=kg")
    )


def main(args: argparse.Namespace) -> int:
    profile = _profile(args.profile, args.set)
    with _source(args.file) as source:
        for reading in _decode(profile, source):
            print(json.dumps(reading_json(reading), ensure_ascii=False))
    return 0


def reading_json(reading: Reading) -> dict[str, object]:
    """To other programs, moisture outside 0–100 % is always an error."""
    line: dict[str, object] = {"status": Status.ERROR if reading.detail is IN_AIR else reading.status}
    if reading.value is not None:
        line |= {"value": plain(reading.value), "unit": reading.unit, "stable": reading.stable}
    if reading.layers:
        line["layers"] = [plain(value) for value in reading.layers]
    if reading.detail:
        line["message"] = say(reading.detail)
    return line


def _profile(name: str, assignments: list[str]) -> Profile:
    given: dict[str, str] = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise BadInput("--set {text}: write KEY=VALUE, like unit=kg.", text=assignment)
        # A rig's other keys say nothing of how bytes are read.
        if key.strip() not in Instrument.model_fields.keys() - WireSettings.model_fields.keys():
            given[key.strip()] = value
    try:
        profile = load_profile(name).adjusted(checked(WireSettings, given, "--set"))
    except Faults as error:
        lines = [
            Message("{source}: {place}: {fault}", source="--set", place=key, fault=fault) for key, fault in error.faults
        ]
        raise BadInput("{lines}", lines=lines) from None
    if profile.unit is None and not profile.sends_unit:
        raise BadInput("{name} sends no unit. Add the one in use, like --set unit=kg.", name=name)
    return profile


def _source(name: str | None) -> BufferedIOBase | nullcontext[BufferedIOBase]:
    if name is None or name == "-":
        return nullcontext(cast(BufferedIOBase, sys.stdin.buffer))
    return open_to_read(Path(name))


def _decode(profile: Profile, source: BufferedIOBase) -> Iterator[Reading]:
    codec = make_codec(profile)
    if isinstance(codec, Payloads):
        yield codec.read(source.read(MESSAGE_LIMIT + 1))
        return
    data = start = source.read(_FORETASTE)
    if profile.codec in ("lines", "sdi12"):
        codec.feed(data)
        codec.reset()
    framed = False
    while data:
        for reading in codec.feed(data):
            framed |= is_frame(reading) or reading.status is Status.BAD_CHECKSUM
            yield reading
        sys.stdout.flush()
        data = source.read1(65536)
        start += data[: FRAME_LIMIT - len(start)]
    yield from codec.finish()
    if start and not framed:
        print(say(explain_unframed(profile, start)), file=sys.stderr)
