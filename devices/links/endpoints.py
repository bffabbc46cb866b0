"""What a rig's `link` and `topic` name."""

import re
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from urllib.parse import urlsplit

from devices.messages import BadInput, Message


@dataclass(frozen=True, slots=True)
class Keyboard:
    pass


@dataclass(frozen=True, slots=True)
class Port:
    name: str


@dataclass(frozen=True, slots=True)
class UsbPort:
    vendor: int
    product: int
    serial_number: str | None = None


@dataclass(frozen=True, slots=True)
class Server:
    host: str
    port: int


@dataclass(frozen=True, slots=True)
class Gateway(Server):
    """A server that speaks Modbus TCP."""

    @property
    def link(self) -> str:
        return f"modbus-tcp://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}"


@dataclass(frozen=True, slots=True)
class LoginNames:
    """What the user knows a broker's settings as, so that a refusal can point at them. A rig's keys by default."""

    username: str | Message = "username"
    password: str | Message = "password_env"
    ca_file: str | Message = "ca_file"


@dataclass(frozen=True, slots=True)
class Broker:
    host: str
    port: int
    tls: bool = False
    username: str | None = None
    password_env: str | None = None
    ca_file: Path | None = None
    names: LoginNames = LoginNames()
    # Typed on screen. It wins over password_env.
    password: str | None = field(default=None, repr=False)


# Those that `open_link` opens.
LinkEndpoint = Port | UsbPort | Server | Broker
Endpoint = Keyboard | LinkEndpoint


def parse_link(text: str) -> Endpoint:
    if text.lower() == "keyboard":
        return Keyboard()
    if com := re.fullmatch(r"(?i)(?:\\\\\.\\)?(COM[0-9]{1,3}):?", text):
        return Port(com[1].upper())
    if usb := re.fullmatch(r"(?i)usb:(?:0x)?([0-9a-f]{1,4}):(?:0x)?([0-9a-f]{1,4})(?::(.+))?", text):
        return UsbPort(int(usb[1], 16), int(usb[2], 16), usb[3])
    if "://" in text and "@" in text:
        raise BadInput("Keep the user and password out of the link. Use the keys username and password_env.")
    if text.startswith(("/", "\\\\.\\")) and text.isprintable():
        return Port(text)
    if found := _on_the_network(text):
        return found
    raise BadInput(
        '"{text}" is not a link. Write COM3, /dev/ttyUSB0, usb:1A86:7523, tcp://host:port, modbus-tcp://host:502, '
        "mqtt://host:port, mqtts://host:port or keyboard.",
        text=text[:60],
    )


def _on_the_network(text: str) -> Server | Broker | None:
    try:
        url = urlsplit(text)
        host, port = url.hostname or "", url.port
        host.encode("idna")
    except ValueError:
        return None
    if not re.fullmatch(r"[\w.:%-]+", host) or port == 0 or url.path.strip("/") or url.query or url.fragment:
        return None
    if url.scheme in ("mqtt", "mqtts"):
        return Broker(host, port or (8883 if url.scheme == "mqtts" else 1883), url.scheme == "mqtts")
    if url.scheme == "modbus-tcp":
        return Gateway(host, port or 502)
    return Server(host, port) if url.scheme == "tcp" and port else None


def is_topic_filter(topic: str) -> bool:
    *levels, last = topic.split("/")
    whole = all(level == "+" or not {"+", "#"} & set(level) for level in (*levels, "+" if last == "#" else last))
    return whole and topic.isprintable()


def topics_overlap(one: str, other: str) -> bool:
    """Whether some topic fits both filters. A topic is a filter that fits only itself."""
    if any(a.startswith("$") and b.startswith(("+", "#")) for a, b in ((one, other), (other, one))):
        return False
    for a, b in zip_longest(one.split("/"), other.split("/")):
        if "#" in (a, b):
            return True
        if a is None or b is None or (a != b and "+" not in (a, b)):
            return False
    return True
