"""The words for how a value was taken and what became of it, shared by the screens and the report."""

from acquisition.record.history import Fate
from acquisition.record.values import Flag, How
from acquisition.results.labels import explain_unusual
from devices.messages import Message
from scoring import Unusual

_HOW = {
    How.SETTLE: Message("steady reading"),
    How.BUTTON: Message("data button"),
    How.KEY: Message("on request"),
    How.LOADS: Message("sum of loads"),
    How.ACCEPTED: Message("candidate accepted"),
    How.TYPED: Message("typed"),
    How.CORRECTED: Message("corrected"),
    How.IMPORTED: Message("imported"),
}
_FLAGS = {
    Flag.ZERO: Message("Recorded as zero. Was there really none?"),
    Flag.REPEAT: Message("The same weight as the load before. Was it weighed twice?"),
    Flag.OFF_ZERO: Message("The scale was off zero before this load."),
    Flag.OPEN_CANDIDATE: Message("A refused load was neither accepted nor weighed again."),
    Flag.MUDDY_CONTAINER: Message("The container that closed it had mud in it, which later loads may have included."),
    Flag.CLODS_IN_TOTAL: Message("The empty container came before the last loads. Were those the clods?"),
    Flag.UNLIKE_OTHERS: Message("It is far from the other points. Check the figures."),
}
_FATES = {
    Fate.STANDS: Message("stands"),
    Fate.REPLACED: Message("replaced"),
    Fate.UNDONE: Message("undone"),
    Fate.WITHDRAWN: Message("withdrawn"),
    Fate.DOUBTED: Message("in doubt"),
    Fate.MOVED: Message("moved"),
    Fate.REOPENED: Message("reopened"),
}
# By the `reason` that a candidate is stored with.
_DOUBTS = {
    "not_steady": Message("the reading never held still"),
    "rose": Message("the reading rose after it was steady"),
    "overload": Message("the instrument was overloaded"),
    "dropped": Message("it was steady, then steady again but lower"),
    "swapped": Message("one load followed another too fast"),
    "wandered": Message("the steady reading crept up"),
    "two_plateaus": Message("it was steady at two different readings"),
    "interrupted": Message("the instrument fell silent or was unplugged"),
    "late": Message("it was held up on its way, or the laptop was asleep"),
    "repeat": Message("it is the same as the value just saved"),
    "not_at_rest": Message("it did not come back to zero; clean or zero the scale"),
    "off_zero": Message("the scale was off zero; clean or zero the scale"),
    "tared": Message("the scale is tared, but must show the container or tin too"),
    "tared_load": Message("it seems to be a container that was tared on the scale"),
    "stale_tare": Message("the scale shows less than zero with the load on; clear its tare"),
    "faint": Message("it is so light that it may be wind, or the scale's drift"),
    "air": Message("the probe is reading air"),
    "bad_reading": Message("the instrument sent no good value"),
    "too_early": Message("it came before this step began"),
    "not_armed": Message("another instrument is in use just now"),
    "empty": Message("it looks like the empty container"),
    "short_total": Message("the empty container came when the total was still far short"),
    "full_total": Message("the total was complete, so it may be the clods"),
    "another_tin": Message("that looks like another empty tin"),
    "filled_tin": Message("the tin seems to have been filled on the scale"),
    "under_container": Message("it is lighter than the empty container"),
    "impossible": Message("it cannot be true beside the point's other values"),
    "storage": Message("the disk could not be written"),
}


def how_name(how: How) -> Message:
    return _HOW[how]


def flag_name(flag: Flag | Unusual) -> Message:
    return _FLAGS[flag] if isinstance(flag, Flag) else explain_unusual(flag)


def fate_name(fate: Fate) -> Message:
    return _FATES[fate]


def withdrawal_cause(reason: str) -> Message:
    """By the `reason` of an undo that fieldgauge made by itself."""
    return Message("the scale had been tared with its own key") if reason == "tared" else doubt_name(reason)


def doubt_name(reason: str) -> Message:
    return _DOUBTS.get(reason, _FATES[Fate.DOUBTED])
