"""What the first cells of a row or column say that it is: a point, a layer, or a summary of the points."""

import re
from enum import Enum, auto
from functools import lru_cache

from acquisition.sheets.cells import Cell, Form, Line
from acquisition.sheets.headings import Meaning, Measured, Role, is_unit, layer_in, understand, understand_under
from acquisition.sheets.words import in_digits, words
from scoring import LAYERS

_POINT = re.compile(
    r"""(?:'|="|第|测[定量试]?点|检测点|[取采]?样点|样方|测区|点|重复|point|sample|plot|rep|pt|p|no\.?|#|\(| )*"""
    r"""([0-9]{1,6})(?:[.,]0*)?(?:号|个|测点|样点|点|次|#|"|\)| )*"""
)
_ROMAN = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi"]


class Summary(Enum):
    MEAN = auto()
    TOTAL = auto()
    OTHER = auto()


_SUMMARIES = {
    Summary.OTHER: r"\b(?:s\.?d|std\.? ?dev|std|standard deviation|c\.?v|coefficient of variation|min|max|minimum"
    r"|maximum|median|count|range)\b|标准偏?差|变异系数|稳定性?系数|最[大小]值?|极差|方差|^[sσ]$|^[uv] ?[(/]%\)?$",
    Summary.MEAN: r"\b(?:(?:overall |grand )?(?:mean|average)|avg)\b|总?平均[值数]?|均值|^x[\u0304\u0305]",
    Summary.TOTAL: r"\b(?:(?:sub|grand )?totals?|sum)\b|合计|总计|小计|总和|累计|^∑",
}


def point_in(cell: Cell) -> int | None:
    return None if cell.form is Form.DATE else _point(cell.plain.lower())


@lru_cache(maxsize=4096)
def _point(text: str) -> int | None:
    if text in _ROMAN:
        return _ROMAN.index(text) + 1
    return int(match[1]) if (match := _POINT.fullmatch(in_digits(text))) else None


def layer_of(cell: Cell) -> str | None:
    """Excel turns a typed 10-20 into the 20th of October."""
    if cell.form is Form.DATE:
        return "10-20" if cell.text.endswith("-10-20") else None
    return "10-20" if cell.plain in ("10月20日", "20-Oct") else layer_in(cell.plain)


def key_of(cell: Cell, role: Meaning) -> str:
    """What the cell adds to a heading, given the role of its own column."""
    if role in (Role.BUCKET, Role.PASS) and point_in(cell):
        return f"{'bucket' if role is Role.BUCKET else 'pass'} {point_in(cell)}"
    # No layer is a metre deep, so 100-200 can only be millimetres.
    return layer_of(cell) or (role is Role.LAYER and layer_in(f"{cell.plain}mm")) or cell.plain


@lru_cache(maxsize=4096)
def summary_in(text: str) -> tuple[Summary, str] | None:
    """The kind of summary, and what else the text names: "平均耕深" is the mean of "耕深"."""
    text = re.sub(r"(?<=[一-鿿]) (?=[一-鿿])", "", text.lower())
    for kind, pattern in _SUMMARIES.items():
        if re.search(pattern, text):
            rest = re.sub(pattern, " ", text).strip(" :.")
            # A bracketed unit, or a symbol such as x̄ or CV.
            if is_unit(rest) or understand(rest) is Role.PASS or re.fullmatch(r"[^\W一-鿿\d]{0,2}\W? ?(\(.*\))?", rest):
                return kind, ""
            if words(rest):
                return kind, rest
    return None


def names_point(line: Line) -> bool:
    return any(understand(cell.plain) is Role.POINT for cell in line.values())


def names_column(text: str) -> bool:
    """Whether it names a measurement, or would if a layer were given."""
    return any(isinstance(understand_under((), (text,), keys), Measured) for keys in ((), LAYERS[:1]))
