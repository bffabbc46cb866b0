"""The bench over real ptys and sockets."""

import errno
import socket
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from devices.links import serial_port
from devices.links.endpoints import Port, UsbPort
from devices.links.link import LinkDown
from devices.links.opening import open_link
from devices.messages import Problem
from devices.readings import Identity, LinkChange
from devices.settings import WireSettings
from tests.devices.wires import bench_of, gauge, scale
from tests.mosquitto import free_port


@pytest.mark.parametrize("can_select", [True, False], ids=["as on POSIX", "as on Windows"])
def test_the_first_whole_frame_after_each_up_counts_and_nothing_from_before(cable, monkeypatch, can_select):
    monkeypatch.setattr(serial_port, "_CAN_SELECT", can_select)
    cable.write(b"ST,GS,+  99.99kg\r\n")
    with bench_of(platform=scale(cable.link)) as bench:
        bench.up()
        cable.write(b"ST,GS,+  12.34kg\r\nST,GS,+  1")
        assert bench.value() == "12.34 kg"
        bench.heard(b"+  1")
        cable.unplug()
        assert "has gone" in bench.down()
        cable.plug()
        bench.up()
        cable.write(b"2.34kg\r\nST,GS,+   5.00kg\r\n")
        assert bench.value() == "5.00 kg"
    assert [report.up for report in bench.passed if isinstance(report, LinkChange)] == [True, False, True]


def test_a_port_that_is_missing_at_first_is_found_later(cable):
    cable.unplug()
    with bench_of(depth=gauge(cable.link, "opto-rs232")) as bench:
        assert f"{cable.link} is missing" in bench.down()
        cable.plug()
        bench.up()
        cable.write(b"+215.40\r")
        assert bench.value() == "215.40 mm"


def test_a_port_that_another_program_holds_is_busy_until_it_lets_go(cable):
    other = serial.Serial(cable.link, exclusive=True)
    with bench_of(platform=scale(cable.link)) as bench:
        assert "is busy" in bench.down()
        other.close()
        bench.up()


def test_a_seven_bit_pty_can_be_opened_again(cable):
    for _ in range(3):
        with open_link(Port(cable.link), WireSettings(framing="7E1")) as link:
            link.write(b"Q\r\n")
            assert cable.expect(b"\n") == b"Q\r\n"


def test_a_file_that_is_no_port_is_refused_and_left_as_it_was(tmp_path):
    (tmp_path / "notes").write_text("notes")
    with pytest.raises(LinkDown, match=r"cannot be opened as a serial port|is missing"):
        open_link(Port(str(tmp_path / "notes")), WireSettings())
    assert (tmp_path / "notes").read_text() == "notes"


def test_a_port_without_permission_names_the_group():
    error = serial.SerialException(errno.EACCES, "could not open port /dev/ttyUSB0: Permission denied")
    assert "dialout" in str(serial_port.explain_refusal("/dev/ttyUSB0", error).message)


def test_a_usb_identity_finds_its_port_under_any_name(cable, monkeypatch):
    def adapter(device, serial_number):
        return SimpleNamespace(device=device, vid=0x403, pid=0x6001, serial_number=serial_number)

    monkeypatch.setattr(list_ports, "comports", lambda: [adapter("COM3", "OTHER"), adapter(cable.link, "A50285BIA")])
    with bench_of(platform=scale("usb:0403:6001:a50285bi")) as bench:
        bench.up()
        cable.write(b"ST,GS,+  12.34kg\r\n")
        assert bench.value() == "12.34 kg"
    with pytest.raises(LinkDown, match="fits several adapters"):
        open_link(UsbPort(0x403, 0x6001), WireSettings())
    with pytest.raises(LinkDown, match="usb:1A86:7523 is missing"):
        open_link(UsbPort(0x1A86, 0x7523), WireSettings())


def test_a_serial_server_is_read_to_its_last_byte_and_reconnected():
    port = free_port()
    with bench_of(platform=scale(f"tcp://127.0.0.1:{port}", "yaohua-stx", unit="kg")) as bench:
        assert f"Nothing answers at 127.0.0.1:{port}" in bench.down()
        with socket.create_server(("127.0.0.1", port)) as server:
            for frame, value in [(b"\x02+000080013\x03", "80 kg"), (b"\x02-000125219\x03", "-1.25 kg")]:
                with server.accept()[0] as connection:
                    bench.up()
                    connection.sendall(frame)
                assert bench.value() == value
                assert "was lost" in bench.down()


def test_a_balance_is_polled_identified_and_tared(cable):
    with bench_of(bench=scale(cable.link, "mt-sics", poll_seconds=0.02)) as bench:
        cable.expect(b"SI\r\n")
        cable.write(b"S S     100.00 g\r\n")
        assert bench.value() == "100.00 g"
        cable.expect(b"I4\r\n")
        cable.write(b'I4 A "1234567"\r\n')
        assert bench.next(Identity).serial_number == "1234567"
        bench.send("bench", "tare")
        cable.expect(b"T\r\n")


def test_a_command_is_refused_without_one_in_the_profile_or_a_link(cable, tmp_path):
    with bench_of(a=scale(cable.link, "yaohua-ww"), b=scale(f"/{tmp_path.name}/none")) as bench:
        assert (bench.can("a", "tare"), bench.can("b", "tare")) == (False, True)
        with pytest.raises(Problem, match="no such command"):
            bench.send("a", "tare")
        with pytest.raises(Problem, match="not connected"):
            bench.send("b", "zero")


def test_the_keyboard_is_up_at_once():
    with bench_of(ruler=gauge("keyboard", "plain-line")) as bench:
        assert bench.next(LinkChange).up


def test_stopping_ends_the_threads_and_frees_the_port(cable):
    before = set(threading.enumerate())
    with bench_of(depth=gauge(cable.link)) as bench:
        bench.up()
        (reader,) = set(threading.enumerate()) - before
    reader.join(20)
    assert not reader.is_alive()
    serial.Serial(cable.link, exclusive=True).close()


def test_a_serial_rig_imports_no_network_library():
    script = """
import sys
from devices.bench import Bench
from devices.rig import Instrument, Rig
from queue import SimpleQueue
reports = SimpleQueue()
with Bench(Rig(instruments={"a": Instrument(profile="st-gs", link="/no/port", measures=["soil"])}), reports.put):
    reports.get()
print(*sorted({"paho", "amqtt", "serial"} & sys.modules.keys()))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["serial"]
