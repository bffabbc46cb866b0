"""The ways in which recordings might be cut into frames, shortest frames first."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice, pairwise, product

_LONGEST = 1000
_LONGEST_PACKET = 64
_MARK_SIZES = (1, 2, 3, 4, 6, 8, 12)
_MOST_PHASINGS = 32
_TICKET_CUTS = 2
_LINE_ENDS = b"\r\n\x03\x04"
_HEADERS = b"=$#@\xff\xfe\xaa\xa5\x55\x59\x5a\x68"


@dataclass(frozen=True, slots=True)
class Cut:
    """The frames of each recording, and a pattern that finds more of them."""

    frames: tuple[tuple[bytes, ...], ...]
    finder: re.Pattern[bytes]
    # A stream can be cut anywhere in its cycle. This says how much the place looks like the instrument's own.
    likeness: float

    @property
    def length(self) -> int:
        return sum(len(typical(each)) for each in self.frames)


def typical(frames: Sequence[bytes]) -> bytes:
    """The last frame, unless it stands alone among others that repeat or have one length, as a damaged one does."""
    last = frames[-4:]
    lengths = list(map(len, last))
    return max(reversed(last), key=lambda frame: (last.count(frame) > 1, lengths.count(len(frame)) > 1))


def cuts_of(recordings: Sequence[bytes]) -> list[list[Cut]]:
    """Those with frames of one length go together, the likeliest first."""
    cuts: dict[object, Cut] = {}
    for finder, frames in (*_at_marks(recordings), *_by_length(recordings)):
        if all(frames) and _hold_whole_frames(recordings, frames):
            key = tuple(map(tuple, frames))
            if key not in cuts and all(_is_single(typical(each)) and not _is_split(each) for each in frames):
                cuts[key] = Cut(key, finder, _likeness(recordings, frames))
    ranked = sorted(cuts.values(), key=lambda cut: (cut.length, -cut.likeness))
    groups = ((length, list(group)) for length, group in groupby(ranked, key=lambda cut: cut.length))
    # A ticket can be cut at each of its lines, and the unlikely places would only repeat a slow search.
    return [group[: _TICKET_CUTS if length > _LONGEST_PACKET * len(recordings) else None] for length, group in groups]


_Cutting = tuple[re.Pattern[bytes], list[list[bytes]]]


def _at_marks(recordings: Sequence[bytes]) -> Iterator[_Cutting]:
    """Frames that begin or end with some constant bytes, or of which each recording is one."""
    text = recordings[0][-2 * _LONGEST :]
    singles = {bytes([byte]) for byte in text}
    edges = [0, len(text), *(end.end() for end in re.finditer(b"[%s]+" % _LINE_ENDS, text))]
    heads = singles | {text[edge : edge + size] for edge in edges for size in _MARK_SIZES}
    tails = singles | {text[max(edge - size, 0) : edge] for edge in edges for size in _MARK_SIZES}
    marks = [(len(mark), is_head, mark) for is_head, some in enumerate((tails, heads)) for mark in some]
    # Of marks that cut alike the first is kept. A short one at the end is the least likely to hold a flag.
    for _, is_head, mark in sorted(marks):
        if mark.strip(b"0123456789 .+-") and all(mark in data for data in recordings):
            layout = rb"%(m)s.*?(?=%(m)s|\Z)" if is_head else rb".*?%(m)s"
            finder = re.compile(layout % {b"m": re.escape(mark)}, re.DOTALL)
            yield finder, [_split(data, mark, bool(is_head)) for data in recordings]
    yield re.compile(rb".+", re.DOTALL), [[data] for data in recordings]


def _split(data: bytes, mark: bytes, is_head: bool) -> list[bytes]:
    pieces = data.split(mark)
    frames = [mark + piece for piece in pieces[1:]] if is_head else [piece + mark for piece in pieces[:-1]]
    # At one edge of the recording, only its length says whether a frame is whole.
    edge, inner = (-1, -2) if is_head else (0, 1)
    if len(frames) > 1 and len(frames[edge]) != len(frames[inner]):
        del frames[edge]
    return frames


def _by_length(recordings: Sequence[bytes]) -> Iterator[_Cutting]:
    """Packets of one length, whose first byte may also turn up among their data."""
    for length in range(3, _LONGEST_PACKET + 1):
        cycles = [data[-2 * length :] for data in recordings if len(data) >= 2 * length]
        if not cycles or any(sum(map(int.__eq__, cycle, cycle[length:])) * 3 < length for cycle in cycles):
            continue
        for header in sorted(set(cycles[0]) - set(b"\x000123456789 ")):
            finder = re.compile(rb"\x%02x.{%d}(?=\x%02x|\Z)" % (header, length - 1, header), re.DOTALL)
            phasings = [list(_phases(data, header, length, finder)) for data in recordings]
            for frames in islice(product(*phasings), _MOST_PHASINGS):
                yield finder, list(frames)


def _phases(data: bytes, header: int, length: int, finder: re.Pattern[bytes]) -> Iterator[list[bytes]]:
    for end in range(len(data), max(len(data) - length, length - 1), -1):
        start = end
        while start >= length and data[start - length] == header:
            start -= length
        if (end - start > length or 0 <= start < min(length, end)) and data[end : end + 1] in (b"", bytes([header])):
            starts = [*(frame.start() for frame in finder.finditer(data, 0, start)), *range(start, end, length)]
            if sum(b - a != length for a, b in pairwise(starts)) * 4 < len(starts):
                yield [data[at : at + length] for at in starts]


def _hold_whole_frames(recordings: Sequence[bytes], frames: list[list[bytes]]) -> bool:
    """One frame alone, with bytes left over, may be only the part of a ticket that follows some mark."""
    several = [each for each in frames if len(each) > 1]
    exact = sum(each == [data] for data, each in zip(recordings, frames, strict=True))
    return (len(several) + exact == len(frames) or 2 * len(several) > len(frames)) and all(map(_repeats, several))


def _is_single(frame: bytes) -> bool:
    """Whether it is one frame. Lines that differ only in their numbers could never be told apart."""
    shape = re.sub(rb"[-+ .0-9]+", b"0", frame)
    if len(shape) > 1 and shape[:1] == shape[-1:] == b"0":
        shape = shape[1:]
    return len(frame) <= _LONGEST and (b"\0" in frame or (shape + shape).find(shape, 1) == len(shape))


def _is_split(frames: list[bytes]) -> bool:
    """Whether the typical frame is part of one, cut where its check or its data happened to be the mark."""
    frame, lengths = typical(frames), set(map(len, frames))
    return any(len(a) != len(b) and frame in (a, b) and len(a + b) in lengths for a, b in pairwise(frames[-5:]))


def _repeats(frames: list[bytes]) -> bool:
    frame = typical(frames)
    alike = (sum(map(int.__eq__, frame, other)) * 3 >= max(len(frame), len(other)) for other in frames[-4:])
    return sum(alike) > 1


def _likeness(recordings: Sequence[bytes], frames: list[list[bytes]]) -> float:
    """By the frames' own first and last bytes, and because listening tends to begin and end between frames."""
    first, lasts = typical(frames[0])[0], {typical(each)[-1] for each in frames}
    # Where a header's byte is also data, frames that were cut at the wrong one agree less with the rest.
    typicals = [typical(each) for each in frames]
    alike = len(set(map(len, typicals))) == 1
    score = -float(sum(len(set(column)) for column in zip(*typicals, strict=True))) if alike else 0.0
    if first in b"\x01\x02" and lasts != {1}:
        score += 4
    elif (
        first in _HEADERS
        and len({each[0] for each in typicals}) == 1
        and not (len(lasts) == 1 and lasts <= set(_HEADERS))
    ):
        score += 2
    if lasts <= set(_LINE_ENDS) and (first not in _LINE_ENDS or (first == 10 and lasts == {3})):
        score += 3
    elif first in _LINE_ENDS:
        score += 0.5 if first == 10 else -1
    for data, each in zip(recordings, frames, strict=True):
        score += 3 * (data.startswith(each[0]) + data.endswith(each[-1])) / len(recordings)
    return score
