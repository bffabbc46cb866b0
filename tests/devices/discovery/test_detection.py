"""Detection against simulated instruments, on lines that garble bytes as a real one does at the wrong settings."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from types import SimpleNamespace

import pytest

from devices.discovery import asking, listening
from devices.discovery.candidates import UNITS_BY_KIND, digit_order_is_open
from devices.discovery.detection import detect, read_once, read_serial_number
from devices.discovery.listening import candidates_in
from devices.discovery.search import Cancelled, Search
from devices.links.endpoints import Port, parse_link
from devices.messages import Problem
from devices.profile import load_profile
from devices.units import convert
from simulators.dialects.catalogue import DIALECTS
from simulators.instrument import Display
from simulators.ports import TcpPort
from simulators.uart import Line
from tests.devices.discovery.lines import display, framing_passed_on, needs_ptys, on_line, showing
from tests.simulators.test_instrument import sending

SHOWN = {
    "scale": "12.34 kg",
    "plain-line": "12.34 kg",
    "gauge": "215.90 mm",
    "laser-80-06": "0.363 m",
    "jrt-aa": "1526 mm",
}
# Profile, display, line if not the maker's usual one, and options.
USUAL = {
    name: (name, SHOWN.get(name, SHOWN.get(load_profile(name).kind, "23.4 %vol")), None, {})
    for name in DIALECTS
    if not load_profile(name).takes_messages
}
UNUSUAL = {
    "a stream at 1200 7E1": ("st-gs", "12.34 kg", Line(1200, "7E1"), {}),
    "a stream at 38400": ("yaohua-eq-reversed", "12.34 kg", Line(38400, "8N1"), {}),
    "a stream at 4800 7O1": ("plain-line", "12.34 g", Line(4800, "7O1"), {}),
    "a scale set to wait for requests": ("st-gs", "12.34 kg", None, {"streaming": False}),
    "a gauge that streams": ("mitutoyo-01a", "215.90 mm", None, {"streaming": True}),
    "a Renke map at 9600": ("modbus-renke", "23.4 %vol", Line(9600, "8N1"), {}),
    "an SDI-12 sensor at address 3": ("sdi12-acclima", "23.4 %vol", None, {"address": 3}),
    "a weighing transmitter": ("modbus", "12.34 kg", None, {}),
}
CASES = USUAL | UNUSUAL


def kind_of(unit):
    return next(kind for kind, units in UNITS_BY_KIND.items() if unit in units)


def search(path, profile, text, line, options):
    with on_line(path, profile, text, line, **options) as instrument:
        sent = []
        instrument.port.listen(sent.append)
        answers = detect(Port(str(path)), kind_of(display(text).unit), Search())
    return answers, instrument, b"".join(sent)


@pytest.fixture(scope="module")
def searches(tmp_path_factory):
    """Each search spends its time waiting, so they all run at once."""
    folder = tmp_path_factory.mktemp("ports")
    with framing_passed_on(), ThreadPoolExecutor(len(CASES)) as pool:
        return {name: pool.submit(search, folder / name, *case) for name, case in CASES.items()}


@needs_ptys
def test_every_simulated_instrument_is_on_a_short_list_with_its_value_and_line_and_comes_to_no_harm(searches):
    for name, (profile, text, _line, options) in CASES.items():
        answers, instrument, sent = searches[name].result()
        assert len(answers.candidates) <= 3, name
        (right,) = [each for each in answers.candidates if each.profile.name == profile]
        shown = display(text)
        values = [
            convert(each.value, each.unit, shown.unit)
            for each in right.readings
            if each.unit in (shown.unit, right.profile.unit)
        ]
        assert abs(values[0] - shown.value) <= (Decimal("0.02") if right.profile.polynomial else 0), name
        assert Line(right.profile.baud, right.profile.framing) == instrument.port.line, name
        assert right.profile.address in (str(options.get("address", 1)), "253", None), name
        assert (instrument.dialect.harmful, instrument.dialect.commands) == ([], []), name
        if instrument.dialect.streaming:
            assert sent == b"", name
    keys = {name: searches[name].result()[0].candidates[0].keys for name in CASES}
    assert keys["yaohua-stx"] == {"profile": "yaohua-stx"}
    assert keys["a gauge that streams"]["trigger"] == "settle"
    assert keys["a scale set to wait for requests"]["poll_seconds"] == 0.25
    twins = searches["a Renke map at 9600"].result()[0].candidates
    assert {each.profile.name: str(each.readings[0].value) for each in twins} == {
        "modbus-renke": "23.4",
        "modbus-seeed": "1.84",
    }


def frames(profile, text):
    return DIALECTS[profile]("kg").frame(display(text)) * 8


def test_bytes_that_fit_both_digit_orders_give_both_values():
    found = candidates_in(frames("yaohua-eq-reversed", "3.000 kg"), None)
    values = {each.profile.name: each.readings[0].value for each in found}
    assert values == {"yaohua-eq-reversed": Decimal("3.000"), "yaohua-eq-forward": Decimal("0.3")}
    assert not digit_order_is_open(found)


def test_an_empty_scale_cannot_settle_the_digit_order():
    assert digit_order_is_open(candidates_in(frames("yaohua-eq-reversed", "0.00 kg"), None))


def test_a_gauge_without_a_unit_may_be_in_millimetres_or_inches():
    (gauge,) = candidates_in(b"01A+0008.500\r", None)
    assert {"mm", "in"} <= {reading.unit for reading in gauge.readings}
    assert gauge.unprompted


def test_a_toledo_check_byte_is_noticed():
    (scale,) = candidates_in(b"\x02,0 007540000000\r%" * 6, None)
    assert scale.keys["checksum"] is True


@pytest.fixture
def quickly(monkeypatch):
    monkeypatch.setattr(listening, "_FIRST_SECONDS", 0.05)


def test_a_balance_behind_a_serial_server_is_found_and_gives_its_serial_number(quickly):
    with showing(TcpPort(), "and-standard", "1234.5 g") as balance:
        server = parse_link(balance.port.link)
        (found,) = detect(server, "scale", Search()).candidates
        assert found.keys == {"profile": "and-standard"}
        assert read_serial_number(server, Search(), found.keys) == balance.dialect.serial_number


def test_a_balance_whose_print_key_was_heard_is_polled_if_it_answers():
    with showing(TcpPort(), "and-standard", "1234.5 g") as balance:
        search = Search(lambda doing, _share: "Listening" in str(doing) and balance.press())
        (found,) = detect(parse_link(balance.port.link), "scale", search).candidates
    assert (found.keys, found.unprompted) == ({"profile": "and-standard"}, False)


def test_a_second_probe_on_a_bus_is_found_by_its_address():
    with (
        showing(TcpPort(), "modbus-renke", "11.1 %vol") as first,
        showing(first.port, "modbus-seeed", "22.22 %vol", address=7),
    ):
        found = detect(parse_link(first.port.link), "probe", Search(), address=7).candidates[0]
    assert (found.keys, found.readings[0].value) == ({"profile": "modbus-seeed", "address": 7}, Decimal("22.22"))


def test_a_modbus_device_with_unknown_registers_is_named_and_read_by_its_manual(quickly):
    with showing(TcpPort(), "modbus", "215.9 mm") as encoder:
        server = parse_link(encoder.port.link)
        answers = detect(server, "gauge", Search())
        assert (answers.candidates, answers.modbus) == ([], {"profile": "modbus"})
        keys = {"profile": "modbus", "type": "int32", "scale": 0.1, "unit": "mm"}
        assert read_once(server, Search(), keys | {"register": 0}).readings[0].value == Decimal("215.9")
        with pytest.raises(Problem, match="exception 02"):
            read_once(server, Search(), keys | {"register": 9})


@pytest.mark.parametrize("profile", ["st-gs", "mt-sics"])
def test_an_overloaded_scale_is_reported_as_that(profile, monkeypatch):
    if profile == "mt-sics":
        monkeypatch.setattr(listening, "_FIRST_SECONDS", 0.05)
    with showing(TcpPort(), profile, "1.0 kg") as scale:
        scale.show(Display(Decimal(200), "kg", overload=True))
        with pytest.raises(Problem, match="overloaded"):
            detect(parse_link(scale.port.link), "scale", Search())


def test_another_kind_of_instrument_on_the_port_is_named():
    with (
        showing(TcpPort(), "cas-22", "1.0 kg") as scale,
        pytest.raises(Problem, match="another kind of instrument: CAS"),
    ):
        detect(parse_link(scale.port.link), "gauge", Search())


def test_text_in_an_unknown_format_is_shown_and_nothing_is_sent_to_it():
    with TcpPort() as port, sending(SimpleNamespace(press=lambda: port.write(b"WT<0012.34>KG;\r\n"))):
        port.listen((sent := []).append)
        with pytest.raises(Problem, match=r"WT<0012\.34>KG"):
            detect(parse_link(port.link), "scale", Search())
    assert not sent


def test_silence_and_a_missing_server_are_explained(quickly, monkeypatch):
    monkeypatch.setattr(asking, "_PATIENT_SECONDS", 0.05)
    with TcpPort() as port, pytest.raises(Problem, match="Nothing was heard"):
        detect(parse_link(port.link), "gauge", Search())
    with pytest.raises(Problem, match="Nothing answers at"):
        detect(parse_link(port.link), "gauge", Search())


def test_a_search_reports_progress_and_stops_when_cancelled():
    search = Search(lambda _doing, _share: search.cancel())
    with TcpPort() as port, pytest.raises(Cancelled):
        detect(parse_link(port.link), "scale", search)
