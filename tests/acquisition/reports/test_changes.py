"""The report tells of values that were moved or reopened, and of instruments that were replaced."""

from acquisition.record.entries import Draft, Kind
from devices.readings import Identity
from tests.acquisition.reports.printing import Report, squeezed
from tests.trials import INSTRUMENTS, Desk


def test_moves_reopenings_and_withdrawals_are_told_and_each_reading_is_listed_once(data, laptop):
    desk = Desk(laptop)
    desk.do("goto", step="straw.1.surface")
    desk.weigh("bench", "0.417")
    desk.do("move", step="straw.1.surface", to="straw.4.surface", reason="#flag *4*")
    desk.do("move", step="straw.4.surface", to="straw.5.surface")
    desk.do("undo")
    desk.do("goto", step="soil.1.total")
    desk.weigh("platform", "21.20")
    desk.do("close")
    desk.weigh("platform", "19.50")
    desk.do("reopen")
    desk.do("close")
    desk.weigh("platform", "7.77")
    laptop.append(desk.chain, [Draft(Kind.UNDO, {"action": desk.trial.entries[-1].seq, "reason": "tared"})], "")
    read = {"step": "soil.2.total", "value": "20.02", "unit": "kg", "how": "settle", "sent": "21.20 kg"}
    laptop.append(desk.chain, [Draft(Kind.LOAD, read | {"container": "1.2 kg", "zero": "-0.02 kg"})], "")
    read = {"step": "depth.1.bottom", "value": "31.0", "unit": "cm", "how": "button", "sent": "160 mm"}
    laptop.append(desk.chain, [Draft(Kind.VALUE, read | {"extension": "150 mm"})], "")
    report = Report(data)
    assert "21.20 kg − 1.2 kg + 0.02 kg (zero)" in report and "160 mm + 150 mm (extension)" in report
    corrections = report.between("Corrections", "Attestations and changes")
    for words in (
        "Moved to: Surface straw, point 4. #flag *4*",
        "Moved to: Surface straw, point 5. Later undone",
        "38.30 kg Reopened for more loads.",
        "Moved to: All the soil, point 1.",
        "Withdrawn, since the scale had been tared with its own key.",
    ):
        assert squeezed(words) in corrections
    ledger = report.between("Every value, in the order recorded", "Identity and integrity")
    assert (ledger.count("18.30kg"), ledger.count("0.417kg")) == (1, 1)
    assert squeezed("from: Clods over 5 cm, point 1.") in ledger
    assert "417 ↔" in report and "↔ first recorded under another step" in report


def test_an_instrument_that_took_anothers_name_is_listed_with_nothing_of_the_others(data, laptop):
    bench = INSTRUMENTS["bench"] | {"calibration_due": "2099-05-31"}
    desk = Desk(laptop, instruments={"bench": bench})
    desk.do("goto", step="straw.1.surface")
    desk.weigh("bench", "0.417")
    desk.hear(Identity("bench", "B15-0881"))
    desk.hear(Identity("bench", "OWN-2"))
    desk.weigh("bench", "1.417")
    other = {"profile": "and-standard", "link": "COM2", "measures": ["straw"]}
    Desk(laptop, instruments={"bench": other}).weigh("bench", "0.217")
    Desk(laptop, instruments={"small": other})
    report = Report(data)
    used = report.between("Instruments used", "Departures")
    for row in (
        "B15-0881 / 2099-05-31",
        "OWN-2 / not recorded",
        "3 bench / / not recorded / not recorded Straw and stubble",
    ):
        assert squeezed(row) in used
    assert report.text.count(squeezed("bench Another instrument has this name from here on")) == 2
    assert "small Renamed from bench" in report
