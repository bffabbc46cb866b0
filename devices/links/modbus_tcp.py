"""A Modbus TCP gateway, made to look like the RS-485 bus behind it, so that every Modbus profile works over it."""

import struct

from devices.codecs.rtu import sealed
from devices.links.endpoints import Gateway
from devices.links.link import LinkDown, Received
from devices.links.tcp import TcpLink
from devices.messages import Message

# The transaction, the protocol (always 0), and how many bytes follow: an RTU frame without its CRC.
_HEADER = struct.Struct(">HHH")
_SIZES = range(3, 255)


class ModbusTcpLink(TcpLink):
    """Takes and gives whole RTU frames. Only the latest request is answered, and only once."""

    def __init__(self, gateway: Gateway) -> None:
        super().__init__(gateway)
        self._transaction = 0
        self._answered = True
        self._pending = b""

    def write(self, data: bytes, topic: str | None = None) -> None:
        self._transaction, self._answered = (self._transaction + 1) % 0x10000, False
        super().write(_HEADER.pack(self._transaction, 0, len(data) - 2) + data[:-2])

    def read(self, timeout: float | None) -> Received | None:
        if received := super().read(timeout):
            self._pending += received.data
        reply = None
        while len(self._pending) >= _HEADER.size:
            transaction, protocol, size = _HEADER.unpack_from(self._pending)
            if protocol or size not in _SIZES:
                # With no check and no mark to find a frame by, only a new connection brings us back in step.
                raise self._not_modbus()
            if len(self._pending) < (end := _HEADER.size + size):
                break
            body, self._pending = self._pending[_HEADER.size : end], self._pending[end:]
            if transaction == self._transaction and not self._answered:
                reply, self._answered = Received(sealed(body)), True
        return reply

    def _not_modbus(self) -> LinkDown:
        return LinkDown(
            Message(
                "{host}:{port} sends something other than Modbus TCP. Switch off its heartbeat and registration "
                "packets. If it passes bytes unchanged, begin the link with tcp://.",
                host=self._server.host,
                port=self._server.port,
            )
        )
