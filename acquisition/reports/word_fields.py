"""The fields that a Word template may name.

Stations keep their templates for years, so the names are fixed here in both languages, and not in a catalogue.
"""

from collections.abc import Mapping

from acquisition.language import current_language
from acquisition.reports.contents import Contents
from acquisition.reports.document import Cell, Row
from acquisition.reports.layout import columns_of

TEXTS = {
    "report_number": "报告编号",
    "issue_date": "签发日期",
    "station": "检验单位",
    "station_address": "检验单位地址",
    "station_contact": "检验单位联系方式",
    "client": "委托单位",
    "client_address": "委托单位地址",
    "client_contact": "委托单位联系方式",
    "test_kind": "检验类别",
    "test_date": "检验日期",
    "site": "检验地点",
    "sample_name": "样品名称",
    "sample_number": "样品编号",
    "sample_state": "样品状态",
    "sample_received": "到样日期",
    "machine_model": "机具型号",
    "machine_maker": "生产单位",
    "machine_serial": "出厂编号",
    "tractor": "配套拖拉机",
    "speed": "作业速度",
    "working_width_m": "作业幅宽",
    "plot": "地块尺寸",
    "soil_type": "土壤类型",
    "stubble": "留茬及秸秆状况",
    "weather": "天气",
    "testers": "检验人员",
    "operator": "主检",
    "reviewer": "审核",
    "approver": "批准",
    "basis": "检验依据",
    "sampling": "取样方法",
    "verdict": "综合判定",
    "conclusion": "检验结论",
    "remarks": "备注",
    "conditions_note": "作业条件说明",
    "instruments_note": "仪器设备说明",
    "departures": "方法偏离",
    "decision_rule": "判定规则",
    "marks": "标记",
    "software": "软件版本",
    "hash": "记录哈希值",
    "short_hash": "记录哈希值缩写",
}
PICTURES = {"logo": "单位标志", "photos": "照片"}
LISTS = {"notices": "注意事项", "rules": "判定细则"}
TABLES = {"results": "检验结果表", "conditions": "作业条件表", "instruments": "仪器设备表"}
# Single rows, for a form whose table is fixed: the name in Chinese, the table, and the row's index in it.
ROWS = {
    "depth": ("耕作深度", "results", 0),
    "chop": ("粉碎合格率", "results", 1),
    "uniformity": ("碎混均匀度", "results", 2),
    "crushing": ("碎土率", "results", 3),
    "moisture_top": ("上层含水率", "conditions", 0),
    "moisture_middle": ("中层含水率", "conditions", 1),
    "moisture_bottom": ("下层含水率", "conditions", 2),
}
COLUMNS = {
    "no": "序号",
    "name": "名称",
    "unit": "单位",
    "required": "标准要求",
    "result": "检验结果",
    "judgement": "单项判定",
    "model": "型号规格",
    "range": "测量范围",
    "number": "仪器编号",
    "certificate": "证书编号",
    "due": "校准有效期至",
    "used_for": "用途",
    "used_on": "使用日期",
}
_CHINESE = TEXTS | PICTURES | LISTS | TABLES | {name: row[0] for name, row in ROWS.items()}
# Each field by either of its names.
FIELDS = {spelling: name for name, chinese in _CHINESE.items() for spelling in (name, chinese)}


def spelled(name: str) -> str:
    """A field or a column, as a template in the current language names it."""
    return (_CHINESE | COLUMNS)[name] if current_language() == "zh" else name


def column_names(table: str) -> list[str]:
    return [spelling for column in columns_of(table) for spelling in (column.key, COLUMNS[column.key])]


def _row(table: str, row: Row) -> dict[str, str]:
    texts = (f"{cell.text}\n{cell.note}".strip() if isinstance(cell, Cell) else cell for cell in row)
    return dict(zip(column_names(table), (text for text in texts for _spelling in range(2)), strict=True))


def field_values(contents: Contents, logo: object, photos: object) -> Mapping[str, object]:
    tables = {name: [_row(name, row) for row in rows] for name, rows in contents.tables.items()}
    rows = {name: tables[table][index] for name, (_chinese, table, index) in ROWS.items()}
    values = {**contents.texts, **contents.lists, **tables, **rows, "logo": logo, "photos": photos}
    return {spelling: values[name] for spelling, name in FIELDS.items()}
