"""A run's connection to `fieldgauge simulate`, whose operators follow its prompts and state the field's details."""

import json
import socket
from contextlib import suppress

from acquisition.control.events import Event
from acquisition.record.details import Details
from devices.links.endpoints import Server, parse_link
from devices.messages import BadInput, Problem
from devices.userfiles import TOML_LIMIT, checked


class SimulationClient:
    def __init__(self, link: str) -> None:
        server = parse_link(link)
        if not isinstance(server, Server):
            raise BadInput("The simulation in this rig is not running. Start `fieldgauge simulate` again.")
        try:
            self._socket = socket.create_connection((server.host, server.port), timeout=5)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with self._socket.makefile("rb") as lines:
                self.details = checked(Details, json.loads(lines.readline(TOML_LIMIT)), link)
        except (OSError, ValueError):
            raise Problem("The simulation in this rig is not running. Start `fieldgauge simulate` again.") from None

    def tell(self, event: Event) -> None:
        with suppress(OSError):
            self._socket.sendall(event.line().encode(errors="backslashreplace"))

    def close(self) -> None:
        self._socket.close()
