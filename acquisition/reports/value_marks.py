"""A step's value in a table, marked if it did not come straight from an instrument or deserves a second look."""

from collections.abc import Iterator

from acquisition.language import say
from acquisition.record.entries import Kind
from acquisition.record.trial import Trial
from acquisition.record.values import How
from acquisition.reports.document import BLANK, Block, Paragraph
from devices.messages import Message
from devices.units import plain

_BY_HOW = {How.TYPED: "*", How.CORRECTED: "†", How.IMPORTED: "‡", How.ACCEPTED: "§"}
_MOVED, _FLAGGED, _CONFIRMED = "↔", "△", "▲"
_MEANINGS = {
    "*": Message("typed by hand"),
    "†": Message("corrected or taken again"),
    "‡": Message("imported from a sheet"),
    "§": Message("a doubtful reading that the tester accepted"),
    _MOVED: Message("first recorded under another step, in whole or in part"),
    _FLAGGED: Message("flagged, and not confirmed; the list of values says why"),
    _CONFIRMED: Message("flagged, and confirmed; the list of confirmations says by whom"),
}


def _marks(trial: Trial, step: str) -> str:
    """A sum of loads bears the marks of its loads."""
    value = trial.values[step]
    marks = {_BY_HOW.get(part.how) for part in (value, *value.loads)}
    first_steps = [trial.entries[part.seq - 1].data["step"] for part in (value, *value.loads)]
    again = sum(entry.kind is Kind.VALUE and entry.data.get("step") == first_steps[0] for entry in trial.entries) > 1
    marks |= {"†" if again else None, _MOVED if set(first_steps) != {step} else None}
    if trial.flags(step):
        marks.add(_CONFIRMED if trial.confirmation(step) else _FLAGGED)
    return "".join(mark for mark in _MEANINGS if mark in marks)


def marked(trial: Trial, step: str) -> str:
    if step not in trial.values:
        return BLANK
    return f"{plain(trial.values[step].value)} {_marks(trial, step)}".rstrip()


def key_to_marks(trial: Trial, word: str) -> Iterator[Block]:
    """For the steps whose ids begin with this word."""
    used = "".join(_marks(trial, step) for step in trial.values if step.startswith(word))
    if used:
        key = (f"{mark} {say(meaning)}" for mark, meaning in _MEANINGS.items() if mark in used)
        yield Paragraph("\u3000".join(key), small=True)
