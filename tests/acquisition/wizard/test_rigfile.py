from datetime import date

import pytest

from acquisition.wizard.rigfile import RigFile
from devices.messages import BadInput

TEXT = """# 三号站的仪器

[instruments.platform]  # the big one
profile = "st-gs"
link = "COM3"  # left socket
measures = ["soil"]
container = "1.2 kg"

# Borrowed until June.
[instruments.gauge]
profile = "mitutoyo-01a"
link = "COM4"
measures = ["depth"]
unit = "mm"
"""
BENCH = {"link": "COM5", "measures": ["straw"], "profile": "mt-sics", "calibration_due": date(2027, 5, 31)}
ADDED = """
[instruments."台秤 [2]"]
profile = "mt-sics"
link = "COM5"
measures = ["straw"]
calibration_due = 2027-05-31
"""


@pytest.fixture
def rig(tmp_path):
    (tmp_path / "rig.toml").write_bytes(TEXT.encode())
    return RigFile(tmp_path / "rig.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gb18030"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_an_instrument_is_added_and_the_rest_stays_as_written(rig, encoding, ending):
    rig.path.write_bytes(TEXT.replace("\n", ending).encode(encoding))
    rig.put("台秤 [2]", BENCH)
    assert rig.path.read_bytes() == (TEXT + ADDED).replace("\n", ending).encode()


def test_a_new_rig_is_made_with_its_folder(tmp_path):
    rig = RigFile(tmp_path / "new" / "rig.toml")
    assert rig.instruments() == {}
    rig.put("台秤 [2]", BENCH)
    assert rig.path.read_text(encoding="utf-8") == ADDED.lstrip()


def test_replacing_keeps_the_place_and_the_comments_and_drops_old_keys(rig):
    rig.put("platform", {"profile": "cas-22", "link": "COM3", "measures": ["soil"]})
    assert rig.path.read_text(encoding="utf-8") == TEXT.replace("st-gs", "cas-22").replace('container = "1.2 kg"\n', "")


def test_removing_keeps_the_next_instruments_comment_and_the_last_can_go_too(rig):
    rig.remove("platform")
    assert rig.path.read_text(encoding="utf-8") == "# 三号站的仪器\n\n" + TEXT[TEXT.index("# Borrowed") :]
    rig.remove("gauge")
    assert rig.instruments() == {}


@pytest.mark.parametrize(
    "text",
    [
        'instruments = {a = {profile = "st-gs", link = "COM3", measures = "soil"}}',
        '[instruments]\na = {profile = "st-gs", link = "COM3", measures = "soil"}',
        '[instruments]\na.profile = "st-gs"\na.link = "COM3"\na.measures = "soil"',
        'instruments.a.profile = "st-gs"\ninstruments.a.link = "COM3"\ninstruments.a.measures = "soil"',
        '[instruments.a]\n\u3000profile = "st-gs"\n\u3000link = "COM3"\n\u3000measures = "soil"\x1a',
        '[instruments.a]\nprofile = "modbus"\nlink = "COM3"\nmeasures = "soil"\nunit = "kg"\nregister = 1\n'
        "[instruments.a.tare_write]\nregister = 2\nvalues = 1",
    ],
)
def test_a_rig_in_any_style_can_be_added_to_changed_and_taken_from(rig, text):
    rig.path.write_text(text, encoding="utf-8")
    rig.put("b", BENCH)
    rig.change("a", {"serial_number": "7"})
    assert {name: each.serial_number for name, each in rig.instruments().items()} == {"a": "7", "b": None}
    rig.remove("a")
    assert list(rig.instruments()) == ["b"]


@pytest.mark.parametrize(("keys", "fault"), [({"link": "COM3"}, "platform has this link too"), ({"baud": 1}, "baud")])
def test_a_change_that_would_not_load_names_the_rig_and_leaves_no_trace(rig, keys, fault):
    with pytest.raises(BadInput, match=fault) as refusal:
        rig.put("bench", BENCH | keys)
    assert str(refusal.value.message).startswith(f"{rig.path}: ")
    assert rig.path.read_text(encoding="utf-8") == TEXT
    assert list(rig.path.parent.iterdir()) == [rig.path]


@pytest.mark.parametrize(
    "written",
    ['container = "1.2 kg"', 'container.soil = "1 kg"', '[instruments.platform.container]\nsoil = "1 kg"'],
)
def test_a_key_by_section_is_written_on_one_line_however_it_stood(rig, written):
    rig.path.write_text(TEXT.replace('container = "1.2 kg"', written), encoding="utf-8")
    rig.change("platform", {"measures": ["straw", "soil"], "container": {"straw": "20 g", "soil": "1.2 kg"}})
    assert 'container = {straw = "20 g", soil = "1.2 kg"}\n' in rig.path.read_text(encoding="utf-8")
    assert str(rig.instruments()["platform"].container_in("straw")) == "20 g"
