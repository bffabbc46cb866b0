"""Reads a sheet as it was saved. Each value is read for certain, or refused with its place and the cause."""

from dataclasses import replace
from pathlib import Path

from acquisition.record.details import Details
from acquisition.sheets.cells import MOST_BYTES, Cell, Page
from acquisition.sheets.columns import POINT, SURFACE, Name
from acquisition.sheets.csv_reader import read_delimited
from acquisition.sheets.facts import DENSITIES, FACTS, read_fact
from acquisition.sheets.gathering import Gathering
from acquisition.sheets.numbers import decimal_marks
from acquisition.sheets.sheet import Sheet
from acquisition.sheets.tables import Layout, lay_out
from devices.messages import BadInput, Message
from devices.userfiles import read_start
from devices.validation import validate

# The first cell of the worksheet of formulas that `export` writes.
WORKED_OUT = Name("Results, worked out from the measurements", "检验结果（由测量数据计算）")
_OLD_WORKBOOK = bytes.fromhex("d0cf11e0")
_MOST_LINES = 10


def read_sheet(path: Path, worksheet: str | None = None) -> Sheet:
    """`worksheet` chooses between the trials of a workbook that holds several."""
    pages = [page for page in _pages(path) if page.rows and not _worked_out(page)]
    if worksheet is not None and worksheet not in [page.name for page in pages]:
        names = ", ".join(page.name for page in pages if page.name) or "-"
        raise BadInput('{file} has no worksheet "{name}". It has: {names}.', file=path, name=worksheet, names=names)
    gathering = Gathering()
    layouts = []
    for layout in map(lay_out, pages):
        page = layout.page
        passed_over = page.name != worksheet and (page.hidden or (worksheet is not None and bool(layout.tables)))
        if passed_over or not (layout.tables or layout.facts):
            gathering.notices.append(Message("{source} was not read.", source=page.source))
        else:
            layouts.append(layout)
    if not any(layout.tables for layout in layouts):
        raise BadInput(
            "{file} has no table of measurements. It needs a row of headings such as {point} and {surface}; "
            "`fieldgauge export --blank sheet.xlsx` writes one to fill in.",
            file=path,
            point=str(POINT),
            surface=str(SURFACE.heading),
        )
    marks = decimal_marks(cell for layout in layouts for row in layout.page.rows for cell in row.values())
    sheet = _with_facts(layouts, marks, gathering.faults)
    gathering.gather(layouts, marks, exported=sheet.record is not None)
    if gathering.faults:
        raise BadInput("{lines}", lines=_some(gathering.faults))
    return replace(sheet, values=gathering.values, written=gathering.written, notices=tuple(_some(gathering.notices)))


def _pages(path: Path) -> list[Page]:
    """By what the file holds, since its suffix may say otherwise."""
    content = read_start(path, MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise BadInput("{file} is larger than 10 MB. Copy the trial's table to a new file.", file=path)
    if content.startswith(_OLD_WORKBOOK):
        raise BadInput(
            "{file} is an old .xls or WPS .et workbook, or has a password. Save it as .xlsx or .csv, with no password.",
            file=path,
        )
    if content.startswith(b"%PDF-"):
        raise BadInput("{file} is a PDF, not a sheet. Give a .xlsx or .csv file.", file=path)
    if content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and b'"bundle"' in content:
        raise BadInput("{file} is a bundle, not a sheet. Use `fieldgauge import`, then `fieldgauge show`.", file=path)
    if content.startswith(b"PK\x03\x04"):
        from acquisition.sheets.xlsx_reader import read_worksheets

        return read_worksheets(path, content)
    return [read_delimited(path, content)]


def _worked_out(page: Page) -> bool:
    first = page.rows[0].get(1)
    return page.name is not None and first is not None and first.text in (WORKED_OUT.en, WORKED_OUT.zh)


def _with_facts(layouts: list[Layout], marks: frozenset[str], faults: list[Message]) -> Sheet:
    found: dict[str, object] = {}
    places: dict[str, tuple[Page, Cell]] = {}
    for layout in layouts:
        for fact, cell in layout.facts:
            try:
                value = read_fact(fact, cell, marks)
                if found.get(fact.key, value) != value:
                    raise BadInput("this was already stated otherwise. Keep one of the two.")
            except BadInput as fault:
                faults.append(layout.page.about(cell, fault.message, str(fact.label)))
            else:
                found[fact.key], places[fact.key] = value, (layout.page, cell)

    def object_to(key: str, remark: Message) -> None:
        page, cell = places[key]
        faults.append(page.about(cell, remark, str(FACTS[key].label)))

    stated = {key: value for key, value in found.items() if key in Details.model_fields}
    densities = [key for key in DENSITIES if key in found]
    if len(densities) == len(DENSITIES):
        for key in densities:
            for _place, remark in validate(Details, {"bulk_density": [found[key]] * 3}, {})[1][:1]:
                object_to(key, remark)
    elif densities:
        object_to(densities[0], Message("give a bulk density for all three layers, or for none."))
    for key, value in stated.items():
        for _place, remark in validate(Details, {key: value}, {})[1]:
            object_to(key, remark)
    if faults:
        return Sheet()
    if densities:
        stated["bulk_density"] = [found[key] for key in densities]
    trial_id, record = (str(found[key]) if key in found else None for key in ("trial", "record"))
    return Sheet({}, Details.model_validate(stated), trial_id, bool(found.get("simulated")), record)


def _some(lines: list[Message]) -> list[Message]:
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[:_MOST_LINES], Message("And {count} more.", count=len(lines) - _MOST_LINES)]
