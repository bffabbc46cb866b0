"""What a heading means: the set of its words' meanings must fit one column exactly."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

from acquisition.sheets import columns
from acquisition.sheets.columns import Column
from acquisition.sheets.numbers import UNIT_NAMES, fits
from acquisition.sheets.words import Words, words
from scoring import LAYERS

# A column, the meanings it must have, and those it may have besides. The first that fits counts.
_SHAPES: list[tuple[Column | None, str, str]] = [
    (columns.SURFACE, "surface", "datum depth soil"),
    (columns.BOTTOM, "bottom", "datum depth"),
    (columns.DEPTH, "depth", ""),
    # "Straw at the surface of the tilled layer" has the words of "straw of the surface and the tilled layer".
    (None, "surface tilled straw", "mass total"),
    (columns.SURFACE_STRAW, "surface", "straw mass total"),
    (columns.BURIED_STRAW, "buried", "straw mass"),
    (columns.BURIED_STRAW, "buried straw", "mass total"),
    (columns.LONG_STRAW, "long", "straw mass bad"),
    (columns.LONG_STRAW, "bad", "straw mass"),
    (columns.LONG_STRAW, "long straw", "mass total bad"),
    (columns.LONG_STRAW, "bad straw", "mass total"),
    (columns.LONG_STRAW, "long surface buried", "straw mass total bad"),
    (columns.LONG_STRAW, "bad surface buried", "straw mass total"),
    (columns.SHORT_STRAW, "short", "straw mass total good"),
    (columns.SHORT_STRAW, "good straw", "mass total"),
    # "All the straw of the tilled layer" may or may not take in that on its surface.
    (None, "tilled straw total", "mass"),
    (columns.BURIED_STRAW, "tilled straw", "mass"),
    (columns.ALL_STRAW, "straw total", "mass"),
    (columns.ALL_STRAW, "straw surface buried", "mass total"),
    (columns.SOIL, "soil", "total mass buried"),
    (columns.SOIL, "crushing total", "mass buried"),
    (columns.CLODS, "clods", "over5 soil mass buried bad"),
    (columns.CLODS, "clods over5", "soil mass buried total"),
    (columns.CLODS, "over5", "soil mass buried"),
    (columns.FINE_SOIL, "fine", "clods soil mass buried total good"),
    (columns.FINE_SOIL, "good clods", "soil mass buried total"),
]
for _layer in LAYERS:
    _SHAPES += [
        (columns.MOISTURE[_layer, "%dry"], f"{_layer} moisture", "soil depth dry drybasis mass"),
        (columns.MOISTURE[_layer, "%vol"], f"{_layer} moisture volume", "soil depth"),
        (columns.MOISTURE[_layer, "%wet"], f"{_layer} moisture wet", "soil depth mass"),
        (columns.MOISTURE[_layer, "%wet"], f"{_layer} moisture wetbasis", "soil depth mass"),
        (columns.TINS[_layer, "empty"], f"{_layer} tin", "empty mass moisture drybasis"),
        (columns.TINS[_layer, "wet"], f"{_layer} tin wet", "soil mass total moisture drybasis"),
        (columns.TINS[_layer, "dry"], f"{_layer} tin dry", "soil mass total moisture drybasis"),
    ]
_ANYWHERE = {"layer", "unit", "pass", "tilled", "chop", "crushing"}
_RATES = {"chop": "straw", "uniformity": "straw", "crushing": "crushing"}

_NUMBERING = re.compile(
    r"^(?:(?:[续附]?表|table|tab\.) ?[0-9a-z]{0,2}(?:[-.][0-9]+)?\b|[续附]?表 ?[0-9一二三四五六七八九十]+"
    r"|\(?[0-9一二三四五六七八九十]{1,2}(?:\.[0-9]+)*[、.) ](?! ?[0-9]))|\((?:续表?|continued)\)",
    re.IGNORECASE,
)
_UNIT = "|".join(map(re.escape, sorted(UNIT_NAMES, key=len, reverse=True)))
# Not the cm of "over 5 cm" or the m of "0.5 m × 0.5 m".
_STATED_UNIT = re.compile(
    rf"(?:[(\[,、;]|单位[:为 ]*|units?[: ]*|\bin |(?<![a-z0-9%])/|^) ?({_UNIT})(?= ?(?:[)\],、;.]|$))"
)
# What must not be lost when an upper heading or a caption is passed over.
_OTHER_BASIS = re.compile(r"vol|vwc|wet|\bw\.?b\b|体积|容积|湿基|相对", re.IGNORECASE)
_SIZE = re.compile(r"[<>≤≥≦]|[小大]于|超过|以[上下内]|合格(?!率)|\b(under|over|than|below|above|fine)\b", re.IGNORECASE)
_OTHER_MASS = re.compile(r"(?<![不未])[含带连][桶袋皮]|毛重|gross|作业前|耕前|还田前|覆盖量|调查|before", re.IGNORECASE)
_ARITHMETIC = re.compile(r"[-+/和与及加]| (?:plus|and) ")
# 碎土 names the test as well as the soil under 5 cm. It is the soil only where it has a mass and a unit.
_CRUSHING_TEST = re.compile(r"碎 ?土(?!率|块|.{0,3}[重量]\W*(?:k?g|千?克|公?斤))")
# Other tests of the same day, whose tables have the same headings as ours.
_OTHER_TEST = {
    "depth": re.compile(
        r"^(?!.*(?:耕深|耕作深度|tillage depth)).*(?:深松(?:深度|测定|记录)|平整度|茬高|播种?深|[埋沟]深|镇压深|埋茬深"
        r"|subsoiling|flatness|evenness|stubble height|sowing depth)",
        re.IGNORECASE,
    ),
    "soil": re.compile(r"^(?=.*(?:碎土|crush)).*(?:(?<!\d)0 ?(?:cm)? ?[-~] ?10(?!\d)|表层|10 ?cm以?内)", re.IGNORECASE),
    **dict.fromkeys(
        ("moisture", "tin"),
        re.compile(r"(?:耕|作业|整地)后.{0,4}含水|moisture after|(?:秸秆|籽粒)含水|straw moisture", re.IGNORECASE),
    ),
}
_SUBJECTS = {
    "straw": re.compile(r"秸秆(?!还田)|根茬|straw(?!.return)", re.IGNORECASE),
    "soil": re.compile("碎土|土块|clod|crush", re.IGNORECASE),
    "tin": re.compile(r"盒|含水|\btins?\b|moisture", re.IGNORECASE),
}


class Role(Enum):
    POINT = auto()
    # A row number, which stands for the point if no column is called that.
    NUMBER = auto()
    # Headings over words that say what the figures beside them are.
    ITEM = auto()
    LAYER = auto()
    UNIT = auto()
    BUCKET = auto()
    PASS = auto()
    TIN_NUMBER = auto()
    REMARK = auto()
    # Limits, findings and times: known, and not measurements.
    ASIDE = auto()


@dataclass(frozen=True, slots=True)
class Measured:
    column: Column
    # As the sheet gives it, if it does.
    unit: str | None
    # Which bucket of the sample, if it is not the whole.
    bucket: int | None = None


@dataclass(frozen=True, slots=True)
class Rate:
    """A result that the sheet worked out for itself. It is None for an item that we do not know."""

    item: str | None


Meaning = Measured | Rate | Role | None


def is_heading(text: str) -> bool:
    """Whether it could be a heading, or one row's share of one."""
    return words(text) not in (None, Words())


def is_caption(text: str) -> bool:
    """Whether it is all known words, or is numbered as no figure with a remark would be."""
    return bool(words(_NUMBERING.sub("", text)) or (_NUMBERING.match(text) and not re.match(r"[0-9.]*[0-9] ", text)))


def is_table_caption(text: str) -> bool:
    return bool(_NUMBERING.match(text) and re.match("[续附]?表|tab", text.lower()))


def is_unit(text: str) -> bool:
    """Whether it says no more than "cm" or "单位：kg" does."""
    found = words(text)
    return bool(found and found.units and found.meanings <= {"unit"})


def pass_in(text: str) -> int | None:
    return (words(_NUMBERING.sub("", text)) or Words()).run


def layer_in(text: str) -> str | None:
    """The layer, if the text says no more than that."""
    found = words(text) or Words()
    named = found.meanings - {"layer", "soil", "depth"}
    return next(iter(named)) if len(named) == 1 and named <= {*LAYERS} and found.units <= {"cm"} else None


@lru_cache(maxsize=4096)
def understand(text: str, topic: frozenset[str] = frozenset()) -> Meaning:
    """`topic` holds the meanings of the captions over it."""
    found = words(text)
    if found is None:
        return None
    if not topic and (role := _role(found)):
        return role
    if len(found.units) > 1:
        return None
    unit = next(iter(found.units), None)
    meanings = found.meanings | topic | ({"volume"} if unit == "m3/m3" else set())
    # As in 测点地表秸秆质量.
    if "mass" in found.meanings:
        meanings -= {"point"}
    # A plain "total mass" in the crushing test is no straw's, whatever the title over it.
    if "crushing" in topic and found.meanings <= {"total", "mass"} and topic & {"straw", "surface"}:
        return None
    for column, needed, allowed in _SHAPES:
        if {*needed.split()} <= meanings <= {*needed.split(), *allowed.split(), *_ANYWHERE}:
            if column is None or (found.bucket and column.section not in ("soil", "straw")):
                return None
            if not unit or fits(unit, column.unit):
                return None if _is_worked_from(column, text) else Measured(column, unit, found.bucket)
    return None


def _is_worked_from(column: Column, text: str) -> bool:
    """Whether it is like "soil - clods", which has the words of the clods and is not their mass."""
    for sign in _ARITHMETIC.finditer(text) if column.section in ("soil", "straw") else ():
        sides = (understand(side) for side in (text[: sign.start()], text[sign.end() :]))
        named = {side.column for side in sides if isinstance(side, Measured) and side.column.section == column.section}
        if len(named) > 1 and column in named:
            return True
    return False


def _role(found: Words) -> Rate | Role | None:
    meanings = found.meanings
    if "remark" in meanings:
        return Role.REMARK
    if "aside" in meanings:
        return Role.ASIDE
    if "rate" in meanings:
        items = meanings & {*_RATES}
        return Rate(next(iter(items)) if len(items) == 1 else None)
    if {"tin", "number"} <= meanings:
        return Role.TIN_NUMBER
    # The corner of a table may name both its rows and its columns: 土层\测点.
    if "point" in meanings and meanings <= {"point", "number", "item", "layer", "pass"} and not found.bucket:
        return Role.POINT if not found.units or "layer" in meanings else None
    if "layer" in meanings and meanings <= {"layer", "depth", "soil"} and found.units <= {"cm", "mm"}:
        return Role.LAYER
    alone = {"number": Role.NUMBER, "item": Role.ITEM, "unit": Role.UNIT, "bucket": Role.BUCKET, "pass": Role.PASS}
    named = meanings - {"number"} if meanings & {"bucket", "pass"} else meanings
    return alone.get(next(iter(named))) if len(named) == 1 and not found.units else None


@lru_cache(maxsize=4096)
def understand_under(captions: tuple[str, ...], texts: tuple[str, ...], keys: tuple[str, ...] = ()) -> Meaning:
    """What a heading of one or more lines means under its captions, with the `keys` that its figure's own line adds.

    A caption or an upper line may be a title, or an item's name such as "Crushing rate": then the rest decide alone.
    """
    layers = [layer for text in (*captions, *texts[:-1]) if (layer := layer_in(_NUMBERING.sub("", text)))]
    captions = tuple(text for text in captions if not layer_in(_NUMBERING.sub("", text)))
    if layers and not any(_meanings(text) & {*LAYERS} for text in (*texts[-1:], *keys)):
        layered = _understand_under(captions, texts, (*keys, layers[-1]))
        if isinstance(layered, Measured):
            return layered
    return _understand_under(captions, texts, keys)


def _understand_under(captions: tuple[str, ...], texts: tuple[str, ...], keys: tuple[str, ...]) -> Meaning:
    readings = []
    last = " ; ".join((*texts[-1:], *keys))
    captions = tuple(_CRUSHING_TEST.sub("碎土率", text) for text in captions)
    if _meanings(last) & {"soil", "clods", "over5"}:
        texts = (*(_CRUSHING_TEST.sub("碎土率", text) for text in texts[:-1]), *texts[-1:])
    elif _meanings(last) >= {"total", "mass"} and re.search("碎 ?土(?!率|块)", " ".join((*captions, *texts[:-1]))):
        return None
    for start in range(len(texts) or 1):
        text, above = " ; ".join((" ".join(texts[start:]), *keys)).strip(" ;"), (*captions, *texts[:start])
        under = (understand(text, topic) for topic in _topics(above) if not _is_widened(last, text, topic))
        if found := [each for each in under if isinstance(each, Measured)]:
            column = found[0].column
            if _is_narrowed(column, found[-1].column) or _contradicted(column, text, texts[:start], above):
                return None
            return replace(found[0], unit=found[0].unit or _unit_above(column, above))
        readings.append(understand(text))
    return next(filter(None, reversed(readings)), None)


def _meanings(text: str) -> frozenset[str]:
    return (words(text) or Words()).meanings


def _is_widened(last: str, text: str, topic: frozenset[str]) -> bool:
    """Whether the straw of one place would be that of both, as "surface straw" would under "Burying"."""
    places = {"surface", "buried"}
    one = any(len(_meanings(each) & places) == 1 for each in (last, text))
    return one and places <= _meanings(text) | topic and not re.search("[和与及加+] | [和与及加+]", text)


def _is_narrowed(column: Column, own: Column) -> bool:
    """Whether a caption would turn the heading's `own` mass into another. It may be about only one of the columns."""
    return own not in (column, columns.CLODS) and own.section == column.section and own.section in ("soil", "straw")


def _topics(above: tuple[str, ...]) -> list[frozenset[str]]:
    """The meanings of the nearest captions that are understood: of them all, of fewer, and of none."""
    topics: list[frozenset[str]] = [frozenset()]
    for text in reversed(above):
        found = words(_NUMBERING.sub("", text))
        if found is None or found.bucket:
            break
        meanings = found.meanings - {"point", "number", "item", "rate", *_RATES}
        topics.append(topics[-1] | meanings | {_RATES[item] for item in found.meanings & {*_RATES}})
    return topics[::-1]


def _contradicted(column: Column, text: str, upper: tuple[str, ...], above: tuple[str, ...]) -> bool:
    if (other := _OTHER_TEST.get(column.section)) and any(map(other.search, above[-1:] + upper)):
        # "Depth" may be of anything, but 耕深 is ours wherever it stands.
        return column != columns.DEPTH or not re.search("耕深|耕作深度|tillage", text.lower())
    # The long straw of the surface alone, or of the tilled layer alone, is only a part of it.
    where = {each for name in upper for each in _meanings(name)} & {"surface", "buried", "tilled"}
    if column in (columns.LONG_STRAW, columns.SHORT_STRAW) and where and ("surface" not in where or len(where) == 1):
        return True
    # Plain "不合格" is no straw in a table about soil.
    about = " ".join((*above[-1:], text))
    if column == columns.LONG_STRAW and _SUBJECTS["soil"].search(about) and not _SUBJECTS["straw"].search(about):
        return True
    if column.unit == "%dry":
        return bool(_OTHER_BASIS.search(" ".join(upper)))
    if column.section in ("soil", "straw") and _OTHER_MASS.search(" ".join(above)):
        return True
    # Plain "clods" under "smaller than 4 cm", or plain "soil" under "clods over 4 cm".
    sized = _meanings(text) & {"over5", "fine", "total"}
    passed_over = [each for each in above if not words(_NUMBERING.sub("", each))]
    return column.section == "soil" and not sized and bool(_SIZE.search(" ".join([*passed_over, *upper])))


def _unit_above(column: Column, above: tuple[str, ...]) -> str | None:
    """The nearest unit that fits, unless it was stated for something else or is one of several."""
    for text in reversed(above):
        subjects = {section for section, subject in _SUBJECTS.items() if subject.search(text)}
        units = {unit for name in _STATED_UNIT.findall(text.lower()) if fits(unit := UNIT_NAMES[name], column.unit)}
        if units and (column.section in subjects or not subjects or column.section not in _SUBJECTS):
            return units.pop() if len(units) == 1 else None
    return None
