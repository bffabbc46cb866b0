"""A sheet as an XLSX workbook: the measurements, the details, and the results as live formulas."""

import io
from decimal import Decimal
from functools import cache
from math import ceil
from typing import Any

from rich.cells import cell_len
from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from acquisition.language import _
from acquisition.sheets.columns import POINT, Column
from acquisition.sheets.facts import FACTS, SIMULATED
from acquisition.sheets.formulas import Formula, Results
from acquisition.sheets.reading import WORKED_OUT
from acquisition.sheets.sheet import Sheet
from devices.units import plain

# Counted from 0. Above it are a title and the warning that a simulated trial carries.
_TOP = 2
_COLUMNS_ON_PAPER = 11
_BOX = {"border": 1, "border_color": "#9AA39A", "valign": "vcenter"}
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 14},
    "warning": {"bold": True, "font_color": "#B00020"},
    "heading": {**_BOX, "bold": True, "bg_color": "#DDE8DA", "align": "center", "text_wrap": True},
    "label": {**_BOX, "bg_color": "#F3F6F2", "align": "left", "text_wrap": True},
    "figure": {**_BOX, "align": "center", "text_wrap": True},
    "stated": {**_BOX, "align": "left", "text_wrap": True},
    "unused": {**_BOX, "bg_color": "#E4E4E4"},
}


def workbook(sheet: Sheet) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        _Writer(book, sheet).write()
    return content.getvalue()


class _Writer:
    def __init__(self, book: Any, sheet: Sheet) -> None:
        self.book, self.sheet = book, sheet
        self.columns, self.facts = sheet.columns(), sheet.facts()
        # Its first column is printed on every page, and would show a piece of the title there.
        self.measurements = self._worksheet(_("Measurements"), _("Field measurements to NY/T 4421-2023"), indent=1)
        self.details = self._worksheet(_("Details"), _("Details and conditions"))
        self.results = self._worksheet(_("Results"), str(WORKED_OUT))
        self._format = cache(lambda style, shape: book.add_format({**_STYLES[style], "num_format": shape}))

    def write(self) -> None:
        self._write_measurements()
        self._write_details()
        self._write_results()

    def _worksheet(self, name: str, title: str, indent: int = 0) -> Any:
        worksheet = self.book.add_worksheet(name)
        worksheet.write_string(0, indent, title, self.book.add_format(_STYLES["title"]))
        worksheet.set_default_row(20)
        worksheet.set_row(0, 26)
        if self.sheet.simulated:
            worksheet.write_string(1, indent, str(SIMULATED), self.book.add_format(_STYLES["warning"]))
            worksheet.set_footer(f"&C{SIMULATED}")
        worksheet.hide_gridlines(2)
        worksheet.set_paper(9)  # A4
        worksheet.fit_to_pages(1, 0)
        return worksheet

    def _put(self, worksheet: Any, row: int, column: int, content: Formula | Decimal | str | None, style: str) -> None:
        """Text is always stored as text, so that none is ever run as a formula."""
        if isinstance(content, Formula):
            shape = self._format(style, _shape(content.places))
            worksheet.write_formula(row, column, f"={content.text}", shape, content.cached)
        elif isinstance(content, Decimal):
            shape = self._format(style, _shape(len(plain(content).partition(".")[2])))
            worksheet.write_number(row, column, float(content), shape)
        elif content:
            worksheet.write_string(row, column, content, self._format(style, "General"))
        else:
            worksheet.write_blank(row, column, None, self._format(style, "General"))

    def _write_measurements(self) -> None:
        page = self.measurements
        for index, heading in enumerate([str(POINT), *(str(column.heading) for column in self.columns)]):
            self._put(page, _TOP, index, heading, "heading")
            page.set_column(index, index, cell_len(heading) + 3)
        page.set_row(_TOP, 24)
        for point in self.sheet.points:
            self._put(page, _TOP + point, 0, Decimal(point), "heading")
            for index, column in enumerate(self.columns, 1):
                style = "unused" if column.points and point > column.points else "figure"
                self._put(page, _TOP + point, index, self.sheet.value(column, point), style)
        page.freeze_panes(_TOP + 1, 1)
        page.set_landscape()
        page.repeat_columns(0)
        page.fit_to_pages(ceil(len(self.columns) / _COLUMNS_ON_PAPER), 0)

    def _write_details(self) -> None:
        page = self.details
        page.set_column(0, 0, 42)
        page.set_column(1, 1, 72)
        for row, (key, value) in enumerate(self.facts.items(), _TOP):
            fact = FACTS[key]
            self._put(page, row, 0, str(fact.label), "label")
            if fact.unit is None:
                # Formatted as text, so that a serial number typed here keeps its leading zeros.
                page.write_string(row, 1, value, self._format("stated", "@"))
                page.set_row(row, 20 * sum(1 + cell_len(line) // 72 for line in str(value).split("\n")))
            else:
                self._put(page, row, 1, value, "stated")
            if fact.choices:
                page.data_validation(row, 1, row, 1, {"validate": "list", "source": [*map(str, fact.choices.values())]})

    def _write_results(self) -> None:
        page = self.results
        page.set_column(0, 0, 40)
        page.set_column(1, 9, 17)
        page.set_landscape()
        page.fit_to_pages(1, 1)
        for row, (is_heading, cells) in enumerate(Results(self.sheet, self._measured, self._stated, _TOP).rows(), _TOP):
            for column, content in enumerate(cells):
                self._put(page, row, column, content, "heading" if is_heading else "figure" if column else "label")
            if is_heading and any(isinstance(content, str) and cell_len(content) > 16 for content in cells[1:]):
                page.set_row(row, 34)

    def _measured(self, column: Column, first: int, last: int) -> str | None:
        if column not in self.columns:
            return None
        ends = (xl_rowcol_to_cell(_TOP + point, 1 + self.columns.index(column)) for point in sorted({first, last}))
        return f"{quote_sheetname(self.measurements.name)}!{':'.join(ends)}"

    def _stated(self, key: str) -> str:
        return f"{quote_sheetname(self.details.name)}!$B${_TOP + 1 + [*self.facts].index(key)}"


def _shape(places: int) -> str:
    return f"0.{'0' * min(places, 30)}" if places else "0"
