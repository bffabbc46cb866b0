"""Where a simulated instrument's bytes go: a pty, a TCP port on loopback, or an MQTT topic."""

import os
import select
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

from simulators.uart import Line, received

HAS_PTYS = sys.platform != "win32"
_BAUD_RATES = (300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)


class Port:
    """The instrument's end of a link. Several instruments may listen on one, as on an RS-485 bus."""

    link: str

    def __init__(self) -> None:
        self._listeners: list[Callable[[bytes], None]] = []

    def listen(self, listener: Callable[[bytes], None]) -> None:
        """Have `listener` called, on the port's thread, with what the host sends."""
        self._listeners.append(listener)

    def write(self, data: bytes) -> None:
        """Never blocks. What nobody takes is lost, as on a wire."""
        raise NotImplementedError

    def unplug(self) -> None:
        raise NotImplementedError

    def replug(self) -> None:
        """Come back under the same `link`."""
        raise NotImplementedError

    def close(self) -> None:
        self.unplug()

    def rig_keys(self) -> dict[str, object]:
        return {"link": self.link}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _deliver(self, data: bytes) -> None:
        for listener in self._listeners:
            listener(data)


class _ThreadedPort(Port):
    """Serves its descriptors from a thread that lives from plugging to unplugging."""

    def __init__(self) -> None:
        super().__init__()
        # Held while descriptors are used or closed, so that a write never meets a number that was given out again.
        self._lock = threading.RLock()
        self._running: tuple[threading.Thread, socket.socket] | None = None

    def replug(self) -> None:
        with self._lock:
            if self._running:
                return
            self._open()
            stopped, stop = socket.socketpair()
            thread = threading.Thread(target=self._serve, args=(stopped,), name=f"simulated {self.link}", daemon=True)
            self._running = thread, stop
            thread.start()

    def unplug(self) -> None:
        with self._lock:
            running, self._running = self._running, None
        if running:
            thread, stop = running
            stop.close()
            thread.join()
            with self._lock:
                self._shut()

    def _serve(self, stopped: socket.socket) -> None:
        with stopped:
            while stopped.fileno() not in select.select([stopped.fileno(), *self._descriptors()], [], [])[0]:
                with self._lock:
                    data = self._read()
                if data:
                    self._deliver(data)

    def _open(self) -> None:
        raise NotImplementedError

    def _descriptors(self) -> list[int]:
        raise NotImplementedError

    def _read(self) -> bytes:
        raise NotImplementedError

    def _shut(self) -> None:
        raise NotImplementedError


class PtyPort(_ThreadedPort):
    """A pty behind a symlink at `path`, which stays the same when the pty is a new one.

    Given the instrument's `line`, each end gets what a UART would make of the other's bytes. The host's baud rate is
    read from the pty. A pty forgets data bits and parity, so those are taken from `host_framing`.
    """

    def __init__(self, path: Path, line: Line | None = None) -> None:
        super().__init__()
        self.link = str(path)
        self.line = line
        self.host_framing = "8N1"
        self._path = path
        self._master = self._slave = -1
        self.replug()

    def write(self, data: bytes) -> None:
        with self._lock, suppress(BlockingIOError):
            if self._running:
                os.write(self._master, received(data, self.line, self._host_line()) if self.line else data)

    def _open(self) -> None:
        if sys.platform == "win32":
            raise OSError("Windows has no ptys")
        import tty

        # Our own hold on the host's end keeps the pty alive, and raw, between the host's visits.
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self._path.parent.mkdir(parents=True, exist_ok=True)
        if self._path.is_symlink():
            self._path.unlink()
        # If this process is killed the symlink stays, and a pty's own name would soon be somebody's terminal.
        ours = Path(f"/proc/{os.getpid()}/fd/{self._slave}")
        self._path.symlink_to(ours if ours.exists() else os.ttyname(self._slave))

    def _host_line(self) -> Line:
        if sys.platform == "win32":
            raise OSError("Windows has no ptys")
        import termios

        rates = {getattr(termios, f"B{rate}"): rate for rate in _BAUD_RATES}
        return Line(rates[termios.tcgetattr(self._slave)[5]], self.host_framing)

    def _descriptors(self) -> list[int]:
        return [self._master]

    def _read(self) -> bytes:
        try:
            data = os.read(self._master, 4096)
        except BlockingIOError:
            return b""
        return received(data, self._host_line(), self.line, checked=True) if self.line else data

    def _shut(self) -> None:
        self._path.unlink(missing_ok=True)
        os.close(self._master)
        os.close(self._slave)


class TcpPort(_ThreadedPort):
    """A serial device server on a free loopback port."""

    def __init__(self) -> None:
        super().__init__()
        self._number = 0
        self._hosts: list[socket.socket] = []
        self.replug()

    def write(self, data: bytes) -> None:
        with self._lock:
            if self._running:
                # A host counts as connected before our thread has accepted it.
                self._accept()
                for host in self._hosts:
                    with suppress(OSError):
                        host.send(data)

    def _open(self) -> None:
        self._server = socket.create_server(("127.0.0.1", self._number))
        self._server.setblocking(False)
        self._number = self._server.getsockname()[1]
        self.link = f"tcp://127.0.0.1:{self._number}"
        self._nudged, self._nudge = socket.socketpair()
        self._nudged.setblocking(False)

    def _accept(self) -> None:
        with suppress(BlockingIOError, ConnectionError):
            while True:
                host = self._server.accept()[0]
                host.setblocking(False)
                host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._hosts.append(host)
                # The thread may be waiting on a list without this host.
                self._nudge.send(b".")

    def _descriptors(self) -> list[int]:
        with self._lock:
            return [each.fileno() for each in (self._server, self._nudged, *self._hosts)]

    def _read(self) -> bytes:
        self._accept()
        with suppress(BlockingIOError):
            self._nudged.recv(4096)
        data = b""
        for host in list(self._hosts):
            try:
                chunk = host.recv(4096)
            except BlockingIOError:
                continue
            except OSError:
                chunk = b""
            if not chunk:
                self._hosts.remove(host)
                host.close()
            data += chunk
        return data

    def _shut(self) -> None:
        for each in (self._server, self._nudged, self._nudge, *self._hosts):
            each.close()
        self._hosts.clear()


class MqttPort(Port):
    """Publishes each write as one message. With a `command_topic` it is a serial-to-MQTT box, and listens too."""

    def __init__(self, link: str, topic: str, command_topic: str | None = None) -> None:
        import paho.mqtt.client as mqtt
        from paho.mqtt.enums import CallbackAPIVersion

        super().__init__()
        self.link = link
        self.topic = topic
        self.command_topic = command_topic
        self._plugged = False
        self._latest: mqtt.MQTTMessageInfo | None = None
        self._ready = threading.Event()
        self._client = mqtt.Client(CallbackAPIVersion.VERSION2)
        self._client.reconnect_delay_set(1, 1)
        self._client.on_connect = lambda *_: self._connected()
        self._client.on_subscribe = lambda *_: self._ready.set()
        self._client.on_message = lambda _client, _userdata, message: self._deliver(bytes(message.payload))
        self.replug()

    def write(self, data: bytes) -> None:
        if self._plugged and self._client.is_connected():
            self._latest = self._client.publish(self.topic, data, qos=1)

    def replug(self) -> None:
        if self._plugged:
            return
        broker = urlsplit(self.link)
        self._ready.clear()
        self._client.connect(broker.hostname or "127.0.0.1", broker.port or 1883)
        self._client.loop_start()
        self._plugged = True
        if not self._ready.wait(30):
            self.unplug()
            raise TimeoutError(f"{self.link} did not accept the simulated instrument")

    def unplug(self) -> None:
        if self._plugged:
            self._plugged = False
            if self._latest and self._client.is_connected():
                # A message that is not yet acknowledged would be sent again on replugging.
                with suppress(RuntimeError):
                    self._latest.wait_for_publish(1)
            self._client.disconnect()
            self._client.loop_stop()

    def rig_keys(self) -> dict[str, object]:
        keys = super().rig_keys() | {"topic": self.topic}
        return keys | {"command_topic": self.command_topic} if self.command_topic else keys

    def _connected(self) -> None:
        if self.command_topic:
            self._client.subscribe(self.command_topic, qos=1)
        else:
            self._ready.set()
