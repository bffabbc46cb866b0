"""A relay on loopback that lets bytes through to a server only so fast, as a weak mobile uplink does."""

import socket
import threading
import time
from contextlib import contextmanager, suppress


@contextmanager
def slow_uplink(port, bytes_per_second):
    """Gives the port to connect to in place of `port`, and a list that gains an item for each connection."""
    connections = []

    def carry(source, target, rate):
        with suppress(OSError):
            while data := source.recv(256 if rate else 65536):
                time.sleep(len(data) / rate if rate else 0)
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def accept():
        with suppress(OSError):
            while True:
                near, far = server.accept()[0], socket.create_connection(("127.0.0.1", port))
                connections.append((near, far))
                for way in ((near, far, bytes_per_second), (far, near, None)):
                    threading.Thread(target=carry, args=way, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=accept, daemon=True).start()
        yield server.getsockname()[1], connections
        with suppress(OSError):
            server.shutdown(socket.SHUT_RDWR)
    for ends in connections:
        for end in ends:
            end.close()
