import sys
from decimal import Decimal

import pytest
from pydantic import BaseModel, ConfigDict, field_validator

from devices.messages import BadInput, Message
from devices.userfiles import TOML_LIMIT, checked, decode_text, read_start, read_toml
from devices.validation import nearest

TEXT = 'site = "七号地块"\nwidth = 3.50\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    (tmp_path / "f.toml").write_bytes(("\u3000" + TEXT).replace("\n", ending).encode(encoding))
    table = read_toml(tmp_path / "f.toml")
    assert (table, str(table["width"])) == ({"site": "七号地块", "width": Decimal("3.5")}, "3.50")


@pytest.mark.parametrize("data", [b"PK\x03\x04\x00\x00\x00\x00", b"\xff\xff\xff"])
def test_what_is_not_text_is_refused(data):
    with pytest.raises(BadInput, match="f is not text"):
        decode_text(data, "f")


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        (r'ca_file = "C:\Users\me\ca.pem"', "Use single quotes"),
        ("link = “COM3”", 'type " instead'),
        ('measures = ["soil"，"straw"]', "type , instead"),
        ("link =\u3000'COM3'", "ordinary space"),
        ("link = COM3", "with text in quotes"),
        ("working_width_m = 3,5", "3.5"),
        ("maize = True", "true"),
        ("a = 2", "given twice"),
        ("[instruments.台秤]", "needs quotes"),
    ],
)
def test_a_syntax_error_names_the_file_the_line_and_the_fix(tmp_path, line, fix):
    (tmp_path / "f.toml").write_text(f"a = 1\n{line}\n", encoding="utf-8")
    with pytest.raises(BadInput) as caught:
        read_toml(tmp_path / "f.toml")
    assert "f.toml, line 2: " in str(caught.value.message)
    assert fix in str(caught.value.message)


@pytest.mark.parametrize(
    ("content", "words"),
    [(None, "no file"), ("#" * (TOML_LIMIT + 1), "larger than 256 KiB"), ("a = " + "[" * 5000, "f.toml")],
    ids=["missing", "large", "deep"],
)
def test_a_file_past_the_limits_is_refused(tmp_path, content, words):
    if content:
        (tmp_path / "f.toml").write_text(content)
    with pytest.raises(BadInput, match=words):
        read_toml(tmp_path / "f.toml")


class Plot(BaseModel):
    model_config = ConfigDict(extra="forbid")

    width: int
    crop: str = ""
    owner: str = ""

    @field_validator("crop")
    @classmethod
    def _no_crop(cls, _):
        raise ValueError(Message("No such crop."))

    @field_validator("owner")
    @classmethod
    def _no_owner(cls, _):
        raise ValueError(Message("No such owner."))


class Farm(BaseModel):
    plots: dict[str, Plot]


def test_every_fault_is_listed_with_its_place():
    with pytest.raises(BadInput) as caught:
        checked(Farm, {"plots": {"a": {"width": "wide", "crop": "x"}, "b": {"widht": 1, "owner": "y"}}}, "farm")
    assert str(caught.value.message).splitlines() == [
        'farm: plots.a.width: "wide" does not fit here. Write a whole number.',
        "farm: plots.a.crop: No such crop.",
        "farm: plots.b.width: This is required. Add it.",
        "farm: plots.b.owner: No such owner.",
        "farm: plots.b.widht: There is no such key. Did you mean width?",
    ]


def test_a_key_is_suggested_only_if_it_is_really_alike():
    known = ["moisture_points", "baud"]
    assert [nearest(key, known) for key in ("instruments", "baudrate")] == [None, "baud"]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks files so")
def test_a_workbook_that_excel_holds_is_to_be_closed(tmp_path):
    import _winapi

    (path := tmp_path / "记录.xlsx").write_bytes(b"PK")
    held = _winapi.CreateFile(str(path), _winapi.GENERIC_WRITE, 0, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        with pytest.raises(BadInput, match="Close it if it is open in Excel"):
            read_start(path, 10)
    finally:
        _winapi.CloseHandle(held)


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("探头", "gbk"),
        ("谢平", "gbk"),
        ("探头", "utf-8"),
        ("g/cm³ ±2 °C", "utf-8"),
        ("Müller Δ", "utf-8"),
        ("Орёл", "utf-8"),
    ],
)
def test_a_short_text_that_is_valid_in_both_encodings_is_read_in_the_likely_one(word, encoding):
    assert decode_text(f'name = "{word}"'.encode(encoding), "f") == f'name = "{word}"'
