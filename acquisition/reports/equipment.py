"""The report's tables of instruments: calibration, settings, checks, and what was done to them."""

from collections.abc import Iterator
from itertools import pairwise

from acquisition.language import _, say, translate
from acquisition.procedure.prompts import section_name
from acquisition.procedure.steps import Section
from acquisition.record.clock import on_the_face
from acquisition.record.entries import Entry, Kind
from acquisition.record.equipment_used import Used, equipment_used, name_at
from acquisition.record.equipment_words import FACT_NAMES, correction_text, purpose_name
from acquisition.record.fold import Check
from acquisition.record.history import Fate
from acquisition.record.labels import fate_name, how_name
from acquisition.record.trial import Trial
from acquisition.record.values import read_value
from acquisition.reports.amendments import stamp, stamp_columns
from acquisition.reports.document import BLANK, Block, Cell, Column, Heading, Paragraph, Row, Table
from acquisition.reports.equipment_notes import notes
from acquisition.reports.formatting import listed, period, sentences
from acquisition.reports.instruments import Setting, settings_used
from devices.units import Quantity


def instrument_columns() -> list[Column]:
    widths = {"name": 28, "model": 20, "range": 22, "serial_number": 20, "certificate": 27, "calibration_due": 23}
    keys = {"serial_number": "number", "calibration_due": "due"}
    return [
        Column(_("No."), 10, key="no"),
        *(Column(say(FACT_NAMES[fact]), width, key=keys.get(fact, fact)) for fact, width in widths.items()),
        Column(_("Used for"), 21, key="used_for"),
        Column(_("Used on"), 22, key="used_on"),
    ]


def instrument_note(trial: Trial) -> str:
    return sentences(notes(trial, equipment_used(trial)))


def instrument_rows(trial: Trial) -> list[Row]:
    return [[str(number), *_instrument(used)] for number, used in enumerate(equipment_used(trial), 1)]


def _instrument(used: Used) -> Row:
    piece = used.piece
    gave = _("the instrument gave {number}", number=used.gave) if used.gave else ""
    return [
        piece.name,
        piece.model or BLANK,
        piece.range or BLANK,
        Cell(piece.serial_number or _("not recorded"), gave),
        piece.certificate or BLANK,
        _due(used),
        listed(say(purpose_name(purpose)) for purpose in used.purposes) or BLANK,
        period(used.days) if used.days else BLANK,
    ]


def _due(used: Used) -> Cell:
    due = used.piece.calibration_due or _("not recorded")
    if used.overdue:
        return Cell(due, _("overdue when used"), "stressed")
    if used.unproven:
        return Cell(due, _("perhaps calibrated later"), "stressed")
    if any(each.was.due != each.now.due for each in used.corrections):
        return Cell(due, _("corrected: see the note"))
    return Cell(due, _("no later reading counts") * any(map(used.piece.overdue_on, used.days)))


def settings(trial: Trial) -> Iterator[Block]:
    def row(setting: Setting) -> Row:
        entries = dict.fromkeys((setting.entries[0], setting.entries[-1]))
        return [setting.name, "–".join(map(str, entries)), setting.words or BLANK]

    if rows := [row(setting) for setting in settings_used(trial)]:
        columns = [
            Column(_("Instrument"), 27),
            Column(_("Entry numbers"), 20),
            Column(_("How it was set"), 127, "left"),
        ]
        yield Heading(_("Instruments' settings when used"))
        yield Table(columns, rows, "dense")


def checks(trial: Trial) -> Iterator[Block]:
    def row(check: Check) -> Row:
        unit, reading = check.nominal.unit, check.reading
        when = _("before the test") if check.when == "before" else _("after the test")
        entry = trial.entries[check.seq - 1]
        about: Row = [
            *stamp(entry),
            Cell(name_at(trial, check.instrument, entry), when),
            check.nominal.render(translate),
        ]
        if reading is None:
            return [*about, BLANK, BLANK, BLANK, _("passed over")]
        error = Quantity(reading.quantity.to(unit) - check.nominal.value, unit)
        found = _("within tolerance") if check.agrees else Cell(_("out of tolerance"), style="stressed")
        read = Cell(str(reading.quantity), say(how_name(reading.how)))
        return [*about, read, f"{'+' * (error.value > 0)}{error.render(translate)}", f"± {check.tolerance}", found]

    yield Heading(_("Checks with a known mass or gauge block"))
    if not trial.checks:
        yield Paragraph(_("None was recorded."))
        return
    titles = (_("Instrument"), _("Known value"), _("As read"), _("Error of indication"), _("Tolerance"), _("Outcome"))
    columns = [Column(title, width) for title, width in zip(titles, (23, 18, 22, 18, 18, 20), strict=True)]
    yield Table([*stamp_columns(), *columns], [row(check) for check in trial.checks], "dense")


def handling(trial: Trial) -> Iterator[Block]:
    undone = trial.undone
    events = [
        (entry, name_at(trial, str(entry.data.get("instrument") or ""), entry) or BLANK, event)
        for entry in trial.entries
        if (event := _event(entry, undone=entry.action in undone))
    ]
    rows: list[Row] = [
        [*stamp(entry), name, Cell(event, say(fate_name(Fate.UNDONE)), "struck") if entry.action in undone else event]
        for entry, name, event in sorted(
            [*events, *_replacements(trial), *_statements(trial)], key=lambda each: each[0].seq
        )
    ]
    if rows:
        yield Heading(_("Containers, taring and changes of instrument"))
        yield Table([*stamp_columns(), Column(_("Instrument"), 27), Column(_("Event"), 92, "left")], rows, "dense")


def _replacements(trial: Trial) -> Iterator[tuple[Entry, str, str]]:
    for (_seq, before), (seq, after) in pairwise(trial.rigs.items()):
        names = {each.origin: name for name, each in before.items()}
        for name, each in after.items():
            if names.get(each.origin, name) != name:
                yield trial.entries[seq - 1], name, _("Renamed from {name}", name=names[each.origin])
            elif name in before and each.origin not in names:
                yield trial.entries[seq - 1], name, _("Another instrument has this name from here on")


def _statements(trial: Trial) -> Iterator[tuple[Entry, str, str]]:
    def because(words: str, entry: Entry) -> str:
        reason = entry.data.get("reason")
        return _("{what} (reason: {reason})", what=words, reason=reason) if reason else words

    for naming in trial.namings:
        purpose = purpose_name(naming.purpose)
        words = (
            _("Chosen for: {section}", section=purpose)
            if naming.earlier_too
            else _("Chosen from here on for: {section}", section=purpose)
        )
        yield naming.entry, naming.piece.label, because(words, naming.entry)
    for each in trial.equipment_corrections:
        yield each.entry, each.now.label, because(correction_text(each), each.entry)
    for time, entry in trial.wrong_times.items():
        yield entry, BLANK, _("The clock was confirmed, though another record is of {time}", time=on_the_face(time))


def _event(entry: Entry, *, undone: bool) -> str | None:
    match entry.kind:
        case Kind.CONTAINER:
            container = read_value(entry)
            event = _("Container: {mass} ({how})", mass=container.quantity, how=how_name(container.how))
            section = entry.data.get("section")
            return _("{what}, for: {section}", what=event, section=section_name(Section(section))) if section else event
        case Kind.CHECK if undone and "value" in entry.data:
            return _("Check with {known}: {read}", known=entry.data.get("nominal"), read=read_value(entry).quantity)
        case Kind.TARE:
            return _("Zeroing was requested") if entry.data.get("action") == "zero" else _("Taring was requested")
        case Kind.SWITCH:
            return _("Chosen for: {section}", section=section_name(Section(entry.data["section"])))
    return None
