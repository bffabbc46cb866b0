"""Simulated instruments on modelled serial lines, for detection to find."""

from contextlib import contextmanager, nullcontext, suppress
from decimal import Decimal

import pytest
import serial

from simulators.dialects.catalogue import DIALECTS
from simulators.instrument import Display, SimulatedInstrument
from simulators.ports import HAS_PTYS, PtyPort
from tests.simulators.test_instrument import sending

needs_ptys = pytest.mark.skipif(not HAS_PTYS, reason="needs ptys")
_PORTS = {}


@contextmanager
def framing_passed_on():
    """A pty forgets data bits and parity, so each modelled port is told what the host asked pyserial for."""
    configure = serial.Serial._reconfigure_port

    def tell(host, *arguments, **options):
        if port := _PORTS.get(host.port):
            port.host_framing = f"{host.bytesize}{host.parity}{host.stopbits}"
        with suppress(termios_error()):
            configure(host, *arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(serial.Serial, "_reconfigure_port", tell)
        yield


def termios_error():
    import termios

    return termios.error


def display(text):
    *values, unit = text.split()
    layers = tuple(map(Decimal, values))
    return Display(layers[0], unit, layers=layers if len(layers) > 1 else ())


@contextmanager
def showing(port, profile, text, **options):
    """The instrument, sending 20 frames a second if it streams."""
    with SimulatedInstrument(profile, port, unit=display(text).unit, **options) as instrument:
        instrument.show(display(text))
        with sending(instrument, seconds=0.05) if instrument.dialect.streaming else nullcontext():
            yield instrument


def on_line(path, profile, text, line=None, **options):
    """At its maker's usual line settings, unless given others."""
    port = _PORTS[str(path)] = PtyPort(path, line or DIALECTS[profile].line)
    return showing(port, profile, text, **options)
