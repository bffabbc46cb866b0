"""Which phones may work on which trial. A phone makes its own key, and a one-time code has the laptop accept it."""

import secrets
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from pydantic import BaseModel

from acquisition.files import whole_file
from acquisition.procedure.steps import Section
from devices.messages import BadInput, Message, Problem

FILE_NAME = "phones.json"
# A code is shown for this long, and holds for as long again, so that one just scanned never runs out.
CODE_SECONDS = 300
MOST_PHONES = 12
MOST_ATTEMPTS_A_MINUTE = 10


class TooManyAttempts(Problem):
    pass


@dataclass(frozen=True, slots=True)
class Phone:
    # What its entries bear as `via`.
    id: str
    # Empty until the tester has given one.
    name: str = ""
    # None until it has picked one.
    section: Message | None = None
    # By `time.monotonic`; None if it has not been heard since the trial was opened.
    heard: float | None = None
    # Values, notes and photos that were on the phone only, when it was last heard.
    waiting: int = 0
    # Those that `section` names.
    sections: tuple[Section, ...] = ()


class _Kept(BaseModel):
    address: str | None = None
    # For a trial's `uid` and a key's SHA-256, the tester's name.
    trials: dict[str, dict[str, str]] = {}


def _digest(key: str) -> str:
    return sha256(key.encode(errors="replace")).hexdigest()


class Pairing:
    """For any thread."""

    def __init__(self, data: Path, uid: str, clock: Callable[[], float] = time.monotonic) -> None:
        self._path, self._uid, self._clock = data / FILE_NAME, uid, clock
        self._lock = threading.Lock()
        self._kept = _Kept()
        # Without the file, each phone scans once more and loses nothing.
        with suppress(OSError, ValueError):
            self._kept = _Kept.model_validate_json(self._path.read_bytes())
        self._phones = {digest: Phone(digest[:8], name) for digest, name in self._kept.trials.get(uid, {}).items()}
        # Each with when it was made, the one on show last.
        self._codes: list[tuple[str, float]] = []
        self._failures: deque[tuple[str, float]] = deque(maxlen=1000)

    @property
    def address(self) -> str | None:
        """Where the laptop listened when a phone last paired."""
        return self._kept.address

    @property
    def phones(self) -> list[Phone]:
        with self._lock:
            return list(self._phones.values())

    def code(self) -> str:
        with self._lock:
            if not self._codes or self._clock() - self._codes[-1][1] > CODE_SECONDS:
                self._codes = [*self._codes[-1:], (secrets.token_urlsafe(16), self._clock())]
            return self._codes[-1][0]

    def pair(self, code: str, key: str, peer: str, address: str) -> None:
        """A phone that is paired already spends no code, so it may repeat a request whose reply was lost."""
        digest, now = _digest(key), self._clock()
        with self._lock:
            if digest in self._phones:
                return
            if sum(who == peer and now - at < 60 for who, at in self._failures) >= MOST_ATTEMPTS_A_MINUTE:
                raise TooManyAttempts("Too many attempts. Wait a minute, then scan again.")
            fresh = [each for each in self._codes if now - each[1] <= 2 * CODE_SECONDS]
            left = [each for each in fresh if not secrets.compare_digest(_digest(each[0]), _digest(code))]
            if left == fresh:
                self._failures.append((peer, now))
                raise BadInput("That code has been used, or is too old. Scan the one that the laptop shows now.")
            if len(self._phones) >= MOST_PHONES:
                raise BadInput("This trial has {most} phones. Remove one on the laptop first.", most=MOST_PHONES)
            self._kept.address = address
            self._keep(self._phones | {digest: Phone(digest[:8])})
            self._codes = left

    def phone(self, key: str) -> Phone | None:
        return self._phones.get(_digest(key))

    def is_of_another_trial(self, key: str) -> bool:
        digest = _digest(key)
        return any(digest in phones for uid, phones in self._kept.trials.items() if uid != self._uid)

    def hear(self, key: str, name: str, sections: tuple[Section, ...], section: Message | None, waiting: int) -> None:
        digest = _digest(key)
        with self._lock:
            if before := self._phones.get(digest):
                self._phones[digest] = Phone(before.id, name, section, self._clock(), waiting, sections)
                if name != before.name:
                    with suppress(Problem):
                        self._keep(self._phones)

    def remove(self, phone_id: str) -> None:
        """From every trial, since it may be lost. The codes go too, since it may have seen them."""
        with self._lock:
            self._codes = []
            self._phones = {digest: phone for digest, phone in self._phones.items() if phone.id != phone_id}
            self._kept.trials = {
                uid: {digest: name for digest, name in names.items() if digest[:8] != phone_id}
                for uid, names in self._kept.trials.items()
            }
            self._keep(self._phones)

    def _keep(self, phones: dict[str, Phone]) -> None:
        self._kept.trials = self._kept.trials | {self._uid: {digest: phone.name for digest, phone in phones.items()}}
        with whole_file(self._path) as draft:
            draft.write_text(self._kept.model_dump_json(indent=1), encoding="utf-8")
        self._phones = phones
