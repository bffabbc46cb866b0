"""A sheet as an XLSX workbook: the measurements, the details, the results as live formulas, and their sources."""

import io
from decimal import Decimal
from math import ceil
from typing import Any

from rich.cells import cell_len
from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from acquisition.language import _
from acquisition.record.trial import Trial
from acquisition.sheets.columns import POINT, Column
from acquisition.sheets.facts import WRITTEN
from acquisition.sheets.pen import TOP, Pen
from acquisition.sheets.provenance import write_provenance
from acquisition.sheets.sheet import Sheet

_COLUMNS_ON_PAPER = 11


def workbook(sheet: Sheet, trial: Trial | None = None) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        _Writer(book, sheet, trial).write()
    return content.getvalue()


class _Writer:
    def __init__(self, book: Any, sheet: Sheet, trial: Trial | None) -> None:
        self.pen, self.sheet, self.trial = Pen(book, sheet, void=bool(trial and trial.void)), sheet, trial
        self.columns, self.facts = sheet.columns(), sheet.facts()
        # Its first column is printed on every page, and would show a piece of the title there.
        self.measurements = self.pen.worksheet(_("Measurements"), _("Raw record to NY/T 4421-2023"), indent=1)
        self.details = self.pen.worksheet(_("Details"), _("Details and conditions"))

    def write(self) -> None:
        self._write_measurements()
        self._write_details()
        self.pen.results(self._measured, self._stated)
        if self.trial:
            write_provenance(self.pen, self.trial)

    def _write_measurements(self) -> None:
        page = self.measurements
        for index, heading in enumerate([str(POINT), *(str(column.heading) for column in self.columns)]):
            self.pen.put(page, TOP, index, heading, "heading")
            page.set_column(index, index, cell_len(heading) + 3)
        page.set_row(TOP, 24)
        for point in self.sheet.points:
            self.pen.put(page, TOP + point, 0, Decimal(point), "heading")
            for index, column in enumerate(self.columns, 1):
                self.pen.put(page, TOP + point, index, self.sheet.value(column, point), self._style(column, point))
        page.freeze_panes(TOP + 1, 1)
        page.set_landscape()
        page.repeat_columns(0)
        page.fit_to_pages(ceil(len(self.columns) / _COLUMNS_ON_PAPER), 0)

    def _style(self, column: Column, point: int) -> str:
        if column.points and point > column.points:
            return "unused"
        filled = self.sheet.value(column, point) is not None
        return "flagged" if filled and self.trial and self.trial.flags(column.step(point)) else "figure"

    def _write_details(self) -> None:
        page = self.details
        page.set_column(0, 0, 42)
        page.set_column(1, 1, 72)
        for row, (key, value) in enumerate(self.facts.items(), TOP):
            fact = WRITTEN[key]
            self.pen.put(page, row, 0, str(fact.label), "label")
            self.pen.state(page, row, 1, fact, value)
            page.set_row(row, 20 * sum(1 + cell_len(line) // 72 for line in str(value).split("\n")))

    def _measured(self, column: Column, first: int, last: int) -> str | None:
        if column not in self.columns:
            return None
        ends = (xl_rowcol_to_cell(TOP + point, 1 + self.columns.index(column)) for point in sorted({first, last}))
        return f"{quote_sheetname(self.measurements.name)}!{':'.join(ends)}"

    def _stated(self, key: str) -> str:
        return f"{quote_sheetname(self.details.name)}!$B${TOP + 1 + [*self.facts].index(key)}"
