"""A trial that a later fieldgauge made to another standard is kept whole, and is never judged by ours."""

import json
from unittest.mock import patch

import pytest

from acquisition.exchange.merging import merge
from acquisition.exchange.segment import RefusalReason, Refused, read_segment
from acquisition.record.journal import Journal
from acquisition.sheets.exporting import export_sheet
from tests.acquisition.tui.scenes import opened
from tests.command_line import fieldgauge
from tests.records import begin, contents, rehashed, segment_of
from tests.trials import store_trial

OTHER = "NY/T 4421-2031"


@pytest.fixture
def stored(data):
    with Journal(data) as journal:
        with patch("acquisition.record.journal.STANDARD", OTHER):
            begin(journal)
        yield journal


@pytest.mark.parametrize(
    "command", [["show", "T1"], ["report", "T1", "T1.pdf"], ["export", "T1", "T1.xlsx"], ["export", "T1", "T1.csv"]]
)
def test_nothing_is_written_or_shown_of_it(stored, tmp_path, command):
    before = contents(stored)
    done = fieldgauge(*command, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert f'Trial "T1" was made to {OTHER}, and this fieldgauge judges only to NY/T 4421-2023.' in done.stderr
    assert (contents(stored), list(tmp_path.glob("T1.*"))) == (before, [])


def test_it_is_not_resumed(stored, tmp_path):
    rig = tmp_path / "rig.toml"
    rig.write_text('[instruments.ruler]\nprofile = "plain-line"\nlink = "keyboard"\nunit = "mm"\nmeasures = ["depth"]')
    before = contents(stored)
    done = fieldgauge("run", rig, "--trial", "T1", "--headless", stdin=b"105\n")
    assert (done.returncode, contents(stored)) == (1, before)
    assert OTHER in done.stderr


def test_it_is_listed_without_a_verdict_and_is_not_called_damaged(stored):
    assert [trial["verdict"] for trial in json.loads(fieldgauge("list", "--json").stdout)] == ["other_standard"]
    assert "Another standard" in fieldgauge("list").stdout
    assert "T1: sound" in fieldgauge("verify").stdout


async def test_the_home_screen_says_why_it_does_not_open(stored, data):
    async with opened(data) as tester:
        await tester.sees("Another standard")
        await tester.press("enter")
        await tester.sees(OTHER)


def test_it_can_be_carried_away_as_a_bundle_but_not_brought_in(stored, tmp_path):
    assert fieldgauge("export", "T1", tmp_path / "T1.json").returncode == 0
    done = fieldgauge("--data", tmp_path / "office", "import", tmp_path / "T1.json")
    assert done.returncode == 2
    assert OTHER in done.stderr


def test_a_sheet_of_the_same_name_is_stored_beside_it(stored, tmp_path):
    export_sheet(store_trial(tmp_path / "elsewhere"), tmp_path / "T1.csv")
    assert 'stored as "T1-2"' in fieldgauge("import", tmp_path / "T1.csv").stdout


@pytest.mark.parametrize(
    ("standard", "reason"),
    [(OTHER, RefusalReason.NEWER), ("", RefusalReason.MALFORMED), (4421, RefusalReason.MALFORMED)],
)
def test_the_office_refuses_it(laptop, office, standard, reason):
    begin(laptop)
    segment = segment_of(laptop)
    segment["entries"][0]["data"]["standard"] = standard
    with pytest.raises(Refused) as refused:
        merge(office, read_segment(rehashed(segment)))
    assert (refused.value.reason, office.chains()) == (reason, [])
