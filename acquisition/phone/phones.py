"""A trial's phones, as the laptop's own front ends see them."""

from pathlib import Path
from socket import socket

from acquisition.phone import network
from acquisition.phone.pairing import Pairing, Phone
from acquisition.run.runner import Runner
from devices.messages import Message


class Phones:
    """Making one listens to nothing. Stop it before the runner."""

    def __init__(self, data: Path, runner: Runner) -> None:
        self._data, self._runner = data, runner
        self._pairing = Pairing(data, runner.snapshot.trial.uid)
        self._server: socket | None = None
        # Host and port, while it listens.
        self.address: tuple[str, int] | None = None

    def start(self, address: str = "") -> None:
        """Listens on `ADDRESS[:PORT]`, or moves there; by default on the likeliest. Raises Problem."""
        host, port = network.parse_address(address)
        host = host or network.likeliest_address(self._pairing.address)
        if self.address != (host, port):
            listener = network.listening_socket(host, port)
            self.stop()
            self.address = host, listener.getsockname()[1]
            self._server = listener

    def stop(self) -> None:
        if self._server:
            self._server.close()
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
        assert self.address is not None
        return network.likely_causes(self.address[0], reached=False)
