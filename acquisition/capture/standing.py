"""Whether a load may fill the armed step, and what it comes to: a value, a doubt, or nothing worth a word."""

from dataclasses import dataclass, field
from decimal import Decimal

from acquisition.capture.load import Load
from acquisition.capture.outcomes import Doubt, Frame, Reason, Taken
from acquisition.capture.repeats import LastValue
from acquisition.capture.zero import zeroed


@dataclass(slots=True)
class Standing:
    # Why it cannot count. What it settles at is then a candidate, unless that has been answered for.
    bar: Reason | None = None
    # The first level that was seen of it, if it was not seen to leave rest. That is settled by its first plateau.
    seen_from: Decimal | None = None
    # It was only dirt or the empty container, at this level, until some time after the step was armed.
    rested_at: Decimal | None = None
    # Levels at which it was saved, refused or typed while it was still on.
    answered: list[Decimal] = field(default_factory=list)
    # The tester had it tared or zeroed, so it is no load at all.
    is_dismissed: bool = False
    # Enter: take it as soon as it is steady.
    is_hurried: bool = False

    def forbid(self, reason: Reason = Reason.TOO_EARLY) -> None:
        self.bar, self.rested_at, self.is_hurried = self.bar or reason, None, False

    def plateau_ended(self, load: Load) -> None:
        """Call only while a step is armed."""
        if self.bar is Reason.TOO_EARLY and not self.is_dismissed and len(ended := load.ended) == 1:
            is_rest = load.is_empty_container(ended[0].level) or (load.was_light and not self.answered)
            self.rested_at = ended[0].level if is_rest else None

    def plateau_began(self, load: Load, level: Decimal) -> None:
        if self.seen_from is not None and 2 * self.seen_from > level:
            self.forbid()
        elif self.rested_at is not None and level > self.rested_at + 2 * load.settings.tolerance:
            self.bar = self.rested_at = None
        self.seen_from = None

    def judge(self, load: Load, last: LastValue, after: Decimal | None) -> Taken | Doubt | None:
        """`after` is where the scale came back to, if the load has gone."""
        verdict = load.verdict()
        if self.bar or self.seen_from is not None or isinstance(verdict, Doubt):
            return self.refuse(load, verdict if isinstance(verdict, Doubt) else Doubt(Reason.TOO_EARLY, (verdict,)))
        settings, origin = load.settings, load.origin
        judged = zeroed(verdict, origin.zero, load.dirt_under(verdict), after, settings)
        if isinstance(judged, Doubt):
            return judged
        if (other := load.other_zero(judged.zero)) is not None:
            return Doubt(Reason.OFF_ZERO, (judged, verdict.less(other)))
        if self._is_answered(load, judged) or last.is_repeated(judged, origin.at, settings, windy=origin.windy):
            return Doubt(Reason.REPEAT, (judged,))
        if judged.level - judged.zero < -settings.light_above:
            return Doubt(Reason.STALE_TARE, (judged.less(origin.floor),))
        if _is_faint(load, judged):
            return Doubt(Reason.FAINT, (judged,))
        return Taken(judged, earlier=tuple(each.less(judged.zero) for each in load.before(verdict)))

    def refuse(self, load: Load, doubt: Doubt) -> Doubt | None:
        """Of a load that could not count anyway there is nothing to say, unless it settled at something new."""
        reason, candidates = doubt.reason, doubt.candidates
        if self.bar or self.seen_from is not None:
            reason = self.bar or Reason.TOO_EARLY
            # The empty container may stand there before a step begins.
            fresh = (
                each for each in candidates if reason is not Reason.TOO_EARLY or not load.is_empty_container(each.level)
            )
            candidates = tuple(each for each in fresh if not self._is_answered(load, each))
            # It may well have settled while we were not running.
            is_unseen = self.bar is Reason.LATE and not (doubt.candidates or self.answered or load.is_light)
            if self.is_dismissed or not (candidates or is_unseen):
                return None
        return Doubt(reason, tuple(_as_if_saved(load, each) for each in candidates))

    def _is_answered(self, load: Load, frame: Frame) -> bool:
        return any(abs(frame.level - level) <= 2 * load.settings.tolerance for level in self.answered)


def _is_faint(load: Load, plateau: Frame) -> bool:
    """So light that it may be wind, one division's drift, or what the last load left behind."""
    settings, origin = load.settings, load.origin
    height = plateau.level - origin.floor
    if not settings.is_scale:
        return False
    if origin.zero is None:
        return plateau.level <= settings.dirt_below
    return height <= settings.rest_below and (origin.windy or height <= settings.division_at_most)


def _as_if_saved(load: Load, candidate: Frame) -> Frame:
    judged = zeroed(candidate, load.origin.zero, (), None, load.settings)
    frame = judged.candidates[-1] if isinstance(judged, Doubt) else judged
    return frame.less(load.origin.floor) if frame.level < 0 else frame
