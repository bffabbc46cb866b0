"""What a reader of the table of instruments must know: what was corrected or named afterwards, and a wrong clock."""

from collections.abc import Iterator, Sequence

from acquisition.language import _, say
from acquisition.record.days import Calendar, When, day_of
from acquisition.record.entries import Entry
from acquisition.record.equipment_used import Used, equipment_used, is_named_for, unnamed
from acquisition.record.equipment_words import calibration_fault, correction_text, purpose_name
from acquisition.record.instrument_readings import all_taken
from acquisition.record.trial import Trial
from acquisition.reports.formatting import listed
from devices.messages import Message


def equipment_reasons(trial: Trial) -> list[Message]:
    """Why the report stays a draft."""
    reasons = list(dict.fromkeys(filter(None, map(calibration_fault, equipment_used(trial)))))
    if wrong := next((when for when in _by_a_wrong_clock(trial) if not when.known), None):
        reasons.append(
            Message(
                "The computer's clock showed {day}, which is earlier than other records. State the date of the test.",
                day=wrong.wrong_clock,
            )
        )
    return reasons


def notes(trial: Trial, used: Sequence[Used]) -> Iterator[str]:
    if not used:
        yield _("No equipment is recorded.")
    elif missing := unnamed(trial):
        yield _(
            "No equipment is recorded for: {purposes}.", purposes=listed(say(purpose_name(each)) for each in missing)
        )
    for naming in trial.namings:
        if naming.earlier_too and _had_values(trial, naming.purpose, naming.entry):
            what = _(
                "{purpose}: {instrument} was named after the values were recorded",
                purpose=purpose_name(naming.purpose),
                instrument=naming.piece.label,
            )
            yield _signed(what, naming.entry)
    for correction in trial.equipment_corrections:
        if any(correction in each.corrections for each in used):
            yield _signed(correction_text(correction), correction.entry)
    if wrong := next((when for when in _by_a_wrong_clock(trial) if when.known), None):
        yield _(
            "The computer's clock wrongly showed {day}. Calibration is judged by the stated date of the test.",
            day=wrong.wrong_clock,
        )


def _signed(what: str, entry: Entry) -> str:
    who = " ".join(filter(None, (entry.operator, str(day_of(entry.time)))))
    if reason := entry.data.get("reason"):
        return _("{what} ({who}; reason: {reason}).", what=what, who=who, reason=reason)
    return _("{what} ({who}).", what=what, who=who)


def _had_values(trial: Trial, purpose: str, entry: Entry) -> bool:
    earlier = (taken.value for taken in all_taken(trial) if taken.counts and taken.value.seq < entry.seq)
    return any(is_named_for(value, purpose) for value in earlier)


def _by_a_wrong_clock(trial: Trial) -> Iterator[When]:
    calendar = Calendar(trial)
    days = (calendar.when(taken.value) for taken in all_taken(trial) if taken.counts)
    return (when for when in days if when.wrong_clock)
