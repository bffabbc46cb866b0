"""Trials as a Chinese station would have them, and a logo."""

import struct
import zlib

from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import Journal
from acquisition.record.values import How, Value
from acquisition.reports.letterhead import Letterhead
from tests.trials import DETAILS, field_of

PARTICULARS = {
    "operator": "欧阳建国",
    "client": "示例市示例区杜尔门沁达斡尔族乡丰收现代农机专业合作社",
    "client_address": "示例市示例区丰收路 12 号",
    "client_contact": "王五 0452-00000000",
    "test_kind": "委托检验",
    "test_date": "2026-10-12",
    "sample_name": "秸秆还田联合整地机",
    "sample_number": "YP2026-0173",
    "sample_state": "整机完好",
    "sample_received": "2026-10-10",
    "machine_maker": "示例农业装备制造有限责任公司",
    "machine_serial": "2026A00417",
    "tractor": "LX2204 轮式",
    "speed": "5.5 km/h",
    "soil_type": "黑钙土",
    "stubble": "玉米留茬高 18 cm",
    "site": "示例村东 7 号地",
    "weather": "晴",
    "report_number": "NJ-017",
}
STATION = Letterhead(
    name="示例农业机械试验鉴定站",
    address="示例市示例路 100 号",
    contact="0452-00000001",
    notices=("对本报告如有异议，应于十五日内提出。",),
)
_UNITS = {"depth": "cm", "straw": "g", "soil": "kg", "tin": "g", "moisture": "%dry"}


def typed_values(scenario="pass", moisture="tin"):
    """A field's truth, with the depth read directly."""
    truth = field_of(scenario).truth
    kept = (moisture, "straw", "soil")
    return {step: value for step, value in truth.items() if step.startswith(kept) or step.endswith("direct")}


def store_typed(data, values, trial_id="T1", **details):
    oven = any(step.startswith("tin") for step in values)
    method = {"depth_method": "direct", "moisture_method": "oven" if oven else "probe", "station": ""}
    stated = {**DETAILS, "bulk_density": None, **method, **PARTICULARS, **details}
    drafts = [Value(value, _UNITS[step.split(".")[0]], How.TYPED, step).data() for step, value in values.items()]
    with Journal(data) as journal:
        entries = [Draft(Kind.DETAILS, stated), *(Draft(Kind.VALUE, draft) for draft in drafts)]
        journal.create(trial_id, entries, operator=stated["operator"])
        return journal.trial(trial_id)


def add(data, by, kind, entry, trial_id="T1"):
    with Journal(data) as journal:
        journal.append(journal.chain(trial_id), [Draft(kind, entry)], by)
        return journal.trial(trial_id)


def confirm(data, trial, step, by, reason=""):
    flags = [[trial.values[step].seq, flag] for flag in trial.flags(step)]
    return add(data, by, Kind.CONFIRM, {"step": step, "flags": flags, "reason": reason}, trial.id)


def png(width, height, pixels=True):
    def chunk(kind, content):
        return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))

    rows = (b"\0" + b"\x80" * width) * height if pixels else b""
    head = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")
