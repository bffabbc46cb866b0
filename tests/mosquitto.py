"""A real Mosquitto on loopback. Import the `mosquitto` fixture, or make a `Mosquitto` with settings of your own."""

import getpass
import socket
import subprocess
import time

import pytest
from paho.mqtt import publish

from tests.conftest import system_program


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Mosquitto:
    """`config` is further lines of mosquitto.conf. With `users`, a name-to-password dict, no one else gets in."""

    def __init__(self, folder, config="", *, users=None):
        self.program = system_program("mosquitto")
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.process = None
        folder.mkdir(parents=True, exist_ok=True)
        self.log = folder / f"mosquitto-{self.port}.log"
        self.config = folder / f"mosquitto-{self.port}.conf"
        # Started as root, it would otherwise become a user who cannot read the test's folder.
        lines = [f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1", "set_tcp_nodelay true"]
        lines.append(f"allow_anonymous {'false' if users else 'true'}")
        if users:
            passwords = folder / f"passwords-{self.port}"
            passwords.write_text("".join(f"{name}:{word}\n" for name, word in users.items()), encoding="utf-8")
            subprocess.run([system_program("mosquitto_passwd"), "-U", passwords], check=True, capture_output=True)
            lines.append(f"password_file {passwords}")
        self.config.write_text("\n".join([*lines, config, ""]), encoding="utf-8")

    def start(self):
        """Returns once it accepts connections, on the same port each time."""
        with self.log.open("ab") as log:
            self.process = subprocess.Popen([self.program, "-c", self.config], stdout=log, stderr=log)
        deadline = time.monotonic() + 30
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                socket.create_connection(("127.0.0.1", self.port), timeout=1).close()
                return self
            except OSError:
                time.sleep(0.01)
        self.kill()
        raise RuntimeError(f"Mosquitto did not start:\n{self.log.read_text(encoding='utf-8')}")

    def stop(self):
        """Shuts it down in order."""
        if self.process:
            self.process.terminate()
            self.process.wait()

    def kill(self):
        """Ends it as a power cut would."""
        if self.process:
            self.process.kill()
            self.process.wait()

    def publish(self, topic, payload, *, retain=False, **connection):
        """Returns once the broker has acknowledged. `connection` may hold paho's `auth` and `tls`."""
        publish.single(topic, payload, qos=1, retain=retain, hostname="127.0.0.1", port=self.port, **connection)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()


@pytest.fixture
def mosquitto(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker
