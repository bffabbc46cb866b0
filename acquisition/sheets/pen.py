"""What the workbooks that we write have in common: their styles, their paper and their worksheet of results."""

from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import Any

from rich.cells import cell_len

from acquisition.language import _
from acquisition.sheets.columns import Column
from acquisition.sheets.facts import SIMULATED, Fact
from acquisition.sheets.formulas import Content, Formula, Results
from acquisition.sheets.reading import WORKED_OUT
from acquisition.sheets.sheet import Sheet
from devices.units import plain

# Counted from 0. Above it are a title and the warning that a simulated trial carries.
TOP = 2
_BOX = {"border": 1, "border_color": "#9AA39A", "valign": "vcenter"}
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 14},
    "warning": {"bold": True, "font_color": "#B00020"},
    "heading": {**_BOX, "bold": True, "bg_color": "#DDE8DA", "align": "center", "text_wrap": True},
    "label": {**_BOX, "bg_color": "#F3F6F2", "align": "left", "text_wrap": True},
    "figure": {**_BOX, "align": "center", "text_wrap": True},
    "flagged": {**_BOX, "align": "center", "text_wrap": True, "bg_color": "#FFE9A8"},
    "stated": {**_BOX, "align": "left", "text_wrap": True},
    "caption": {"bold": True, "valign": "bottom"},
    "unused": {**_BOX, "bg_color": "#E4E4E4"},
}


class Pen:
    def __init__(self, book: Any, sheet: Sheet, *, void: bool = False) -> None:
        self.book, self.sheet, self.void = book, sheet, void
        self.style = cache(lambda style, shape: book.add_format({**_STYLES[style], "num_format": shape}))

    def worksheet(self, name: str, title: str, indent: int = 0) -> Any:
        worksheet = self.book.add_worksheet(name)
        worksheet.write_string(0, indent, title, self.style("title", "General"))
        worksheet.set_default_row(20)
        worksheet.set_row(0, 26)
        if self.sheet.simulated:
            worksheet.write_string(1, indent, str(SIMULATED), self.style("warning", "General"))
        elif self.void:
            worksheet.write_string(1, indent, _("VOID"), self.style("warning", "General"))
        if self.sheet.record:
            marks = [str(SIMULATED)] * self.sheet.simulated + [_("VOID")] * self.void
            paging = _("Page {page} of {pages}", page="&P", pages="&N")
            worksheet.set_footer(f"&L{_('Record hash')} {self.sheet.record[:16]}…&C{' · '.join(marks)}&R{paging}")
        worksheet.hide_gridlines(2)
        worksheet.set_paper(9)  # A4
        worksheet.fit_to_pages(1, 0)
        return worksheet

    def put(self, worksheet: Any, row: int, column: int, content: Content, style: str) -> None:
        """Text is always stored as text, so that none is ever run as a formula."""
        if isinstance(content, Formula):
            shape = self.style(style, _shape(content.places))
            worksheet.write_formula(row, column, f"={content.text}", shape, content.cached)
        elif isinstance(content, Decimal):
            shape = self.style(style, _shape(len(plain(content).partition(".")[2])))
            worksheet.write_number(row, column, float(content), shape)
        elif content:
            worksheet.write_string(row, column, content, self.style(style, "General"))
        else:
            worksheet.write_blank(row, column, None, self.style(style, "General"))

    def state(self, worksheet: Any, row: int, column: int, fact: Fact, value: str | Decimal) -> None:
        if fact.unit is None:
            # Formatted as text, so that a serial number typed here keeps its leading zeros.
            worksheet.write_string(row, column, value, self.style("stated", "@"))
        else:
            self.put(worksheet, row, column, value, "stated")
        if fact.choices:
            choices = {"validate": "list", "source": [*map(str, fact.choices.values())]}
            worksheet.data_validation(row, column, row, column, choices)

    def results(self, measured: Callable[[Column, int, int], str | None], stated: Callable[[str], str]) -> None:
        page = self.worksheet(_("Results"), str(WORKED_OUT))
        page.set_column(0, 0, 40)
        page.set_column(1, 9, 17)
        page.set_landscape()
        page.fit_to_pages(1, 1)
        for row, (is_heading, cells) in enumerate(Results(self.sheet, measured, stated, TOP).rows(), TOP):
            for column, content in enumerate(cells):
                self.put(page, row, column, content, "heading" if is_heading else "figure" if column else "label")
            if is_heading and any(isinstance(content, str) and cell_len(content) > 16 for content in cells[1:]):
                page.set_row(row, 34)


def _shape(places: int) -> str:
    return f"0.{'0' * min(places, 30)}" if places else "0"
