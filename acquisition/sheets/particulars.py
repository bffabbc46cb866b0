"""Turns a sheet's facts into a trial's details, its date and its notes."""

import re
from contextlib import suppress
from datetime import date, timedelta

from acquisition.record.details import Details
from acquisition.sheets.cells import Cell, Form, Page
from acquisition.sheets.facts import DENSITIES, FACTS, NOTED, SOME_DATE, loose_detail, read_fact
from acquisition.sheets.findings import Findings, two_machines
from acquisition.sheets.layout import Layout
from acquisition.sheets.sheet import Sheet
from acquisition.sheets.statements import Statement
from devices.messages import BadInput, Message
from devices.text import one_line
from devices.validation import validate

# Each table of a form may have its own.
_LISTS = ("operator", "date", "weather", "site", "station", "client", "machine_maker")
_MACHINE = ("machine_model", "machine_serial")
_DAY = re.compile(
    r"((?:19|20)[0-9]{2}) ?(?:[-/.年] ?([0-9]{1,2}) ?[-/.月] ?([0-9]{1,2}) ?[日号]?|([0-9]{2})([0-9]{2}))"
)
_TIME = re.compile(r"(?:^| |(?<=日))(?:[上下]午)?(?:[0-9]{1,2}(?::[0-9]{2}){1,2} ?[-~至]? ?){1,2}$")
# 1995 to 2077, as a spreadsheet counts days.
_DAY_NUMBERS = range(35_000, 65_000)


def particulars(layouts: list[Layout], marks: frozenset[str], findings: Findings) -> Sheet:
    """A sheet with all but its values."""
    found: dict[str, object] = {}
    places: dict[str, tuple[Page, Cell]] = {}
    lists: dict[str, dict[str, None]] = {}
    for page, stated in _statements(layouts):
        fact, cell = stated.fact, stated.value
        loose = loose_detail(stated.label, cell.text) if fact is NOTED and cell.form is not Form.UNCALCULATED else None
        if loose and not validate(Details, dict([loose]), {})[1] and found.setdefault(*loose) == loose[1]:
            continue
        if fact in (NOTED, SOME_DATE) or (fact.key == "date" and _is_only_a_time(cell)):
            findings.note(f"{stated.label}: {cell.text}")
            continue
        try:
            value = _day(cell) if fact.key == "date" else read_fact(fact, cell, marks)
        except BadInput as fault:
            findings.faults.append(page.about(cell, fault.message, str(fact.label)))
            continue
        if fact.key in _LISTS:
            lists.setdefault(fact.key, {})[str(value)] = None
            value = one_line(", ".join(lists[fact.key])) if len(lists[fact.key]) > 1 else value
        elif fact.key in found and _squeezed(found[fact.key]) != _squeezed(value):
            if fact.key in _MACHINE and places[fact.key][0] is page:
                raise two_machines(page, places[fact.key][1], cell)
            remark = Message("this was already stated otherwise. Keep one of the two.")
            findings.faults.append(page.about(cell, remark, str(fact.label)))
            continue
        found[fact.key], places[fact.key] = value, (page, cell)
    for key, remark in _objections(found):
        findings.faults.append(places[key][0].about(places[key][1], remark, str(FACTS[key].label)))
    if findings.faults:
        return Sheet()
    details = {key: value for key, value in found.items() if key in Details.model_fields}
    if DENSITIES[0] in found:
        details["bulk_density"] = [found[key] for key in DENSITIES]
    trial_id, record, day = (str(found[key]) if key in found else None for key in ("trial", "record", "date"))
    return Sheet({}, Details.model_validate(details), trial_id, bool(found.get("simulated")), record, date=day)


def _statements(layouts: list[Layout]) -> list[tuple[Page, Statement]]:
    """Where no label says "test date", a plain "date" above the tables is that."""
    dated = any(each.fact is FACTS["date"] for layout in layouts for each in layout.facts)
    statements = []
    for layout in layouts:
        top = min((heading.cell.row for table in layout.tables for heading in table.headings.values()), default=0)
        for each in layout.facts:
            heads = each.fact is SOME_DATE and not dated and each.value.row < top
            statements.append((layout.page, Statement(FACTS["date"], each.label, each.value) if heads else each))
    return statements


def _squeezed(value: object) -> str:
    return "".join(Cell(1, 1, str(value)).plain.lower().split())


def _is_only_a_time(cell: Cell) -> bool:
    """A workbook stores a time of day as one of the day from which it counts."""
    return _TIME.sub("", cell.plain) in ("", "1899-12-30", "1904-01-01")


def _day(cell: Cell) -> str:
    """Whatever is not plainly one day, such as 10/11/2026 or a span, stays as it was written."""
    if cell.form is Form.NUMBER and cell.text.isdecimal() and int(cell.text) in _DAY_NUMBERS:
        return str(date(1899, 12, 30) + timedelta(int(cell.text)))
    if match := _DAY.fullmatch(_TIME.sub("", cell.plain)):
        with suppress(ValueError):
            return str(date(*(int(part) for part in match.groups() if part)))
    return one_line(cell.text)


def _objections(found: dict[str, object]) -> list[tuple[str, Message]]:
    objections = []
    densities = [key for key in DENSITIES if key in found]
    if len(densities) == len(DENSITIES):
        for key in densities:
            objections += [
                (key, remark) for _, remark in validate(Details, {"bulk_density": [found[key]] * 3}, {})[1][:1]
            ]
    elif densities:
        objections.append((densities[0], Message("give a bulk density for all three layers, or for none.")))
    for key, value in found.items():
        if key in Details.model_fields:
            objections += [(key, remark) for _, remark in validate(Details, {key: value}, {})[1]]
    return objections
