"""Opens whichever link an endpoint names."""

from collections.abc import Iterable

from devices.links.endpoints import Broker, Gateway, LinkEndpoint, Server
from devices.links.link import Link
from devices.links.modbus_tcp import ModbusTcpLink
from devices.links.serial_port import SerialLink
from devices.links.tcp import TcpLink
from devices.settings import WireSettings


def open_link(endpoint: LinkEndpoint, line: WireSettings, topics: Iterable[str] = ()) -> Link:
    """Raises `LinkDown` with the cause in plain words. `line`, often a profile, gives a serial port's settings."""
    if isinstance(endpoint, Broker):
        # Not at the top: paho is slow to load, and most rigs have no broker.
        from devices.links.mqtt import MqttLink

        return MqttLink(endpoint, topics)
    if isinstance(endpoint, Gateway):
        return ModbusTcpLink(endpoint)
    if isinstance(endpoint, Server):
        return TcpLink(endpoint)
    return SerialLink(endpoint, line)
