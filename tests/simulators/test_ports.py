import os
import queue
import subprocess
import sys
from pathlib import Path

import pytest
import serial

from simulators.ports import HAS_PTYS, PtyPort, TcpPort
from simulators.uart import Line, received

needs_ptys = pytest.mark.skipif(not HAS_PTYS, reason="needs ptys")


@pytest.fixture(params=[pytest.param("pty", marks=needs_ptys), "tcp"])
def port(request, tmp_path):
    with PtyPort(tmp_path / "scale") if request.param == "pty" else TcpPort() as port:
        yield port


def host_of(port, baud=9600):
    return serial.serial_for_url(port.link.replace("tcp://", "socket://"), baud, timeout=30)


def test_every_byte_passes_unchanged_both_ways(port):
    heard = queue.Queue()
    port.listen(heard.put)
    everything = bytes(range(256))
    with host_of(port) as host:
        port.write(everything)
        assert host.read(256) == everything
        host.write(everything)
        so_far = b""
        while len(so_far) < 256:
            so_far += heard.get(timeout=30)
    assert so_far == everything


def test_an_unplugged_port_fails_its_host_and_comes_back_under_the_same_link(port):
    link = port.link
    with host_of(port) as host:
        port.unplug()
        port.write(b"lost")
        with pytest.raises(serial.SerialException):
            host.read(1)
    with pytest.raises(serial.SerialException):
        host_of(port)
    port.replug()
    assert port.link == link
    with host_of(port) as host:
        port.write(b"back")
        assert host.read(4) == b"back"


def test_writes_that_nobody_reads_neither_block_nor_reach_a_later_host(port):
    for _ in range(2000):
        port.write(b"stale" * 100)
    with host_of(port) as host:
        port.write(b"fresh")
        assert host.read(5) == b"fresh"


@needs_ptys
@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="needs /proc")
def test_the_link_of_a_killed_simulator_leads_to_no_later_terminal(tmp_path):
    link = tmp_path / "scale"
    script = "import os, sys, pathlib, simulators.ports as p; p.PtyPort(pathlib.Path(sys.argv[1])); os._exit(0)"
    subprocess.run([sys.executable, "-c", script, link], check=True, cwd=Path(__file__).parents[2])
    later = os.openpty()
    try:
        assert link.is_symlink()
        assert not link.exists()
    finally:
        for descriptor in later:
            os.close(descriptor)


@needs_ptys
def test_a_host_gets_garbage_until_it_sets_the_instruments_baud_rate(tmp_path):
    frame = b"ST,GS,+  12.34kg\r\n"
    with PtyPort(tmp_path / "scale", Line(2400, "8N1")) as port, host_of(port, 9600) as host:
        port.write(frame)
        garbage = host.read(len(received(frame, Line(2400, "8N1"), Line(9600, "8N1"))))
        assert len(garbage) > len(frame)
        assert b"12" not in garbage
        host.baudrate = 2400
        port.write(frame)
        assert host.read(len(frame)) == frame


@pytest.mark.parametrize(
    ("sent", "framing", "heard"),
    [
        (b"  0.00 kg \r\n", "7O1", "20 20 B0 AE B0 B0 20 6B 67 20 0D 8A"),
        (b"ST,+00123.45 kg\r\n", "7E1", "53 D4 AC 2B 30 30 B1 B2 33 2E B4 35 A0 EB E7 8D 0A"),
    ],
)
def test_a_seven_bit_instrument_read_as_8n1_shows_its_parity_in_bit_7(sent, framing, heard):
    assert received(sent, Line(9600, framing), Line(9600, "8N1")) == bytes.fromhex(heard)


def test_an_instrument_drops_characters_whose_parity_is_wrong():
    assert received(b"SI\r\n", Line(2400, "8N1"), Line(2400, "7E1"), checked=True) == b"S\n"
    assert received(b"SI\r\n", Line(2400, "7E1"), Line(2400, "7E1"), checked=True) == b"SI\r\n"
