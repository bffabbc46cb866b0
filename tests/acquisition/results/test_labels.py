from decimal import Decimal

import pytest
from rich.cells import cell_len

from acquisition.language import say, speaking
from acquisition.results import labels
from acquisition.results.as_json import result_json
from acquisition.results.as_text import result_text
from scoring import Impossible, Measurements, Rule, Unusual, judge
from tests.scoring.figures import DENSITY, PASSING, column, judged, layers, tin


def test_the_json_has_six_decimals_as_strings_and_the_values_as_measured():
    result = result_json(judged(PASSING), Measurements(PASSING))
    assert (result["verdict"], result["quality"], result["conditions"]["status"]) == ("pass", "pass", "met")
    assert result["conditions"]["moisture"] == {"0-10": "19.800000", "10-20": "21.400000", "20-30": "22.900000"}
    assert [item["value"] for item in result["items"].values()] == ["20.509091", "87.521297", "88.800603", "81.265207"]
    assert result["items"]["depth"]["interval"] == {"low": "19.785247", "high": "21.232935"}
    assert (len(result["values"]), result["values"]["depth.4.surface"]) == (61, "11.0")


def test_an_unfinished_item_has_a_null_value_and_an_outlook():
    measurements = Measurements(column("depth.#.direct", "17 17"))
    depth = result_json(judge(measurements), measurements)["items"]["depth"]
    assert (depth["value"], depth["status"], depth["provisional"]) == (None, "incomplete", "17.000000")
    assert depth["outlook"] == {"prospect": "open", "needed": "18.222222", "best": None}


def straw(buried, long):
    return (
        column("straw.#.surface", [0] * len(long.split()))
        | column("straw.#.buried", buried)
        | column("straw.#.long", long)
    )


@pytest.mark.parametrize(
    ("values", "name", "sentences"),
    [
        ({}, "depth", []),
        (column("depth.#.direct", "17 17"), "depth", ["The rest must average 18.3 cm."]),
        (column("depth.#.direct", "22 " * 9), "depth", ["Will pass whatever the rest give."]),
        (straw("100 100", "70 70"), "chop", ["80 % is out of reach."]),
        (straw("100 100", "70 70"), "uniformity", ["Can still reach 100.0 %."]),
        (straw("100 300", "0 0"), "uniformity", ["Out of reach: 70.7 % at best."]),
        (column("straw.#.buried", "0 " * 6), "uniformity", ["No buried straw at any point."]),
        (column("straw.#.buried", "6000 0 0 0 0 0"), "uniformity", ["95 % interval: up to 27.4 %"]),
        (column("soil.#.total", "60") | column("soil.#.clods", "30"), "crushing", ["The rest need about 65.0 %."]),
        (column("soil.#.total", "60 60") | column("soil.#.clods", "50 50"), "crushing", ["Unlikely to reach 60 %."]),
        (column("soil.#.total", "60 60") | column("soil.#.clods", "1 1"), "crushing", ["Very likely to pass."]),
        (column("depth.#.direct", "17.9997 " * 11), "depth", ["95 % interval: 17.9997 to 17.9997 cm"]),
        (PASSING, "uniformity", ["95 % interval: 72.0 to 93.0 %", "Borderline: other points might decide otherwise."]),
    ],
)
def test_the_advice_says_what_is_needed_or_how_sure_a_result_is(values, name, sentences):
    assert list(map(str, labels.advice(judged(values).items[name]))) == sentences


PROBE = {"moisture_units": {"moisture.1.0-10": "%vol"}}


@pytest.mark.parametrize(
    ("values", "settings", "words"),
    [
        (PASSING, {}, []),
        ({}, {"attestations": {"maize": False}}, ["Answered no: The crop is maize"]),
        (layers("21", "24", "25.04"), {}, ["Too wet at 20-30 cm: 25.04 %", "mean, 23.3 %, would meet"]),
        (layers("21", "24", "27"), {"moisture_rule": "mean"}, ["Met by the layers' mean, 24.0 %"]),
        (layers("26", "26", "26"), {"moisture_rule": "mean"}, ["mean is 26.0 %"]),
        (layers("29"), PROBE, ["enter the bulk density"]),
        (layers("29"), PROBE | {"bulk_density": DENSITY}, ["Confirm by oven"]),
        (layers("29") | tin(1, "0-10", "20"), PROBE | {"bulk_density": DENSITY}, ["not all weighed"]),
    ],
)
def test_the_notes_give_the_reason_for_the_conditions(values, settings, words):
    notes = labels.conditions_notes(judged(values, **settings).conditions)
    assert all(word in str(note) for word, note in zip(words, notes, strict=True))


@pytest.mark.parametrize(
    ("rule", "point", "parts", "unit"),
    [
        (Rule.NEGATIVE, "straw.1", "long", "g"),
        (Rule.ZERO, "soil.1", "total", "kg"),
        (Rule.MOISTURE_OUT_OF_RANGE, "moisture.1", "0-10", "%"),
        (Rule.BOTTOM_NOT_BELOW_SURFACE, "depth.1", "surface bottom", "cm"),
        (Rule.NO_STRAW, "straw.1", "surface buried", "g"),
        (Rule.LONG_EXCEEDS_STRAW, "straw.1", "surface buried long", "g"),
        (Rule.CLODS_EXCEED_SOIL, "soil.1", "total clods", "kg"),
        (Rule.WET_NOT_ABOVE_EMPTY, "tin.1.0-10", "empty wet", "g"),
        (Rule.DRY_NOT_ABOVE_EMPTY, "tin.1.0-10", "empty dry", "g"),
        (Rule.DRY_ABOVE_WET, "tin.1.0-10", "wet dry", "g"),
        (Rule.MORE_WATER_THAN_SOIL, "tin.1.0-10", "empty wet dry", "g"),
    ],
)
def test_a_refusal_shows_each_value_with_its_unit_in_both_languages(rule, point, parts, unit):
    values = {f"{point}.{part}": Decimal(f"7{index}.5") for index, part in enumerate(parts.split())}
    message = labels.explain_impossible(Impossible(rule, tuple(values)), values)
    with speaking("zh"):
        assert all(f"{value} {unit}" in text for value in values.values() for text in (str(message), say(message)))


def test_every_flag_has_words_of_its_own():
    assert len({str(labels.explain_unusual(flag)) for flag in Unusual}) == len(Unusual)


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_table_lines_up_and_fits_eighty_columns(language):
    with speaking(language):
        lines = result_text(judged(dict([*PASSING.items()][:45]))).splitlines()
    assert len({cell_len(line[: line.index("≥" if "≥" in line else "≤")]) for line in lines[1:8]}) == 1
    assert max(map(cell_len, lines)) <= 80
