"""What a column's heading means, in either language.

A heading is split into known words, and the set of their meanings must fit one column exactly. One word that is not
known makes the whole heading unknown: "clods under 5 cm" must never pass for "clods".
"""

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from acquisition.sheets import columns
from acquisition.sheets.columns import Column
from acquisition.sheets.numbers import UNIT_NAMES, fits
from scoring import LAYERS

_WORDS = {
    "point": "point points pt sample 测点 测定点 测量点 取样点 采样点 样点 点号 点位 点",
    "number": "no nr number id index 序号 编号 号",
    "surface": "surface 地表 地面",
    "bottom": "bottom furrow 沟底 耕作沟底",
    "datum": "datum reference baseline distance 基准线 水平基准线 距离 垂直距离",
    "depth": "depth depths 深度 耕深",
    "straw": "straw stubble residue 秸秆 根茬",
    "buried": "buried 耕层内 全耕层内 耕层中 混埋",
    "long": "long overlength 不合格 超长",
    "soil": "soil 土壤 土",
    "clods": "clod clods 土块",
    "total": "total all 总",
    "mass": "mass weight 质量 重量 重",
    "moisture": "moisture mc watercontent 含水率 含水量 水分",
    "volume": "vol volume volumetric 体积",
    "volume moisture": "vwc",
    "dry": "dry dried drybasis absolute gravimetric 干 干基 烘干 烘干后 绝对",
    "wet": "wet wetbasis 湿 湿基 烘干前",
    "tin": "tin tins 铝盒 盒",
    "empty": "empty 空",
    "rate": "rate uniformity 合格率 均匀度 碎土率",
    "remark": "note notes remark remarks comment comments date time 备注 说明 日期 时间",
    "": "of the to from and with plus by content layer tillage tilled working direct chop crushing mixing basis unit "
    "至 到 距 的 和 与 及 加 层 土层 耕层 全耕层 耕作 粉碎 碎混 单位 最长边 长度",
}
_MEANINGS = {word: tuple(meaning.split()) for meaning, words in _WORDS.items() for word in words.split()}
# Phrases with digits or signs in them, each replaced by a private character that then counts as a word.
_PHRASES = {
    **{
        layer: rf"(?<![\d.]){layer.partition('-')[0]}[ _]?(?:cm|厘米)?[ _]?(?:-+|~|_|to|至|到| )[ _]?"
        rf"{layer.partition('-')[2]}(?!\d)(?:[ _(]{{0,2}}(?:cm|厘米))?"
        for layer in LAYERS
    },
    "long": r"(?:>|大于|超过|over|longer[ _]?than)[ _]?10[ _]?(?:cm|厘米)",
    "over5": r"(?:>|大于|超过|over|larger[ _]?than)[ _]?5[ _]?(?:cm|厘米)",
    "moisture": r"water[ _-]content",
    "overlength": r"over[ _-]length",
}
_MARKS = {chr(0xE000 + index): meaning for index, meaning in enumerate(_PHRASES)}
_MEANINGS |= {mark: _MEANINGS.get(meaning, (meaning,)) for mark, meaning in _MARKS.items()}
_WORD = re.compile("|".join(map(re.escape, sorted({*_MEANINGS, *UNIT_NAMES}, key=len, reverse=True))))
_SPACING = re.compile(r"""[\s_\-()\[\]{}/,.:;、+&*#'"]*""")
_BETWEEN_CHINESE = re.compile(r"(?<=[一-鿿]) (?=[一-鿿])")
# The standard's symbols. Only before a unit, since Mg and G are also how some people write one.
_SYMBOL = re.compile(r"(?<![A-Za-z])(Md|Mg|Mb|Gd|G|a)i?(?=\)?[ _(/\[,]+[^\W_])")
_SYMBOLS = {
    "Md": "surface straw",
    "Mg": "buried straw",
    "Mb": "long straw",
    "G": "soil total",
    "Gd": "clods",
    "a": "depth",
}

# A column, the meanings it must have, and those it may have besides.
_SHAPES = [
    (columns.SURFACE, "surface", "datum depth soil"),
    (columns.BOTTOM, "bottom", "datum depth"),
    (columns.DEPTH, "depth", ""),
    (columns.SURFACE_STRAW, "surface", "straw mass"),
    (columns.BURIED_STRAW, "buried", "straw mass"),
    (columns.LONG_STRAW, "long", "straw mass"),
    (columns.SOIL, "soil", "total mass buried"),
    (columns.CLODS, "clods", "over5 soil mass buried"),
]
for _layer in LAYERS:
    _SHAPES += [
        (columns.MOISTURE[_layer, "%dry"], f"{_layer} moisture", "soil depth dry mass"),
        (columns.MOISTURE[_layer, "%vol"], f"{_layer} moisture volume", "soil depth"),
        (columns.MOISTURE[_layer, "%wet"], f"{_layer} moisture wet", "soil depth mass"),
        (columns.TINS[_layer, "empty"], f"{_layer} tin", "empty mass moisture"),
        (columns.TINS[_layer, "wet"], f"{_layer} tin wet", "soil mass moisture"),
        (columns.TINS[_layer, "dry"], f"{_layer} tin dry", "soil mass moisture"),
    ]


class Role(Enum):
    POINT = auto()
    # A row number, which stands for the point if no column is called that.
    NUMBER = auto()
    # Rates and remarks: known, and not measurements.
    ASIDE = auto()


@dataclass(frozen=True, slots=True)
class Measured:
    column: Column
    # As the heading gives it, if it does.
    unit: str | None


def is_heading(text: str) -> bool:
    """Whether it could be a heading, or one row's share of one."""
    return any(_words(text) or ())


@lru_cache(maxsize=1024)
def understand(text: str) -> Measured | Role | None:
    meanings, units = _words(text) or (frozenset(), frozenset())
    if len(units) > 1:
        units -= {"in"}  # "depth in cm"
    if meanings & {"rate", "remark"} or {"tin", "number"} <= meanings:
        return Role.ASIDE
    if meanings and not units and meanings <= {"point", "number"}:
        return Role.POINT if "point" in meanings else Role.NUMBER
    if len(units) > 1:
        return None
    unit = next(iter(units), None)
    if unit == "m3/m3":
        meanings |= {"volume"}
    for column, needed, allowed in _SHAPES:
        if {*needed.split()} <= meanings <= {*needed.split(), *allowed.split()} and (
            not unit or fits(unit, column.unit)
        ):
            return Measured(column, unit)
    return None


@lru_cache(maxsize=1024)
def _words(text: str) -> tuple[frozenset[str], frozenset[str]] | None:
    """The meanings and the units in a heading, or None if any part of it is unknown."""
    if len(text) > 150:
        return None
    text = _SYMBOL.sub(lambda symbol: f" {_SYMBOLS[symbol[1]]} ", _BETWEEN_CHINESE.sub("", text)).lower()
    for mark, phrase in zip(_MARKS, _PHRASES.values(), strict=True):
        text = re.sub(phrase, mark, text)
    meanings: set[str] = set()
    units = set()
    while text := text[_skipped(text) :]:
        if not (word := _WORD.match(text)):
            return None
        if word[0] in UNIT_NAMES:
            units.add(UNIT_NAMES[word[0]])
        else:
            meanings.update(_MEANINGS[word[0]])
        text = text[word.end() :]
    return frozenset(meanings), frozenset(units)


def _skipped(text: str) -> int:
    spacing = _SPACING.match(text)
    return spacing.end() if spacing else 0
