"""The register, overdue calibrations and the clock, through a real runner's commands and events."""

import json
from contextlib import contextmanager
from queue import SimpleQueue
from uuid import uuid4

import pytest

from acquisition.cli.main import main
from acquisition.control.commands import read_command
from acquisition.record import journal as journals
from acquisition.record.clock import is_behind
from acquisition.record.days import days_in
from acquisition.record.details import Details
from acquisition.record.entries import Draft, Kind, seal
from acquisition.record.equipment_used import equipment_used, unnamed
from acquisition.record.journal import Journal
from acquisition.record.trial import Trial
from acquisition.record.values import Malformed
from acquisition.reports.equipment import instrument_note
from acquisition.reports.equipment_notes import equipment_reasons
from acquisition.run.runner import Runner, RunRequest
from acquisition.sheets.exporting import export_sheet
from devices.rig import Rig
from tests.acquisition.reports.printing import Report, squeezed
from tests.runs import Running, replayed
from tests.trials import store_trial

RULER = {
    "name": "钢直尺",
    "model": "GZ-500",
    "range": "0～500 mm",
    "serial_number": "JL-012",
    "certificate": "JZ26-0412",
    "calibration_due": "2027-05-31",
    "measures": ["depth"],
}
OLD_RULER = RULER | {"calibration_due": "2026-05-31"}
SPARE = {"name": "钢直尺", "serial_number": "JL-013", "calibration_due": "2027-03-01", "measures": ["depth"]}
OVEN = {"name": "烘箱", "model": "101-2A", "calibration_due": "2027-01-31", "measures": "oven"}
SCALE = {"profile": "st-gs", "link": "tcp://127.0.0.1:1", "measures": ["soil"], "serial_number": "A12"}
OVERDUE = "钢直尺 was used on 2026-10-12, after its calibration fell due on 2026-05-31."


def register(data, *pieces):
    data.mkdir(exist_ok=True)
    lines = (f"{key} = {json.dumps(fact, ensure_ascii=False)}" if key else "[[equipment]]"
             for piece in pieces for key, fact in ({"": ""} | piece).items())  # fmt: skip
    (data / "equipment.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")


class Run(Running):
    def __init__(self, data, trial, instruments, details):
        self.events, self._unread = [], SimpleQueue()
        rig = Rig.model_validate({"instruments": instruments})
        self.runner = Runner(data, RunRequest(rig, trial, Details(operator="张三", **details)))
        self.runner.listen(self._hear)
        self.runner.start(live=False)
        self.do("resume")

    def do(self, command, **fields):
        """Its answer."""
        name = uuid4().hex
        self.runner.send(read_command(json.dumps({"command": command, "id": name, **fields})))
        while (event := self._unread.get(timeout=60)).get("command_id") != name:
            pass
        return event

    def depth(self, point=1):
        assert self.do("type", step=f"depth.{point}.surface", value="10")["event"] == "captured"

    def warned(self, reason):
        self.do("resume")
        return [event for event in self.events if event["event"] == "warning" and event["reason"] == reason]


@pytest.fixture
def at(data, monkeypatch):
    """Opens a trial with the clock at a time."""

    @contextmanager
    def opened(time, trial="T1", instruments=None, **details):
        whole = time if "T" in time else f"{time}T09:00:00+08:00"
        monkeypatch.setattr(journals, "wall_time", lambda: whole)
        with Run(data, trial, instruments or {}, details) as run:
            yield run

    return opened


def stored(data, trial="T1"):
    with Journal(data) as journal:
        return journal.trial(trial)


def reasons(data, trial="T1"):
    return [str(each) for each in equipment_reasons(stored(data, trial))]


def listed(data, trial="T1"):
    return [(each.piece.label, each.piece.calibration_due) for each in equipment_used(stored(data, trial))]


def test_the_report_lists_the_one_ruler_the_oven_and_the_scale_as_they_were_whatever_the_register_says_later(data, at):
    scale = {"name": "电子台秤", "model": "TCS-150", "serial_number": "a12", "calibration_due": "2027-02-02"}
    register(data, RULER, OVEN, scale, {"name": "秒表"})
    with at("2026-10-12", instruments={"platform": SCALE}, moisture_method="oven") as run:
        run.depth()
        run.do("type", step="soil.1.total", value="64")
        for part, mass in (("empty", 20), ("wet", 120), ("dry", 100)):
            run.do("type", step=f"tin.1.0-10.{part}", value=str(mass))
        assert not [event for event in run.events if event["event"] == "warning" and event["reason"] != "unlikely"]
    register(data, OLD_RULER | {"model": "another"})
    report = Report(data)
    table = report.between("Instruments used", "Departures")
    for words in (
        "钢直尺 GZ-500 0～500 mm JL-012 JZ26-0412 2027-05-31 Tillage depth 2026-10-12",
        "电子台秤 TCS-150 / A12 / 2027-02-02",
        "烘箱 101-2A / not recorded / 2027-01-31 Drying the soil samples",
        "No equipment is recorded for: Oven tins.",
    ):
        assert squeezed(words) in table
    assert not [word for word in ("秒表", "st-gs", "tcp:", "platform") if word in report]
    assert reasons(data) == []
    assert not any(fault for _words, fault in replayed(data)[1])


def test_what_is_overdue_is_said_before_the_first_step_at_each_start_and_makes_a_draft(data, at):
    register(data, OLD_RULER)
    for point in (1, 2):
        with at("2026-10-12", instruments={"platform": SCALE | {"calibration_due": "2026-10-11"}}) as run:
            warnings = run.warned("calibration_overdue")
            assert [(each["instrument"], each["calibration_due"]) for each in warnings] == [
                ("钢直尺", "2026-05-31"),
                ("platform", "2026-10-11"),
            ]
            assert run.events[1:3] == warnings
            run.depth(point)
            run.do("correct", step=f"depth.{point}.surface", value="10.5", reason="misread")
    assert reasons(data) == [OVERDUE]
    assert [event for event in replayed(data)[0] if event.get("reason") == "calibration_overdue"] == warnings * 2


def test_a_finished_trial_is_opened_in_peace_until_a_value_is_to_be_taken_again(data, at):
    store_trial(data)
    register(data, OLD_RULER)
    with at("2099-01-01") as run:
        assert not run.warned("calibration_overdue")
        run.do("goto", step="depth.1.surface", reason="a stone")
        assert run.warned("calibration_overdue")[0]["name"] == "钢直尺"


def test_a_mistyped_date_is_corrected_with_who_and_why_but_a_later_calibration_is_no_correction(data, at):
    register(data, OLD_RULER)
    with at("2026-10-12") as run:
        run.depth()
    fix = {"instrument": "jl-012", "calibration_due": "2027年5月31日", "reason": "年份填错", "by": "李四"}
    with at("2026-10-20") as run:
        for change, complaint in (
            ({}, "Give the day of the calibration too"),
            ({"calibrated": "2026-10-15"}, "A calibration of 2026-10-15 does not cover what was read on 2026-10-12"),
            ({"calibrated": "2026-06-01", "reason": " "}, "needs a reason"),
            ({"calibrated": "2026-06-01", "calibration_due": ""}, "Write a date"),
            ({"calibrated": "2026-06-01", "calibration_due": "2026-01-01"}, "falls due after"),
            ({"calibrated": "2026-06-01", "instrument": "tape"}, "There is: 钢直尺 JL-012."),
        ):
            assert complaint in run.do("calibration", **fix | change)["message"]
        assert reasons(data) == [OVERDUE]
        assert run.do("calibration", **fix, calibrated="2026-06-01")["event"] == "done"
        run.depth(2)
    assert (reasons(data), listed(data)) == ([], [("钢直尺 JL-012", "2027-05-31")])
    note = "Calibration due corrected from 2026-05-31 to 2027-05-31; calibrated on 2026-06-01"
    note += "(李四 2026-10-20; reason: 年份填错)"
    assert squeezed(note) in Report(data).between("Instruments used", "Departures")
    assert not any(fault for _words, fault in replayed(data)[1])


def test_a_new_calibration_in_the_register_covers_only_what_is_taken_again_however_the_ruler_is_named(data, at):
    register(data, OLD_RULER, SPARE | {"measures": []})
    with at("2026-10-12") as run:
        run.depth()
    register(data, RULER | {"calibration_due": "2027-04-14"}, SPARE | {"measures": []})
    with at("2026-10-15") as run:
        assert not run.warned("calibration_overdue")
        for number in ("JL-012", "JL-013", "JL-012"):
            assert run.do("equipment", purpose="depth", instrument=number, reason="wrong one")["event"] == "done"
        assert reasons(data) == [OVERDUE]
        run.do("goto", step="depth.1.surface", reason="overdue")
        run.depth()
    assert reasons(data) == []
    assert listed(data) == [("钢直尺 JL-012", "2026-05-31"), ("钢直尺 JL-012", "2027-04-14")]


def test_of_two_rulers_the_tester_names_one_and_may_change_it_from_now_on_or_with_a_reason(data, at):
    register(data, RULER, SPARE)
    with at("2026-10-12") as run:
        assert run.warned("equipment_not_named")[0]["choices"] == ["钢直尺 JL-012", "钢直尺 JL-013"]
        run.depth()
        assert unnamed(stored(data)) == ["depth"]
        assert "Give its number too" in run.do("equipment", purpose="depth", instrument="钢直尺")["message"]
        run.do("equipment", purpose="depth", instrument="JL-013")
        assert "Say why" in run.do("equipment", purpose="depth", instrument="JL-012")["message"]
        run.do("equipment", purpose="depth", instrument="JL-012", from_now=True)
        run.depth(2)
        assert [label for label, _due in listed(data)] == ["钢直尺 JL-013", "钢直尺 JL-012"]
        run.do("equipment", purpose="depth", instrument="JL-012", reason="both were")
    assert [label for label, _due in listed(data)] == ["钢直尺 JL-012"]
    assert "JL-012 was named after the values were recorded (张三 2026-10-12; reason: both were)" in instrument_note(
        stored(data)
    )


def test_an_imported_sheet_is_judged_by_its_date_and_todays_certificate_needs_its_day(data, at, tmp_path):
    export_sheet(store_trial(data), tmp_path / "field.csv")
    assert main(["import", str(tmp_path / "field.csv"), "--trial", "S1"]) == 0
    register(data, RULER | {"calibration_due": "2098-05-31"})
    with at("2099-01-01", "S1", test_date="2097年10月12日至14日") as run:
        assert listed(data, "S1") == []
        run.do("equipment", purpose="depth", instrument="钢直尺")
        assert reasons(data, "S1") == []
        run.do("details", details={"test_date": "2098-05-30~6-1"})
        assert "was used on 2098-06-01" in reasons(data, "S1")[0]
        run.do("details", details={"test_date": "2097-05-12"})
        assert "may be newer than the test" in reasons(data, "S1")[0]
        fix = {"instrument": "钢直尺", "reason": "the certificate of the time"}
        assert run.do("calibration", **fix, calibrated="2097-06-01")["event"] == "rejected"
        run.do("calibration", **fix, calibrated="2096-06-01", calibration_due="2097-05-31", certificate="OLD")
    assert (reasons(data, "S1"), listed(data, "S1")) == ([], [("钢直尺 JL-012", "2097-05-31")])


@pytest.mark.parametrize("clock", ["2000-01-01", "2026-05-01"])
def test_a_clock_that_is_behind_is_pointed_out_and_hides_no_overdue_calibration(data, at, clock):
    register(data, OLD_RULER)
    with at("2026-10-11", "T0"):
        pass
    # The trial before it was begun by the wrong clock too.
    for trial in ("T2", "T1"):
        with at(clock, trial) as run:
            assert 'trial "T0" has an entry of 2026-10-11 09:00' in run.warned("clock_behind")[0]["message"]
            assert run.warned("calibration_overdue")
            run.depth()
    assert ["fell due on 2026-05-31" in reasons(data)[0], f"showed {clock}" in reasons(data)[1]] == [True, True]
    with at("2026-10-13", test_date="2026-10-12") as run:
        assert not run.warned("clock_behind")
    assert reasons(data) == [OVERDUE]
    assert f"clock wrongly showed {clock}" in instrument_note(stored(data))


def test_a_damaged_page_of_an_old_trial_stops_no_new_one(data, at):
    store_trial(data)
    with Journal(data) as journal:
        journal.database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    stored_bytes = bytearray((data / "journal.sqlite").read_bytes())
    page = stored_bytes.index(b'"kind":"trial"') // 4096 * 4096
    stored_bytes[page : page + 4096] = bytes(4096)
    (data / "journal.sqlite").write_bytes(stored_bytes)
    with at("2099-01-01", "T2") as run:
        run.depth()


def test_the_year_2000_is_wrong_even_in_an_empty_folder_and_no_one_can_say_otherwise(data, at):
    with at("2000-01-01", test_date="2000-01-01") as run:
        assert "cannot be right" in run.warned("clock_behind")[0]["message"]
        assert run.do("clock")["event"] == "rejected"
        run.depth()
    assert "clock showed 2000-01-01" in reasons(data)[0]


def test_a_clock_that_was_once_far_ahead_is_asked_about_once_and_then_judged_as_before(data, at):
    register(data, RULER)
    with at("2062-10-11", "T0") as run:
        run.depth()
    with at("2026-10-12") as run:
        run.depth()
        assert reasons(data) and run.do("clock")["event"] == "done"
    assert reasons(data) == []
    with at("2026-10-13", "T2") as run:
        assert not run.warned("clock_behind") and not run.warned("calibration_overdue")
    with at("2026-10-13", "T0", test_date="2026-10-11"):
        assert reasons(data, "T0") == []
    with at("2026-09-13", "T3") as run:
        assert run.warned("clock_behind")[0]["newest"].startswith("2026-10-13")


@pytest.mark.parametrize(
    ("now", "behind"),
    [
        ("2026-10-12T08:55:00+08:00", False),
        ("2026-10-12T08:45:00+08:00", True),
        ("2026-10-12T07:05:00+06:00", False),
        ("2026-10-12T09:05:00+12:00", False),
        ("2026-10-11T09:05:00+00:00", True),
    ],
    ids=["drift", "put back", "gone west", "zone put right", "a day back"],
)
def test_a_change_of_time_zone_alone_puts_no_clock_behind(now, behind):
    assert is_behind(now, "2026-10-12T09:00:00+08:00") is behind


@pytest.mark.parametrize(
    ("written", "days"),
    [
        ("2026/10/2", ["2026-10-02"]),
        ("２０２６１０１２", ["2026-10-12"]),
        ("2026-10-12 09:30", ["2026-10-12"]),
        ("2026年10月30日至11月2日", ["2026-10-30", "2026-11-02"]),
        ("2026-10-12～2026-10-14", ["2026-10-12", "2026-10-14"]),
        ("2026.10.12-14", ["2026-10-12", "2026-10-14"]),
        ("10月12日", []),
        ("2026-13-40", []),
    ],
)
def test_the_date_of_a_test_is_read_as_people_write_it(written, days):
    assert list(map(str, days_in(written))) == days


def test_a_faulty_register_stops_no_trial_and_two_dates_for_one_scale_are_pointed_out(data, at):
    register(data, RULER | {"calibration_due": "soon"})
    with at("2026-10-12") as run:
        assert "equipment[1].calibration_due: Write a date" in run.warned("register")[0]["message"]
        run.depth()
    register(data, {"name": "台秤", "serial_number": "A12", "calibration_due": "2027-01-01"})
    with at("2026-10-12", instruments={"platform": SCALE | {"calibration_due": "2026-01-01"}}) as run:
        assert "Make them agree" in run.warned("register")[0]["message"]
        assert run.warned("calibration_overdue")[0]["name"] == "台秤"


VALUE = {"step": "depth.1.surface", "value": "1", "unit": "cm", "how": "typed"}


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        (Kind.VALUE, VALUE | {"read_from": "ruler"}),
        (Kind.VALUE, VALUE | {"oven": {"name": "a", "calibration_due": "soon"}}),
        (Kind.VALUE, VALUE | {"not_before": "2026-10-12"}),
        (Kind.EQUIPMENT, {"purpose": "wind", "piece": {"name": "a"}, "earlier_too": True}),
        (Kind.CALIBRATION, {"was": {"name": "a"}, "now": {}}),
        (Kind.CALIBRATION, {"was": {"name": "a"}, "now": {"name": "a"}, "calibrated": 5}),
        (Kind.CLOCK, {"wrong": []}),
    ],
)
def test_entries_about_equipment_that_fieldgauge_could_not_have_written_are_refused(data, at, kind, fields):
    with at("2026-10-12"):
        entries = stored(data).entries
    more = seal([Draft(kind, fields)], len(entries), entries[-1].hash, entries[-1].time, "")
    with pytest.raises(Malformed):
        Trial.of([*entries, *more])
