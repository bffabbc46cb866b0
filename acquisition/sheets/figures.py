"""What a tester wrote in a measurement's cell: a number or a sum of buckets, perhaps with a remark."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal

from acquisition.sheets.cells import Cell, Form
from acquisition.sheets.headings import is_caption
from acquisition.sheets.numbers import UNIT_NAMES, is_number, read_number
from devices.messages import BadInput
from devices.units import plain

_REMARKED = (
    re.compile(r"(?P<figure>[^()]+?) ?\((?P<remark>[^()]+)\)"),
    re.compile(r"(?P<figure>[^()]+?)[,;] ?(?P<remark>(?:[一-鿿]|[a-z]{3})[^()]*)", re.IGNORECASE),
    re.compile(r"(?P<figure>[^()]+?) (?P<remark>(?:[一-鿿]|[a-z]{4})[^()]*)", re.IGNORECASE),
    re.compile(r"(?P<figure>[^()]+?[0-9a-z%克斤米])(?P<remark>[一-鿿]{2}[^()]*|[*※]+)", re.IGNORECASE),
    re.compile(r"(?P<figure>[^()]*[0-9])(?P<remark>[一-鿿]{2}[^()]*|[*※]+)"),
)
# 2号机 and 3号地块 are no figures with a remark.
_NAME = re.compile("[0-9]+ ?号")
_LIST = re.compile(r"[0-9.]+(?:(?:[、;] ?|, | |,(?![0-9]{3}\b))[0-9.]+){2,}")
# "(4桶)" and "(第2次)" only count something. Any other number in a remark may be the value that was meant.
_COUNT = re.compile(r"第 ?[0-9]+|[0-9]+ ?(?:[桶袋块个次根号]|buckets?|bags?|stones?)", re.IGNORECASE)
_CHANGES_THE_VALUE = re.compile(
    r"[0-9%]|^(?:[两钱寸尺万千百多余半度]|分米|公|市)|[斤克吨磅]|[毫厘]米|以[上下内]|左右|[含带连减扣加][桶袋盒]|皮|毛重|[小大]于|合格"
    r"|体积|容积|湿基|相对|作废|无效|不计|不算|剔除|舍[去弃]|有误|错|平均|均值|合计"
    r"|[改应实][为是成]|更正|[一二三四五六七八九十]点[一二三四五六七八九]"
    r"|\b(?:[mck]?[gm]|lbs?|oz|ft|ounces?|feet|foot|pounds?|inch\w*|\w*gram\w*|\w*met(?:er|re)s?|kilos?|ton\w*"
    r"|jin|vol\w*|vwc|wet basis|wb|gross|tare|incl\w*|with (?:the )?(?:bucket|bag|tin)|void|invalid|wrong"
    r"|should be|discard\w*|ignore\w*|mean|average|or (?:more|less)|under|over|thousand)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Figure:
    number: Decimal
    unit: str | None
    remark: str = ""
    # The buckets as they were written, if it is their sum.
    buckets: str = ""


def is_figure(cell: Cell) -> bool:
    """Whether it looks like a value, and not like a heading such as "5cm以上土块" or "3. 碎土率"."""
    if is_number(cell):
        return True
    return cell.form is Form.TEXT and (is_list(cell) or (bool(_parts(cell)) and not is_caption(cell.plain)))


def is_list(cell: Cell) -> bool:
    """Whether it holds a run of figures, as in "20.7、19.6、21.8"."""
    return bool(_LIST.fullmatch(cell.plain))


def remark_on_blank(cell: Cell) -> str | None:
    """The remark in "未测(下雨)"."""
    match = _REMARKED[0].fullmatch(cell.plain)
    return (
        match["remark"] if match and _piece(cell, match["figure"]).blank and not re.search(r"\d", cell.plain) else None
    )


def read_figure(cell: Cell, unit: str | None, marks: frozenset[str], *, adds_up: bool) -> Figure:
    """Only masses are weighed in parts, so only where `adds_up` is a sum taken for the value."""
    parts = None if is_number(cell) or cell.form is not Form.TEXT else _parts(cell)
    if parts is None or (len(parts[0][0]) > 1 and not adds_up):
        return Figure(*read_number(cell, unit, marks))
    sides, remark = parts
    if _CHANGES_THE_VALUE.search(_COUNT.sub("", remark)):
        raise BadInput(
            'the remark in "{text}" may change what the figure means. Write the value that counts, by itself.',
            text=cell.quoted,
        )
    # In "17.1+17.2=34.3 kg" the last unit stands for all.
    unit = next((own for side in sides[::-1] if (own := read_number(side[-1], None, marks | {"."})[1])), unit)
    terms = [[read_number(term, unit, marks) for term in side] for side in sides]
    if any(own != unit or (number < 0 and len(side) > 1) for side in terms for number, own in side):
        return Figure(*read_number(cell, unit, marks))
    added, *stated = (sum((number for number, _ in side), Decimal(0)) for side in terms)
    if stated and stated[0] != added:
        raise BadInput(
            "the buckets add up to {added}, but the total is given as {stated}. Mend one of them.",
            added=plain(added),
            stated=plain(stated[0]),
        )
    return Figure(added, unit, remark, cell.plain if len(sides[0]) > 1 else "")


def _piece(cell: Cell, text: str) -> Cell:
    return replace(cell, text=text.strip())


def _parts(cell: Cell) -> tuple[list[list[Cell]], str] | None:
    """The terms of the sum and then of its total, if either is there, and the remark."""
    if not re.match(r"=? ?[-+]?\.?[0-9]", cell.plain) or len(cell.text) > 400 or _NAME.match(cell.plain):
        return None
    if sides := _sides(cell, cell.plain):
        return sides, ""
    for pattern in _REMARKED:
        if match := pattern.fullmatch(cell.plain):
            figure, remark = match["figure"], match["remark"].strip()
            # "68.4(斤)" gives a unit, and "34.3(17.1+17.2)" the buckets.
            whole = f"{figure}{remark}" if remark.lower() in UNIT_NAMES else f"{figure}={remark}"
            if sides := _sides(cell, whole):
                return sides, ""
            if sides := _sides(cell, figure):
                return sides, remark
    return None


def _sides(cell: Cell, text: str) -> list[list[Cell]] | None:
    sides = [[_piece(cell, term) for term in side.split("+")] for side in text.strip("= ").split("=")]
    sides.sort(key=len, reverse=True)
    if len(sides) > 2 or (len(sides) == 2 and not len(sides[0]) > len(sides[1]) == 1):
        return None
    return sides if all(is_number(term) for side in sides for term in side) else None
