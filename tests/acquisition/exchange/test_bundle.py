import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from acquisition.exchange.bundle import MOST_BYTES, import_bundle, read_bundle, write_bundle
from acquisition.exchange.forks import Forked
from acquisition.record.entries import FORMAT, Draft, Kind
from acquisition.record.integrity import damage
from acquisition.record.summaries import summaries
from devices.messages import BadInput, Problem
from tests.records import begin, contents, depth, go_on, heads, rehashed, segment_of


@pytest.fixture
def bundle(laptop, tmp_path):
    begin(laptop)
    write_bundle(laptop, "T1", tmp_path / "T1.json")
    return tmp_path / "T1.json"


def edit(path, change):
    document = json.loads(path.read_bytes())
    path.write_text(json.dumps(change(document) or document), encoding="utf-8")


def plan(plot, spot):
    return {"seed": 1, "plot": plot, "spots": {section: [spot] for section in ("moisture", "depth", "straw", "soil")}}


def refusal(journal, path, kind=BadInput, **options):
    before = contents(journal)
    with pytest.raises(Problem) as raised:
        import_bundle(journal, read_bundle(path), **options)
    assert type(raised.value) is kind
    assert contents(journal) == before
    return str(raised.value)


def test_a_bundle_is_readable_and_gives_the_same_record(laptop, office, bundle):
    assert '"site": "7号地"' in bundle.read_text(encoding="utf-8")
    assert import_bundle(office, read_bundle(bundle)).id == "T1"
    assert office.rows(office.chain("T1")) == laptop.rows(laptop.chain("T1"))
    assert office.chain("T1").origin == laptop.identity
    assert damage(office, office.chain("T1")) == []


def test_importing_again_changes_nothing_even_under_another_id(office, bundle):
    import_bundle(office, read_bundle(bundle))
    before = contents(office)
    again = import_bundle(office, read_bundle(bundle), "Other")
    assert (again.id, str(again.message)) == ("T1", 'Trial "T1" is already here. Nothing was changed.')
    assert contents(office) == before


def test_a_later_bundle_extends_the_copy_and_an_earlier_one_leaves_it(laptop, office, bundle, tmp_path):
    import_bundle(office, read_bundle(bundle))
    go_on(laptop, "T1", depth(5), depth(6))
    write_bundle(laptop, "T1", tmp_path / "later.json")
    assert "New entries: 2." in str(import_bundle(office, read_bundle(tmp_path / "later.json")).message)
    assert "with later entries" in str(import_bundle(office, read_bundle(bundle)).message)
    assert heads(office) == heads(laptop)
    assert summaries(office)[0].filled == 6


@pytest.mark.parametrize("name", ["T1", "长" * 64])
def test_trials_of_one_name_from_three_laptops_are_all_kept(folder, office, tmp_path, name):
    ids = {}
    for each in map(folder, "abc"):
        chain = begin(each, name)
        write_bundle(each, name, tmp_path / "bundle.json")
        ids[import_bundle(office, read_bundle(tmp_path / "bundle.json")).id] = chain.head
    assert list(ids) == [name, f"{name[:57]}-1", f"{name[:57]}-2"]
    assert {local: office.trial(local).head for local in ids} == ids
    assert [summary.id for summary in summaries(office)] == list(ids)


def test_an_id_may_be_chosen_but_not_taken_from_another_trial(office, bundle):
    begin(office, "Ours")
    assert "already a trial" in refusal(office, bundle, trial_id="Ours")
    assert "visible characters" in refusal(office, bundle, trial_id="")
    assert import_bundle(office, read_bundle(bundle), "Theirs").id == "Theirs"


def test_a_trial_continued_in_two_places_is_refused(laptop, office, bundle):
    import_bundle(office, read_bundle(bundle))
    go_on(office, "T1", depth(5, "9"))
    go_on(laptop, "T1", depth(5, "8"), depth(6))
    write_bundle(laptop, "T1", bundle)
    assert "part at entry 7" in refusal(office, bundle, Forked)


def test_a_trial_that_is_open_in_a_run_is_left_alone(laptop, office, bundle):
    import_bundle(office, read_bundle(bundle))
    go_on(laptop, "T1", depth(5))
    write_bundle(laptop, "T1", bundle)
    with office.lock(office.chain("T1")):
        assert "open in another window" in refusal(office, bundle, Problem)
    import_bundle(office, read_bundle(bundle))
    assert heads(office) == heads(laptop)


def test_a_damaged_trial_is_neither_exported_nor_said_to_be_here(laptop, bundle, tmp_path):
    laptop.database.execute("DELETE FROM entries WHERE seq = 3")
    with pytest.raises(Problem, match="Entry 3 is missing"):
        write_bundle(laptop, "T1", tmp_path / "new.json")
    assert not (tmp_path / "new.json").exists()
    assert "is damaged" in refusal(laptop, bundle, Problem)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "gbk"])
@pytest.mark.parametrize("layout", [{"indent": "\t", "sort_keys": True, "ensure_ascii": False}, {}])
def test_a_bundle_survives_being_saved_again(laptop, office, bundle, encoding, layout):
    bundle.write_text(json.dumps(json.loads(bundle.read_bytes()), **layout), encoding=encoding, newline="\r\n")
    import_bundle(office, read_bundle(bundle))
    assert heads(office) == heads(laptop)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda b: b["entries"][3]["data"].update(value="20"), "Entry 4 does not match its hash"),
        (lambda b: b["entries"].__delitem__(2), "Entry 3 is missing"),
        (lambda b: b["entries"].__delitem__(-1), "Entry 6 is missing"),
        (lambda b: b["entries"].insert(2, b["entries"].pop(3)), "Entry 4 is out of order"),
        (lambda b: b["entries"].append(b["entries"][-1]), "Entry 6 was added"),
        (lambda b: b["entries"].__setitem__(1, "text"), "Entry 2 is not one"),
        (lambda b: b["entries"][1].update(operator="\ud800"), "Entry 2 is not one"),
        (lambda b: b["entries"][1]["data"].update(site=float("nan")), "Entry 2 is not one"),
        (lambda b: b.update(format=FORMAT + 1), "newer fieldgauge"),
        (lambda b: b["entries"][0]["data"].update(format=FORMAT + 1) or rehashed(b), "newer fieldgauge"),
        (lambda b: b.update(trial="0" * 32), "Entry 1 is not one"),
        (lambda b: b.update(length=10**9), "at most 100000 entries"),
        (lambda b: b.update(entries=None), "missing or wrong"),
        (lambda b: b.update(after=2, previous=b["entries"][1]["hash"], entries=b["entries"][2:]), "the beginning"),
        (lambda b: {"verdict": "pass"}, "is not a bundle"),
        (lambda b: [b], "is not a bundle"),
    ],
)
def test_a_bundle_that_was_edited_is_refused_with_the_place(office, bundle, change, expected):
    edit(bundle, change)
    said = refusal(office, bundle)
    assert expected in said
    assert str(bundle) in said


@pytest.mark.parametrize(
    "fields",
    [
        {"operator": "\x1b[2J"},
        {"time": "2026-10-01\x1b08:00:00+08:00"},
        {"time": "2026-10-01T08:00:00"},
        {"time": "0001-01-01T00:00:00+08:00"},
        {"action": 2},
        {"kind": "command"},
        {"kind": "trial"},
        {"data": depth(2, "1e9999").data},
        {"data": depth(12).data},
        {"data": depth(2, reason="\x9b31m").data},
        {"kind": "note", "data": {"text": "a\rb"}},
        {"kind": "note", "data": {"text": "", "more": json.loads("[" * 50 + "]" * 50)}},
        {"kind": "details", "data": {"moisture_points": 10**6}},
        {"kind": "rig", "data": {"\x07": {"measures": []}}},
        {"kind": "plan", "data": plan(["0", "35", "3.5"], [1, "0", "0"])},
        {"kind": "plan", "data": plan(["120", "35", "3.5"], [10**400, "5", "0"])},
        {"kind": "undo", "data": {"action": 1}},
        {"kind": "redo", "data": {"action": 3}},
        {"kind": "report", "data": {"number": "R", "draft": False, "length": 2, "hash": "0" * 64}},
    ],
)
def test_sound_hashes_do_not_get_a_malformed_entry_in(office, bundle, fields):
    edit(bundle, lambda b: b["entries"][3].update(fields) or rehashed(b))
    assert "Entry 4 is not one that fieldgauge could have written." in refusal(office, bundle)


@pytest.mark.parametrize("kind", [Kind.CONTAINER, Kind.SWITCH, Kind.RESTART])
def test_undoing_a_malformed_entry_does_not_hide_it(laptop, office, bundle, kind):
    go_on(laptop, "T1", Draft(kind, {}), Draft(Kind.UNDO, {"action": 7}))
    write_bundle(laptop, "T1", bundle)
    assert "Entry 7 is not one" in refusal(office, bundle)


def test_line_endings_in_a_rig_and_lines_in_a_note_are_welcome(laptop, office, bundle):
    probe = {
        "profile": "sdi12",
        "link": "COM3",
        "measures": ["moisture"],
        "command_ending": "\r\n",
        "poll_seconds": 2.0,
    }
    go_on(laptop, "T1", Draft(Kind.RIG, {"probe": probe}), Draft(Kind.NOTE, {"text": "雨后\n[b]wet[/b]"}))
    write_bundle(laptop, "T1", bundle)
    import_bundle(office, read_bundle(bundle))
    assert heads(office) == heads(laptop)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (lambda whole: whole[:-40], "not JSON at line"),
        (lambda whole: b"", "not JSON at line 1"),
        (lambda whole: b"[" * 100_000, "is not a bundle"),
        (lambda whole: b"\x89PNG\xff\xff", "is not text"),
        (lambda whole: whole + b" " * MOST_BYTES, "larger than 64 MB"),
    ],
)
def test_a_file_that_is_no_whole_bundle_is_refused(office, bundle, content, expected):
    bundle.write_bytes(content(bundle.read_bytes()))
    assert expected in refusal(office, bundle)


def test_a_missing_file_is_named(office, tmp_path):
    assert "There is no file" in refusal(office, tmp_path / "none.json")


@pytest.mark.parametrize(
    ("kind", "data"),
    [
        (Kind.MOVE, {"swaps": {"depth.1.surface": "straw.1.surface"}}),
        (Kind.MOVE, {"swaps": {"depth.1.surface": "depth.5.surface", "depth.2.surface": "depth.5.surface"}}),
        (Kind.MOVE, {"swaps": {"depth.1.surface": "depth.1.surface"}}),
        (Kind.MOVE, {"swaps": {"depth.2.surface": "depth.5.surface"}}),
        (Kind.MOVE, {"swaps": {"depth.1.surface": "depth.5.surface"}, "reason": 7}),
        (Kind.REOPEN, {"takes": []}),
        (Kind.REOPEN, {"step": "soil.1.total", "takes": ["3"]}),
        (Kind.UNDO, {"action": 3, "reason": ["tared"]}),
    ],
)
def test_a_move_or_reopening_that_fieldgauge_could_not_have_made_is_refused(laptop, office, bundle, kind, data):
    go_on(laptop, "T1", Draft(kind, {"step": "depth.1.surface"} | data))
    segment = segment_of(laptop)
    bundle.write_text(json.dumps({"fieldgauge": "bundle"} | segment), encoding="utf-8")
    assert "Entry 7 is not one" in refusal(office, bundle)


@settings(max_examples=15, suppress_health_check=list(HealthCheck))
@given(st.text(st.characters(max_codepoint=0xA0) | st.sampled_from("雨\ud800\u2028\\"), max_size=8))
def test_whatever_text_the_journal_is_given_another_folder_imports(laptop, office, bundle, words):
    scale = {"profile": "st-gs", "link": "COM3", "measures": ["straw"], "serial_number": words}
    laptop.append(laptop.chain("T1"), [Draft(Kind.NOTE, {"text": words}), Draft(Kind.RIG, {"scale": scale})], words)
    write_bundle(laptop, "T1", bundle)
    import_bundle(office, read_bundle(bundle))
    assert heads(office) == heads(laptop)


def test_a_serial_number_that_format_1_let_in_is_imported(office, bundle):
    scale = {"profile": "st-gs", "link": "COM3", "measures": ["straw"], "serial_number": "A12\x85"}
    edit(bundle, lambda b: b["entries"][3].update(kind="rig", data={"scale": scale}) or rehashed(b))
    import_bundle(office, read_bundle(bundle))
    assert office.trial("T1").rig["scale"]["serial_number"] == "A12\x85"


def test_a_trial_of_more_than_5000_entries_is_imported(laptop, office, bundle):
    laptop.append(laptop.chain("T1"), [Draft(Kind.NOTE, {"text": "雨"})] * 5001, "")
    write_bundle(laptop, "T1", bundle)
    import_bundle(office, read_bundle(bundle))
    assert heads(office) == heads(laptop)
