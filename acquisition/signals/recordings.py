"""A signal's bytes as the files that `decode` reads: a recording and a profile for each instrument."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from acquisition.files import safe_name
from acquisition.signals.parts import Part
from acquisition.signals.reading import blaming, read_part, records_of
from acquisition.signals.records import Traffic
from acquisition.signals.settings import profile_file, profile_of, settings_of
from devices.rig import Instrument


def write_recordings(stretch: list[Part], out: Path) -> Iterator[tuple[Path, Path]]:
    """Gives each profile that it writes, with its first recording. Raises Problem if the stretch is damaged."""
    first = stretch[0]
    if (contents := read_part(first)) is None:
        return
    with blaming(first):
        instruments = settings_of(contents.heading).rig.instruments
        profiles = {name: profile_of(contents.heading, name) for name in instruments}
    pieces: dict[str, list[bytes]] = defaultdict(list)
    for record in records_of(stretch, traffic=True):
        # A Modbus reply makes sense only after its request.
        if isinstance(record, Traffic) and (profile := profiles.get(record.instrument)):
            pieces[record.instrument] += [record.data] if not record.sent or profile.codec == "modbus" else []
    folder = out / (f"run-{first.run}" if first.number == 1 else f"run-{first.run}-from-{first.number}")
    taken: set[str] = set()
    for name, instrument in instruments.items():
        stem = safe_name(name)
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        if recordings := _recordings(stem, instrument, pieces[name]):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"{stem}.toml").write_text(profile_file(profiles[name]), encoding="utf-8")
            for file_name, recording in recordings.items():
                (folder / file_name).write_bytes(recording)
            yield folder / f"{stem}.toml", folder / next(iter(recordings))


def _recordings(stem: str, instrument: Instrument, pieces: list[bytes]) -> dict[str, bytes]:
    """By their files' names. Of messages, `decode` takes one at a time."""
    if not instrument.protocol.takes_messages:
        return {f"{stem}.bin": b"".join(pieces)} if pieces else {}
    messages = pieces if instrument.topic else filter(None, b"".join(pieces).splitlines())
    return {f"{stem}.{number:05}.bin": message for number, message in enumerate(messages, 1)}
