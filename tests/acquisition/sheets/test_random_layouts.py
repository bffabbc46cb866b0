"""Known values, laid out at random, come back as they were or are refused for a cause that is named."""

import random
from decimal import Decimal
from statistics import mean, stdev

import pytest

from acquisition.sheets.reading import read_sheet
from devices.messages import BadInput
from tests.acquisition.sheets.samples import save_csv, save_xlsx

# A section's caption in each language, its unit and most points; and for each step its range and headings.
SECTIONS = [
    (
        ("Tillage depth", "耕作深度测定记录"),
        "cm",
        11,
        {
            "depth.#.surface": (8, 12, "Datum to surface", "地表至基准线"),
            "depth.#.bottom": (28, 34, "Furrow bottom", "沟底至基准线距离"),
        },
    ),
    (
        ("Straw", "秸秆(根茬)粉碎合格率"),
        "g",
        6,
        {
            "straw.#.surface": (100, 300, "Surface straw", "地表秸秆和根茬质量"),
            "straw.#.buried": (1000, 1900, "Buried straw", "耕层内秸秆质量"),
            "straw.#.long": (50, 400, "Straw over 10 cm", "不合格秸秆质量"),
        },
    ),
    (
        ("Crushing rate", "碎土率"),
        "kg",
        3,
        {
            "soil.#.total": (55, 75, "Total soil", "全耕层土壤总质量"),
            "soil.#.clods": (1, 25, "Clods over 5 cm", "最长边大于5cm的土块质量"),
        },
    ),
    (
        ("Soil moisture", "土壤绝对含水率"),
        "%",
        8,
        {
            f"moisture.#.{layer}": (15, 29, f"Moisture {layer} cm", f"{layer}cm含水率")
            for layer in ("0-10", "10-20", "20-30")
        },
    ),
]
SUMMARIES = [
    (("Mean", "平均值"), mean),
    (("Total", "合计"), sum),
    (("SD", "标准差"), stdev),
    (("CV (%)", "变异系数(%)"), lambda figures: 100 * stdev(figures) / mean(figures)),
    (("Max", "最大值"), max),
]
CAUSES = ("point number", "numbers the points", "no heading", "not understood", "needs a unit", "in no table")
CAUSES += ("no table of", "need a layer", "wrong unit", "already has this value")


def section_table(chance, section, zh, right):
    """Adds its values to `right`, and gives its caption and its lines: the headings, the points, the summaries."""
    caption, unit, most, steps = section
    count = chance.choice([most, most, chance.randint(2, most)])
    digits = chance.choice([1, 10, 100])
    runs = [
        [Decimal(chance.randint(low * digits, high * digits)) / digits for _ in range(count)]
        for low, high, *_ in steps.values()
    ]
    for step, run in zip(steps, runs, strict=True):
        right |= {step.replace("#", str(point)): value for point, value in enumerate(run, 1)}
    names, caption = [each[2 + zh] for each in steps.values()], caption[zh]
    if unit == "kg" and chance.random() < 0.3:
        names[1] = ("Clods under 5 cm", "小于5cm土块质量")[zh]
        runs[1] = [soil - clods for soil, clods in zip(*runs, strict=True)]
    where = chance.choice(["heading", "heading", "caption", "own line"])
    lines = [[("Point", "测点")[zh], *(f"{name}({unit})" if where == "heading" else name for name in names)]]
    if where == "own line":
        lines.append([("Unit", "单位")[zh], *[unit] * len(names)])
    if where == "caption":
        caption += chance.choice([f" ({unit})", (f", unit: {unit}", f" 单位：{unit}")[zh]])
    label = chance.choice(["{}", "{}", ("P{}", "第{}点")[zh]])
    points = [[label.format(point), *map(str, each)] for point, each in enumerate(zip(*runs, strict=True), 1)]
    summaries = [
        [name[zh], *(f"{work(run):.2f}" for run in runs)]
        for name, work in chance.sample(SUMMARIES, chance.randrange(4))
    ]
    return (caption if where == "caption" or chance.random() < 0.6 else None), lines, points, summaries


def spoilt(chance, headings, points, summaries):
    """Takes away or garbles one thing that says what the figures are."""
    line, place = chance.choice(
        [(headings[0], 0), (headings[0], -1), (points[-1], 0), *((each, 0) for each in summaries)]
    )
    line[place] = chance.choice(["", "其他", "misc"])


def laid_out(chance, *, spoil):
    right, rows = {}, []
    language = chance.choice([0, 1, None])
    sections = chance.sample(SECTIONS, chance.choice([4, 4, 3]))
    victim = chance.choice(sections) if spoil else None
    for number, section in enumerate(sections, 1):
        zh = chance.randrange(2) if language is None else language
        caption, headings, points, summaries = section_table(chance, section, zh, right)
        if section is victim:
            spoilt(chance, headings, points, summaries)
        cut = chance.randrange(1, len(points)) if chance.random() < 0.25 else len(points)
        parts = [part for part in (points[:cut], points[cut:]) if part]
        across, indent = chance.random() < 0.6, [""] * chance.choice([0, 0, 1])
        if caption:
            rows.append([chance.choice(["", (f"Table {number}. ", f"表{number} ")[zh]]) + caption])
        for part in parts:
            lines = [*headings, *part, *(summaries if part is parts[-1] else ())]
            rows += [[*indent, *line] for line in (zip(*lines, strict=True) if across else lines)]
        rows += [[]] * chance.randrange(3)
    return right, rows


def saved(folder, seed, rows):
    return save_csv(folder, rows) if seed % 10 else save_xlsx(folder, data=rows)


def check_sound(folder, seed):
    right, rows = laid_out(random.Random(seed), spoil=False)
    sheet = read_sheet(saved(folder, seed, rows))
    assert sheet.measurements.values == right, seed
    assert not [told for told in map(str, sheet.notices) if "states" in told or "not read" in told], seed


def check_spoilt(folder, seed):
    """Gives whether it was refused."""
    right, rows = laid_out(random.Random(seed), spoil=True)
    try:
        assert read_sheet(saved(folder, seed, rows)).measurements.values == right, seed
    except BadInput as refused:
        assert any(cause in str(refused) for cause in CAUSES), (seed, str(refused))
        return True
    return False


@pytest.mark.parametrize("start", [0, 150])
def test_a_sound_layout_always_gives_the_clean_values(tmp_path, start):
    for seed in range(start, start + 150):
        check_sound(tmp_path, seed)


def test_a_layout_that_lost_a_label_gives_the_clean_values_or_a_refusal_with_its_cause(tmp_path):
    assert sum(check_spoilt(tmp_path, seed) for seed in range(300)) > 150
