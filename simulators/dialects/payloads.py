"""Instruments that publish one message per reading."""

import json
import struct
import uuid
from collections.abc import Callable
from datetime import UTC, datetime

from simulators.dialects.base import Dialect, Display

# Stands in for the figure until the JSON is written, since a float would lose its trailing zeros.
_FIGURE = "<figure>"


class Number(Dialect):
    unitless = True

    def frame(self, display: Display) -> bytes:
        return b"nan" if display.overload else display.signed.encode()


class Document(Dialect):
    unitless = True
    _count = 0

    def __init__(self, unit: str, address: int | None = None) -> None:
        super().__init__(unit, address)
        self.clock: Callable[[], datetime] = lambda: datetime.now(UTC)

    def document(self, count: int, now: datetime) -> object:
        raise NotImplementedError

    def frame(self, display: Display) -> bytes:
        self._count += 1
        text = json.dumps(self.document(self._count, self.clock()))
        return text.replace(f'"{_FIGURE}"', "null" if display.overload else display.signed).encode()


class Json(Document):
    @property
    def _place(self) -> tuple[str, str]:
        return ("soil", "vwc") if self.unit.startswith("%") else ("reading", "value")

    def document(self, count: int, now: datetime) -> object:
        group, field = self._place
        return {"seq": count, "time": now.isoformat(), "battery": 3.61, group: {field: _FIGURE, "temperature": 18.4}}

    def rig_keys(self) -> dict[str, object]:
        return super().rig_keys() | {"value_path": ".".join(self._place), "sequence_path": "seq"}


class Senml(Document):
    def document(self, count: int, now: datetime) -> object:
        return [
            {"bn": "urn:dev:mac:0024befffe804ff1:", "bt": now.timestamp(), "n": "temperature", "u": "Cel", "v": 18.4},
            {"n": "moisture", "v": _FIGURE},
        ]

    def rig_keys(self) -> dict[str, object]:
        return super().rig_keys() | {"value_path": "[1].v"}


class _Uplink(Document):
    """A Dragino LSE01's decoded fields."""

    def _decoded(self) -> object:
        return {"BatV": 3.61, "water_SOIL": _FIGURE, "temp_SOIL": "18.40", "conduct_SOIL": 312}

    def rig_keys(self) -> dict[str, object]:
        return super().rig_keys() | {"value_path": "water_SOIL"}


class ChirpStack(_Uplink):
    def document(self, count: int, now: datetime) -> object:
        return {
            "deduplicationId": str(uuid.uuid4()),
            "time": now.isoformat(),
            "deviceInfo": {"deviceName": "probe-1", "devEui": "0000000000000001"},
            "fCnt": count,
            "fPort": 2,
            "object": self._decoded(),
            "rxInfo": [{"rssi": -71, "snr": 9.5}],
        }


class ThingsStack(_Uplink):
    def document(self, count: int, now: datetime) -> object:
        return {
            "end_device_ids": {"device_id": "probe-1", "dev_eui": "0000000000000001"},
            "received_at": now.strftime("%Y-%m-%dT%H:%M:%S.%f000Z"),
            "uplink_message": {
                "f_port": 2,
                "f_cnt": count,
                "decoded_payload": self._decoded(),
                "rx_metadata": [{"rssi": -71, "snr": 9.5, "timestamp": 2463457000}],
            },
        }


class DraginoNse01(Dialect):
    """Firmware 1.0.0, at 2.885 V, in soil of 18.4 °C and 312 µS/cm."""

    def frame(self, display: Display) -> bytes:
        moisture = 0xFFFF if display.overload else round(display.value * 100)
        return b"411056758782" + struct.pack(">HHBHhHB", 100, 2885, 23, moisture, 1840, 312, 0).hex().encode()
