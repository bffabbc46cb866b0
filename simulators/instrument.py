"""A simulated instrument: a display, a dialect and a port. It has no timer, since its caller owns time."""

import threading
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Self

from simulators.dialects.base import Display
from simulators.dialects.catalogue import DIALECTS
from simulators.ports import HAS_PTYS, Port, PtyPort, TcpPort

__all__ = ["Display", "SimulatedInstrument", "open_port"]


def open_port(folder: Path, name: str) -> Port:
    """A pty called `name` in `folder`, or a TCP port where there are no ptys or the folder can't hold a symlink."""
    if HAS_PTYS:
        try:
            return PtyPort(folder / name)
        except OSError:
            pass
    return TcpPort()


class SimulatedInstrument:
    """Speaks `profile` on `port`. `streaming` overrides whether it sends unasked; `address` is its place on a bus.

    `on_command` gets "tare" or "zero", on the port's thread. The display changes only through `show`.
    """

    def __init__(
        self,
        profile: str,
        port: Port,
        *,
        unit: str,
        streaming: bool | None = None,
        address: int | None = None,
        on_command: Callable[[str], None] | None = None,
    ) -> None:
        self.profile = profile
        self.port = port
        self.on_command = on_command
        self.dialect = DIALECTS[profile](unit, address)
        if streaming is not None:
            self.dialect.streaming = streaming
        self.display = Display(Decimal("0.0"), unit)
        # Keeps a reply and a streamed frame from crossing.
        self._lock = threading.Lock()
        port.listen(self._hear)

    def show(self, display: Display) -> None:
        """A streaming instrument sends one frame at once. Any other waits for a request or its button."""
        with self._lock:
            self.display = display
            if self.dialect.streaming:
                self.send_raw(self.dialect.frame(display))

    def press(self) -> None:
        """The data button: one frame or message."""
        with self._lock:
            self.send_raw(self.dialect.frame(self.display))

    def send_raw(self, data: bytes) -> None:
        if data:
            self.port.write(data)

    def rig_keys(self) -> dict[str, object]:
        """What a rig needs to read this instrument, `measures` aside."""
        return {"profile": self.profile} | self.port.rig_keys() | self.dialect.rig_keys()

    def unplug(self) -> None:
        self.port.unplug()

    def replug(self) -> None:
        self.port.replug()

    def close(self) -> None:
        self.port.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _hear(self, data: bytes) -> None:
        with self._lock:
            known = len(self.dialect.commands)
            self.send_raw(self.dialect.hear(data, self.display))
            commands = self.dialect.commands[known:]
        if self.on_command:
            for command in commands:
                self.on_command(command)
