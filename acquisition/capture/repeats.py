"""An instrument's last value, so that the same thing is not saved twice."""

from acquisition.capture.outcomes import Frame
from acquisition.capture.settings import CaptureSettings

# The share of `repeat_seconds` within which a load has likelier been put straight back than changed for another.
_AT_ONCE = 0.4


class LastValue:
    def __init__(self) -> None:
        self.frame: Frame | None = None
        # When it was taken or, if later, left the instrument.
        self.at = 0.0
        self.is_still_on = False

    def keep(self, frame: Frame, at: float, *, still_on: bool) -> None:
        self.frame, self.at, self.is_still_on = frame, at, still_on

    def lifted(self, at: float) -> None:
        if self.is_still_on:
            self.at, self.is_still_on = at, False

    def forget(self) -> None:
        self.frame = None

    def is_repeated(self, frame: Frame, began: float, settings: CaptureSettings, *, windy: bool) -> bool:
        """Two buckets, or two layers of soil, may well be alike. Only what reads the same is the same thing."""
        last, since = self.frame, began - self.at
        if last and since < settings.repeat_empty and _is_empty(last, settings) and _is_empty(frame, settings):
            return True
        if last is None or since >= settings.repeat:
            return False
        is_rough = settings.is_scale and (windy or since < _AT_ONCE * settings.repeat)
        apart = min(frame.apart(last), abs(frame.level - frame.zero - last.level + last.zero))
        return (apart if settings.is_scale else frame.apart(last)) <= (
            settings.tolerance if is_rough else settings.same_within
        )


def _is_empty(frame: Frame, settings: CaptureSettings) -> bool:
    container = settings.container
    return (
        container is not None and -settings.empty_within <= frame.level - frame.zero - container <= settings.bare_within
    )
