"""Where the laptop can listen, and why a phone may not reach it there."""

import errno
import re
import socket
import sys
from ipaddress import IPv4Address

import psutil

from devices.causes import cause_of
from devices.messages import BadInput, Message, Problem

# Fixed, since a browser keeps what is waiting on a phone under the address and port that it came from.
PORT = 4421
_NOTATION = re.compile(r"([0-9.]*|localhost)(?::([0-9]{1,5}))?")
# Adapters that lead to no phone: those of virtual machines, containers and VPNs.
_VIRTUAL = re.compile(r"(?i)vmware|vmnet|virtualbox|vbox|veth|docker|^br-|virbr|^u?tun|^tap|vpn|bluetooth|蓝牙")
_WIRELESS = re.compile(r"(?i)^wl|wi-?fi|无线")


def addresses() -> list[str]:
    """The laptop's own, the likeliest to be the crew's Wi-Fi first."""
    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (bool(_VIRTUAL.search(name)), not _WIRELESS.search(name), not address.is_private, str(address))
        for name, each in psutil.net_if_addrs().items()
        for address in (IPv4Address(one.address) for one in each if one.family == socket.AF_INET)
        if name in up and not (address.is_loopback or address.is_link_local)
    ]
    return [address for *_rank, address in sorted(found)]


def _parsed(text: str) -> tuple[str | None, int]:
    """`ADDRESS[:PORT]`, of which either may be left out."""
    match = _NOTATION.fullmatch(text.strip().replace("：", ":"))
    try:
        if match is None or (port := int(match[2] or PORT)) > 65535:
            raise ValueError
        host = match[1].replace("localhost", "127.0.0.1")
        if host and IPv4Address(host).is_unspecified:
            raise ValueError
    except ValueError:
        raise BadInput(
            '"{text}" is not one address of this laptop. Write it like 192.168.1.20 or 192.168.1.20:4421.',
            text=text[:60],
        ) from None
    return host or None, port


def chosen_address(text: str, last: str | None = None) -> tuple[str, int]:
    """If it names no host: the one that the phones know already, or else the likeliest."""
    host, port = _parsed(text)
    if host:
        return host, port
    if not (known := addresses()):
        raise Problem("This laptop is on no network. Join the crew's Wi-Fi router or a phone's hotspot first.")
    return last if last in known else known[0], port


def listening_socket(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port))
    except OSError as error:
        if error.errno == errno.EADDRNOTAVAIL:
            known = ", ".join(addresses()) or "-"
            raise Problem("This laptop has no address {host}. It has: {known}.", host=host, known=known) from None
        raise Problem(
            "Port {port} cannot be opened for phones ({cause}). Close any other fieldgauge that serves phones.",
            port=port,
            cause=cause_of(error),
        ) from None


def likely_causes(host: str, *, reached: bool) -> list[Message]:
    """Of no phone's coming. `reached` is whether anything has, without pairing."""
    known = addresses()
    if IPv4Address(host).is_loopback:
        return [Message("No phone can reach {host}, which is only this laptop's name for itself.", host=host)]
    if host not in known:
        return [Message("This laptop is no longer at {host}. Join the same Wi-Fi as before.", host=host)]
    camera = Message("Scan with the phone's camera or browser, not with WeChat.")
    if reached:
        return [Message("A phone has reached this laptop, but has not paired. Scan the code that shows now."), camera]
    causes = [
        Message("The phone must be on the same Wi-Fi as this laptop, and not on a guest network."),
        Message("Turn off the phone's mobile data and VPN, unless it is the hotspot."),
        camera,
    ]
    if sys.platform == "win32":
        causes.append(Message("Windows' firewall may block fieldgauge. Allow it on both private and public networks."))
    if others := [each for each in known if each != host]:
        causes.append(
            Message("The Wi-Fi may be at another of this laptop's addresses: {others}.", others=", ".join(others))
        )
    return causes
