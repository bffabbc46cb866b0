from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.files import safe_name, whole_file
from devices.messages import Problem


@pytest.fixture
def old(tmp_path):
    (tmp_path / "out.csv").write_bytes(b"old")
    return tmp_path / "out.csv"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_file_changes_only_when_it_is_whole(old):
    with whole_file(old) as draft:
        draft.write_bytes(b"new")
        assert old.read_bytes() == b"old"
    assert contents(old.parent) == {"out.csv": b"new"}


def test_an_interruption_leaves_the_old_file_and_nothing_else(old):
    with pytest.raises(KeyboardInterrupt), whole_file(old) as draft:
        draft.write_bytes(b"ne")
        raise KeyboardInterrupt
    assert contents(old.parent) == {"out.csv": b"old"}


def test_a_file_that_another_program_holds_open_is_explained(old, monkeypatch):
    def held(*_):
        raise PermissionError(13, "Access is denied")  # as on Windows

    monkeypatch.setattr(Path, "replace", held)
    with pytest.raises(Problem, match=r"out\.csv.*open in Excel"), whole_file(old) as draft:
        draft.write_bytes(b"new")
    assert contents(old.parent) == {"out.csv": b"old"}


@pytest.mark.parametrize(
    ("name", "words"),
    [("absent/out.csv", "does not exist"), (".", "is a folder"), ("x" * 300, "not written")],
    ids=range(3),
)
def test_a_place_that_cannot_take_the_file_is_explained(tmp_path, name, words):
    with pytest.raises(Problem, match=words), whole_file(tmp_path / name):
        pass
    assert not contents(tmp_path)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("七号地 T1", "七号地 T1"),
        ("../../etc", "_.._etc"),
        ('a:b*c?"', "a_b_c__"),
        ("con", "_con"),
        ("LPT1.txt", "_LPT1.txt"),
        ("console", "console"),
        ("-rf. ", "rf"),
        ("..", "_"),
    ],
)
def test_a_name_keeps_what_it_safely_can(text, name):
    assert safe_name(text) == name


@given(st.text(st.characters(), max_size=200))
def test_any_text_becomes_one_short_visible_name(text):
    name = safe_name(text)
    assert PureWindowsPath(name).parts == Path(name).parts == (name,)
    assert 0 < len(name.encode()) <= 121
    assert name[0] not in ".-"
    assert name[-1] not in ". "
