"""Every profile's simulator, read through the real links, drivers and codecs."""

import queue
import threading
import time
from contextlib import ExitStack, contextmanager
from decimal import Decimal

import pytest

from devices.bench import Bench
from devices.profile import load_profile, profile_names
from devices.readings import Arrival, Identity, LinkChange, Status
from devices.rig import Rig
from devices.units import Dimension, convert, dimension
from simulators.broker import EmbeddedBroker
from simulators.dialects.catalogue import DIALECTS
from simulators.instrument import Display, SimulatedInstrument, open_port
from simulators.ports import MqttPort, TcpPort

MASSES = ("0.00", "0.05", "12.34", "-1.20", "149.95")
MOISTURES = ("0.5", "23.4", "61.0")
LENGTHS = ("0.00", "215.90", "-0.35")
RANGES = {
    "scale": ("kg", MASSES),
    "plain-line": ("kg", MASSES),
    "toledo-8217": ("kg", ("0.000", "0.050", "12.345", "149.95")),
    "gauge": ("mm", LENGTHS),
    "laser-80-06": ("m", ("0.363", "12.0015")),
    "jrt-aa": ("mm", ("128", "1526", "40000")),
}
CASES = [
    *((name, *RANGES.get(name, RANGES.get(load_profile(name).kind, ("%vol", MOISTURES)))) for name in DIALECTS),
    ("modbus", "kg", MASSES),
    ("modbus", "mm", ("0.0", "9580.3", "-3.5")),
    ("enq-dc1", "jin", ("24.68",)),
    ("enq-dc1", "g", ("2365",)),
    ("mt-sics", "g", ("4100.01",)),
    ("toledo-continuous", "g", ("2365",)),
    ("yaohua-wg", "kg", ("80", "-15")),
]
SAY_OVERLOAD = {"yaohua-wg", "st-gs", "cas-22", "toledo-continuous", "mt-sics", "kern-kcp", "and-standard", "sbi"}
SAY_OVERLOAD |= {"enq-dc1"}
SAY_MOVING = SAY_OVERLOAD - {"yaohua-wg"} | {"ohaus"}
SECTIONS = {Dimension.MASS: "soil", Dimension.LENGTH: "depth", Dimension.MOISTURE: "moisture"}


@pytest.fixture(scope="module")
def broker():
    with EmbeddedBroker() as broker:
        yield broker


class Watched:
    """Instruments on a running bench. A thread keeps each sending, as its timer or its button would."""

    def __init__(self, stack, instruments):
        self.reports = queue.Queue()
        tables = {name: self._table(each) for name, each in instruments.items()}
        rig = Rig.model_validate({"instruments": tables})
        self.bench = stack.enter_context(Bench(rig, self.reports.put))
        unasked = {name: each for name, each in instruments.items() if not rig.instruments[name].polled}
        # A port's backlog is discarded until it falls quiet, which it would not under a faster button.
        by_button = any(rig.instruments[name].trigger == "button" for name in unasked)
        stack.enter_context(sending(*unasked.values(), seconds=0.08 if by_button else 0.005))

    def _table(self, instrument):
        keys = instrument.rig_keys() | {"measures": SECTIONS[dimension(instrument.dialect.unit)]}
        return keys | {"poll_seconds": 0.01} if load_profile(instrument.profile).poll_seconds else keys

    def until(self, wanted):
        deadline, seen = time.monotonic() + 30, []
        while time.monotonic() < deadline:
            seen.append(self.reports.get(timeout=30))
            if wanted(seen[-1]):
                return seen[-1]
        pytest.fail(f"never came; the last were {seen[-3:]}")

    def reading(self, wanted):
        return self.until(lambda report: isinstance(report, Arrival) and wanted(report.reading)).reading


@contextmanager
def sending(*instruments, seconds=0.005):
    stop = threading.Event()

    def send():
        while not stop.wait(seconds):
            for instrument in instruments:
                instrument.press()

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def connect(stack, tmp_path, broker):
    def connect(profile, unit, port=None, **options):
        if port is None:
            by_message = load_profile(profile).takes_messages
            port = MqttPort(broker.link, f"field/{profile}") if by_message else open_port(tmp_path, "port")
        instrument = stack.enter_context(SimulatedInstrument(profile, port, unit=unit, **options))
        return instrument, Watched(stack, {"it": instrument})

    return connect


def shows(display, within=0):
    return lambda reading: (
        reading.value is not None and abs(convert(reading.value, reading.unit, display.unit) - display.value) <= within
    )


def test_every_profile_has_a_simulator():
    assert sorted(DIALECTS) == profile_names()


@pytest.mark.parametrize(("profile", "unit", "values"), CASES)
def test_the_bench_reads_what_the_display_shows_and_nothing_else(connect, profile, unit, values):
    instrument, watched = connect(profile, unit)
    # Counts and permittivity are sent to two decimals, which is all that is lost.
    within = Decimal("0.02") if load_profile(profile).polynomial else 0
    for value in values:
        shows_old = shows(instrument.display, within)
        instrument.show(display := Display(Decimal(value), unit))
        shows_new = shows(display, within)
        while not shows_new(reading := watched.reading(lambda reading: reading.value is not None)):
            assert shows_old(reading), reading
    assert not instrument.dialect.harmful
    assert not instrument.dialect.commands


@pytest.mark.parametrize("profile", [*sorted(SAY_OVERLOAD | SAY_MOVING), "modbus"])
def test_motion_and_overload_are_read_where_the_protocol_has_them(connect, profile):
    instrument, watched = connect(profile, "kg")
    instrument.show(steady := Display(Decimal("5.00"), "kg"))
    assert watched.reading(shows(steady)).stable is (None if profile == "yaohua-wg" else True)
    if profile != "yaohua-wg":
        instrument.show(moving := Display(Decimal("6.00"), "kg", stable=False))
        assert watched.reading(shows(moving)).stable is False
    if profile != "ohaus":
        instrument.show(Display(Decimal("151.00"), "kg", overload=True))
        assert watched.reading(lambda reading: reading.status is Status.OVERLOAD).value is None
    if profile in SAY_OVERLOAD:
        instrument.show(Display(Decimal("-9.00"), "kg", overload=True))
        assert watched.reading(lambda reading: reading.status is Status.UNDERLOAD).value is None


@pytest.mark.parametrize(
    ("profile", "unit"),
    [
        *((name, unit) for name, unit, _values in CASES if unit in ("%vol", "m")),
        *((name, "mm") for name in ("mitutoyo-01a", "opto-rs232", "jrt-aa")),
    ],
)
def test_a_gauge_or_probe_that_fails_gives_an_error_and_no_value(connect, profile, unit):
    instrument, watched = connect(profile, unit)
    instrument.show(Display(Decimal("23.4"), unit, overload=True))
    watched.reading(lambda reading: reading.status is Status.ERROR)
    assert watched.reading(lambda reading: reading.status is not Status.IGNORED).status is Status.ERROR


@pytest.mark.parametrize(
    ("profile", "action"),
    [
        (name, action)
        for name in DIALECTS
        for action in ("tare", "zero")
        if name == "modbus" or getattr(load_profile(name), action)
    ],
)
def test_tare_and_zero_reach_the_instrument(connect, profile, action):
    commands = queue.Queue()
    instrument, watched = connect(profile, "kg", on_command=commands.put)
    watched.reading(lambda reading: reading.status is Status.OK)
    watched.bench.send("it", action)
    assert commands.get(timeout=30) == action
    assert not instrument.dialect.harmful


@pytest.mark.parametrize("profile", [name for name, dialect in DIALECTS.items() if dialect.serial_number])
def test_the_serial_number_is_read(connect, profile):
    instrument, watched = connect(profile, "%vol" if profile.startswith("sdi12") else "g")
    identity = watched.until(lambda report: isinstance(report, Identity))
    assert identity.serial_number == instrument.dialect.serial_number


def test_a_soil_tube_gives_three_layers_at_once(connect):
    instrument, watched = connect("modbus", "%vol")
    layers = tuple(map(Decimal, ("19.8", "21.4", "22.9")))
    instrument.show(display := Display(layers[0], "%vol", layers=layers))
    assert watched.reading(shows(display)).layers == layers


def test_two_probes_share_one_port_by_their_addresses(stack, tmp_path):
    port = stack.enter_context(open_port(tmp_path, "bus"))
    probes = {f"{number}": SimulatedInstrument("modbus-renke", port, unit="%vol", address=number) for number in (1, 2)}
    for name, probe in probes.items():
        probe.show(Display(Decimal(f"2{name}.5"), "%vol"))
    watched = Watched(stack, probes)
    for name in probes:
        arrival = watched.until(lambda report, name=name: isinstance(report, Arrival) and report.instrument == name)
        assert arrival.reading.value == Decimal(f"2{name}.5")


@pytest.mark.parametrize("way", ["port", "tcp", "mqtt"])
def test_a_polled_scale_is_read_over_any_link_and_again_after_replugging(connect, broker, way):
    ports = {"port": lambda: None, "tcp": TcpPort, "mqtt": lambda: MqttPort(broker.link, "box/up", "box/down")}
    instrument, watched = connect("st-gs", "kg", ports[way](), streaming=False)
    instrument.show(before := Display(Decimal("1.00"), "kg"))
    watched.reading(shows(before))
    instrument.unplug()
    if way != "mqtt":
        watched.until(lambda report: isinstance(report, LinkChange) and not report.up)
    instrument.show(after := Display(Decimal("2.00"), "kg"))
    instrument.replug()
    assert watched.reading(shows(after)).unit == "kg"
