"""A trial's phones, as the laptop's own front ends see them."""

import time
from pathlib import Path
from typing import TYPE_CHECKING

from acquisition.control.events import Event
from acquisition.control.snapshot import Snapshot
from acquisition.phone import network
from acquisition.phone.pairing import Pairing, Phone
from acquisition.run.runner import Runner
from devices.messages import Message

if TYPE_CHECKING:
    from acquisition.phone.server import Server

# Longer than a phone in range takes to find the laptop again.
_QUIET_SECONDS = 4


class Phones:
    """Making one listens to nothing. Stop it before the runner."""

    def __init__(self, data: Path, runner: Runner) -> None:
        self._data, self._runner = data, runner
        self._pairing = Pairing(data, runner.snapshot.trial.uid)
        self._server: Server | None = None
        # Host and port, while it listens.
        self.address: tuple[str, int] | None = None
        runner.listen(self._hear)
        runner.watch(self._notice)

    def _hear(self, event: Event) -> None:
        if server := self._server:
            server.feed.hear(event)

    def _notice(self, snapshot: Snapshot) -> None:
        if server := self._server:
            server.feed.notice(snapshot)

    def start(self, address: str = "") -> None:
        """Listens on `ADDRESS[:PORT]`, or moves there; by default on the likeliest. Raises Problem."""
        host, port = network.chosen_address(address, self._pairing.address)
        if self.address != (host, port):
            from acquisition.phone.server import Server

            listener = network.listening_socket(host, port)
            self.stop()
            self.address = host, listener.getsockname()[1]
            self._server = Server(self._data, self._runner, self._pairing, listener)

    def stop(self) -> None:
        if self._server:
            self._server.stop()
        self._server = self.address = None

    def pairing_url(self) -> str:
        """It pairs one phone. Ask again and again, since it changes once it is used or old."""
        assert self.address is not None
        return "http://{}:{}/#{}".format(*self.address, self._pairing.code())

    def paired(self) -> list[Phone]:
        return self._pairing.phones

    def remove(self, phone_id: str) -> None:
        """Raises Problem if that cannot be stored, in which case it holds only until the trial is left."""
        self._pairing.remove(phone_id)

    def likely_causes(self) -> list[Message]:
        """Of no phone's having come. It lists the network's adapters, so ask only every few seconds."""
        assert self.address and self._server
        return network.likely_causes(self.address[0], reached=self._server.site.reached)

    @property
    def may_send_more(self) -> bool:
        """Whether a phone has only just sent something, or has had no time to."""
        return bool(self._server and self.paired() and time.monotonic() - self._server.site.busy_at < _QUIET_SECONDS)
