"""Stores a sheet as a trial: all of it or none, once, and never over another."""

from itertools import count
from pathlib import Path

from acquisition.procedure.steps import Section
from acquisition.procedure.steps import step as step_called
from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import LONGEST_ID, Imported, Journal
from acquisition.record.stage import last_change
from acquisition.record.standard import OtherStandard
from acquisition.record.stated_date import date_note
from acquisition.record.summaries import remember
from acquisition.record.values import How, Value
from acquisition.sheets.sheet import Note, Sheet
from devices.messages import BadInput, Message
from devices.text import one_line, printable
from scoring import LAYERS


def import_sheet(journal: Journal, sheet: Sheet, path: Path, trial_id: str | None = None) -> Imported:
    """Without `trial_id` it takes the id that the sheet states or the file's name, numbered if that is taken."""
    drafts = _drafts(sheet)
    own = one_line(sheet.trial_id or path.stem).strip()[:LONGEST_ID].strip() or "sheet"
    name = own if trial_id is None else trial_id
    with journal.writing():
        for number in count(2):
            if not journal.find(name):
                break
            if _holds(journal, name, sheet, drafts):
                return Imported(name, Message('Trial "{id}" is already here. Nothing was changed.', id=name))
            if trial_id is not None:
                raise BadInput('There is already a trial "{id}". Choose another id.', id=name)
            name = f"{own[: LONGEST_ID - 6]}-{number}"
        operator = sheet.details.operator
        chain = journal.create(name, drafts, operator=operator, simulated=sheet.simulated, sheet=printable(path.name))
    remember(journal, chain, journal.trial(name))
    if trial_id is None and name != own:
        return Imported(
            name, Message('Another trial is called "{own}", so this one was stored as "{id}".', own=own, id=name)
        )
    return Imported(name, Message('Trial "{id}" was imported. Values: {count}.', id=name, count=len(sheet.values)))


def _holds(journal: Journal, name: str, sheet: Sheet, drafts: list[Draft]) -> bool:
    """Whether the trial came from this sheet, whatever was corrected since, or the sheet from the trial."""
    try:
        trial = journal.trial(name)
    except OtherStandard:
        return False
    if trial.simulated != sheet.simulated:
        return False
    first = [Draft(entry.kind, entry.data) for entry in trial.entries[1:] if entry.action == 1]
    # Our first release wrote the hash of the very last entry, even a report's.
    is_its_own = any(entry.hash == sheet.record for entry in trial.entries[last_change(trial).seq - 1 :])
    return first == drafts or (is_its_own and sheet.measurements == Sheet.of(trial).measurements)


def _drafts(sheet: Sheet) -> list[Draft]:
    values = (
        Value(each.value, each.unit, How.IMPORTED, step, sent=sheet.written.get(step))
        for step, each in sheet.values.items()
    )
    return [
        Draft(Kind.DETAILS, _method(sheet) | sheet.details.stated()),
        *(Draft(Kind.TIN, {"tin": tin, "number": name, "section": Section.TINS}) for tin, name in sheet.tins.items()),
        *(Draft(Kind.VALUE, value.data()) for value in values),
        *([date_note(sheet.date)] if sheet.date else []),
        *map(_note, sheet.notes),
    ]


def _note(note: Note) -> Draft:
    about = {"section": step_called(note.step).section, "step": note.step} if note.step else {}
    return Draft(Kind.NOTE, {"text": note.text, **about})


def _method(sheet: Sheet) -> dict[str, object]:
    """The details that the values themselves show, so that the trial's steps are the sheet's."""
    steps = [step.split(".") for step in sheet.values]
    method: dict[str, object] = {}
    if {step[2] for step in steps if step[0] == "depth"} == {"direct"}:
        method["depth_method"] = "direct"
    sources = {step[0] for step in steps} & {"moisture", "tin"}
    if "tin" in sources:
        method["moisture_method"] = "both" if "moisture" in sources else "oven"
    points = [
        {int(step[1]) for step in steps if step[:3:2] == [source, layer]} for source in sources for layer in LAYERS
    ]
    if points and points[0] and all(each == set(range(1, len(points[0]) + 1)) for each in points):
        method["moisture_points"] = len(points[0])
    return method
