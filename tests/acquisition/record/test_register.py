"""The register's file, as people write it and as the screen changes it."""

import pytest

from acquisition.record.equipment import Piece
from acquisition.record.register import Registered, described, load_register, put
from devices.messages import BadInput, Problem
from devices.rig import Instrument

TEXT = """# 仪器设备台账
[[equipment]]
name = "钢直尺"   # 库房
serial_number = 12
calibration_due = "2027年5月31日"
measures = "depth"

# 烘干室
[[equipment]]
name = "烘箱"
calibration_due = ""
"""
RULER = Registered(Piece("钢直尺", serial_number="12", calibration_due="2027-05-31"), ("depth",))
OVEN = Registered(Piece("烘箱"))


def write(data, text, encoding="utf-8"):
    data.mkdir(exist_ok=True)
    (data / "equipment.toml").write_bytes(text.encode(encoding))
    return data / "equipment.toml"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gb18030", "utf-16"])
def test_changes_keep_the_owners_comments_however_the_file_was_saved(data, encoding):
    path = write(data, TEXT.replace("\n", "\r\n"), encoding)
    assert load_register(data) == [RULER, OVEN]
    oven, tape = Registered(Piece("烘箱", model='a "b" \\ c'), ("oven",)), Registered(Piece("卷尺"))
    put(data, OVEN, oven)
    put(data, None, tape)
    assert load_register(data) == [RULER, oven, tape]
    put(data, RULER, None)
    assert load_register(data) == [oven, tape]
    assert path.read_bytes().decode().startswith("# 仪器设备台账\r\n# 烘干室\r\n[[equipment]]")


@pytest.mark.parametrize("text", ["", "equipment = []", 'equipment = [{ name = "烘箱" }]'])
def test_a_register_that_is_empty_or_on_one_line_can_be_added_to_and_emptied(data, text):
    write(data, text)
    before = load_register(data)
    put(data, None, RULER)
    assert load_register(data) == [*before, RULER]
    for each in load_register(data):
        put(data, each, None)
    assert load_register(data) == []


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('[equipment]\nname = "a"', "double brackets"),
        ('[[equipment]]\nname = " "', "equipment\\[1\\].name"),
        ('[[equipment]]\nname = "a"\nmeasures = ["wind"]', "moisture, tins, depth"),
        ('[[equipment]]\nname = "a"\n[[equipment]]\nname = "Ａ"\nserial_number = 2', "twice"),
    ],
)
def test_a_fault_is_named(data, text, complaint):
    write(data, text)
    with pytest.raises(BadInput, match=complaint):
        load_register(data)


def test_nothing_is_written_over_anothers_change_or_twice(data):
    path = write(data, TEXT)
    for old, new in ((Registered(Piece("gone")), OVEN), (None, OVEN), (OVEN, RULER)):
        with pytest.raises(Problem):
            put(data, old, new)
    assert path.read_text(encoding="utf-8") == TEXT


def test_a_scale_takes_no_facts_from_the_ruler_with_its_number_nor_from_another_of_its_name():
    scale = Instrument(profile="st-gs", link="COM3", measures=["soil"], serial_number="12")
    other = Registered(Piece("台秤", serial_number="13", model="other"))
    own = Registered(Piece("台秤", serial_number="12", model="own"), ("straw",))
    assert described("台秤", scale, [RULER, other]) == scale
    assert described("platform", scale, [RULER, other, own]).model == "own"
