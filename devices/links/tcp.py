"""A serial server's TCP port."""

import socket
from contextlib import suppress

from devices.causes import cause_of
from devices.links.endpoints import Server
from devices.links.link import Link, LinkDown, Received, lost
from devices.messages import Message

CONNECT_SECONDS = 2.0
# A pulled cable or a rebooted server says nothing, so ask after a second's quiet, and give up after four more.
_KEEPALIVE = {"TCP_KEEPIDLE": 1, "TCP_KEEPALIVE": 1, "TCP_KEEPINTVL": 1, "TCP_KEEPCNT": 4, "TCP_USER_TIMEOUT": 5000}


def keep_watch(connection: socket.socket) -> None:
    """Send small writes at once, and notice a peer that has vanished."""
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in {"TCP_NODELAY": 1, **_KEEPALIVE}.items():
        with suppress(AttributeError, OSError):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def unreachable(host: str, port: int, error: BaseException) -> LinkDown:
    return LinkDown(
        Message(
            "Nothing answers at {host}:{port} ({reason}). Check that it is on, and the address and the network.",
            host=host,
            port=port,
            reason=cause_of(error),
        )
    )


def connection_lost(host: str, port: int, cause: BaseException | str) -> LinkDown:
    why = Message("The connection to {host}:{port} was lost. It is being tried again.", host=host, port=port)
    return lost(why, cause)


class TcpLink(Link):
    def __init__(self, server: Server) -> None:
        self._server = server
        try:
            self._socket = socket.create_connection((server.host, server.port), CONNECT_SECONDS)
        except OSError as error:
            raise unreachable(server.host, server.port, error) from None
        super().__init__()
        keep_watch(self._socket)

    def read(self, timeout: float | None) -> Received | None:
        try:
            if not self._readable(self._socket, timeout):
                return None
            if data := self._socket.recv(65536):
                return Received(data)
        except OSError as error:
            raise connection_lost(self._server.host, self._server.port, error) from error
        raise connection_lost(self._server.host, self._server.port, "closed by the other end")

    def write(self, data: bytes, topic: str | None = None) -> None:
        try:
            self._socket.sendall(data)
        except OSError as error:
            raise connection_lost(self._server.host, self._server.port, error) from error

    def close(self) -> None:
        self._socket.close()
        super().close()
