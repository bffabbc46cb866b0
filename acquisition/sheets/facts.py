"""What a sheet states beside its table, as a label and a value: the details, and whether the trial was simulated."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache

from acquisition.sheets.cells import Cell, Form, Line
from acquisition.sheets.columns import Name
from acquisition.sheets.numbers import fits, in_unit, read_number
from devices.messages import BadInput
from devices.units import plain
from scoring import LAYERS


@dataclass(frozen=True, slots=True)
class Fact:
    """Text, unless it has choices or a unit. A count's unit is empty."""

    key: str
    label: Name
    choices: Mapping[object, Name] | None = None
    unit: str | None = None


YES, NO = Name("yes", "是"), Name("no", "否")
BY_MEAN = Name("mean", "三层平均")
_ANSWERS: Mapping[object, Name] = {True: YES, False: NO}
# It heads each worksheet of a simulated trial, and is itself read as the fact, so that no part can pass for real.
SIMULATED = Name("SIMULATED DATA: from no real field", "模拟数据：并非田间实测")
_OTHER_ANSWERS = {
    **dict.fromkeys(("y", "true", "1", "√", "✓", "符合", "from no real field", "并非田间实测"), YES),
    **dict.fromkeys(("n", "false", "0", "×", "✗", "不符合"), NO),
}
DENSITIES = tuple(f"bulk_density_{layer}" for layer in LAYERS)

# Like headings, these labels are part of the file format.
FACTS = {
    fact.key: fact
    for fact in (
        Fact("trial", Name("Trial", "检测任务")),
        Fact("simulated", Name("Simulated data", "模拟数据"), _ANSWERS),
        Fact("moisture_points", Name("Moisture points per layer", "每层含水率测点数"), unit=""),
        Fact(
            "moisture_rule", Name("Moisture rule", "含水率判定规则"), {"layer": Name("layer", "逐层"), "mean": BY_MEAN}
        ),
        *(
            Fact(key, Name(f"Bulk density {layer} cm (g/cm³)", f"容重{layer}cm(g/cm³)"), unit="g/cm3")
            for key, layer in zip(DENSITIES, LAYERS, strict=True)
        ),
        Fact("maize", Name("The crop is maize", "作物为玉米"), _ANSWERS),
        Fact(
            "untilled_field", Name("The field is untilled and covered in straw", "地块为未经耕整的秸秆覆盖地"), _ANSWERS
        ),
        Fact("machine_in_order", Name("The machine is in good order", "机具技术状态良好"), _ANSWERS),
        Fact("skilled_driver", Name("The driver is skilled", "机手操作熟练"), _ANSWERS),
        Fact(
            "depth_from",
            Name("Depth from", "耕深起算面"),
            {"worked": Name("worked surface", "耕后地表"), "untilled": Name("untilled surface", "未耕地表")},
        ),
        Fact("operator", Name("Operator", "主检")),
        Fact("station", Name("Station", "检验机构")),
        Fact("station_address", Name("Station address", "检验机构地址")),
        Fact("client", Name("Client", "委托单位")),
        Fact("machine_model", Name("Machine model", "机具型号")),
        Fact("machine_maker", Name("Machine maker", "生产企业")),
        Fact("machine_serial", Name("Machine serial", "出厂编号")),
        Fact("working_width_m", Name("Working width (m)", "作业幅宽(m)"), unit="m"),
        Fact("site", Name("Site", "检测地点")),
        Fact("weather", Name("Weather", "天气")),
        Fact("report_number", Name("Report number", "报告编号")),
        Fact("departures", Name("Departures", "方法偏离")),
        Fact("record", Name("Record hash", "记录哈希值")),
    )
}


def _key(label: str) -> str:
    return re.sub(r"[\W_]", "", Cell(1, 1, label).plain.lower())


@cache
def _by_label() -> dict[str, Fact]:
    labels = {label: fact for fact in FACTS.values() for label in (fact.key, fact.label.en, fact.label.zh)}
    return {_key(each): fact for label, fact in labels.items() for each in (label, label.partition("(")[0])}


def stated(line: Line) -> Iterator[tuple[Fact, Cell | None, list[Cell]]]:
    """Each fact in a line that begins with a label, with its value and the cells it takes up."""
    cells = list(line.values())
    first = True
    while cells:
        cell = cells.pop(0)
        label, *rest = re.split("[:：]", cell.text, maxsplit=1)
        if fact := _by_label().get(_key(label)):
            if rest and rest[0].strip():
                yield fact, replace(cell, text=rest[0].strip()), [cell]
            elif cells and not _is_next_label(cell, cells[0]):
                yield fact, cells[0], [cell, cells.pop(0)]
            else:
                yield fact, None, [cell]
        elif first:
            return
        first = False


def _is_next_label(label: Cell, cell: Cell) -> bool:
    """A value may happen to read like a label. It is one only after a gap, or with a colon."""
    name, colon, _ = cell.plain.partition(":")
    return _key(name) in _by_label() and (cell.column > label.column + 1 or bool(colon and ":" in label.plain))


def read_fact(fact: Fact, cell: Cell, marks: frozenset[str]) -> object:
    if fact.choices:
        text = cell.plain.lower()
        for choice, name in fact.choices.items():
            if text in (choice, name.en, name.zh) or _OTHER_ANSWERS.get(text) == name:
                return choice
        choices = " / ".join(map(str, fact.choices.values()))
        raise BadInput('"{text}" is not one of: {choices}.', text=cell.quoted, choices=choices)
    if fact.unit is None and cell.form is not Form.UNCALCULATED:
        return cell.text
    number, unit = read_number(cell, fact.unit, marks)
    if not unit or unit == fact.unit:
        return plain(number)
    if not fact.unit or not fits(unit, fact.unit):
        raise BadInput('"{text}" is in the wrong unit for this place.', text=cell.quoted)
    return plain(in_unit(number, unit, fact.unit))


def written_fact(fact: Fact, value: object) -> str | Decimal:
    if value is None:
        return ""
    if fact.choices:
        return str(fact.choices[value])
    return str(value) if fact.unit is None else Decimal(str(value))
