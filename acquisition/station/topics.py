"""The station's MQTT topics, and the JSON object that each message is. docs/reference/mqtt.md describes both."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import quote, unquote

from acquisition.exchange.segment import IDENTITY, RefusalReason, Refused
from devices.links.endpoints import Broker
from devices.messages import Message

MOST_BYTES = 1_000_000
LONGEST_CREW_NAME = 64
OFFICES = "fieldgauge/offices/+"
TO_THE_OFFICE = tuple(f"fieldgauge/crews/+/+/{leaf}" for leaf in ("offer", "entries", "photo"))

_MEANINGFUL = re.compile(r"[/+#%]")


@dataclass(frozen=True, slots=True)
class Station:
    """The station's broker, and the crew that this laptop is known as there."""

    broker: Broker
    crew: str

    @property
    def address(self) -> str:
        host = self.broker.host
        return f"[{host}]:{self.broker.port}" if ":" in host else f"{host}:{self.broker.port}"


def is_crew_name(name: str) -> bool:
    return 0 < len(name) <= LONGEST_CREW_NAME and name.isprintable() and name == name.strip()


def office_topic(identity: str) -> str:
    return f"fieldgauge/offices/{identity}"


@dataclass(frozen=True, slots=True)
class Laptop:
    """Whose topics these are. A broker's ACL can vouch for the crew; the identity is the laptop's own word."""

    crew: str
    identity: str

    @classmethod
    def of(cls, topic: str) -> Self | None:
        match topic.split("/"):
            case ["fieldgauge", "crews", level, identity, _] if IDENTITY.fullmatch(identity):
                laptop = cls(unquote(level), identity)
                # A name has one spelling, or the ACL would take two crews for different that we take for one.
                if is_crew_name(laptop.crew) and laptop._level == level:
                    return laptop
        return None

    @property
    def _level(self) -> str:
        return _MEANINGFUL.sub(lambda found: quote(found[0], safe=""), self.crew)

    def topic(self, leaf: str) -> str:
        return f"fieldgauge/crews/{self._level}/{self.identity}/{leaf}"

    @property
    def receipts(self) -> str:
        return f"fieldgauge/receipts/{self._level}/{self.identity}"


def encode(document: Mapping[str, Any]) -> bytes:
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()


def decode(payload: bytes) -> dict[str, Any]:
    if len(payload) > MOST_BYTES:
        raise Refused(RefusalReason.MALFORMED, Message("The message is larger than 1 MB."))
    try:
        document = json.loads(payload.decode())
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise Refused(RefusalReason.MALFORMED, Message("The message is not a JSON object."))
    return document
