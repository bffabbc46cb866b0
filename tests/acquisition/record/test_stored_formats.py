"""Records that earlier versions wrote. The fixtures are never made again: each must open, whole, for good."""

import json
import shutil
from pathlib import Path

import pytest

from acquisition.cli.main import main
from acquisition.record.entries import Kind
from acquisition.record.journal import Journal
from acquisition.station.office import Office
from acquisition.station.topics import Laptop, encode

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"
HEAD = "b9e1220a22b867f0fb9fac515d5478f97eda5652f0f1130f5270c514b37bd61f"
each_way_of_keeping = pytest.mark.parametrize("kept_as", ["data folder", "bundle"])


def opened(fixture, data, kept_as):
    if kept_as == "bundle":
        assert main(["import", str(fixture / "bundle.json")]) == 0
    else:
        data.mkdir()
        shutil.copy(fixture / "journal.sqlite", data)
    with Journal(data) as journal:
        return journal.trial("T1")


@each_way_of_keeping
def test_a_trial_of_format_1_opens_whole(data, tmp_path, capsys, kept_as):
    trial = opened(FORMAT_1, data, kept_as)
    assert (trial.head, len(trial.entries), len({entry.kind for entry in trial.entries})) == (HEAD, 95, 19)
    assert (trial.details.site, trial.values["depth.2.bottom"].reason, trial.tins) == (
        "七号地",
        "读错",
        {"tin.1.0-10": "A17"},
    )
    assert trial.entries[-1].kind is Kind.REPORT

    capsys.readouterr()
    assert main(["show", "T1", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["verdict"], result["conditions"]["source"], len(result["values"])) == ("pass", "oven", 58)
    assert [item["display"] for item in result["items"].values()] == ["20.9", "88.0", "93.5", "78.9"]
    assert main(["verify"]) == 0
    assert main(["report", "T1", str(tmp_path / "T1.pdf")]) == 0


@each_way_of_keeping
def test_a_trial_of_format_2_opens_whole(data, tmp_path, kept_as):
    trial = opened(FORMAT_1.with_name("format-2"), data, kept_as)
    assert trial.head == "fb28df440978446ec82394d444443ee47e8b35be1247051d14d4229ffcd84249"
    assert (len(trial.entries), len({entry.kind for entry in trial.entries}), len(trial.values)) == (130, 21, 91)
    moved, reopened = (str(trial.values[step].value) for step in ("depth.1.surface", "soil.1.total"))
    assert (moved, reopened, trial.details.order, trial.identities) == ("9.2", "70.10", "point", {"台秤": "S-1"})
    assert [item.display for item in trial.result.items.values()] == ["21.0", "87.9", "93.5", "79.0"]
    assert main(["verify"]) == 0
    assert main(["report", "T1", str(tmp_path / "T1.pdf")]) == 0


def test_a_bundle_of_format_2_with_photos_opens_whole(data):
    trial = opened(FORMAT_1.with_name("format-2-photos"), data, "bundle")
    assert [(photo.subject, photo.step, photo.caption) for photo in trial.photos] == [("point", "soil.1.total", "土块")]
    assert (len(list(data.glob("photos/*/*.jpg"))), main(["verify"])) == (2, 0)


def test_a_laptop_of_format_1_offers_and_sends_to_this_office(office):
    sent = json.loads((FORMAT_1 / "bundle.json").read_bytes()) | {"session": "5" * 32}
    offer = {
        "format": 1,
        "session": sent["session"],
        "trials": [{key: sent[key] for key in ("trial", "length", "head")}],
    }
    laptop, refusals = Laptop("one", sent["entries"][0]["data"]["origin"]), []
    counter = Office(office, lambda *_: None, refusals.append)
    receipts = [
        counter.receive(laptop.topic(leaf), encode(each)) for leaf, each in (("offer", offer), ("entries", sent))
    ]
    assert ([receipt["trials"][0]["length"] for _topic, receipt in receipts], refusals) == ([0, 95], [])
    assert (sent["format"], office.chain("T1").head) == (1, HEAD)


def test_a_copy_of_format_2_with_the_offices_kinds_of_entry_restores_whole(data):
    assert main(["restore", str(FORMAT_1.with_name("format-2-copy"))]) == 0
    with Journal(data) as journal:
        trial, identity = journal.trial("T1"), journal.identity
    assert (trial.head, identity) == ("72d0d9e080b3080837c504f9ff8a3c3398b28db73585e61c45ed634ad3c4142e", trial.origin)
    assert {entry.kind for entry in trial.entries} > {Kind.CLOCK, Kind.EQUIPMENT, Kind.CALIBRATION, Kind.CONFIRM}
    assert (trial.void.operator, trial.confirmation("depth.1.bottom").data["reason"]) == ("张三", "复测无误")
