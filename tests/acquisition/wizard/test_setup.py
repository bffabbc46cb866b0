"""`fieldgauge setup`, answered a line at a time."""

import re
import sys
import tomllib
from datetime import date
from itertools import cycle
from types import SimpleNamespace

import pytest

from acquisition.wizard.purpose import describe
from devices.discovery import listening, mqtt
from devices.rig import load_rig
from simulators.broker import EmbeddedBroker
from simulators.instrument import SimulatedInstrument
from simulators.ports import MqttPort, PtyPort, TcpPort
from tests.acquisition.wizard.hands import weigh_when_asked
from tests.devices.discovery.lines import display, needs_ptys, showing
from tests.devices.discovery.test_ports import plug_in
from tests.devices.test_modbus_tcp import gateway_that, reply
from tests.simulators.test_instrument import sending

RULER = ["Tillage", "keyboard", "cm", "", "", "", ""]


def tables(folder):
    return tomllib.loads((folder / "rig.toml").read_text(encoding="utf-8"))["instruments"]


@needs_ptys
def test_a_scale_on_a_usb_adapter_is_confirmed_against_its_display_and_saved(setup, data, tmp_path, monkeypatch):
    with showing(PtyPort(tmp_path / "COM3"), "yaohua-eq-reversed", "0.000 kg") as scale:
        plug_in(monkeypatch, (scale.port.link, 0x0403, 0x6001, "A1"))
        weigh_when_asked(monkeypatch, scale, display("0.000 kg"), display("3.000 kg"))

        def load():
            scale.show(display("3.000 kg"))
            return "Look again"

        answers = ["Mass", "COM3", load, "", "2", "kg", "Soil", "1.2", "１.２公斤", "add up", "A12-0417"]
        screen = setup([*answers, "2027-02-30", "2027年5月31日", "", ""])
    assert "digits may come in either order" in screen
    assert re.search(r"1  0\.3000 .*\n +2  3\.000 ", screen)
    assert "Type a number from 1 to" in screen
    assert tables(data) == {
        "platform": {
            "profile": "yaohua-eq-reversed",
            "link": "usb:0403:6001:A1",
            "measures": ["soil"],
            "unit": "kg",
            "container": "1.2 kg",
            "loads": "multiple",
            "serial_number": "A12-0417",
            "calibration_due": date(2027, 5, 31),
        }
    }


def test_a_balance_over_tcp_gives_its_own_serial_number(setup, data, monkeypatch):
    monkeypatch.setattr(listening, "_FIRST_SECONDS", 0.05)
    with showing(TcpPort(), "kern-kcp", "125.03 g") as balance:
        weigh_when_asked(monkeypatch, balance, display("0.00 g"), display("125.03 g"))
        address = balance.port.link.removeprefix("tcp://")
        screen = setup(["Mass", "TCP", "nonsense here", address, "Kern", "Oven tins", "", "2020-01-31", "", ""])
    assert "125.03 g" in screen
    assert "calibration ran out on 2020-01-31" in screen
    saved = tables(data)["balance"]
    assert (saved["profile"], saved["link"], saved["serial_number"]) == ("kern-kcp", balance.port.link, "WD1700123")


def test_a_gauge_that_sent_one_frame_is_asked_its_unit_and_what_made_it_send(setup, data, monkeypatch):
    monkeypatch.setattr(listening, "_SAMPLE_SECONDS", 0.1)
    with showing(TcpPort(), "mitutoyo-01a", "8.500 in") as gauge, sending(gauge, seconds=1.1):
        setup(["Tillage", "TCP", gauge.port.link, "Mitutoyo", "", "2", "<", "inches", "its button", "", "", "", ""])
    assert (tables(data)["gauge"]["unit"], tables(data)["gauge"]["trigger"]) == ("in", "button")


def test_an_mqtt_field_is_picked_from_a_real_message_and_the_password_stays_out(setup, data, monkeypatch):
    monkeypatch.setenv("PROBE_PASSWORD", "s3cret")
    with (
        EmbeddedBroker() as broker,
        SimulatedInstrument("json", MqttPort(broker.link, "field/1"), unit="%vol") as probe,
    ):
        probe.show(display("23.4 %vol"))
        with sending(probe, seconds=0.5):
            login = ["crew", "s3cret", "PROBE_PASSWORD"]
            screen = setup(
                ["moisture", "MQTT", broker.link, *login, "", "a display", "soil.vwc", "%vol", "button", "", "", "", ""]
            )
    assert '"vwc": 23.4' in screen
    assert "s3cret" not in screen + (data / "rig.toml").read_text(encoding="utf-8")
    saved = load_rig(data / "rig.toml").instruments["probe"]
    assert (saved.topic, saved.value_path, saved.unit, saved.trigger) == ("field/1", "soil.vwc", "%vol", "button")
    assert (saved.username, saved.password_env) == ("crew", "PROBE_PASSWORD")


def test_of_two_probes_on_one_topic_the_tester_picks_one(setup, data, monkeypatch):
    monkeypatch.setattr(mqtt, "_SENDERS_SECONDS", 0)
    messages = cycle([b'{"id": "north", "vwc": 23.4}', b'{"id": "south", "vwc": 31.0}'])
    with EmbeddedBroker() as broker, MqttPort(broker.link, "field") as port:
        both = SimpleNamespace(press=lambda: port.write(next(messages)))
        with sending(both, seconds=0.25):
            screen = setup(
                ["moisture", "MQTT", broker.link, "", "", "south", "a display", "vwc", "%vol", "button", "", "", "", ""]
            )
    assert re.search(r"(?s)Which sender.*north.*23\.4", screen)
    saved = load_rig(data / "rig.toml").instruments["probe"]
    assert (saved.sender_path, saved.sender, saved.value_path) == ("id", "south", "vwc")


def test_a_modbus_tcp_gateway_is_told_from_a_serial_server_and_its_probe_is_read_in_air_and_soil(
    setup, data, monkeypatch
):
    monkeypatch.setattr(listening, "_FIRST_SECONDS", 0.05)
    counts = [234]

    def answer(request):
        return reply(request[:2], f"010302{counts[0]:04x}" if request[6:] == b"\1\3\0\0\0\1" else "018302")

    def moved_to(count):
        return lambda: counts.insert(0, count) or ""

    with gateway_that(answer) as (port, link):
        setup(["moisture", "TCP", port.link.removeprefix("tcp://"), moved_to(0), moved_to(386), "38.6", "", "", "", ""])
    saved = tables(data)["probe"]
    assert (saved["link"], saved["register"], saved["scale"]) == (link, 0, 0.1)


def test_a_ruler_is_set_up_in_chinese_and_a_wrong_turn_can_be_taken_back(setup, data):
    screen = setup(["质量", "《", "耕作深度", "键盘", "mm", "<", "cm", "", "", "", ""], "--lang", "zh")
    assert tables(data) == {
        "深度尺": {"profile": "plain-line", "link": "keyboard", "measures": ["depth"], "unit": "cm"}
    }
    assert "instrument" not in screen


def test_connecting_an_instrument_again_replaces_it_and_keeps_its_tuning(setup, tmp_path):
    rig = tmp_path / "rig.toml"
    text = '[instruments.ruler]\nprofile = "plain-line"\nlink = "keyboard"\nmeasures = ["depth"]\nunit = "cm"\n'
    rig.write_text(text + 'check = "20 cm"  # the block\nserial_number = "old"\n', encoding="utf-8")
    screen = setup(RULER, rig)
    assert 'in place of the present "ruler"' in screen
    assert "Not kept from the present one, since left empty: old" in screen
    assert rig.read_text(encoding="utf-8") == text + 'check = "20 cm"  # the block\n'


@pytest.mark.parametrize("ending", [[], [KeyboardInterrupt()]])
def test_stopping_at_any_question_leaves_the_rig_untouched(setup, tmp_path, ending):
    rig = tmp_path / "rig.toml"
    rig.write_text("# mine\n", encoding="utf-8")
    for answered in range(len(RULER)):
        assert "is unchanged" in setup(RULER[:answered] + ending, rig, status=1)
    assert "is unchanged" in setup([*RULER[:-1], "Leave"], rig)
    assert rig.read_text(encoding="utf-8") == "# mine\n"


def test_a_missing_port_is_explained_and_another_way_offered(setup, data, tmp_path):
    port = "COM250" if sys.platform == "win32" else tmp_path / "gone"
    screen = setup(["Tillage", "not listed", str(port), "another connection", *RULER[1:]])
    assert f"{port} is missing" in screen
    assert list(tables(data)) == ["gauge"]


def test_a_faulty_rig_is_refused_before_any_question(setup, tmp_path):
    rig = tmp_path / "rig.toml"
    rig.write_text('[instruments.a]\nprofile = "st-gs"\nlnk = "COM3"\n', encoding="utf-8")
    assert "Did you mean link?" in setup([], rig, status=2)


@pytest.mark.parametrize(("use", "loads"), [(0, "multiple"), (1, "single")])
def test_soil_is_weighed_in_several_loads_unless_the_tester_says_otherwise(use, loads):
    script = describe({"unit": "kg", "link": "keyboard"})
    question = script.send(next(script).options[use].value)
    assert question.options[question.default].value == loads


def test_a_scale_for_straw_and_soil_is_asked_about_each(setup, data, monkeypatch):
    with showing(TcpPort(), "st-gs", "12.34 kg") as scale:
        weigh_when_asked(monkeypatch, scale, display("0.00 kg"), display("12.34 kg"))
        weighing = ["Straw + Soil", "20 g", "", "1.2 kg", "only by Enter"]
        screen = setup(["Mass", "TCP", scale.port.link, "12.34", *weighing, "", "", "", ""])
    assert "Straw: Is a container used?" in screen and "Soil: Container: 1.2 kg" in screen
    (saved,) = tables(data).values()
    assert (saved["container"], saved["loads"]) == ({"straw": "20 g", "soil": "1.2 kg"}, {"soil": "multiple"})
    assert saved["close"] == "key"
