"""What a sheet states beside its table, as a label and a value: the details, and whether the trial was simulated."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache

from acquisition.sheets.cells import Cell, Form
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
_TICKED = re.compile(r"[☑☒■√✓] ?(是|否|yes|no|不?符合)")
DENSITIES = tuple(f"bulk_density_{layer}" for layer in LAYERS)

# Like headings, these labels are part of the file format.
FACTS = {
    fact.key: fact
    for fact in (
        Fact("trial", Name("Trial", "检验任务")),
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
        Fact("station", Name("Station", "检验单位")),
        Fact("station_address", Name("Station address", "检验单位地址")),
        Fact("client", Name("Client", "委托单位")),
        Fact("machine_model", Name("Machine model", "机具型号")),
        Fact("machine_maker", Name("Machine maker", "生产单位")),
        Fact("machine_serial", Name("Machine serial", "出厂编号")),
        Fact("working_width_m", Name("Working width (m)", "作业幅宽(m)"), unit="m"),
        Fact("date", Name("Test date", "检验日期")),
        Fact("site", Name("Site", "检验地点")),
        Fact("weather", Name("Weather", "天气")),
        Fact("report_number", Name("Report number", "报告编号")),
        Fact("departures", Name("Departures", "方法偏离")),
        Fact("record", Name("Record hash", "记录哈希值")),
    )
}


# Details that stations' forms also use for rows of figures, or state twice. So they are found as notes are, and only
# the first of each is taken for the detail. With each, what else such forms call it.
_LOOSE = {
    Fact("client_address", Name("Client address", "委托单位地址")): "委托方地址",
    Fact("client_contact", Name("Client contact", "委托单位联系方式")): "委托方联系方式",
    Fact("test_kind", Name("Type of test", "检验类别")): "检测类别",
    Fact("sample_name", Name("Sample name", "样品名称")): "样机名称,机具名称",
    Fact("sample_number", Name("Sample number", "样品编号")): "样机编号",
    Fact("sample_state", Name("Sample state", "样品状态")): "样机状态",
    Fact("sample_received", Name("Date of receipt", "到样日期")): "收样日期",
    Fact("tractor", Name("Tractor", "配套拖拉机")): "拖拉机型号,配套动力",
    Fact("speed", Name("Working speed", "作业速度")): "前进速度,speed",
    Fact("soil_type", Name("Soil type", "土壤类型")): "土壤质地",
    Fact("stubble", Name("Stubble and straw", "留茬及秸秆状况")): "秸秆状况",
}
# All that we write, in its order.
WRITTEN = {key: fact for key, fact in FACTS.items() if key != "record"}
WRITTEN |= {fact.key: fact for fact in (*_LOOSE, FACTS["record"])}

# What stations' own forms call them, and what our first release did.
_USUAL_LABELS = {
    "trial": "检测任务",
    "date": "试验日期,测试日期,检测日期,测定日期,测量日期,检测时间,试验时间,测试时间,检验时间,测定时间,"
    "date of test,dates of the test,date tested,testing date,trial date",
    "operator": "检测人,检测员,检测人员,检验员,检验人,检验人员,试验人,试验员,试验人员,测定人,"
    "测定人员,测试人,测试人员,测量人,主检人,tester,testers,tested by,measured by",
    "station": "检验机构,检测单位,检测机构,试验单位,鉴定机构,testing station,laboratory",
    "station_address": "检验机构地址,检测单位地址",
    "client": "委托方,委托人,customer",
    "machine_model": "型号规格,规格型号,型号,产品型号,样机型号,样品型号,机器型号,机型,机具名称及型号,"
    "机具型号名称,机具名称型号,机具型号规格,model,machine,type and model",
    "machine_maker": "生产厂家,生产企业,生产厂,制造商,制造单位,制造厂,制造企业,厂家,manufacturer,maker",
    "machine_serial": "机具编号,产品编号,机器编号,serial number,serial no,machine serial number",
    "site": "试验地点,测试地点,检测地点,测定地点,作业地点,地点,test site,location,place",
    "working_width_m": "工作幅宽,工作幅宽(m)",
    "weather": "天气情况,天气状况",
}
# The details have no place for these, so they are kept as notes.
NOTED = Fact("note", Name("Note", "备注"))
# It may be the day of a signature, so it is the test's only where it heads the form.
SOME_DATE = Fact("some_date", Name("Date", "日期"))
_NOTED_LABELS = (
    "产品名称,受检单位,记录编号,检测依据,检验依据,依据标准,检测仪器,检验仪器,仪器设备,主要仪器,使用仪器,仪器编号,记录人,记录员,记录,"
    "校核人,校核,复核人,复核,审核人,审核,批准人,批准,作业挡位,前茬作物,留茬高度,地块面积,环境温度,环境湿度,温度,湿度,气温,相对湿度,"
    "风速,机手,驾驶员,instruments,equipment,recorded by,checked by,verified by,approved by,air temperature,driver"
)


def _key(label: str) -> str:
    return re.sub(r"[\W_]|签[名字]", "", Cell(1, 1, label).plain.lower())


@cache
def _loose_by_label() -> dict[str, str]:
    labels = ((fact, (fact.key, fact.label.en, fact.label.zh, *usual.split(","))) for fact, usual in _LOOSE.items())
    return {_key(label): fact.key for fact, names in labels for label in names}


def loose_detail(label: str, text: str) -> tuple[str, str] | None:
    """The detail that a noted label names, and its text with any unit that the label gave in brackets."""
    name, *unit = re.split("[(（]", label.rstrip(")）"), maxsplit=1)
    key = _loose_by_label().get(_key(name))
    return (key, " ".join((text, *unit))) if key else None


@cache
def _by_label() -> dict[str, Fact]:
    labels = {label: fact for fact in FACTS.values() for label in (fact.key, fact.label.en, fact.label.zh)}
    labels |= {label: FACTS[key] for key, usual in _USUAL_LABELS.items() for label in usual.split(",")}
    labels |= dict.fromkeys((*_NOTED_LABELS.split(","), *_loose_by_label()), NOTED)
    labels |= dict.fromkeys(("date", "日期"), SOME_DATE)
    return {_key(each): fact for label, fact in labels.items() for each in (label, label.partition("(")[0])}


@lru_cache(maxsize=4096)
def fact_called(label: str) -> Fact | None:
    """A unit in brackets must be the fact's own, unless the fact is only noted."""
    bare = _by_label().get(_key(re.split("[(（]", label)[0]))
    return _by_label().get(_key(label)) or (bare if bare is NOTED else None)


def is_our_label(fact: Fact, label: str) -> bool:
    return _key(label) in map(_key, (fact.key, fact.label.en, fact.label.zh))


def read_fact(fact: Fact, cell: Cell, marks: frozenset[str]) -> object:
    if fact.choices:
        text = cell.plain.lower()
        if len(ticked := _TICKED.findall(text)) == 1:
            text = ticked[0]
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
