"""The blank form: two sides of A4 for a clipboard, which can be typed up as they stand and read back.

Its words are read back too, so both languages are fixed here and not in a catalogue.
"""

import io
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_range, xl_rowcol_to_cell

from acquisition.language import _
from acquisition.record.details import DEFAULT_MOISTURE_POINTS
from acquisition.sheets import columns
from acquisition.sheets.columns import Column, Name
from acquisition.sheets.facts import DENSITIES, FACTS
from acquisition.sheets.formulas import Content, Formula
from acquisition.sheets.pen import Pen
from acquisition.sheets.sheet import Sheet
from scoring import ATTESTATIONS, DEPTH_POINTS, LAYERS, SOIL_POINTS, STRAW_POINTS

# Two columns name a row, and the twelve after them are shared out among its points.
_STUB, _BOXES = 2, 12
_WIDTH = _STUB + _BOXES
# In points. A box for a figure is some 8 mm high, to be written in with gloves on.
_WORDS_HIGH, _BOX_HIGH = 19, 24

# A cell's width in columns, its content and its style.
_Box = tuple[int, Content | Name, str]

_TITLE = Name("Field record to NY/T 4421-2023", "秸秆还田联合整地机作业质量检验原始记录（NY/T 4421-2023）")
_POINT, _MEAN, _TOTAL = Name("Point", "测点"), Name("Mean", "平均值"), Name("Total", "合计")
_BUCKET = Name("Bucket {}", "第{}桶")
_DETAILS = (
    ("trial", "date"),
    ("client", "station"),
    ("machine_model", "machine_maker"),
    ("machine_serial", "working_width_m"),
    ("site", "weather"),
    ("report_number", "depth_from"),
)
_SIGNATURES = (Name("Tested by", "主检"), Name("Recorded by", "记录人"), Name("Checked by", "校核人"))
_DEPTHS = {
    columns.SURFACE: Name("Datum to surface (cm)", "地表至基准线(cm)"),
    columns.BOTTOM: Name("Datum to furrow bottom (cm)", "沟底至基准线(cm)"),
    columns.DEPTH: Name("Tillage depth (cm)", "耕作深度(cm)"),
}
_STRAWS = {
    columns.SURFACE_STRAW: Name("Surface straw (g)", "地表秸秆和根茬质量(g)"),
    columns.BURIED_STRAW: Name("Buried straw (g)", "耕层内秸秆和根茬质量(g)"),
    columns.LONG_STRAW: Name("Straw over 10 cm (g)", "不合格秸秆和根茬质量(g)"),
}
# With the number of buckets that there is room for.
_SOILS = {
    columns.SOIL: (Name("Soil (kg)", "土壤总质量(kg)"), 6),
    columns.CLODS: (Name("Clods over 5 cm (kg)", "大于5cm土块质量(kg)"), 2),
}
_MOISTURES = {
    "%dry": Name("Table 5. Soil moisture, dry basis (%)", "表5 土壤绝对含水率(%)"),
    "%vol": Name("Table 6. Soil moisture by volume (probe, %)", "表6 土壤体积含水率(探头，%)"),
}
_TINS = {
    "empty": Name("Empty tin (g)", "空铝盒(g)"),
    "wet": Name("Tin + wet soil (g)", "铝盒加湿土(g)"),
    "dry": Name("Tin + dry soil (g)", "铝盒加干土(g)"),
}


def blank_form() -> bytes:
    content = io.BytesIO()
    # Columns are measured in the default font's digits. Every system has Arial or its like, so the page keeps its size.
    font = {"font_name": "Arial", "font_size": 10, "font_scheme": None}
    with Workbook(content, {"in_memory": True, "default_format_properties": font}) as book:
        _Form(book).write()
    return content.getvalue()


class _Form:
    def __init__(self, book: Any) -> None:
        self.pen = Pen(book, Sheet())
        self.page = self.pen.worksheet(_("Field record"), str(_TITLE))
        self.row = 1
        # The row and column of each step's box, and of each fact's.
        self.boxes: dict[tuple[Column, int], tuple[int, int]] = {}
        self.facts: dict[str, tuple[int, int]] = {}

    def write(self) -> None:
        page = self.page
        page.set_column(0, 0, 15)
        page.set_column(1, 1, 11)
        page.set_column(_STUB, _WIDTH - 1, 5.7)
        page.set_margins(left=0.55, right=0.4, top=0.5, bottom=0.6)
        page.repeat_rows(0)
        hint = _("Answer the four conditions yes or no. Masses are net of the container. Fill in table 4, 5 or 6.")
        page.set_footer(f"&L&8{hint}&R&8&P / 2", {"margin": 0.3})
        self._front()
        page.set_h_pagebreaks([self.row])
        self._back()
        page.print_area(0, 0, self.row - 1, _WIDTH - 1)
        self.pen.results(self._measured, self._stated)

    def _front(self) -> None:
        for keys in _DETAILS:
            self._state(keys, (2, 4, 3, 5))
        for keys in (ATTESTATIONS[:2], ATTESTATIONS[2:]):
            self._state(keys, (4, 2, 6, 2))
        self._across(Name("Table 1. Tillage depth", "表1 耕作深度"), DEPTH_POINTS, _DEPTHS)
        self._across(Name("Table 2. Straw and stubble", "表2 秸秆(根茬)粉碎合格率、碎混均匀度"), STRAW_POINTS, _STRAWS)
        self._soil()
        self._sign()

    def _back(self) -> None:
        self._state(_DETAILS[0], (2, 4, 3, 5))
        self._tins()
        for unit, caption in _MOISTURES.items():
            rows = {columns.MOISTURE[layer, unit]: _layer(layer) for layer in LAYERS}
            self._across(caption, DEFAULT_MOISTURE_POINTS, rows)
        self._line([], 6)
        self._state(DENSITIES[:2], (3, 3, 5, 3))
        self._state((DENSITIES[2], "moisture_rule"), (3, 3, 5, 3))
        self._state(("moisture_points", "departures"), (3, 1, 3, 7))
        self._sign()

    def _line(self, cells: Sequence[_Box], height: int, start: int = 0) -> list[int]:
        """Writes a row of cells, and gives the column of each."""
        starts = []
        for width, content, style in cells:
            if width > 1:
                self.page.merge_range(
                    self.row, start, self.row, start + width - 1, "", self.pen.style(style, "General")
                )
            self.pen.put(self.page, self.row, start, str(content) if isinstance(content, Name) else content, style)
            starts.append(start)
            start += width
        self.page.set_row(self.row, height)
        self.row += 1
        return starts

    def _labelled(self, labels: Sequence[Name], widths: Sequence[int], height: int) -> list[int]:
        """Writes a row of labels, each with a box after it, and gives the column of each box."""
        cells: list[_Box] = []
        for label, first, second in zip(labels, widths[::2], widths[1::2], strict=True):
            cells += [(first, label, "label"), (second, None, "stated")]
        return self._line(cells, height)[1::2]

    def _state(self, keys: Sequence[str], widths: Sequence[int]) -> None:
        starts = self._labelled([FACTS[key].label for key in keys], widths, _WORDS_HIGH + 2)
        for key, column in zip(keys, starts, strict=True):
            self.facts[key] = self.row - 1, column
            self.pen.state(self.page, self.row - 1, column, FACTS[key], self.pen.sheet.facts()[key])

    def _head(self, caption: Name, points: int) -> int:
        """Gives the width of a point's boxes. What is left over is for their mean."""
        width = _BOXES // points
        numbers = [(width, Decimal(point), "heading") for point in range(1, points + 1)]
        mean = [(width, _MEAN, "heading")] * (width * points < _BOXES)
        self._line([(_WIDTH, caption, "caption")], _WORDS_HIGH + 2)
        self._line([(_STUB, _POINT, "heading"), *numbers, *mean], _WORDS_HIGH)
        return width

    def _across(self, caption: Name, points: int, rows: dict[Column, Name]) -> None:
        width = self._head(caption, points)
        for column, name in rows.items():
            starts = self._line([(_STUB, name, "label"), *[(width, None, "figure")] * (_BOXES // width)], _BOX_HIGH)
            self.boxes |= {(column, point): (self.row - 1, starts[point]) for point in range(1, points + 1)}

    def _soil(self) -> None:
        width = self._head(Name("Table 3. Crushing rate", "表3 碎土率"), SOIL_POINTS)
        for column, (name, buckets) in _SOILS.items():
            top = self.row
            for bucket in range(1, buckets + 1):
                boxes = [(width, None, "figure")] * SOIL_POINTS
                starts = self._line([(1, str(_BUCKET).format(bucket), "label"), *boxes], _BOX_HIGH - 1, start=1)
            spans = [xl_range(top, start, self.row - 1, start) for start in starts[1:]]
            totals = [(width, Formula(f'IF(COUNT({span})>0,SUM({span}),"")', ""), "figure") for span in spans]
            self._line([(1, _TOTAL, "heading"), *totals], _BOX_HIGH - 1, start=1)
            self.page.merge_range(top, 0, self.row - 1, 0, str(name), self.pen.style("label", "General"))
            self.boxes |= {(column, point): (self.row - 1, start) for point, start in enumerate(starts[1:], 1)}

    def _tins(self) -> None:
        headings = (Name("Tin no.", "铝盒号"), *_TINS.values())
        width = _BOXES // len(headings)
        caption = Name("Table 4. Soil moisture, oven method", "表4 土壤绝对含水率(烘干法)")
        self._line([(_WIDTH, caption, "caption")], _WORDS_HIGH + 2)
        stub = [(1, _POINT, "heading"), (1, Name("Layer", "土层"), "heading")]
        self._line([*stub, *((width, heading, "heading") for heading in headings)], _WORDS_HIGH)
        for point in range(1, DEFAULT_MOISTURE_POINTS + 1):
            for layer in LAYERS:
                labels: list[_Box] = [(1, Decimal(point), "heading"), (1, _layer(layer), "label")]
                starts = self._line([*labels, *[(width, None, "figure")] * len(headings)], _BOX_HIGH - 1)
                self.page.write_blank(self.row - 1, starts[2], None, self.pen.style("figure", "@"))
                for part, start in zip(_TINS, starts[3:], strict=True):
                    self.boxes[columns.TINS[layer, part], point] = self.row - 1, start

    def _sign(self) -> None:
        self._line([], 8)
        self._labelled(_SIGNATURES, (1, 3, 2, 3, 2, 3), 30)

    def _measured(self, column: Column, first: int, last: int) -> str | None:
        if (column, last) not in self.boxes:
            return None
        return f"{quote_sheetname(self.page.name)}!{xl_range(*self.boxes[column, first], *self.boxes[column, last])}"

    def _stated(self, key: str) -> str:
        return f"{quote_sheetname(self.page.name)}!{xl_rowcol_to_cell(*self.facts[key], True, True)}"


def _layer(layer: str) -> Name:
    return Name(f"{layer} cm", f"{layer.replace('-', '～')}cm")
