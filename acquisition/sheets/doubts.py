"""What else on a page says that a value is not what its heading makes it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal

from acquisition.sheets.cells import Cell, Look, Page
from acquisition.sheets.columns import CLODS, FINE_SOIL, LONG_STRAW, SHORT_STRAW, SOIL, TINS, Column
from acquisition.sheets.figures import is_figure
from acquisition.sheets.headings import Role
from acquisition.sheets.labels import summary_in
from acquisition.sheets.layout import Layout
from acquisition.sheets.numbers import UNIT_NAMES, agrees, fits, in_unit, read_number
from acquisition.sheets.taken import Taken
from acquisition.sheets.words import Words, words
from devices.messages import BadInput, Message

_OTHER_BASIS = re.compile(
    r"\bvol(?!ume of)|vwc|v/v|\b[tf]dr\b|(?<=[(用])[tf]dr|\bw\.?b\b|wet[ -]?(?:basis|weight basis)"
    r"|(?:体积|容积|相对)(?:含水|水分|比|百分)|湿基",
    re.IGNORECASE,
)
_DRY_BASIS = re.compile(r"绝对|干基|[质重]量含水|dry|\bd\.?b\b|gravimetric|absolute", re.IGNORECASE)
_GROSS = re.compile(
    r"(?<![不未])(?<!不包)(?:[含带连]|包括)[桶袋皮]|未(?:去皮|扣)|(?<!not )includ\w+ (?:the )?(?:bucket|bag)",
    re.IGNORECASE,
)
_TARE = re.compile(
    r"(?:[桶袋筐盆]子?|容器)(?:的?质量|自?重)|皮重|\btare\b"
    r"|(?:bucket|bag|container) (?:mass|weigh)|empty (?:bucket|bag)",
    re.IGNORECASE,
)
_NET = re.compile(r"净|(?<!未)(?:去皮|扣除|减去)|已扣|不包?[含括][桶袋皮容]|\bnet\b|tared|subtracted", re.IGNORECASE)
_SMALL_CLODS = re.compile(r"(?<!不)(?:小于|<|≤|under|smaller than|less than).{0,4}5|不大于 ?5|5 ?cm以下", re.IGNORECASE)
_LIMIT = re.compile(r"(?:[<>≤≥]=?|[小大]于(?:或?等于)?|超过|over|under|than) ?([0-9]+(?:\.[0-9]+)?) ?(cm|mm|厘米|毫米)")
# The columns that a size sorts, the words of a clause that gives that size, and the standard's in cm.
_SORTED = (
    ((CLODS, FINE_SOIL), re.compile("土块|clod"), 5),
    ((LONG_STRAW, SHORT_STRAW), re.compile("(?:秸秆|合格).*长度|长度.*(?:秸秆|合格)|straw"), 10),
)
_VOID = re.compile(r"作废|无效|不计入?$|不算|剔除|舍[去弃]|\b(?:void|invalid|discard\w*|rejected)\b", re.IGNORECASE)
_STATED_UNIT = re.compile(r"(?:单位|units?)(?:[均是为: ]|is|are)*([a-z]+|[毫厘]米|[千]?克|[公市]?斤)", re.IGNORECASE)


def doubts(layout: Layout, taken: list[Taken]) -> Iterator[Message]:
    """Each is a fault. `taken` holds the values of this page."""
    page = layout.page
    loose = [*layout.captions, *(cell for line in layout.footnotes + layout.unread for cell in line.values())]
    loose += [cell for table in layout.tables for line in table.lines for cell in line.cells.values()]
    loose = [cell for cell in loose + page.comments if not is_figure(cell)]
    yield from _withdrawn(page, taken)
    yield from _of_the_basis(loose, taken)
    yield from _of_containers(layout, loose, taken)
    yield from _of_soil(loose, taken)
    yield from _of_sizes(page, loose, taken)
    yield from _of_units(layout, taken)


def unlabelled_means(taken: Iterable[Taken]) -> Iterator[Message]:
    """Warnings, since a last point may by chance be the mean of the others in each of its section's columns."""
    sections: dict[str, dict[Column, list[Taken]]] = {}
    for each in sorted(taken, key=lambda each: each.point):
        if not each.bucket:
            sections.setdefault(each.column.section, {}).setdefault(each.column, []).append(each)
    for runs in (list(columns.values()) for columns in sections.values()):
        if len(runs) > 1 and all(_ends_in_its_mean([each.value for each in run]) for run in runs):
            last = runs[0][-1]
            remark = Message(
                "each value of point {point} is the mean of those before it. If it is no point, write that it is the "
                "mean in place of its number.",
                point=last.point,
            )
            yield last.origin.about(remark)


def _ends_in_its_mean(run: list[Decimal]) -> bool:
    *points, last = run
    return len({*points}) > 2 and agrees(last, sum(points, Decimal(0)) / len(points))


def _at_heading(taken: Taken, remark: Message) -> Message:
    return taken.origin.page.about(taken.heading.cell, remark, taken.heading.text)


def _withdrawn(page: Page, taken: list[Taken]) -> Iterator[Message]:
    comments = {(comment.row, comment.column): comment for comment in page.comments}
    for each in taken:
        cell, line = each.origin.cell, each.line
        if cell.look is Look.HIDDEN:
            yield each.origin.about(
                Message("this value is hidden. Show its row or column, and delete it if it is no point's.")
            )
        elif cell.look is Look.STRUCK_OUT:
            yield each.origin.about(
                Message("this value is struck out. Write the one that counts, with no line through it.")
            )
        remarks = [other for place, other in line.cells.items() if each.table.meaning(line, place) is Role.REMARK]
        remarks += filter(None, (comments.get((on.row, on.column)) for on in (cell, line.label)))
        for remark in remarks:
            # A comment begins with its author's name.
            if _VOID.search(remark.plain) or _is_summary(remark.plain.rpartition(":")[2]):
                text = Message(
                    'the remark "{text}" says that a value of this point may not count. Leave only the values that '
                    "do, and reword the remark.",
                    text=remark.quoted,
                )
                yield page.about(remark, text)


def _is_summary(text: str) -> bool:
    found = summary_in(text.strip())
    return found is not None and not found[1]


def _of_the_basis(loose: list[Cell], taken: list[Taken]) -> Iterator[Message]:
    for basis in [cell for cell in loose if _OTHER_BASIS.search(cell.plain)][:1]:
        for each in taken:
            if each.column.unit == "%dry" and not _says_dry(each):
                remark = Message(
                    'cell {cell} speaks of another kind of moisture ("{text}"). Say in this heading which it is: '
                    "absolute, volumetric or wet basis.",
                    cell=basis.name,
                    text=basis.quoted,
                )
                yield _at_heading(each, remark)


def _says_dry(taken: Taken) -> bool:
    return bool(_DRY_BASIS.search(taken.said)) or any(each.column in TINS.values() for each in taken.table.measured)


def _of_containers(layout: Layout, loose: list[Cell], taken: list[Taken]) -> Iterator[Message]:
    page = layout.page
    if layout.measures and (gross := next((cell for cell in loose if _GROSS.search(cell.plain)), None)):
        yield page.about(
            gross, Message("this says that masses take in their container. Give them without it, and remove this.")
        )
        return
    if any(_NET.search(cell.plain) for cell in loose):
        return
    weighed = [each for each in taken if each.column.section in ("soil", "straw") and not _NET.search(each.said)]
    anywhere = [cell for cell in loose if _TARE.search(cell.plain)]
    for each in weighed:
        unread = (other.cell for other in each.table.headings.values() if not other.meaning and not other.summary)
        for tare in [*(cell for cell in unread if _TARE.search(cell.plain)), *anywhere][:1]:
            remark = Message(
                "this gives a container's mass, and the sheet does not say whether that was taken off. Take it off "
                'any mass that still has it, and then add the line "Note: masses are net".'
            )
            yield page.about(tare, remark, tare.quoted)


def _meanings(taken: Taken) -> set[str]:
    texts = (*taken.heading.texts, *taken.line.keys)
    return {meaning for text in texts for meaning in (words(text) or Words()).meanings}


def _of_soil(loose: list[Cell], taken: list[Taken]) -> Iterator[Message]:
    """Plain "clods" are those over 5 cm, and plain "soil" is all of it, only while nothing says otherwise."""
    soil, fine = ({each.point: each for each in taken if each.column == column} for column in (SOIL, FINE_SOIL))
    told = [cell for cell in loose if _SMALL_CLODS.search(cell.plain) and re.search("土块|clod", cell.plain.lower())]
    for clods in (each for each in taken if each.column == CLODS):
        whole = soil.get(clods.point)
        if not _meanings(clods) & {"over5", "bad"} and (told or (clods.point in fine and not whole)):
            remark = Message("say in this heading which clods these are: over 5 cm, under 5 cm, or all the soil.")
            yield _at_heading(clods, remark)
        if whole and clods.value and not whole.bucket and "total" not in _meanings(whole) and _is_added(whole, clods):
            remark = Message(
                "this and the clods are added up beside them, so it may be only the soil under 5 cm. Say in its "
                "heading which it is: the total soil, or the soil under 5 cm."
            )
            yield _at_heading(whole, remark)


def _of_sizes(page: Page, loose: list[Cell], taken: list[Taken]) -> Iterator[Message]:
    """Other standards part clods at 4 cm, and straw at 15 cm. A heading that gives its own size is beyond doubt."""
    for columns, subject, size in _SORTED:
        if all(re.search(f"{size}0? ?[cm厘毫]", each.said) for each in taken if each.column in columns):
            continue
        for cell in loose:
            clauses = filter(subject.search, re.split("[,;。]", cell.plain.lower()))
            limits = (limit for clause in clauses for limit in _LIMIT.findall(clause))
            if any(in_unit(Decimal(number), UNIT_NAMES[unit], "cm") != size for number, unit in limits):
                remark = Message(
                    "this gives another size than the standard's {size} cm. Masses that were sorted by it cannot be "
                    "judged; if they were sorted at {size} cm, mend this.",
                    size=size,
                )
                yield page.about(cell, remark)


def _is_added(soil: Taken, clods: Taken) -> bool:
    added = sum(each.written.value if each.written else each.value for each in (soil, clods))
    for cell in soil.line.cells.values():
        with suppress(BadInput):
            if read_number(cell, None, frozenset("."))[0] == added:
                return True
    return False


def _of_units(layout: Layout, taken: list[Taken]) -> Iterator[Message]:
    """A footnote may give a unit that no heading has."""
    for cell in (cell for line in layout.footnotes for cell in line.values()):
        for unit in filter(None, (UNIT_NAMES.get(name.lower()) for name in _STATED_UNIT.findall(cell.plain))):
            meant = (each.table.meaning(each.line, each.place) for each in taken if fits(unit, each.column.unit))
            if (headed := {getattr(meaning, "unit", None) for meaning in meant} - {None}) and unit not in headed:
                remark = Message(
                    "this gives the unit as {unit}, and the headings give another. Mend one of them.", unit=unit
                )
                yield layout.page.about(cell, remark)
