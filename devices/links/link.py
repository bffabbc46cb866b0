"""An open link, whatever carries it."""

import logging
import select
import socket
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import NamedTuple, Protocol, Self

from devices.messages import Message, Problem

_log = logging.getLogger(__name__)
# With no log open, Python would print warnings over the screen.
logging.getLogger("devices").addHandler(logging.NullHandler())


class LinkDown(Problem):
    """The link could not be opened, or was lost. It may well come back."""


class LinkRefused(LinkDown):
    """The other end is there but will not have us, which someone must put right."""


class Received(NamedTuple):
    data: bytes
    topic: str | None = None
    retained: bool = False


# What a link reads in answer to its latest `ping`.
PONG = Received(b"")


class _Selectable(Protocol):
    def fileno(self) -> int: ...


class Link(ABC):
    """Belongs to one thread; only `wake` may be called from another. Raises `LinkDown` once it is lost."""

    def __init__(self) -> None:
        # The topics that a broker would not let us subscribe to, and why.
        self.refused: dict[str, Message] = {}
        self._wake_reader, self._wake_writer = socket.socketpair()
        self._wake_writer.setblocking(False)

    @abstractmethod
    def read(self, timeout: float | None) -> Received | None:
        """Whatever has come, as soon as anything has. None after the timeout, on `wake`, or sooner for no reason."""

    def read_all(self, timeout: float | None) -> list[Received]:
        """Like `read`, with every message that came together."""
        return [received] if (received := self.read(timeout)) else []

    def ping(self) -> None:  # noqa: B027
        """Asks a broker for a `PONG`, which comes behind all that it has sent so far. No other link can be asked."""

    @abstractmethod
    def write(self, data: bytes, topic: str | None = None) -> None: ...

    def pulse(self, seconds: float) -> bool:
        """Drops DTR for a moment, and says whether the link has such a line."""
        return False

    def wake(self) -> None:
        with suppress(OSError):
            self._wake_writer.send(b"!")

    def close(self) -> None:
        self._wake_reader.close()
        self._wake_writer.close()

    def _readable(self, source: _Selectable, timeout: float | None) -> bool:
        ready, _, _ = select.select([source, self._wake_reader], [], [], timeout)
        if self._wake_reader in ready:
            self._wake_reader.recv(4096)
        return source in ready

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def lost(message: Message, cause: BaseException | str) -> LinkDown:
    """The tester is told what to do, and the log is told why."""
    _log.warning("%s Cause: %s", message, cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}")
    return LinkDown(message)
