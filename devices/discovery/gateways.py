"""Tells a Modbus TCP gateway from a serial server that passes bytes unchanged, which a tester cannot."""

from contextlib import suppress

from devices.codecs.rtu import sealed
from devices.discovery.search import Search
from devices.links.endpoints import Gateway, Server
from devices.links.link import LinkDown
from devices.links.modbus_tcp import ModbusTcpLink

# Most gateways give up on a silent device after a second, and then say so.
GATEWAY_SECONDS = 1.5


def gateway_at(server: Server, search: Search, address: int | None = None) -> Gateway | None:
    """Ask this first: a gateway may take an RTU frame's CRC for a function, but the other kind ignores this request."""
    gateway, request = Gateway(server.host, server.port), sealed(bytes([address or 1, 3, 0, 0, 0, 1]))
    with ModbusTcpLink(gateway) as link, suppress(LinkDown):
        link.write(request)
        # Some RS-485 adapters echo.
        if any(received.data != request for received in search.arrivals(link, GATEWAY_SECONDS)):
            return gateway
    return None
