"""The open trial as the screens see it: its latest snapshot, the lane in focus, and the way to send commands."""

from collections import deque
from collections.abc import Callable
from typing import Protocol

from acquisition.control.commands import Command
from acquisition.control.events import Event
from acquisition.control.snapshot import InstrumentView, LaneView, Phase, Snapshot
from acquisition.record.trial import Trial
from devices.messages import Message, Problem


class Source(Protocol):
    """A `Runner`, or a stored trial that can only be read."""

    @property
    def snapshot(self) -> Snapshot: ...

    @property
    def failure(self) -> BaseException | None: ...

    def listen(self, callback: Callable[[Event], None], /) -> None: ...

    def start(self) -> None: ...

    def send(self, command: Command, /) -> None: ...


class LiveTrial:
    def __init__(self, source: Source, listener: Callable[[Event], None]) -> None:
        self._source = source
        self._events: deque[Event] = deque()
        source.listen(self._events.append)
        source.listen(listener)
        source.start()
        self.snapshot = source.snapshot
        self.focus = 0

    def poll(self) -> None:
        self.snapshot = self._source.snapshot

    @property
    def trial(self) -> Trial:
        return self.snapshot.trial

    @property
    def lane(self) -> LaneView | None:
        lanes = self.snapshot.lanes
        return lanes[min(self.focus, len(lanes) - 1)] if lanes else None

    @property
    def instrument(self) -> InstrumentView | None:
        return self.snapshot.instruments.get(self.lane.instrument or "") if self.lane else None

    @property
    def gauge_armed(self) -> bool:
        return bool(self.instrument and self.instrument.keyboard and self.lane and self.lane.phase is not Phase.DONE)

    @property
    def alarm(self) -> Message | None:
        """Why nothing is being saved."""
        if failure := self._source.failure:
            cause = failure.message if isinstance(failure, Problem) else repr(failure)
            return Message("Recording has stopped: {cause} Leave the trial and open it again.", cause=cause)
        return self.snapshot.storage_problem

    def send(self, command: Command) -> None:
        """With a crew, it goes to the lane in focus."""
        self._source.send(command)
