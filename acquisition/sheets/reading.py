"""Reads a sheet as it was saved. Each value is read for certain, or refused with its place and the cause."""

from dataclasses import replace
from pathlib import Path

from acquisition.sheets.cells import Page
from acquisition.sheets.columns import POINT, SURFACE, Name
from acquisition.sheets.crosschecks import Crosscheck
from acquisition.sheets.doubts import doubts, unlabelled_means
from acquisition.sheets.findings import Findings, name_two_machines
from acquisition.sheets.gathering import Gathering
from acquisition.sheets.layout import Layout, lay_out
from acquisition.sheets.leftovers import is_whole, name_leftovers
from acquisition.sheets.numbers import decimal_marks
from acquisition.sheets.opening import read_pages
from acquisition.sheets.particulars import particulars
from acquisition.sheets.sheet import Sheet
from acquisition.sheets.working_out import work_out
from devices.messages import BadInput, Message
from devices.units import Quantity
from scoring import Status, judge

# The first cells of the worksheets that `export` writes only to be looked at.
WORKED_OUT = Name("Results, worked out from the measurements", "检验结果（由测量数据计算）")
PROVENANCE = Name("Each value, from fieldgauge's record", "测定值明细（摘自电子记录）")
EQUIPMENT = Name("Equipment used, from fieldgauge's record", "检验用仪器设备（摘自电子记录）")


def read_sheet(path: Path, worksheet: str | None = None) -> Sheet:
    """`worksheet` chooses between the trials of a workbook that holds several."""
    findings = Findings()
    layouts = _chosen(path, worksheet, findings)
    marks = decimal_marks(cell for layout in layouts for row in layout.page.rows for cell in row.values())
    sheet = particulars(layouts, marks, findings)
    gathering, whole = Gathering(findings, marks, exported=sheet.record is not None), is_whole(layouts)
    for layout in layouts:
        gathering.gather(layout)
    for layout in layouts:
        findings.faults += doubts(
            layout, [each for each in gathering.taken.values() if each.origin.page is layout.page]
        )
    steps = work_out(gathering.taken.values(), findings)
    sheet = replace(sheet, values={step: Quantity(each.value, each.column.unit) for step, each in steps.items()})
    result = judge(sheet.measurements)
    for layout in layouts:
        name_leftovers(layout, findings, whole=whole, complete=result.quality != Status.INCOMPLETE)
    for layout in layouts:
        # Among its other cells a machine's name proves nothing, but may explain a fault.
        cells = (cell for line in layout.page.rows for cell in line.values())
        name_two_machines(layout.page, cells if findings.faults else layout.captions if layout.measures else ())
    if not any(layout.measures for layout in layouts) and not (findings.faults and any(e.tables for e in layouts)):
        raise _no_table(path)
    findings.refuse_if_at_fault()
    crosscheck = Crosscheck([*gathering.taken.values()], result, marks)
    findings.warnings[:0] = [difference for layout in layouts for difference in crosscheck.differences(layout)]
    findings.warnings[:0] = () if gathering.exported else unlabelled_means(gathering.taken.values())
    return replace(
        sheet,
        written={step: each.written for step, each in steps.items() if each.written},
        notices=findings.told(),
        notes=tuple(findings.notes),
        tins=gathering.tins,
    )


def measured_worksheets(path: Path) -> list[str]:
    """The worksheets to choose from, after `SeveralTrials`."""
    pages = (page for page in read_pages(path) if page.rows and not page.hidden and not _worked_out(page))
    return [page.name for page in pages if page.name and lay_out(page).measures]


def _chosen(path: Path, worksheet: str | None, findings: Findings) -> list[Layout]:
    pages = [page for page in read_pages(path) if page.rows and not _worked_out(page)]
    if worksheet is not None and worksheet not in [page.name for page in pages]:
        names = ", ".join(page.name for page in pages if page.name) or "-"
        raise BadInput('{file} has no worksheet "{name}". It has: {names}.', file=path, name=worksheet, names=names)
    layouts = []
    for layout in map(lay_out, pages):
        page = layout.page
        if page.name != worksheet and (page.hidden or (worksheet is not None and layout.measures)):
            findings.notices.append(Message("{source} was not read.", source=page.source))
        else:
            layouts.append(layout)
    return layouts


def _no_table(path: Path) -> BadInput:
    return BadInput(
        "{file} has no table of measurements. It needs a row of headings such as {point} and {surface}; "
        "`fieldgauge export --blank sheet.xlsx` writes one to fill in.",
        file=path,
        point=str(POINT),
        surface=str(SURFACE.heading),
    )


def _worked_out(page: Page) -> bool:
    first = page.rows[0].get(1)
    titles = (text for title in (WORKED_OUT, PROVENANCE, EQUIPMENT) for text in (title.en, title.zh))
    return page.name is not None and first is not None and first.text in titles
