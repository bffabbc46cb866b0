"""A probe with no display, held in air and then in wet soil."""

import json
import struct
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from acquisition.wizard.probes import probe_on_broker, wired_probe
from acquisition.wizard.questions import Wizard, Work
from devices.discovery import moisture
from devices.discovery.asking import Asker
from devices.discovery.mqtt import sample_of
from devices.discovery.requests import LineSettings, askable
from devices.discovery.search import Search
from devices.discovery.wire import Wire
from devices.links.endpoints import parse_link
from devices.messages import Problem
from simulators.broker import EmbeddedBroker
from simulators.ports import MqttPort, TcpPort
from tests.devices.samples import rtu
from tests.simulators.test_instrument import sending


def hold(script, probe, airs, wet, shape="prongs"):
    """What is offered to a tester who does as asked, as labels and keys; or the problem."""
    wizard, airs = Wizard(script), iter(airs)
    while question := wizard.question:
        if isinstance(question, Work):
            wizard.answer(question.outcome(Search()))
        elif "moisture?" in str(question.title):
            return {str(each.label): dict(each.value.keys) for each in question.options[:-1]}
        elif "like?" in str(question.title):
            wizard.answer(next(each.value for each in question.options if shape in str(each.label)))
        else:
            probe.now = next(airs) if "air" in str(question.title) else wet
            wizard.answer(question.options[0].value)
    return wizard.result


def modbus(words, request):
    if request[:2] != b"\1\3":
        return b""
    first, count = struct.unpack_from(">HH", request, 2)
    if first + count > len(words):
        return rtu("018302")
    return rtu(f"0103{2 * count:02x}" + struct.pack(f">{count}h", *words[first : first + count]).hex())


def sdi12(values, request):
    """Two values to a page."""
    pages = {b"0D%d!" % (at // 2): "".join(f"{each:+}" for each in values[at : at + 2]) for at in range(0, 9, 2)}
    replies = pages | {b"?!": "", b"0I!": "13NOBODY  SOIL  100", b"0M!": f"000{len(values)}"}
    return f"0{replies[request]}\r\n".encode() if request in replies else b""


def on_a_wire(speak, airs, wet, shape="prongs"):
    probe = SimpleNamespace(now=wet)
    with TcpPort() as port:
        port.listen(lambda request: port.write(speak(probe.now, request)))
        server = parse_link(port.link)
        with Wire(server, Search(), LineSettings(9600)) as wire:
            found = Asker(wire, lambda _request: True).ask(askable("probe"), patient=False).candidates
        return hold(lambda: wired_probe(server, found), probe, airs, wet, shape)


def register(number, scale):
    return {"profile": "modbus", "register": number, "scale": scale, "unit": "%vol"}


RENKE, SEEED = {"profile": "modbus-renke"}, {"profile": "modbus-seeed"}
WIRED = {
    "temperature first, at 2 °C": (
        (modbus, [(215, 0, 0, 0, 0, 100)], (230, 3150, 240, 132, 120, 1100)),
        {"31.50 %vol": SEEED},
    ),
    "a temperature that rises from a frost": (
        (modbus, [(20, 0), (240, 0)], (260, 3150)),
        {"31.50 %vol": SEEED},
    ),
    "conductivity and nitrogen rise too": (
        (modbus, [(0, 125, 0, 68, 0, 0, 0)], (315, 125, 240, 68, 170, 24, 48)),
        {"31.5 %vol": RENKE},
    ),
    "a tube": (
        (modbus, [(0, 150, 3, 151, 0, 152)], (315, 150, 290, 151, 342, 152), "tube"),
        {"31.5 / 29.0 / 34.2 %vol": {"profile": "modbus", "layers": [0, 2, 4], "scale": 0.1, "unit": "%vol"}},
    ),
    "one register": ((modbus, [(0,)], (239,)), {"23.9 %vol": register(0, 0.1)}),
    "temperature and then moisture, in tenths": (
        (modbus, [(184, 0)], (180, 1000)),
        {"100.0 %vol": register(1, 0.1) | {"baud": 4800}},
    ),
    "moisture first, in hundredths": ((modbus, [(0, 1840)], (3150, 1800)), {"31.50 %vol": register(0, 0.01)}),
    "permittivity, temperature and then moisture": (
        (sdi12, [(1.02, 18.4, 0.0)], (19.5, 18.0, 0.334)),
        {"0.334 m3/m3": {"profile": "sdi12", "address": "0", "position": 3}},
    ),
    "a tube on SDI-12": (
        (sdi12, [(0.1, 0.2, 0.1)], (31.5, 29.0, 34.2), "tube"),
        {"31.5 / 29.0 / 34.2": {"profile": "sdi12", "address": "0", "layers": [1, 2, 3]}},
    ),
}


def test_of_a_wired_probes_numbers_only_its_moisture_is_offered():
    with ThreadPoolExecutor(len(WIRED)) as pool:
        offers = {name: pool.submit(on_a_wire, *case) for name, (case, _expected) in WIRED.items()}
    assert {name: offer.result() for name, offer in offers.items()} == {name: case[1] for name, case in WIRED.items()}


def test_a_probe_that_stays_in_the_soil_is_offered_as_nothing():
    outcome = on_a_wire(modbus, [(315, 125)], (315, 125))
    assert isinstance(outcome, Problem) and "from about 0 % in air" in str(outcome.message)


@pytest.fixture(scope="module")
def broker():
    with EmbeddedBroker() as broker:
        yield broker


def over_mqtt(broker, air, wet, shape="prongs"):
    air, wet = (each if isinstance(each, bytes) else json.dumps(each).encode() for each in (air, wet))
    probe = SimpleNamespace(now=wet, press=lambda: port.write(probe.now))
    found = sample_of({"field/1": [wet]}, "probe").candidates
    with MqttPort(broker.link, "field/1") as port, sending(probe, seconds=0.05):
        return hold(lambda: probe_on_broker(parse_link(broker.link), found), probe, [air], wet, shape)


def dragino(hundredths):
    return bytes.fromhex(f"8640123456780064 0c1e 17 {hundredths:04x} 0730 00c8 00")


JSON = {"profile": "json", "topic": "field/1"}
NSE01 = {"31.50 %vol": {"profile": "dragino-nse01", "topic": "field/1"}}


@pytest.mark.parametrize(
    ("air", "wet", "shape", "offered"),
    [
        (
            {"name": "north", "a": 0, "soilTemp": 1, "EC": 0, "N": 0, "b": 86},
            {"name": "north", "a": 31, "soilTemp": 14, "EC": 24, "N": 17, "b": 86},
            "prongs",
            {"31": JSON | {"value_path": "a", "sender_path": "name", "sender": "north"}},
        ),
        (
            {"vwc30": 0, "vwc5": 0, "vwc15": 1, "x": 0},
            {"vwc30": 34, "vwc5": 31, "vwc15": 29, "x": 20},
            "tube",
            {"31 / 29 / 34": JSON | {"layers": ["vwc5", "vwc15", "vwc30"]}},
        ),
        (dragino(0), dragino(3150), "prongs", NSE01),
        (dragino(0).hex().encode(), dragino(3150).hex().encode(), "prongs", NSE01),
    ],
)
def test_of_a_messages_fields_only_its_moisture_is_offered(broker, monkeypatch, air, wet, shape, offered):
    monkeypatch.setattr(moisture, "_FOLLOW_SECONDS", 0.2)
    assert over_mqtt(broker, air, wet, shape) == offered
