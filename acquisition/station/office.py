"""The office's side: stores what laptops send, and answers with what it holds. It remembers no laptop."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from acquisition.exchange.forks import Forked, kept_both
from acquisition.exchange.merging import merge, refuse_if_damaged
from acquisition.exchange.segment import UID, RefusalReason, Refused, check_format, read_segment
from acquisition.record.copies import CHAIN_UID
from acquisition.record.entries import FORMAT, NO_HASH
from acquisition.record.failures import Damaged, StorageFailed
from acquisition.record.integrity import hash_at
from acquisition.record.journal import Chain, Journal
from acquisition.record.trial import Trial
from acquisition.station.ownership import admit
from acquisition.station.photo_pieces import lacking_at_the_office, receive_piece
from acquisition.station.topics import Laptop, decode
from devices.messages import Message

MOST_OFFERED = 500


class Office:
    def __init__(
        self, journal: Journal, stored: Callable[[Laptop, Chain, Trial], None], refused: Callable[[Message], None]
    ) -> None:
        self._journal = journal
        self._identity = journal.identity
        self._stored = stored
        self._refused = refused

    def receive(self, topic: str, payload: bytes) -> tuple[str, dict[str, Any]] | None:
        """The receipt and its topic, once whatever it acknowledges is committed. None if there is nobody to tell."""
        laptop = Laptop.of(topic)
        if laptop is None:
            self._refused(
                Message("A message on {topic} was refused: no laptop uses that topic.", topic=repr(topic[:99]))
            )
            return None
        document: dict[str, Any] = {}
        try:
            document = decode(payload)
            if topic.endswith("/offer"):
                trials = self._offer(laptop, document)
            else:
                trials = [self._photo(document) if topic.endswith("/photo") else self._entries(laptop, document)]
            answer: dict[str, Any] = {"trials": trials}
        except Refused as refused:
            answer = self._refusal(laptop, document, refused)
        except Damaged as failed:
            answer = self._refusal(laptop, document, Refused(RefusalReason.DAMAGED, failed.message))
        except StorageFailed as failed:
            answer = self._refusal(laptop, document, Refused(RefusalReason.BUSY, failed.message))
        session = document.get("session")
        if not (isinstance(session, str) and UID.fullmatch(session)):
            return None
        answer = {"trials": [answer]} if "trial" in answer else answer
        return laptop.receipts, {"format": FORMAT, "office": self._identity, "session": session, **answer}

    def _entries(self, laptop: Laptop, document: Mapping[str, Any]) -> dict[str, Any]:
        segment, journal = read_segment(document), self._journal
        keep_both = document.get("keep_both") is True
        merged = merge(journal, segment, admit=partial(admit, journal, laptop), keep_both=keep_both)
        if merged.chain and merged.trial:
            self._stored(laptop, merged.chain, merged.trial)
        if merged.chain and merged.beside:
            self._refused(kept_both(merged.chain, merged.beside))
        return _named(document) | self._holding(merged.chain, segment.length)

    def _photo(self, document: Mapping[str, Any]) -> dict[str, Any]:
        """From any crew: only the bytes that the trial's own entry vouches for are kept."""
        check_format(document)
        named = _named(document)
        return named | receive_piece(self._journal, named.get("trial", ""), document)

    def _offer(self, laptop: Laptop, document: Mapping[str, Any]) -> list[dict[str, Any]]:
        check_format(document)
        offered = document.get("trials")
        if not isinstance(offered, list) or len(offered) > MOST_OFFERED:
            raise Refused(RefusalReason.MALFORMED, Message("An offer lists up to {most} trials.", most=MOST_OFFERED))
        return [self._offered(laptop, each) for each in offered]

    def _offered(self, laptop: Laptop, offered: Any) -> dict[str, Any]:
        match offered:
            case {"trial": str(uid), "length": int(length), "head": str(head)} if UID.fullmatch(uid) and length > 0:
                histories = self._journal.histories(uid)
                try:
                    # A laptop must not be told that a damaged trial is safe here.
                    for chain in histories:
                        refuse_if_damaged(chain, self._journal.read(chain).faults)
                except Refused as refused:
                    return self._refusal(laptop, offered, refused)
                # If the laptop's history is another, it sends from the start, and that shows where the two part.
                answers = [self._holding(chain, length) for chain in histories] or [self._holding(None, length)]
                return _named(offered) | next((each for each in answers if each["head"] == head), answers[-1])
        raise Refused(RefusalReason.MALFORMED, Message("An offer gives each trial's length and final hash."))

    def _holding(self, chain: Chain | None, most: int) -> dict[str, Any]:
        """No more than the laptop spoke of, so that it can check the hash against its own."""
        if chain is None:
            return {"length": 0, "head": NO_HASH}
        length = min(chain.length, most)
        photos = lacking_at_the_office(self._journal, chain, length)
        return {"length": length, "head": hash_at(self._journal, chain, length), **photos}

    def _refusal(self, laptop: Laptop, about: Mapping[str, Any], refused: Refused) -> dict[str, Any]:
        named = _named(about)
        what = Message("trial {uid}", uid=named["trial"][:8]) if named else Message("a message")
        self._refused(
            Message(
                'Refused {what} from crew "{crew}", laptop {laptop}. {cause}',
                what=what,
                crew=laptop.crew,
                laptop=laptop.identity,
                cause=refused.message,
            )
        )
        place = {"parts_at": refused.at} if isinstance(refused, Forked) and refused.at else {}
        return {**named, "refused": refused.reason.value, **place}


def _named(document: Mapping[str, Any]) -> dict[str, str]:
    """The trial that a message is about, as the receipt repeats it."""
    uid, history = document.get("trial"), document.get("history")
    if not (isinstance(uid, str) and UID.fullmatch(uid)):
        return {}
    return (
        {"trial": uid, "history": history}
        if isinstance(history, str) and CHAIN_UID.fullmatch(history)
        else {"trial": uid}
    )
