"""Writes one run's lines to its parts, within the bounds."""

import shutil
import zlib
from contextlib import suppress
from pathlib import Path

from acquisition.signals.encoding import record_line
from acquisition.signals.parts import GZIP, Part, parts_in
from acquisition.signals.records import End
from devices.causes import cause_of
from devices.messages import Message, Problem

MEGABYTE = 1_000_000
# Of all of a trial's parts together, as they are on the disk.
MOST_BYTES = 64 * MEGABYTE
# The disk's last room is the journal's.
LEAST_FREE_BYTES = 200 * MEGABYTE
# Before compression. Review unpacks a whole part for a trace.
PART_BYTES = 2 * MEGABYTE
# For gzip's own bytes, and for the line that says why a signal ends.
_MARGIN_BYTES = 2000


class _OpenPart:
    def __init__(self, part: Part) -> None:
        self.path = part.path
        self.unpacked = 0
        self._file = self.path.open("xb", buffering=0)
        self._compressor = zlib.compressobj(wbits=GZIP)

    def write(self, lines: bytes, flush: int) -> int:
        """Gives the bytes that this took. All that was written can be read, though the file were never closed."""
        data = self._compressor.compress(lines) + self._compressor.flush(flush)
        left = memoryview(data)
        while left:
            left = left[self._file.write(left) :]
        self.unpacked += len(lines)
        return len(data)

    def close(self) -> None:
        self._file.close()


class RunStore:
    """Touches the disk only when it is given lines."""

    def __init__(self, folder: Path, heading: bytes) -> None:
        self._folder, self._heading = folder, heading
        self._run: int | None = None
        self._next_number = 1
        self._stored = 0
        self._part: _OpenPart | None = None

    def write(self, lines: bytes, seq: int) -> None:
        """`seq` is the journal's last before these lines. Raises Problem with the cause: then call `end`."""
        try:
            run = self._run = self._run or self._survey()
            self._check_room(len(self._heading) + len(lines))
            if self._part and self._part.unpacked > len(self._heading) + PART_BYTES:
                self._finish(b"")
            if self._part is None:
                self._part = _OpenPart(Part(run, self._next_number, seq, self._folder))
                self._next_number += 1
                lines = self._heading + lines
            self._stored += self._part.write(lines, zlib.Z_SYNC_FLUSH)
        except OSError as error:
            self._abandon()
            raise Problem(
                "{folder} cannot be written ({cause}). Check the disk and the folder's permissions.",
                folder=self._folder,
                cause=cause_of(error),
            ) from error

    def end(self, why: Message | None = None) -> None:
        """Whatever is written after this follows a gap."""
        try:
            self._finish(record_line(End(why)))
        except OSError:
            self._abandon()
        self._next_number += 1

    def _survey(self) -> int:
        """This run's number. Only the process that holds the trial's lock writes here."""
        self._folder.mkdir(parents=True, exist_ok=True)
        parts = parts_in(self._folder)
        self._stored = sum(part.path.stat().st_size for part in parts)
        return parts[-1].run + 1 if parts else 1

    def _check_room(self, size: int) -> None:
        if self._stored + size + _MARGIN_BYTES > MOST_BYTES:
            raise Problem(
                "The trial's signal has reached its limit of {most} MB. Only its beginning is kept.",
                most=MOST_BYTES // MEGABYTE,
            )
        if shutil.disk_usage(self._folder).free - size < LEAST_FREE_BYTES:
            raise Problem(
                "The disk has less than {least} MB free, which is left for the values. Free some space.",
                least=LEAST_FREE_BYTES // MEGABYTE,
            )

    def _finish(self, last_line: bytes) -> None:
        if self._part:
            self._stored += self._part.write(last_line, zlib.Z_FINISH)
            self._part.close()
            self._part = None

    def _abandon(self) -> None:
        """A part that a write failed on stays as it is, to be read up to the cut; unless nothing got into it."""
        part, self._part = self._part, None
        if part:
            with suppress(OSError):
                part.close()
                if not part.unpacked:
                    part.path.unlink()
