"""Carries state from the trial's thread to the phones that wait for it, and their commands back, one at a time."""

import asyncio
import secrets
import time
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from itertools import count
from zlib import crc32

from acquisition.control.commands import Command
from acquisition.control.cues import Cue, cue_for
from acquisition.control.events import Event, EventKind
from acquisition.control.snapshot import Phase, Snapshot
from acquisition.language import speaking
from acquisition.phone.lane_view import lane_view
from acquisition.phone.requests import Viewer
from acquisition.phone.trial_view import Json, trial_view
from acquisition.phone.words import said
from acquisition.procedure.steps import Section, step
from acquisition.run.runner import Runner

# Readings are looked at this often, however fast they come.
_BEAT_SECONDS = 0.125
# The page takes twice this silence for being out of range.
HOLD_SECONDS = 2.5
_ANSWER_SECONDS = 4


class Feed:
    """All but `hear`, `notice` and `_compare` run on the server's loop. Nothing is worked out unless a phone waits."""

    def __init__(self, runner: Runner, loop: asyncio.AbstractEventLoop) -> None:
        self.runner, self._loop = runner, loop
        self.closed = False
        # The page passes over a state that is older than one it has from the same run.
        self._run, self._serials = secrets.token_hex(4), count(1)
        # It counts the changes, and `_news` is done at the next.
        self._edition = 0
        self._news: asyncio.Future[None] = loop.create_future()
        self._beating, self._asked_at = False, 0.0
        self._looks: object = None
        self._turn = asyncio.Lock()
        self._awaited: dict[object, asyncio.Future[Event]] = {}
        self._answered: list[Event] = []
        self._cues: deque[tuple[int, set[Section], Cue]] = deque(maxlen=50)
        # By language.
        self._trials: dict[str, tuple[str, Json]] = {}

    def hear(self, event: Event) -> None:
        self._hand_over(self._hear, event)

    def notice(self, _snapshot: Snapshot) -> None:
        self._hand_over(self._notice)

    def _hand_over(self, call: Callable[..., None], *arguments: object) -> None:
        # The loop may have closed.
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(call, *arguments)

    def _hear(self, event: Event) -> None:
        """What answers a phone sounds on that phone alone, and what the laptop's keys got wrong on none."""
        withdrawn = event.kind is EventKind.UNDONE and "reason" in event.fields
        if event.fields.get("via"):
            self._answered.append(event)
        elif event.kind is not EventKind.REJECTED and (cue := Cue.ALERT if withdrawn else cue_for(event)):
            self._cues.append((next(self._serials), self._sections_of(event), cue))

    def _sections_of(self, event: Event) -> set[Section]:
        name = str(event.fields.get("step"))
        with suppress(ValueError):
            return {step(name).section}
        lanes = [lane for lane in self.runner.snapshot.lanes if lane.phase is not Phase.DONE]
        return {
            lane.section for lane in lanes if name == lane.armed or lane.instrument == event.fields.get("instrument")
        }

    def _notice(self) -> None:
        """An answer waits until now, when the snapshot has what the command did."""
        for event in self._answered:
            if (answer := self._awaited.get(event.command_id)) and not answer.done():
                answer.set_result(event)
        self._answered = []
        self._announce()

    def _announce(self) -> None:
        self._edition += 1
        self._news.set_result(None)
        self._news = self._loop.create_future()

    def close(self) -> None:
        self.closed = True
        self._announce()

    def _beat(self) -> None:
        """Goes on for as long as phones keep asking."""
        self._beating = time.monotonic() - self._asked_at < 2 * HOLD_SECONDS
        if self._beating:
            self.runner.refresh(self._compare)
            self._loop.call_later(_BEAT_SECONDS, self._beat)

    def _compare(self, snapshot: Snapshot) -> None:
        """On the trial's thread, so that a scale at rest wakes no other."""
        shown = (each.reading and (each.reading.value, each.reading.status) for each in snapshot.instruments.values())
        problems = (each.problem for each in snapshot.instruments.values())
        looks = (snapshot.lanes, snapshot.storage_problem, *shown, *problems, self._cues[-1][0] if self._cues else 0)
        if looks != self._looks:
            self._looks = looks
            self._hand_over(self._announce)

    async def carry_out(self, command: Command) -> Event:
        """Raises TimeoutError. However many phones there are, a reading waits behind one of their commands at most."""
        async with asyncio.timeout(_ANSWER_SECONDS), self._turn:
            answer: asyncio.Future[Event] = self._loop.create_future()
            self._awaited[command.id] = answer
            try:
                self.runner.send(command)
                return await answer
            finally:
                del self._awaited[command.id]

    async def news(self, viewer: Viewer, others: Callable[[], list[str]]) -> AsyncIterator[Json]:
        """Each new figure of a moving reading, and last the state: once more than that has changed, or after a while.

        A request for each figure would cost the laptop three times as much. A browser that holds back an unfinished
        reply delays only figures.
        """
        figure = None
        self._asked_at = now = time.monotonic()
        until, edition = now + HOLD_SECONDS, viewer.edition if viewer.mark else None
        if not self._beating:
            self._beat()
        while True:
            if edition == self._edition and not self.closed:
                await asyncio.wait([self._news], timeout=until - time.monotonic())
            state, edition = self.state(viewer, others()), self._edition
            if state["mark"] != viewer.mark or self.closed or time.monotonic() >= until:
                yield {"state": state}
                return
            if figure != (figure := state["figure"]):
                yield {"figure": figure}

    def state(self, viewer: Viewer, others: list[str]) -> Json:
        snapshot, failure = self.runner.snapshot, self.runner.failure
        trial_mark = f"{self._run}-{viewer.language}-{snapshot.trial.head[:16]}"
        cues = ([number, cue.name] for number, about, cue in reversed(self._cues) if about & set(viewer.sections))
        with speaking(viewer.language):
            lane = lane_view(snapshot, viewer.sections)
            figure = lane and lane.pop("figure")
            state: Json = {
                "trialMark": trial_mark,
                "lane": lane,
                "alarm": said(failure.message if failure else snapshot.storage_problem),
                "cue": next(cues, None),
                "others": others,
                "closed": self.closed,
            }
            state["mark"] = str(crc32(repr(state).encode()))
            state |= {"figure": figure, "run": self._run, "serial": next(self._serials), "edition": self._edition}
            if viewer.trial_mark != trial_mark:
                if self._trials.get(viewer.language, ("",))[0] != trial_mark:
                    self._trials[viewer.language] = trial_mark, trial_view(snapshot, self.runner.request.rig)
                state["trial"] = self._trials[viewer.language][1]
        return state
