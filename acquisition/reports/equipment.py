"""The report's tables of instruments: calibration, settings, checks, and what was done to them."""

from collections.abc import Iterator
from itertools import pairwise

from acquisition.language import _, say
from acquisition.procedure.prompts import section_name
from acquisition.procedure.steps import Section
from acquisition.record.entries import Entry, Kind
from acquisition.record.fold import Check, undone_actions
from acquisition.record.history import Fate
from acquisition.record.labels import fate_name, how_name
from acquisition.record.trial import Trial
from acquisition.record.values import read_value
from acquisition.reports.amendments import stamp, stamp_columns
from acquisition.reports.document import BLANK, Block, Cell, Column, Heading, Paragraph, Row, Table
from acquisition.reports.formatting import listed, period
from acquisition.reports.instruments import Use, uses
from devices.units import Quantity

# Shown elsewhere, or about reaching the instrument and not about what it reads.
_NOT_SETTINGS = ("measures", "serial_number", "calibration_due", "username", "password_env", "ca_file")


def instrument_columns() -> list[Column]:
    return [
        Column(_("No."), 7, key="no"),
        Column(_("Instrument"), 23, key="name"),
        Column(_("Used for"), 19, key="used_for"),
        Column(_("Serial number"), 19, key="number"),
        Column(_("Calibration due"), 17, key="due"),
        Column(_("Used on"), 16, key="used_on"),
    ]


def instrument_note(trial: Trial) -> str:
    return "" if uses(trial) else _("No value was read from an instrument by this software.")


def instrument_rows(trial: Trial) -> list[Row]:
    # Settings may change many times while the instrument and its calibration stay the same.
    groups: dict[object, list[Use]] = {}
    for use in uses(trial):
        groups.setdefault((use.name, str(use.settings.get("profile")), _serial_number(use), use.due), []).append(use)
    return [[str(number), *_instrument(group)] for number, group in enumerate(groups.values(), 1)]


def _serial_number(use: Use) -> Cell:
    stated = str(use.settings.get("serial_number") or "")
    differs = stated and use.identity and stated != use.identity
    note = _("the instrument gave {number}", number=use.identity) if differs else ""
    return Cell(stated or use.identity or _("not recorded"), note)


def _instrument(group: list[Use]) -> Row:
    first = group[0]
    sections = [section for section in Section if any(section in use.sections for use in group)]
    due = Cell(str(first.due or _("not recorded")))
    if any(use.overdue for use in group):
        due = Cell(due.text, _("overdue when used"), "stressed")
    elif first.due and any(day > first.due for use in group for day in use.days):
        due = Cell(due.text, _("no later reading counts"))
    return [
        Cell(first.name, _("profile {name}", name=first.settings.get("profile", BLANK))),
        listed(say(section_name(section)) for section in sections) or BLANK,
        _serial_number(first),
        due,
        period(day for use in group for day in use.days),
    ]


def settings(trial: Trial) -> Iterator[Block]:
    def row(use: Use) -> Row:
        stated = (
            f"{key}\u00a0=\u00a0{_setting(value)}" for key, value in use.settings.items() if key not in _NOT_SETTINGS
        )
        entries = dict.fromkeys((use.entries[0], use.entries[-1]))
        return [use.name, "–".join(map(str, entries)), "; ".join(stated) or BLANK]

    if rows := [row(use) for use in uses(trial)]:
        columns = [
            Column(_("Instrument"), 27),
            Column(_("Entry numbers"), 20),
            Column(_("Settings in the rig"), 127, "left"),
        ]
        yield Heading(_("Instruments' settings when used"))
        yield Table(columns, rows, "dense")


def _setting(value: object) -> str:
    if isinstance(value, dict):
        return f"({', '.join(f'{key}: {each}' for key, each in value.items())})"
    return str(value)


def checks(trial: Trial) -> Iterator[Block]:
    def row(check: Check) -> Row:
        unit, reading = check.nominal.unit, check.reading
        when = _("before the test") if check.when == "before" else _("after the test")
        about: Row = [*stamp(trial.entries[check.seq - 1]), Cell(check.instrument, when), str(check.nominal)]
        if reading is None:
            return [*about, BLANK, BLANK, BLANK, _("passed over")]
        error = Quantity(reading.quantity.to(unit) - check.nominal.value, unit)
        found = _("within tolerance") if check.agrees else Cell(_("out of tolerance"), style="stressed")
        read = Cell(str(reading.quantity), say(how_name(reading.how)))
        return [*about, read, f"{'+' * (error.value > 0)}{error}", f"± {check.tolerance}", found]

    yield Heading(_("Checks with a known mass or gauge block"))
    if not trial.checks:
        yield Paragraph(_("None was recorded."))
        return
    titles = (_("Instrument"), _("Known value"), _("As read"), _("Error of indication"), _("Tolerance"), _("Outcome"))
    columns = [Column(title, width) for title, width in zip(titles, (23, 18, 22, 18, 18, 20), strict=True)]
    yield Table([*stamp_columns(), *columns], [row(check) for check in trial.checks], "dense")


def handling(trial: Trial) -> Iterator[Block]:
    undone = undone_actions(trial.entries)
    events = [
        (entry, str(entry.data.get("instrument") or BLANK), event)
        for entry in trial.entries
        if (event := _event(entry, undone=entry.action in undone))
    ]
    rows: list[Row] = [
        [*stamp(entry), name, Cell(event, say(fate_name(Fate.UNDONE)), "struck") if entry.action in undone else event]
        for entry, name, event in sorted([*events, *_replacements(trial)], key=lambda each: each[0].seq)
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
