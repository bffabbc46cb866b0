"""`score`, `import`, `export`, `list` and `show`, as a user runs them."""

import json
from decimal import Decimal

import pytest

from acquisition.cli.main import main
from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import Journal
from acquisition.record.values import How, Value
from tests.acquisition.sheets.samples import TRIALS, changed, save_csv, store, table
from tests.command_line import fieldgauge
from tests.scoring.figures import PASSING


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        printed = capsys.readouterr()
        if status:
            assert not printed.out
            return printed.err
        return json.loads(printed.out) if "--json" in arguments else printed.out

    return run


def ids(run):
    return [trial["id"] for trial in run("list", "--json")]


def test_score_prints_json_alone_on_stdout_and_stores_nothing(tmp_path, data):
    rows = [[*row, note] for row, note in zip(table("zh"), ["备注", *["石块"] * 11], strict=True)]
    done = fieldgauge("score", save_csv(tmp_path, rows, encoding="gbk"), "--json", "--lang", "zh")
    result = json.loads(done.stdout)
    assert (done.returncode, result["verdict"], result["items"]["depth"]["value"]) == (0, "pass", "20.509091")
    assert "备注" in done.stderr
    assert not data.exists()


def test_a_failing_verdict_is_not_an_error(run, tmp_path):
    assert "Verdict: Fail" in run("score", save_csv(tmp_path, changed(table(), E2="200")))


def test_an_imported_sheet_shows_as_it_scores(run, tmp_path, data):
    path = save_csv(tmp_path, changed(table(), B2="105 mm"))
    assert '"sheet" was imported. Values: 61' in run("import", path)
    assert run("show", "sheet", "--json") == run("score", path, "--json")
    assert run("show", "sheet").endswith(run("score", path))
    with Journal(data) as journal:
        values = journal.trial("sheet").values
    assert {value.how for value in values.values()} == {"imported"}
    assert str(values["depth.1.surface"].sent) == "105 mm"


@pytest.mark.parametrize("name", [name for name in TRIALS if name != "empty"])
def test_a_trial_keeps_its_result_through_a_sheet_into_another_folder(run, tmp_path, data, name):
    _, values, settings = TRIALS[name]
    with Journal(data) as journal:
        store(journal, "T1", values, **settings)
    run("export", "T1", tmp_path / "out.csv")
    run("import", tmp_path / "out.csv", "--data", tmp_path / "other")
    assert run("show", "T1", "--json", "--data", tmp_path / "other") == run("show", "T1", "--json")
    assert "already here" in run("import", tmp_path / "out.csv")


def test_a_sheet_with_three_moisture_points_is_a_finished_trial(run, tmp_path):
    run("import", save_csv(tmp_path, changed(table(), I5="", J5="", K5="", I6="", J6="", K6="")))
    [trial] = run("list", "--json")
    assert (trial["verdict"], trial["filled"], trial["steps"]) == ("pass", 55, 55)


def test_importing_again_changes_nothing_even_after_a_correction(run, tmp_path, data):
    path = save_csv(tmp_path, table())
    run("import", path)
    with Journal(data) as journal:
        corrected = Value(Decimal(70), "kg", How.CORRECTED, "soil.1.total", reason="misread")
        journal.append(journal.chain("sheet"), [Draft(Kind.VALUE, corrected.data())], "A")
    assert "Nothing was changed" in run("import", path)
    assert ids(run) == ["sheet"]
    assert run("show", "sheet", "--json")["values"]["soil.1.total"] == "70"


def test_a_different_sheet_never_overwrites_a_trial(run, tmp_path):
    run("import", save_csv(tmp_path, table()))
    before = run("show", "sheet", "--json")
    other = save_csv(tmp_path, changed(table(), B2="9.0"))
    assert "already a trial" in run("import", other, "--trial", "sheet", status=2)
    assert 'stored as "sheet-2"' in run("import", other)
    assert "Nothing was changed" in run("import", other)
    assert (ids(run), run("show", "sheet", "--json")) == (["sheet", "sheet-2"], before)


def test_a_bad_or_empty_sheet_stores_nothing(run, tmp_path, data):
    assert "row 12" in run("import", save_csv(tmp_path, changed(table(), C12="x")), status=2)
    assert "no values" in run("import", save_csv(tmp_path, table()[:1]), status=2)
    assert "visible characters" in run("import", save_csv(tmp_path, table()), "--trial", "", status=2)
    assert not data.exists()


def test_a_bundle_goes_out_and_comes_in_whatever_it_is_renamed(run, tmp_path):
    run("import", save_csv(tmp_path, table()), "--trial", "T1")
    run("export", "T1", tmp_path / "out.json")
    run("import", (tmp_path / "out.json").rename(tmp_path / "out.txt"), "--data", tmp_path / "other")
    assert run("show", "T1", "--json", "--data", tmp_path / "other") == run("show", "T1", "--json")


def test_a_simulated_trial_is_marked_wherever_it_appears(run, tmp_path, data):
    with Journal(data) as journal:
        store(journal, "T1", PASSING, simulated=True)
    run("export", "T1", tmp_path / "out.xlsx")
    run("import", tmp_path / "out.xlsx", "--trial", "copy")
    for command in (["show", "T1"], ["show", "copy"], ["score", tmp_path / "out.xlsx"]):
        assert "SIMULATED" in run(*command)
        assert run(*command, "--json")["simulated"] is True
    assert run("list").count("Pass (simulated)") == 2
    assert [trial["simulated"] for trial in run("list", "--json")] == [True, True]


def test_an_empty_folder_lists_nothing_and_is_not_created(run, data):
    assert run("list", "--json") == []
    assert "No trials" in run("list")
    assert 'no trial "T1"' in run("show", "T1", status=2)
    assert not data.exists()


def test_export_refuses_what_it_cannot_do_and_leaves_no_file(run, tmp_path):
    run("import", save_csv(tmp_path, table()), "--trial", "T1")
    out = tmp_path / "out"
    out.mkdir()
    assert ".xlsx, .csv or .json" in run("export", "T1", out / "a.xls", status=2)
    assert "no trial" in run("export", "T2", out / "a.csv", status=2)
    assert "--blank" in run("export", out / "a.csv", status=2)
    assert "--blank" in run("export", "--blank", "T1", out / "a.csv", status=2)
    assert "does not exist" in run("export", "T1", out / "absent" / "a.csv", status=1)
    assert not [*out.iterdir()]


def test_options_may_stand_between_the_trial_and_the_file(run, tmp_path):
    run("import", save_csv(tmp_path, table()), "--trial", "T1")
    run("export", "T1", "--lang", "zh", tmp_path / "OUT.CSV")
    assert (tmp_path / "OUT.CSV").read_text(encoding="utf-8-sig").startswith("测点")


def test_a_blank_never_replaces_a_sheet_that_may_be_filled_in(run, tmp_path):
    run("export", "--blank", tmp_path / "new.xlsx")
    assert run("score", tmp_path / "new.xlsx", "--json")["verdict"] == "incomplete"
    path = save_csv(tmp_path, table())
    assert "exists" in run("export", "--blank", path, status=2)
    assert run("score", path, "--json")["verdict"] == "pass"


@pytest.mark.parametrize("content", [None, "{", '{"fieldgauge": "bundle"}'])
def test_a_bundle_that_cannot_be_read_leaves_no_data_folder(run, tmp_path, data, content):
    if content:
        (tmp_path / "T1.json").write_text(content, encoding="utf-8")
    run("import", tmp_path / "T1.json", status=2)
    assert not data.exists()


@pytest.mark.parametrize(
    ("content", "expected"), [(b"%PDF-1.7\n%\x80\x80", "is a PDF"), (b'{\n  "fieldgauge": "bundle"}', "is a bundle")]
)
def test_score_knows_a_report_and_a_bundle_from_a_sheet(tmp_path, capsys, content, expected):
    (tmp_path / "T1").write_bytes(content)
    assert main(["score", str(tmp_path / "T1")]) == 2
    assert expected in capsys.readouterr().err


def test_an_export_names_the_station_of_the_settings(run, tmp_path, data):
    with Journal(data) as journal:
        store(journal, "T1", PASSING)
    (data / "station.toml").write_text('name = "Station B"', encoding="utf-8")
    run("export", "T1", tmp_path / "out.csv")
    assert "Station B" in (tmp_path / "out.csv").read_text(encoding="utf-8-sig")
