"""Makes one hash chain from several damaged or partial versions of it, and says whether it is all there."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from acquisition.record.copies import SHORT_HASH
from acquisition.record.entries import NO_HASH, chain_hash
from acquisition.record.hashes import Row, own_place
from acquisition.record.reading import opening

_HASH = re.compile("[0-9a-f]{64}")
_CLAIMED = re.compile(r"[0-9a-f]{64}|[0-9a-f]{12}\?{52}|\?{64}")


class Claim(NamedTuple):
    """Word that the chain once reached so far. `head` is its final hash, the beginning of that, or unknown."""

    length: int
    head: str

    def met_by(self, rows: Sequence[Row]) -> bool:
        """Either the length or a part of the hash may be what is damaged, so one end of the hash is enough."""
        if not self.head:
            return len(rows) >= self.length
        ends = self.head[:SHORT_HASH], self.head[-SHORT_HASH:]
        return any(hash.startswith(ends[0]) or hash.endswith(ends[1]) for _seq, _body, hash in reversed(rows))


@dataclass(frozen=True, slots=True)
class Pieced:
    # Unless `whole`: the sound beginning, and then whatever was found of the rest.
    rows: Sequence[Row]
    # As it should be, so a chain that is not whole goes on reading as damaged. Unknown digits are question marks.
    length: int
    head: str
    whole: bool


def credible(length: int, head: str) -> list[Claim]:
    """What a row of the table of chains claims, unless it is rubbish."""
    return [Claim(length, head.rstrip("?"))] if _CLAIMED.fullmatch(head) and head != NO_HASH else []


def piece_together(
    own: Sequence[Sequence[Row]],
    outside: Sequence[Sequence[Row]],
    claims: Sequence[Claim],
    opens: Callable[[Mapping[str, Any]], bool],
) -> tuple[Pieced, list[list[Row]]]:
    """The chain, and any other history that one of its `own` versions holds. `opens` knows its first entry."""
    versions = [_by_place(rows) for rows in (*own, *outside)]
    histories: list[list[Row]] = []
    for first in versions[: max(len(own), 1)]:
        walk = _walk([first, *versions], opens)
        if walk and not any(walk == known[: len(walk)] for known in histories):
            histories.append(walk)
    if not claims:
        # Nothing says where it ended, but the last entry that was found.
        last = max((row for rows in own for row in rows if _HASH.fullmatch(row[2])), default=(1, "", NO_HASH))
        claims = [Claim(last[0], last[2])]
    unmet = [claim for claim in claims if not any(claim.met_by(rows) for rows in histories)]
    if histories and not unmet:
        rows = histories[0]
        return Pieced(rows, len(rows), rows[-1][2], whole=True), histories[1:]
    length, head = max(unmet or claims)
    # Entries from outside are kept only if they complete it: they might be of another history.
    sound = _walk(versions[: len(own)], opens)
    rest = {row[0]: row for rows in own for row in rows if len(sound) < row[0] <= length}
    return Pieced([*sound, *sorted(rest.values())], length, head.ljust(len(NO_HASH), "?"), whole=False), []


def _by_place(rows: Sequence[Row]) -> dict[int, list[Row]]:
    places = defaultdict(list)
    for seq, body, hash in rows:
        place = own_place(body, seq)
        places[place].append((place, body, hash))
    return places


def _walk(versions: Sequence[Mapping[int, Sequence[Row]]], opens: Callable[[Mapping[str, Any]], bool]) -> list[Row]:
    """At each place, the first entry that follows from those before it."""
    rows: list[Row] = []
    while True:
        offered = [row for version in versions for row in version.get(len(rows) + 1, ())]
        if rows:
            following = (row for row in offered if chain_hash(rows[-1][2], row[1]) == row[2])
        else:
            following = (row for row in offered if (data := opening(row)) and opens(data))
        if (row := next(following, None)) is None:
            return rows
        rows.append(row)
