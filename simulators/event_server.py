"""Lets the simulated operators hear a run in another process: JSON lines over TCP on loopback."""

import json
import socketserver
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from simulators.stage import Stage

_LONGEST_LINE = 2**20


@contextmanager
def serve_events(stage: Stage) -> Iterator[str]:
    """Gives the link to which a run should copy its events. To each run that connects, it sends the field's details."""

    class Listener(socketserver.StreamRequestHandler):
        def handle(self) -> None:
            with suppress(OSError, ValueError):
                self.wfile.write(json.dumps(stage.details, default=str).encode() + b"\n")
                while line := self.rfile.readline(_LONGEST_LINE):
                    stage.hear(json.loads(line))
            stage.hear({"event": "result"})

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Listener) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=(0.1,), name="event server", daemon=True).start()
        try:
            yield f"tcp://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()
