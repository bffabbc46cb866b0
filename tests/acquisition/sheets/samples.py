"""The passing trial as a sheet, ways to save it, and trials that use everything a verdict can depend on."""

import csv
import io
import subprocess
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from acquisition.record.entries import Draft, Kind
from acquisition.record.values import How, Value
from acquisition.sheets.reading import read_sheet
from devices.messages import BadInput
from tests.conftest import system_program
from tests.scoring.figures import MOISTURE, PASSING, SOIL, STRAW, WORK, column, layers, tin

# A step, and its heading in English and Chinese.
HEADINGS = {
    "depth.#.surface": ("surface_cm", "地表至基准线(cm)"),
    "depth.#.bottom": ("bottom_cm", "沟底至基准线(cm)"),
    "straw.#.surface": ("surface_straw_g", "地表秸秆质量(g)"),
    "straw.#.buried": ("buried_straw_g", "耕层内秸秆质量(g)"),
    "straw.#.long": ("long_straw_g", "不合格秸秆质量(g)"),
    "soil.#.total": ("soil_kg", "土壤总质量(kg)"),
    "soil.#.clods": ("clods_kg", "大于5cm土块质量(kg)"),
    "moisture.#.0-10": ("moisture_0_10_pct", "含水率0-10cm(%)"),
    "moisture.#.10-20": ("moisture_10_20_pct", "含水率10-20cm(%)"),
    "moisture.#.20-30": ("moisture_20_30_pct", "含水率20-30cm(%)"),
}


def table(language="en"):
    chinese = language == "zh"
    rows = [["测点" if chinese else "point", *(names[chinese] for names in HEADINGS.values())]]
    for point in map(str, range(1, 12)):
        rows.append([point, *(str(PASSING.get(step.replace("#", point), "")) for step in HEADINGS)])
    return rows


def changed(rows, **cells):
    """The rows with cells replaced, as in `changed(rows, B2="10,5")`."""
    rows = [list(row) for row in rows]
    for place, text in cells.items():
        rows[int(place[1:]) - 1][ord(place[0]) - ord("A")] = text
    return rows


def save_csv(folder, rows, separator=",", encoding="utf-8", ending="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(rows)
    path = folder / "sheet.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def save_xlsx(folder, edit=None, **worksheets):
    def stored(text):
        return float(text) if isinstance(text, str) and text.replace(".", "", 1).isdecimal() else text or None

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in worksheets.items():
        worksheet = book.create_sheet(name)
        for row in rows:
            worksheet.append([stored(text) for text in row])
    if edit:
        edit(book.worksheets[0])
    book.save(folder / "sheet.xlsx")
    return folder / "sheet.xlsx"


def values(path, worksheet=None):
    return read_sheet(path, worksheet).measurements.values


def refusal(path):
    with pytest.raises(BadInput) as refused:
        read_sheet(path)
    assert path.name in str(refused.value)
    return str(refused.value)


def notices(path):
    return "\n".join(map(str, read_sheet(path).notices))


def converted(folder, suffix, *paths):
    """As LibreOffice saves them, with their formulas worked out."""
    # A profile takes a second to make, so the tests of one process share theirs.
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    command = [system_program("soffice"), profile, "--headless", "--convert-to", suffix, "--outdir", "worked", *paths]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return [folder / "worked" / Path(path).with_suffix(f".{suffix}").name for path in paths]


def store(journal, trial_id, measured, unit="%dry", *, simulated=False, **details):
    """A trial as if measured, with its moisture in `unit`, or in a unit for each step."""
    units = {"depth": "cm", "straw": "g", "soil": "kg", "tin": "g"}
    drafts = [Draft(Kind.DETAILS, details)]
    for step, value in measured.items():
        its_unit = units.get(step.partition(".")[0]) or (unit if isinstance(unit, str) else unit.get(step, "%dry"))
        drafts.append(Draft(Kind.VALUE, Value(value, its_unit, How.TYPED, step).data()))
    journal.create(trial_id, drafts, simulated=simulated)
    return journal.trial(trial_id)


def tins(dried):
    masses = {"0-10": "20.00 56.10 50.00", "10-20": "19.85 57.32 50.41", "20-30": "20.12 58.03 50.90"}
    weighed = (tin(point, layer, figures) for point in (1, 2) for layer, figures in masses.items())
    return {step: mass for each in weighed for step, mass in each.items() if dried or step != "tin.2.10-20.dry"}


DENSITY = ["1.15", "1.25", "1.35"]
PROBED = WORK | layers("30.1 29.5", "26.0 27.2", "28.4 28.0")
ON_THE_LIMITS = (
    column("depth.#.direct", "18.8 16.5 18.1 17.2 18.9 17.9 19.5 18.0 18.2 17.2 17.7")
    | STRAW
    | column("straw.#.buried", "1300 700 1100 900 1000 1000")
    | SOIL
)
ATTESTED = {"maize": True, "untilled_field": True, "machine_in_order": True, "skilled_driver": True}

# The verdict, the values, and what else `store` takes.
TRIALS = {
    "by mass": ("pass", PASSING, ATTESTED),
    "empty": ("incomplete", {}, {}),
    "half done": ("incomplete", dict([*PASSING.items()][:41]), {}),
    "a point short of the plan": ("pending", PASSING, {"moisture_points": 6}),
    "more points than depths": ("pass", WORK | layers(*["20.5 " * 12] * 3), {"moisture_points": 12}),
    "probe": ("conditions_not_met", PROBED, {"unit": "%vol", "moisture_points": 2, "bulk_density": DENSITY}),
    "probe by the mean": (
        "pass",
        PROBED,
        {"unit": "%vol", "moisture_points": 2, "bulk_density": DENSITY, "moisture_rule": "mean"},
    ),
    "probe without density": ("pending", PROBED, {"unit": "%vol", "moisture_points": 2}),
    "probe reading nearly nothing": ("pass", PASSING | {"moisture.1.0-10": Decimal("0.4")}, {}),
    "mixed bases": (
        "pass",
        PASSING,
        {"unit": {"moisture.1.0-10": "%vol", "moisture.2.0-10": "%wet"}, "bulk_density": DENSITY},
    ),
    "oven": ("pass", WORK | tins(dried=True), {"moisture_points": 2}),
    "oven not dried": ("pending", WORK | tins(dried=False), {"moisture_points": 2}),
    "oven over probe": (
        "pass",
        PROBED | tins(dried=False),
        {"unit": "%vol", "moisture_points": 2, "bulk_density": DENSITY},
    ),
    "direct depth on the limits": ("pass", MOISTURE | ON_THE_LIMITS, {"depth_method": "direct"}),
    "just too shallow": ("fail", MOISTURE | ON_THE_LIMITS | {"depth.1.direct": Decimal("18.7")}, {}),
    "nothing buried": ("fail", PASSING | column("straw.#.buried", "0 " * 6) | column("straw.#.long", "9 " * 6), {}),
    "a no": ("conditions_not_met", PASSING, ATTESTED | {"skilled_driver": False}),
    "simulated": ("pass", PASSING, {"simulated": True}),
}
