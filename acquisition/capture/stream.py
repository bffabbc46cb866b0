"""When a stream's frames were made, as far as their pace tells: delivery may stall, and then come in a burst."""

from collections import deque
from dataclasses import dataclass

from acquisition.capture.settings import CaptureSettings
from devices.readings import Reading

_GAPS_KEPT = 64
# For a backlog that comes before any pace is known.
_USUAL_PACE = 0.1
# A frame that follows another within this share of the pace, while frames are still owed, is one of them.
_HASTE = 0.75
# Longer than a serial server gathers frames for.
_DRAINED_SECONDS = 1.2
# Frames that run ahead for longer than this show a new pace, and not a backlog.
_LONGEST_DRAIN_SECONDS = 30.0


@dataclass(slots=True)
class _Gap:
    """The latest wait for a frame. A burst that follows it is what was made meanwhile."""

    seconds: float = 0.0
    # What no frame has accounted for yet.
    owed: float = 0.0
    is_silence: bool = False
    # What has still come too fast, though nothing more was owed.
    surplus_frames: int = 0
    surplus_seconds: float = 0.0


@dataclass(slots=True)
class _Drain:
    """A slow line hands over a backlog frame by frame, and only their coming too fast shows that they are old."""

    began: float
    # No slower than the usual one: polls go faster when the network gets better.
    pace: float
    gained_at: float
    # Seconds by which frames have run ahead of the pace since `gained_at`.
    lead: float = 0.0
    has_gained: bool = False

    def goes_on(self, at: float, wait: float) -> bool:
        if at - self.gained_at > _DRAINED_SECONDS or at - self.began > _LONGEST_DRAIN_SECONDS:
            return False
        self.lead += self.pace - wait
        self.has_gained = self.lead > 1.5 * self.pace
        if self.has_gained:
            self.lead, self.gained_at = 0.0, at
        return True


class Stream:
    """Its `time` advances with the frames, so neither a gap nor a burst changes how long a reading seems to hold."""

    def __init__(self) -> None:
        self.time = 0.0
        self.heard_at: float | None = None
        # Seconds of frames that never came, found out at the latest frame.
        self.lost = 0.0
        self.has_shown_zero = False
        self._pace = 0.0
        self._gaps: deque[float] = deque(maxlen=_GAPS_KEPT)
        self._gap = _Gap()
        self._drain: _Drain | None = None
        self._is_burst = False
        self._learns = True
        # Until a scale sends a frame that is not flagged stable, it may be one that is silent while it moves.
        self._sends_all = False

    @property
    def made_at(self) -> float:
        """When the latest frame was made. A lone frame after a gap is taken to be fresh."""
        return (self.heard_at or 0.0) - (self._gap.owed if self._is_burst else 0.0)

    @property
    def pace(self) -> float:
        return self._pace

    def is_backlog(self, settings: CaptureSettings) -> bool:
        """The latest frame was held up for so long that the tester has worked on without hearing from us."""
        if self._drain and self._drain.has_gained:
            return True
        return self._gap.is_silence and self._gap.seconds - self._gap.owed > settings.settle

    def is_silent(self, now: float, settings: CaptureSettings) -> bool:
        return self.heard_at is not None and now - self.heard_at > max(settings.silence, 3 * self._pace)

    def has_paused(self, now: float, settings: CaptureSettings) -> bool:
        return self.heard_at is not None and now - self.heard_at > max(settings.settle / 3, 3 * self._pace)

    def hear(self, at: float, reading: Reading, settings: CaptureSettings, *, late: bool, after_zero: bool) -> None:
        """`after_zero`: it may have had nothing to send until now, so the wait says nothing of its pace."""
        self._learns = not (after_zero and self._pace)
        self._sends_all |= not reading.stable
        self.has_shown_zero |= reading.value == 0
        wait = at - (at if self.heard_at is None else self.heard_at)
        is_first, is_silence = self.heard_at is None, self.is_silent(at, settings)
        self.heard_at, self.lost = at, 0.0
        self._is_burst = wait < self._pace * (_HASTE if self._gap.owed > self._pace else 0.5)
        if self._drain and not self._drain.goes_on(at, wait):
            self._drain = None
        if late:
            self.time += self._pace or _USUAL_PACE
            self._gap = _Gap()
            self._drain = _Drain(at, min(self._pace, _USUAL_PACE), at) if self._pace else None
        elif self._drain and self._drain.lead >= 0 and wait < _HASTE * self._drain.pace:
            self.time += self._pace
        elif self._is_burst:
            self._catch_up(wait)
        elif not is_first:
            self._pass(wait, settings, is_silence=is_silence)

    def _catch_up(self, wait: float) -> None:
        gap = self._gap
        made_up = min(gap.owed, self._pace - wait)
        gap.owed -= made_up
        self.time += wait + made_up
        if self._learns and not gap.is_silence:
            self._gaps.append(wait)
        if gap.owed:
            return
        gap.surplus_seconds += wait
        gap.surplus_frames += 1
        if gap.surplus_seconds > _DRAINED_SECONDS and gap.surplus_frames >= 3:
            # No burst lasts so long: the stream has become faster, as polls do when the network gets better.
            self._pace, self._gap = gap.surplus_seconds / gap.surplus_frames, _Gap()
            self._gaps = deque([self._pace] * min(gap.surplus_frames, _GAPS_KEPT), maxlen=_GAPS_KEPT)

    def _pass(self, wait: float, settings: CaptureSettings, *, is_silence: bool) -> None:
        gaps, last = self._gaps, self._gap
        # One silence must not teach us to expect them, but a probe that is polled once a minute must.
        is_again = self._learns and last.is_silence and last.seconds - last.owed <= 2 * self._pace
        if is_silence and (is_again or not gaps):
            gaps.clear()
            is_silence = False
        self._pace = sum(gaps) / len(gaps) if gaps else wait
        counted = wait if wait <= max(settings.settle / 6, 1.5 * self._pace) else self._pace
        self.time += counted
        self.lost = last.owed if self._sends_all else 0.0
        self._gap = _Gap(wait - counted, wait - counted, is_silence)
        if self._learns and not is_silence:
            gaps.append(wait)
