"""Pauses, old presses and hung servers, on real ptys and sockets and with Mosquitto."""

import json
import os
import signal
import socket
import struct
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from types import SimpleNamespace

import pytest
from paho.mqtt import publish

from devices import clock, reader, session, watchdog
from devices.backlog import PAUSE_SECONDS
from devices.readings import Arrival
from tests.command_line import FIELDGAUGE
from tests.devices.wires import PATIENCE, bench_of, gauge, probe, scale, written


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(PATIENCE)
        yield SimpleNamespace(link=f"tcp://127.0.0.1:{listener.getsockname()[1]}", accept=lambda: listener.accept()[0])


def depth(mm):
    return f"01A+{mm:08.2f}\r".encode()


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs SIGSTOP")
def test_all_that_queued_while_the_process_was_stopped_is_late_on_every_link(cable, server, mosquitto, tmp_path):
    """Mosquitto sends twenty messages unacknowledged, and keeps the rest until we are back."""
    instruments = {
        "port": gauge(cable.link),
        "server": gauge(server.link),
        "broker": probe(mosquitto.url, "number", topic="p", unit="%vol"),
    }
    command = [*FIELDGAUGE, "monitor", "--json", written(tmp_path, **instruments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as process:

        def press(connection, *values):
            cable.write(b"".join(map(depth, values)))
            connection.sendall(b"".join(map(depth, values)))
            publish.multiple([("p", str(value), 1) for value in values], "127.0.0.1", mosquitto.port)

        def heard(count):
            lines = [json.loads(process.stdout.readline()) for _ in range(3 * count)]
            return [
                [(float(line["value"]), "late" in line) for line in lines if line["instrument"] == name]
                for name in instruments
            ]

        try:
            with server.accept() as first:
                assert all("connected" in process.stderr.readline() for _ in instruments)
                process.send_signal(signal.SIGSTOP)
                os.waitpid(process.pid, os.WUNTRACED)
                press(first, *range(1, 71))
                time.sleep(PAUSE_SECONDS + 0.2)
                process.send_signal(signal.SIGCONT)
                assert heard(70) == [[(value, True) for value in range(1, 71)]] * 3
                with server.accept() as second:
                    assert "asleep" in process.stderr.readline()
                    assert "connected" in process.stderr.readline()
                    press(second, 99)
                    assert heard(1) == [[(99, False)]] * 3
        finally:
            process.kill()


def test_a_sleep_that_only_the_wall_clock_shows_is_a_pause(cable, monkeypatch):
    with bench_of(platform=scale(cable.link)) as bench:
        bench.up()
        monkeypatch.setattr(reader, "time", SimpleNamespace(time=lambda: time.time() + 600))
        cable.write(b"ST,GS,+  55.00kg\r\n")
        assert bench.next(Arrival).late


def test_an_old_press_that_a_serial_server_hands_over_after_120_ms_is_discarded(server):
    with bench_of(depth=gauge(server.link)) as bench, server.accept() as connection:
        time.sleep(0.12)
        connection.sendall(depth(999))
        bench.up()
        connection.sendall(depth(100))
        assert bench.value() == "100.00 mm"


def test_a_server_that_hangs_with_its_socket_open_is_dialled_again(server, monkeypatch):
    monkeypatch.setattr(watchdog, "SILENCE_SECONDS", 0.1)
    monkeypatch.setattr(session, "_FIRST_REDIAL_SECONDS", 0.2)
    with bench_of(platform=scale(server.link)) as bench, server.accept(), server.accept() as second:
        second.sendall(b"ST,GS,+  99.00kg\r\n")
        assert "had stopped sending" in bench.down()
        second.sendall(b"ST,GS,+  12.34kg\r\n")
        assert bench.value() == "12.34 kg"


def test_the_frames_of_one_read_share_a_time_that_is_before_anything_done_about_them(cable):
    with bench_of(depth=gauge(cable.link)) as bench:
        bench.up()
        cable.write(depth(100) + depth(300))
        first = bench.next(Arrival)
        armed = clock.now()
        assert first.at == bench.next(Arrival).at < armed


def test_the_clock_never_gives_a_time_twice_even_if_the_systems_stands_still(monkeypatch):
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: time.perf_counter() // 0.0156 * 0.0156))
    start = threading.Barrier(4)
    with ThreadPoolExecutor(4) as pool:
        runs = list(pool.map(lambda _: (start.wait(), [clock.now() for _ in range(5000)])[1], range(4)))
    assert all(earlier < later for run in runs for earlier, later in pairwise(run))
    assert len({moment for run in runs for moment in run}) == 20_000


def test_the_log_has_the_cause_of_a_read_error(cable, server, mosquitto, caplog):
    broker = probe(mosquitto.url, "number", topic="p", unit="%vol")
    with bench_of(a=gauge(cable.link), b=gauge(server.link), c=broker) as bench, server.accept() as connection:
        bench.up(), bench.up(), bench.up()
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        for lose in (cable.unplug, connection.close, mosquitto.kill):
            lose()
            bench.down()
    port, reset, lost = (line.partition("Cause: ")[2] for line in caplog.messages if "Cause: " in line)
    assert ("Error" in port or port == "end of file", "ConnectionResetError" in reset, "lost" in lost) == (True,) * 3
