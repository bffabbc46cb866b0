"""Records that earlier versions wrote. The fixtures are never made again: each must open, whole, for good."""

import json
import shutil
from pathlib import Path

import pytest

from acquisition.cli.main import main
from acquisition.record.entries import Kind
from acquisition.record.journal import Journal

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"
HEAD = "b9e1220a22b867f0fb9fac515d5478f97eda5652f0f1130f5270c514b37bd61f"


@pytest.mark.parametrize("kept_as", ["data folder", "bundle"])
def test_a_trial_of_format_1_opens_whole(data, tmp_path, capsys, kept_as):
    if kept_as == "bundle":
        assert main(["import", str(FORMAT_1 / "bundle.json")]) == 0
    else:
        data.mkdir()
        shutil.copy(FORMAT_1 / "journal.sqlite", data)
    with Journal(data) as journal:
        trial = journal.trial("T1")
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
