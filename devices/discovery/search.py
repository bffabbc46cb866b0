"""A search for an instrument, which says how far it has come, and which another thread can stop."""

import threading
from collections.abc import Callable, Iterator

from devices import clock
from devices.links.link import Link, Received
from devices.messages import Message

_SLICE_SECONDS = 0.05


class Cancelled(Exception):
    pass


class Search:
    """`progress` gets what is happening, and the share done if that is known. It is called on the worker's thread."""

    def __init__(self, progress: Callable[[Message, float | None], None] = lambda _doing, _share: None) -> None:
        self.progress = progress
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        self._cancelled.set()

    def check(self) -> None:
        """Raises `Cancelled` if it is."""
        if self._cancelled.is_set():
            raise Cancelled

    def arrivals(self, link: Link, seconds: float) -> Iterator[Received]:
        """What the link brings within the time. Raises `Cancelled`."""
        deadline = clock.now() + seconds
        while True:
            self.check()
            left = deadline - clock.now()
            if received := link.read(min(max(left, 0), _SLICE_SECONDS)):
                yield received
            if left <= 0:
                return
