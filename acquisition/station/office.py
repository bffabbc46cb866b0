"""The office's side: stores what laptops send, and answers with what it holds. It keeps nothing between messages."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from acquisition.exchange.merging import conflict, merge
from acquisition.exchange.segment import UID, RefusalReason, Refused, check_format, read_segment
from acquisition.record.database import StorageFailed
from acquisition.record.entries import FORMAT, NO_HASH
from acquisition.record.integrity import hash_at
from acquisition.record.journal import Chain, Journal
from acquisition.record.trial import Trial
from acquisition.station.ownership import admit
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
            trials = self._offer(laptop, document) if topic.endswith("/offer") else [self._entries(laptop, document)]
            answer: dict[str, Any] = {"trials": trials}
        except Refused as refused:
            answer = self._refusal(laptop, document.get("trial"), refused)
        except StorageFailed as failed:
            answer = self._refusal(laptop, document.get("trial"), Refused(RefusalReason.BUSY, failed.message))
        session = document.get("session")
        if not (isinstance(session, str) and UID.fullmatch(session)):
            return None
        answer = {"trials": [answer]} if "trial" in answer else answer
        return laptop.receipts, {"format": FORMAT, "office": self._identity, "session": session, **answer}

    def _entries(self, laptop: Laptop, document: Mapping[str, Any]) -> dict[str, Any]:
        segment = read_segment(document)
        merged = merge(self._journal, segment, admit=partial(admit, self._journal, laptop))
        if merged.chain and merged.trial:
            self._stored(laptop, merged.chain, merged.trial)
        return self._holding(segment.uid, merged.chain, segment.length)

    def _offer(self, laptop: Laptop, document: Mapping[str, Any]) -> list[dict[str, Any]]:
        check_format(document)
        offered = document.get("trials")
        if not isinstance(offered, list) or len(offered) > MOST_OFFERED:
            raise Refused(RefusalReason.MALFORMED, Message("An offer lists up to {most} trials.", most=MOST_OFFERED))
        return [self._offered(laptop, each) for each in offered]

    def _offered(self, laptop: Laptop, offered: object) -> dict[str, Any]:
        match offered:
            case {"trial": str(uid), "length": int(length), "head": str(head)} if UID.fullmatch(uid) and length > 0:
                chain = self._journal.find_uid(uid)
                holding = self._holding(uid, chain, length)
                if chain and holding["length"] == length and holding["head"] != head:
                    return self._refusal(laptop, uid, conflict(chain, length))
                return holding
        raise Refused(RefusalReason.MALFORMED, Message("An offer gives each trial's length and final hash."))

    def _holding(self, uid: str, chain: Chain | None, most: int) -> dict[str, Any]:
        """No more than the laptop spoke of, so that it can check the hash against its own."""
        length = min(chain.length, most) if chain else 0
        return {"trial": uid, "length": length, "head": hash_at(self._journal, chain, length) if chain else NO_HASH}

    def _refusal(self, laptop: Laptop, uid: object, refused: Refused) -> dict[str, Any]:
        named = {"trial": uid} if isinstance(uid, str) and UID.fullmatch(uid) else {}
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
        return {**named, "refused": refused.reason.value}
