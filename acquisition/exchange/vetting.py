"""Proves, before they are stored, that entries from outside make a trial that can be judged and shown."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime

from acquisition.exchange.segment import HASH, IDENTITY, RefusalReason, Refused, check_format
from acquisition.procedure.plan import Plan
from acquisition.procedure.steps import MOST_MOISTURE_POINTS, step
from acquisition.record.controls import without_controls
from acquisition.record.details import Details
from acquisition.record.entries import Entry, Kind
from acquisition.record.fold import State, apply
from acquisition.record.hashes import not_ours
from acquisition.record.history import history
from acquisition.record.integrity import issued_report
from acquisition.record.journal import check_id
from acquisition.record.photo_entries import MOST_PHOTOS, every_photo
from acquisition.record.standard import OtherStandard, check_standard
from acquisition.record.trial import Trial
from acquisition.record.values import Malformed, text
from acquisition.results.as_json import result_json
from devices.messages import Problem

_DEEPEST = 12
_YEARS = range(1900, 3000)
_FAILURES = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, Problem)


def vetted(uid: str, held: Sequence[Entry], fresh: Sequence[Entry]) -> Trial:
    """The trial that the fresh entries make after those already held. Raises Refused."""
    entries = (*held, *fresh)
    if not held and entries[0].kind is Kind.TRIAL:
        check_format(entries[0].data)
    _check_standard(entries[0])
    for entry in fresh:
        try:
            _check_entry(entry, entries)
        except _FAILURES:
            raise Refused(RefusalReason.MALFORMED, not_ours(entry.seq)) from None
    for photo in every_photo(entries)[MOST_PHOTOS:]:
        raise Refused(RefusalReason.MALFORMED, not_ours(photo.seq))
    trial = _judged(entries)
    if trial is None:
        first = bisect_left(range(len(entries)), True, len(held), key=lambda n: _judged(entries[: n + 1]) is None)
        raise Refused(RefusalReason.MALFORMED, not_ours(first + 1))
    if trial.uid != uid or not IDENTITY.fullmatch(trial.origin):
        raise Refused(RefusalReason.MALFORMED, not_ours(1))
    return trial


def _check_standard(opening: Entry) -> None:
    try:
        check_standard(opening, text(opening.data, "id"))
    except OtherStandard as other:
        # To the sender it is the same fault as a later format: the office needs the sender's version.
        raise Refused(RefusalReason.NEWER, other.message) from None
    except Malformed:
        raise Refused(RefusalReason.MALFORMED, not_ours(1)) from None


def _judged(entries: Sequence[Entry]) -> Trial | None:
    try:
        trial = Trial.of(entries)
        check_id(trial.id)
        result_json(trial.result, trial.measurements)
        history(trial)
        for name in trial.values:
            trial.flags(name)
    except _FAILURES:
        return None
    return trial


def _check_entry(entry: Entry, entries: Sequence[Entry]) -> None:
    """What the fold does not look at, or passes over when an entry is undone."""
    time = datetime.fromisoformat(entry.time)
    if time.tzinfo is None or time.year not in _YEARS or not entry.time.isprintable():
        raise Malformed("time")
    if type(entry.action) is not int or entry.action not in (entry.seq, entries[max(entry.seq - 2, 0)].action):
        raise Malformed("action")
    if _depth(entry.data, _DEEPEST) == _DEEPEST:
        raise Malformed("nested too deeply")
    cleaned = without_controls(entry.operator), without_controls(entry.data, settings=entry.kind is Kind.RIG)
    if cleaned != (entry.operator, entry.data):
        raise Malformed("control character")
    _check_alone(entry)
    if entry.kind in (Kind.UNDO, Kind.REDO):
        action = entry.data["action"]
        if type(action) is not int or not 1 < action < entry.action:
            raise Malformed("nothing to undo")
        text(entry.data, "reason")
        text(entry.data, "why")
    if entry.kind is Kind.REPORT:
        report = issued_report(entry)
        if not (report and HASH.fullmatch(report.hash) and 0 < report.length < entry.seq):
            raise Malformed("report")
        if entries[report.length - 1].hash != report.hash:
            raise Malformed("a report of other entries")


def _check_alone(entry: Entry) -> None:
    """A report shows undone entries too."""
    state = State()
    if entry.kind is Kind.RESTART:
        for name in (entry.data["step"], *entry.data["withdraws"]):
            step(name)
    else:
        apply(state, entry)
    if state.plan:
        _check_plan(state.plan)


def _check_plan(plan: Plan) -> None:
    plot = plan.plot
    Details(plot_length_m=plot.length_m, plot_width_m=plot.width_m, working_width_m=plot.working_width_m)
    for spots in plan.spots.values():
        if not 0 < len(spots) <= MOST_MOISTURE_POINTS:
            raise Malformed("points")
        for spot in spots:
            inside = 0 <= spot.along_m <= plot.length_m and 0 <= spot.across_m <= plot.working_width_m
            if not (inside and 0 < spot.pass_number <= plot.passes):
                raise Malformed("a point outside the plot")


def _depth(value: object, most: int) -> int:
    """It looks no deeper than `most`."""
    if not (most and isinstance(value, dict | list)):
        return 0
    return 1 + max(
        (_depth(part, most - 1) for part in (value.values() if isinstance(value, dict) else value)), default=0
    )
