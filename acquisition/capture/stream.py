"""When a stream's frames were made, as far as their pace tells: delivery may stall, and then come in a burst."""

from collections import deque
from dataclasses import dataclass

from acquisition.capture.settings import CaptureSettings
from devices.readings import Reading

_GAPS_KEPT = 64
# For a backlog that comes before any pace is known.
_USUAL_PACE = 0.1


@dataclass(slots=True)
class _Gap:
    """The latest wait for a frame. A burst that follows it is what was made meanwhile."""

    seconds: float = 0.0
    # What no frame has accounted for yet.
    owed: float = 0.0
    is_silence: bool = False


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
        self._is_burst = False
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
        return self._gap.is_silence and self._gap.seconds - self._gap.owed > settings.settle

    def is_silent(self, now: float, settings: CaptureSettings) -> bool:
        return self.heard_at is not None and now - self.heard_at > max(settings.silence, 3 * self._pace)

    def has_paused(self, now: float, settings: CaptureSettings) -> bool:
        return self.heard_at is not None and now - self.heard_at > max(settings.settle / 3, 3 * self._pace)

    def hear(self, at: float, reading: Reading, settings: CaptureSettings, *, late: bool) -> None:
        self._sends_all |= not reading.stable
        self.has_shown_zero |= reading.value == 0
        wait = at - (at if self.heard_at is None else self.heard_at)
        is_first, is_silence = self.heard_at is None, self.is_silent(at, settings)
        self.heard_at, self.lost = at, 0.0
        self._is_burst = 2 * wait < self._pace
        if late:
            self.time += self._pace or _USUAL_PACE
            self._gap = _Gap()
        elif self._is_burst:
            made_up = min(self._gap.owed, self._pace - wait)
            self._gap.owed -= made_up
            self.time += wait + made_up
            if not self._gap.is_silence:
                self._gaps.append(wait)
        elif not is_first:
            self._pass(wait, settings, is_silence=is_silence)

    def _pass(self, wait: float, settings: CaptureSettings, *, is_silence: bool) -> None:
        gaps, last = self._gaps, self._gap
        # One silence must not teach us to expect them, but a probe that is polled once a minute must.
        if is_silence and (not gaps or (last.is_silence and last.seconds - last.owed <= 2 * self._pace)):
            gaps.clear()
            is_silence = False
        self._pace = sum(gaps) / len(gaps) if gaps else wait
        counted = wait if wait <= max(settings.settle / 6, 1.5 * self._pace) else self._pace
        self.time += counted
        self.lost = last.owed if self._sends_all else 0.0
        self._gap = _Gap(wait - counted, wait - counted, is_silence)
        if not is_silence:
            gaps.append(wait)
