"""Teaching through `fieldgauge setup`, with scales whose formats no profile reads."""

import time
from contextlib import contextmanager
from decimal import Decimal

import pytest

from acquisition.cli.main import main
from acquisition.computer.drives import Drive
from acquisition.wizard import profile_files
from acquisition.wizard.profile_files import brought_in, own_profiles, parse_place
from acquisition.wizard.rigfile import RigFile
from devices.discovery import recording
from devices.learning.learner import readings_of
from devices.messages import BadInput
from devices.rig import load_rig
from simulators.ports import TcpPort
from tests.acquisition.wizard.hands import weigh_when_asked
from tests.simulators.test_instrument import sending

REST = ["Soil", "", "", "", "", "", ""]
PROFILE = """instruments = "台秤"\nkind = "scale"\ncodec = "lines"\n[[frames]]\npattern = 'W<{value}>'\n"""


class Scale:
    """Sends gross and net, and marks them while they change."""

    def __init__(self, port):
        self.port, self.net, self.tare = port, Decimal("7.35"), Decimal(0)

    def frame(self, net, mark="S"):
        return f"[{mark}|{net + self.tare:+07.2f}|{net:+07.2f}]\r\n".encode()

    def press(self):
        self.port.write(self.frame(self.net))

    def show(self, net, tare="0"):
        before, self.net, self.tare = self.net, Decimal(net), Decimal(tare)
        self.port.write(b"".join(self.frame(before + (self.net - before) * part / 5, "M") for part in range(1, 5)))

    def loaded(self, net, tare="0"):
        def answer():
            # The wizard has to connect before it can overhear.
            time.sleep(0.2)
            self.show(net, tare)
            time.sleep(0.1)
            return f" {net}"

        return answer


@contextmanager
def streaming(make=Scale):
    with TcpPort() as port, sending(scale := make(port), seconds=0.05):
        yield scale


@pytest.fixture(autouse=True)
def briskly(monkeypatch):
    monkeypatch.setattr(recording, "_BACKLOG_SECONDS", 0.05)
    monkeypatch.setattr(recording, "_STEADY_SECONDS", 0.2)
    monkeypatch.setattr(profile_files, "drives", list)


def lesson(scale):
    loads = [("0.00",), ("2.47",), ("58.96",), ("11.38", "1.25"), ("-1.25", "1.25")]
    return [scale.loaded(*each) for each in loads]


def test_a_scale_in_jin_is_taught_proved_and_then_known_to_another_laptop_from_a_backup(
    setup, data, tmp_path, monkeypatch
):
    (stick := tmp_path / "stick").mkdir()
    with streaming() as scale:
        weigh_when_asked(monkeypatch, scale, "0.00", "30.14")
        empty, light, *others = lesson(scale)
        # A slip of the finger is noticed, and that load is asked for again.
        loads = [empty, "3 kg", lambda: light() + "7", *others, light]
        screen = setup(["Mass", "TCP", scale.port.link, "Teach it", "jin", *loads, "Yes", "宏达 TCS/60", *REST])
        assert "[S|+007.35|+007.35]" in screen
        assert "Keep the instrument set to jin" in screen
        assert "would have recorded 30.14 jin" in screen
        (saved,) = load_rig(data / "rig.toml").instruments.values()
        assert (saved.profile, saved.trigger, saved.model) == ("profiles/宏达 TCS_60.toml", "settle", "宏达 TCS/60")
        scale.tare = Decimal("3.10")
        frames = scale.frame(Decimal("41.07"), "M") + scale.frame(Decimal("41.70"))
        read = [(str(each.value), each.unit, each.stable) for each in readings_of(saved.protocol, frames)]
        assert read == [("41.07", "jin", False), ("41.70", "jin", True)]

        assert main(["backup", str(stick)]) == 0
        monkeypatch.setattr(profile_files, "drives", lambda: [Drive(stick, "E:", stick=True)])
        scale.show("9.99")
        other = tmp_path / "other"
        setup(["Mass", "TCP", scale.port.link, "TCS/60, as taught", "Yes", *REST], "--data", other)
    (copied,) = load_rig(other / "rig.toml").instruments.values()
    assert (other / copied.profile).read_bytes() == (data / saved.profile).read_bytes()


def test_a_scale_that_sends_its_gross_weight_while_it_shows_the_net_is_not_saved(setup, data):
    class GrossOnly(Scale):
        def frame(self, net, mark="S"):
            return f"[{mark}|{net + self.tare:+07.2f}]\r\n".encode()

    with streaming(GrossOnly) as scale:
        *plain, tared, _below = lesson(scale)
        screen = setup(["Mass", "TCP", scale.port.link, "Teach it", "kg", *plain, tared, "", tared], status=1)
    assert "shows 11.38 kg, it seems to send 12.63 kg" in screen
    assert not list(data.rglob("*.toml"))


def test_a_scale_that_hides_its_value_while_it_moves_is_taught_to_be_read_by_space(setup, data, monkeypatch):
    class Coy(Scale):
        def frame(self, net, mark="S"):
            return f"[{net:+07.2f}]\r\n".encode() if mark == "S" else b"[-------]\r\n"

    with streaming(Coy) as scale:
        weigh_when_asked(monkeypatch, scale, "0.00", "30.14")
        screen = setup(["Mass", "TCP", scale.port.link, "Teach it", "kg", *lesson(scale), "Yes", "X1", *REST])
    assert "when you press Space" in screen
    assert load_rig(data / "rig.toml").instruments["platform"].trigger == "key"


def test_only_sound_profiles_of_the_kind_are_found_and_each_once(tmp_path):
    rig = RigFile(tmp_path / "data" / "rig.toml")
    files = {
        "data/rig.toml": "",
        "data/profiles/a.toml": PROFILE,
        "data/profiles/broken.toml": PROFILE[:-3],
        "data/profiles/gauge.toml": PROFILE.replace("scale", "gauge"),
        "desk/same.toml": PROFILE,
        "desk/b.toml": PROFILE.replace("W<", "N<"),
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="gbk")
    found = own_profiles(rig, "scale", parse_place(f'"{tmp_path / "desk"}"'))
    assert found == [str(tmp_path / "data/profiles/a.toml"), str(tmp_path / "desk/b.toml")]
    for bad in ("", "a.xlsx", str(tmp_path / "gone.toml"), str(tmp_path / "data/profiles/broken.toml")):
        with pytest.raises(BadInput):
            parse_place(bad)


def test_a_profile_that_is_brought_in_replaces_no_other_of_its_name(tmp_path):
    rig, theirs = RigFile(tmp_path / "data" / "rig.toml"), tmp_path / "a.toml"
    theirs.write_text(PROFILE, encoding="utf-8")
    assert [brought_in(rig, str(theirs)) for _ in range(2)] == ["profiles/a.toml"] * 2
    theirs.write_text(PROFILE.replace("W<", "N<"), encoding="utf-8")
    assert brought_in(rig, str(theirs)) == "profiles/a-2.toml"
    assert (tmp_path / "data/profiles/a.toml").read_text(encoding="utf-8") == PROFILE
