"""SenML packs in JSON (RFC 8428)."""

from decimal import Decimal
from typing import Any

from devices.codecs.payloads import NO_FIELD, Payloads, Unreadable, select
from devices.codecs.values import shown
from devices.messages import Message
from devices.readings import Reading, Status
from devices.units import UNITS

Record = dict[str, Any]

# Section 4.5.3: a smaller time counts from now.
_FIRST_ABSOLUTE_TIME = 2**28
_VERSION = 10
_LARGEST = 10**15
# In SenML, % is a ratio like /, and not per cent.
_TO_PERCENT = {"%": 2, "/": 2, "/100": 0, "%RH": 0}
_NOT_SENML = Message("The message is not a SenML pack that we can read.")
_TOO_NEW = Message("The pack is of a later SenML version than 10. Set the sender to version 10, or use json.")


class Senml(Payloads):
    """`value_path` is a record's name, or a JMESPath over the resolved records. Of several, the newest counts."""

    def _read(self, text: str, topic: str, raw: bytes) -> Reading:
        records = _resolve(self._parse_ours(text))
        paths = [layer.path for layer in self.profile.layers] or [self.profile.value_path]
        chosen = [self._choose(path, records) for path in paths]
        sent = float(min(record["t"] for record in chosen))
        relative = sent < _FIRST_ABSOLUTE_TIME
        self._judge_age(sent + (self.wall_time or 0) * relative)
        units = {record["u"] for record in chosen}
        if len(units) > 1:
            raise Unreadable(Message("The layers come in different units."))
        unit, values = units.pop() or self.profile.unit, [record["v"] for record in chosen]
        if unit in _TO_PERCENT and self._acceptable(unit):
            values = [value.scaleb(_TO_PERCENT[unit]) for value in values]
            unit = self.profile.unit if self.profile.unit in ("%dry", "%wet") else "%vol"
        newest = None if relative else float(max(record["t"] for record in chosen))
        return self._once(self._measure(values, unit, raw), topic, newest)

    def _acceptable(self, unit: str | None) -> bool:
        """%RH is the air's humidity, unless the rig says that this is a soil probe, as many are labelled so."""
        if unit == "%RH":
            return self.profile.unit in ("%vol", "m3/m3")
        return unit is None or unit in UNITS or unit in _TO_PERCENT

    def _choose(self, path: str | None, records: list[Record]) -> Record:
        if path is None:
            found = [record for record in records if self._acceptable(record["u"])] or records[:1]
        elif not (found := [record for record in records if path in (record["n"], record["name"])]):
            picked = select(path, records)
            items = {id(item) for item in (picked if isinstance(picked, list) else [picked])}
            found = [record for record in records if {id(record), id(record["v"])} & items]
        if not found:
            raise Unreadable(NO_FIELD, Status.IGNORED)
        if len(names := {record["name"] for record in found}) > 1:
            listed = ", ".join(map(shown, sorted(names)[:6]))
            raise Unreadable(Message("The pack holds {names}. Name one in value_path.", names=listed))
        return max(reversed(found), key=lambda record: record["t"])


def _resolve(pack: object) -> list[Record]:
    """The records that have a number, with the base fields carried forward. `name` is `bn` and `n` together."""
    if not isinstance(pack, list):
        raise Unreadable(_NOT_SENML)
    base: Record = {"bn": "", "bu": None, "bt": 0, "bv": 0}
    records = []
    for entry in pack:
        # Section 4.4: a field whose label ends in _ must be understood.
        if not isinstance(entry, dict) or not all(_well_formed(*item) for item in entry.items()):
            raise Unreadable(_NOT_SENML)
        # Section 4.4: a pack of a later version than ours must not be used.
        if entry.get("bver", _VERSION) > _VERSION:
            raise Unreadable(_TOO_NEW)
        base |= {key: entry[key] for key in base.keys() & entry.keys()}
        if "v" in entry:
            short, unit = entry.get("n", ""), entry.get("u", base["bu"])
            value, time = Decimal(base["bv"]) + entry["v"], base["bt"] + entry.get("t", 0)
            records.append({"n": short or base["bn"], "name": base["bn"] + short, "u": unit, "v": value, "t": time})
    return records


def _well_formed(label: str, value: Any) -> bool:
    if label in ("v", "bv", "t", "bt"):
        return type(value) in (int, Decimal) and -_LARGEST < value < _LARGEST
    if label == "bver":
        return type(value) is int and value > 0
    if label in ("n", "bn", "u", "bu"):
        return isinstance(value, str) and len(value) <= 200
    return not label.endswith("_")
