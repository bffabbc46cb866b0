"""The laptop's side: asks each office what it holds, and sends the rest. Times come in as arguments.

Nothing relies on the broker to keep a message. Whatever goes unanswered is asked about again.
"""

import logging
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from acquisition.exchange.segment import IDENTITY, UID, RefusalReason, Segment
from acquisition.record.copies import trial_uid
from acquisition.record.entries import FORMAT, Entry
from acquisition.record.failures import Damaged
from acquisition.record.integrity import damage, hash_at
from acquisition.record.journal import Chain, Journal
from acquisition.station.photo_pieces import Lacking, PhotoSender

# Trials on their way at once. A broker drops what it cannot queue for the office, by default past 1,000 messages.
WINDOW = 4
# Messages begin small, and grow while their receipts come within `_RECEIPT_SECONDS`. So a weak uplink shows progress,
# and never holds so much that a ping or an offer is given up for lost behind it.
_LEAST_CHARACTERS = 500
SEGMENT_CHARACTERS = 32_000
# With three bytes for each, and one more entry, a message is still within what the office accepts.
_MOST_CHARACTERS = 200_000
_RECEIPT_SECONDS = 3.0
_OFFERED_AT_ONCE = 25
FIRST_RETRY_SECONDS = 5.0
LONGEST_RETRY_SECONDS = 60.0
_log = logging.getLogger(__name__)


@dataclass
class OfficeState:
    """What one office has said of each trial since it last connected."""

    # Changes whenever it connects, perhaps with an older copy of its data folder.
    connection: object = None
    held: dict[str, int] = field(default_factory=dict)
    refused: dict[str, RefusalReason] = field(default_factory=dict)
    lacking: dict[str, Lacking] = field(default_factory=dict)

    def whole(self, chain: Chain) -> int:
        """How many entries it has, up to the first whose photo it lacks."""
        return min([self.held.get(chain.uid, 0), *(seq - 1 for seq in self.lacking.get(chain.uid, ()))])

    def has(self, chain: Chain) -> bool:
        return self.whole(chain) >= chain.length

    def settled(self, chain: Chain) -> bool:
        return self.has(chain) or self.refused.get(chain.uid, RefusalReason.BUSY) is not RefusalReason.BUSY


class _Flight(NamedTuple):
    """Entries that await their receipt, and the size that their message was allowed."""

    entries: range
    sent: float
    characters: float


class Sender:
    """`post` takes the last level of a topic, and a message. Only call the methods that post while connected."""

    def __init__(
        self, journal: Journal, post: Callable[[str, Mapping[str, Any]], None], *, keep_both: bool = False
    ) -> None:
        self._journal = journal
        self._wish = {"keep_both": True} if keep_both else {}
        self._post = post
        # Receipts repeat it, so a copy of this data folder on another laptop is not misled by ours.
        self._session = os.urandom(16).hex()
        self.trials = {chain.uid: chain for chain in journal.chains()}
        self.offices: dict[str, OfficeState] = {}
        self.photos = PhotoSender(journal)
        # Our own copies, which are therefore not sent.
        self.damaged: set[str] = set()
        # The first entry that an office has otherwise.
        self.parts_at: dict[str, int] = {}
        self._verified: set[str] = set()
        self._in_flight: dict[str, _Flight] = {}
        self._characters: float = min(_LEAST_CHARACTERS, SEGMENT_CHARACTERS)
        # Offered, and so not sent until an office says how much it has.
        self._unanswered: set[str] = set()
        self._pushed: dict[str, int] = {}
        self._patience = FIRST_RETRY_SECONDS
        # When an office last acknowledged something new.
        self.progressed = 0.0
        self._asked = 0.0

    def check_all(self) -> None:
        """Without it, a trial is checked only before some of it is sent."""
        for uid, chain in self.trials.items():
            if (stored := self._journal.read(chain)).faults:
                self.trials[uid] = replace(chain, id=stored.chain.id)
                self._sound(chain)

    def settled(self, state: OfficeState) -> bool:
        return all(state.settled(chain) or uid in self.damaged for uid, chain in self.trials.items())

    def least_held(self, chain: Chain) -> int:
        """Among the offices that have answered for it."""
        answered = (each for each in self.offices.values() if chain.uid in each.held or chain.uid in each.refused)
        return min((state.whole(chain) for state in answered), default=0)

    def connected(self, now: float) -> None:
        self._patience = FIRST_RETRY_SECONDS
        self._offer(self.trials.values(), now)

    def presence(self, office: str, document: Mapping[str, Any], now: float) -> None:
        if not IDENTITY.fullmatch(office):
            return
        known, connection = self.offices.get(office), document.get("connection")
        if document.get("online") is not True:
            # A last will can arrive long after the office is back.
            if known and known.connection == connection:
                del self.offices[office]
        elif not known or known.connection != connection:
            self.offices[office] = OfficeState(connection)
            self.connected(now)

    def receipt(self, document: Mapping[str, Any], now: float) -> list[Chain]:
        """Returns the trials that it spoke of."""
        office = document.get("office")
        if document.get("session") != self._session or not (isinstance(office, str) and IDENTITY.fullmatch(office)):
            return []
        state = self.offices.setdefault(office, OfficeState())
        listed = document.get("trials")
        if "refused" in document:
            listed = [{"trial": uid, "refused": document["refused"]} for uid in self.trials if uid not in state.held]
        named = []
        for answer in listed if isinstance(listed, list) else ():
            match answer | {"trial": answer.get("history", answer.get("trial"))} if isinstance(answer, dict) else None:
                case {"trial": str(uid), "refused": str(reason)} if uid in self.trials:
                    self._refuses(state, self.trials[uid], reason)
                    if type(at := answer.get("parts_at")) is int and 0 < at <= self.trials[uid].length:
                        self.parts_at[uid] = at
                case {"trial": str(uid), "length": int(length), "head": str(head)} if uid in self.trials:
                    self._holds(state, self.trials[uid], length, head, now)
                    listed_photos = answer.get("lacking") if state.held[uid] else None
                    state.lacking[uid] = self.photos.wanted(self.trials[uid], listed_photos)
                case {"trial": str(uid), "photo": int(seq), "has": int(has)} if uid in state.lacking:
                    if self.photos.answered(uid, seq, has, state.lacking[uid], self._wanting(uid), now):
                        self.progressed, self._patience = now, FIRST_RETRY_SECONDS
                case _:
                    continue
            named.append(self.trials[uid])
        return named

    def _refuses(self, state: OfficeState, chain: Chain, code: str) -> None:
        reason = RefusalReason(code) if code in tuple(RefusalReason) else RefusalReason.MALFORMED
        if state.refused.get(chain.uid) is not reason:
            _log.warning("the office refused trial %s: %s", chain.id, reason)
        state.refused[chain.uid] = reason
        self._in_flight.pop(chain.uid, None)
        self.photos.forget(chain.uid)

    def _holds(self, state: OfficeState, chain: Chain, length: int, head: str, now: float) -> None:
        # If the histories differ we send from the start, and the office finds the place and reports it.
        if not 0 <= length <= chain.length or self._hash_at(chain, length) != head:
            length = 0
        if length > state.held.get(chain.uid, -1):
            self.progressed, self._patience = now, FIRST_RETRY_SECONDS
        state.held[chain.uid] = length
        self._unanswered.discard(chain.uid)
        if state.refused.get(chain.uid) is RefusalReason.BUSY:
            del state.refused[chain.uid]
        flight = self._in_flight.get(chain.uid)
        if flight and self._first_lacking(chain) not in flight.entries:
            del self._in_flight[chain.uid]
            growth = min(_RECEIPT_SECONDS / max(now - flight.sent, 0.001), 4)
            self._characters = min(max(flight.characters * growth, _LEAST_CHARACTERS), SEGMENT_CHARACTERS)

    def _hash_at(self, chain: Chain, length: int) -> str | None:
        try:
            return chain.head if length == chain.length else hash_at(self._journal, chain, length)
        except Damaged:
            return None

    def push(self, uid: str, now: float) -> None:
        """Sends a running trial's new entries unasked, since a dashboard may be listening where no office is."""
        chain = self.trials[uid] = self._journal.find_uid(uid) or self.trials[uid]
        while (after := self._pushed.get(uid, 0)) < chain.length and self._sound(chain):
            flight = self._in_flight.get(uid)
            self._pushed[uid] = self._send(chain, after)
            if not flight:
                self._await(uid, range(after, self._pushed[uid]), now)
            elif flight.entries.stop == after:
                self._in_flight[uid] = flight._replace(entries=range(flight.entries.start, self._pushed[uid]))

    def work(self, now: float) -> None:
        """Sends what there is room for, and asks again after a silence."""
        if now - max(self._asked, self.progressed) >= self._patience:
            self._patience = min(2 * self._patience, LONGEST_RETRY_SECONDS)
            self.trials = {chain.uid: chain for chain in self._journal.chains()}
            offices = list(self.offices.values()) or [OfficeState()]
            self._offer([chain for chain in self.trials.values() if not all(o.settled(chain) for o in offices)], now)
        for uid, chain in self.trials.items():
            if len(self._in_flight) >= WINDOW:
                break
            if uid in self._in_flight or uid in self._unanswered:
                continue
            if (after := self._first_lacking(chain)) < chain.length and self._sound(chain):
                self._await(uid, range(after, self._send(chain, after)), now)
        if not self._in_flight:
            self._send_photo(now)

    def _send_photo(self, now: float) -> None:
        """Values go first."""
        for uid in sorted(
            {uid for state in self.offices.values() for uid, lacking in state.lacking.items() if lacking}
        ):
            chain = self.trials[uid]
            if self._sound(chain) and (piece := self.photos.next_piece(chain, self._wanting(uid), now)):
                self._asked = now
                self._post("photo", {"format": FORMAT, "session": self._session, **_named(chain), **piece})

    def _wanting(self, uid: str) -> list[Lacking]:
        return [state.lacking.get(uid, {}) for state in self.offices.values() if uid not in state.refused]

    def _await(self, uid: str, entries: range, now: float) -> None:
        self._in_flight[uid], self._asked = _Flight(entries, now, self._characters), now

    def _first_lacking(self, chain: Chain) -> int:
        """How many entries every office has, of those that have answered and not refused."""
        willing = (state for state in self.offices.values() if chain.uid not in state.refused)
        return min((state.held.get(chain.uid, chain.length) for state in willing), default=chain.length)

    def _sound(self, chain: Chain) -> bool:
        if chain.uid not in self._verified:
            self._verified.add(chain.uid)
            if damage(self._journal, chain):
                _log.error("trial %s is damaged, and is not sent", chain.id)
                self.damaged.add(chain.uid)
        return chain.uid not in self.damaged

    def _offer(self, chains: Collection[Chain], now: float) -> None:
        if self._in_flight:
            self._characters = min(self._characters, _LEAST_CHARACTERS)
        self._in_flight.clear()
        self.photos.forget()
        self._asked = now
        # One damaged row would have the whole offer refused.
        chains = [
            chain
            for chain in chains
            if chain.uid not in self.damaged and ((UID.fullmatch(chain.uid) and chain.length > 0) or self._sound(chain))
        ]
        offered = [{**_named(chain), "length": chain.length, "head": chain.head} for chain in chains]
        self._unanswered = {chain.uid for chain in chains}
        for first in range(0, len(offered), _OFFERED_AT_ONCE):
            trials = offered[first : first + _OFFERED_AT_ONCE]
            self._post("offer", {"format": FORMAT, "session": self._session, "trials": trials})

    def _send(self, chain: Chain, after: int) -> int:
        entries = list(_whole_actions(self._journal.entries(chain, after)[: chain.length - after], self._characters))
        segment = Segment(chain.uid, after, hash_at(self._journal, chain, after), entries)
        self._post("entries", {"session": self._session, **segment.json(), **_named(chain), **self._wish})
        return segment.length


def _named(chain: Chain) -> dict[str, str]:
    """Where this folder keeps two histories of a trial, the receipt must say which it answers."""
    uid = trial_uid(chain.uid)
    return {"trial": uid} if uid == chain.uid else {"trial": uid, "history": chain.uid}


def _whole_actions(entries: Sequence[Entry], characters: float) -> Iterator[Entry]:
    """As many as make a message. What was committed together travels together, if it fits in one."""
    size = 0
    for entry in entries:
        if size >= (characters if entry.action == entry.seq else _MOST_CHARACTERS):
            return
        size += len(entry.body)
        yield entry
