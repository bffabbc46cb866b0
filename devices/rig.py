"""The rig: which instruments there are, how each is reached, and what it measures."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from devices.by_section import IN_LOADS
from devices.links.endpoints import Broker, Endpoint, Gateway, Keyboard, Port, UsbPort, is_topic_filter, parse_link
from devices.messages import BadInput, Message
from devices.profile import Profile, Trigger, beside, load_profile
from devices.rig_values import (
    Amount,
    Containers,
    Day,
    InstrumentName,
    Link,
    Loads,
    ProfileName,
    Sections,
    Text,
    rig_folder,
)
from devices.settings import Period, Seconds, Table, WireSettings
from devices.units import Dimension, Quantity, convertible, dimension
from devices.userfiles import checked, read_toml
from devices.validation import Faults

DIMENSIONS = {
    "moisture": Dimension.MOISTURE,
    "tins": Dimension.MASS,
    "depth": Dimension.LENGTH,
    "straw": Dimension.MASS,
    "soil": Dimension.MASS,
}
_KINDS = {"scale": Dimension.MASS, "gauge": Dimension.LENGTH, "probe": Dimension.MOISTURE}
_USUAL_UNITS = {Dimension.MASS: "kg", Dimension.LENGTH: "mm", Dimension.MOISTURE: "%vol"}
_QUANTITY_KEYS = ("tolerance", "rest_below", "empty_within", "zero_within", "check", "extension")
_ONLY_FOR_SCALES = {"container": None, "empty_within": None, "loads": "single", "close": "container"}
_BROKER_KEYS = ("topic", "command_topic", "username", "password_env", "ca_file")


class Instrument(WireSettings):
    """One table of a rig. `unit` and `trigger` are filled in from the profile; `protocol` has all else resolved."""

    profile: ProfileName
    link: Link
    measures: Sections

    trigger: Trigger = "settle"
    settle_seconds: Period | None = None
    debounce_seconds: Seconds | None = None
    repeat_seconds: Seconds | None = None
    tolerance: Amount | None = None
    rest_below: Amount | None = None
    container: Containers | None = None
    empty_within: Amount | None = None
    zero_within: Amount | None = None
    check: Amount | None = None
    loads: Loads = "single"
    close: Literal["container", "key"] = "container"
    extension: Amount | None = None

    # What a report calls it, if not the name of its table.
    name: Text | None = None
    model: Text | None = None
    range: Text | None = None
    serial_number: Text | None = None
    certificate: Text | None = None
    calibration_due: Day | None = None

    topic: Text | None = None
    command_topic: Text | None = None
    username: Text | None = None
    password_env: Text | None = None
    ca_file: Text | None = None

    _protocol: Profile = PrivateAttr()
    _endpoint: Endpoint = PrivateAttr()

    @property
    def protocol(self) -> Profile:
        """The profile, with this instrument's own settings in place of its defaults."""
        return self._protocol

    @property
    def endpoint(self) -> Endpoint:
        return self._endpoint

    @property
    def dimension(self) -> Dimension:
        return DIMENSIONS[self.measures[0]]

    @property
    def keyboard(self) -> bool:
        return isinstance(self._endpoint, Keyboard)

    @property
    def on_wire(self) -> bool:
        """Whether readings are an instrument's own frames, which a bouncing button can repeat."""
        return not (self.keyboard or self._protocol.takes_messages)

    @property
    def writable(self) -> bool:
        return self.on_wire and (self.topic is None or self.command_topic is not None)

    @property
    def polled(self) -> bool:
        """Under `button` every frame is a value, so none is asked for."""
        return self.writable and self.trigger != "button" and self._protocol.poll_seconds is not None

    def adds_loads(self, section: str) -> bool:
        loads = self.loads.get(section) if isinstance(self.loads, dict) else self.loads
        return loads == "multiple" and section in IN_LOADS

    def container_in(self, section: str) -> Quantity | None:
        """A tin is weighed with its soil, so has none."""
        container = self.container.get(section) if isinstance(self.container, dict) else self.container
        return container if container and container.value and section in IN_LOADS else None

    def record(self) -> dict[str, Any]:
        """The settings as a trial stores them. They are a valid table of a rig, and hold no password."""
        given = self.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)
        return {"profile": self.profile, "link": self.link, **given, "trigger": self.trigger, "loads": self.loads}

    def on_link(self, link: str) -> Self:
        """The same instrument on another serial port."""
        moved = self.model_copy(update={"link": link})
        moved._endpoint = parse_link(link)
        return moved

    @model_validator(mode="after")
    def _resolve(self, info: ValidationInfo) -> Self:
        if hasattr(self, "_protocol"):
            return self
        self._endpoint = parse_link(self.link)
        if isinstance(self._endpoint, Broker):
            ca_file = beside(rig_folder(info), self.ca_file).absolute() if self.ca_file else None
            self._endpoint = replace(
                self._endpoint, username=self.username, password_env=self.password_env, ca_file=ca_file
            )
        self._protocol = load_profile(self.profile, rig_folder(info))
        faults = []
        try:
            self._protocol = self._protocol.adjusted(self)
        except Faults as error:
            faults = error.faults
        vars(self)["unit"] = self.unit or self._protocol.unit
        if "trigger" not in self.model_fields_set:
            vars(self)["trigger"] = self._usual_trigger()
        if faults := [*faults, *self._measuring_faults(), *self._trigger_faults(), *self._link_faults()]:
            raise Faults(faults)
        return self

    def _usual_trigger(self) -> Trigger:
        profile = self._protocol
        if self.keyboard:
            return "button"
        if profile.trigger:
            return profile.trigger
        on_own_timer = profile.must_be_asked and not self.writable and self.dimension is not Dimension.MASS
        return "key" if profile.takes_messages or profile.layers or on_own_timer else "settle"

    def _measuring_faults(self) -> Iterator[tuple[str, Message]]:
        profile, section, usual = self._protocol, self.measures[0], _USUAL_UNITS[self.dimension]
        if len({DIMENSIONS[name] for name in self.measures}) > 1:
            yield "measures", Message("One instrument measures moisture, or depth, or any of tins, straw and soil.")
            return
        if _KINDS.get(profile.kind, self.dimension) is not self.dimension:
            fault = Message("{name} cannot measure {section}. Change one of them.", name=self.profile, section=section)
            yield "measures", fault
            return
        if self.unit is None and (self.keyboard or not profile.sends_unit):
            yield (
                "unit",
                Message('The readings name no unit. Add the one in use, like unit = "{unit}".', unit=usual),
            )
        units = {key: amount.unit for key in _QUANTITY_KEYS if (amount := getattr(self, key))}
        if isinstance(self.container, dict):
            units |= {f"container.{name}": amount.unit for name, amount in self.container.items()}
        elif self.container:
            units["container"] = self.container.unit
        if self.unit and dimension(self.unit) is self.dimension:
            usual = self.unit
        elif self.unit:
            units["unit"] = self.unit
        for key, unit in units.items():
            if not convertible(unit, usual):
                yield (
                    key,
                    Message("{unit} does not fit {section}. Use {usual}.", unit=unit, section=section, usual=usual),
                )
        yield from self._misplaced_keys()

    def _misplaced_keys(self) -> Iterator[tuple[str, Message]]:
        for key, default in _ONLY_FOR_SCALES.items():
            given = getattr(self, key)
            if self.dimension is not Dimension.MASS and given != default:
                yield key, Message("This is only for scales. Remove it.")
            elif isinstance(given, dict):
                for section in sorted(given.keys() - self.measures):
                    fault = Message("{section} is not in measures. Add it there, or remove it here.", section=section)
                    yield f"{key}.{section}", fault
        if self.extension and self.dimension is not Dimension.LENGTH:
            yield "extension", Message("This is only for depth gauges. Remove it.")
        if self._protocol.layers and self.dimension is not Dimension.MOISTURE:
            yield "layers", Message("This is only for moisture probes. Remove it.")

    def _trigger_faults(self) -> Iterator[tuple[str, Message]]:
        if self.keyboard and self.trigger == "settle":
            yield "trigger", Message('Typed values do not settle. Use "button".')
        if self.trigger == "button" and self.writable and self._protocol.must_be_asked:
            yield "trigger", Message('This instrument is polled, and would fill every step. Use "settle" or "key".')

    def _link_faults(self) -> Iterator[tuple[str, Message]]:
        broker = self._endpoint
        if isinstance(broker, Gateway) and self._protocol.codec != "modbus":
            yield (
                "link",
                Message(
                    "A modbus-tcp:// link carries only Modbus. Choose a Modbus profile, or begin the link with tcp://."
                ),
            )
        if not isinstance(broker, Broker):
            for key in _BROKER_KEYS:
                if getattr(self, key):
                    yield key, Message("This is only for MQTT links. Remove it.")
            return
        if self.topic is None:
            yield "topic", Message("This is required. Add it.")
        elif not is_topic_filter(self.topic):
            yield "topic", Message("+ stands for one whole level and # for all the last ones, as in field/+/probe/#.")
        if self.command_topic and {"+", "#"} & set(self.command_topic):
            yield "command_topic", Message("Commands go to one topic. Take out + and #.")
        if self.password_env and not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", self.password_env):
            yield "password_env", Message("Give the name of an environment variable, not the password itself.")
        if self.password_env and not self.username:
            yield "username", Message("A password needs a user. Add this key.")
        if broker.ca_file and not broker.tls:
            yield "ca_file", Message("A CA file is for TLS. Begin the link with mqtts://, or remove this key.")
        elif broker.ca_file and not broker.ca_file.is_file():
            yield "ca_file", Message("There is no file {path}. Check its name and folder.", path=broker.ca_file)


class Simulation(Table):
    """Marks the instruments as simulated, and so every trial that they serve."""

    speed: Annotated[float, Field(gt=0, le=1000)] = 1
    # Where the simulated operators listen to the prompts.
    operators: Link | None = None


class Rig(Table):
    simulation: Simulation | None = None
    instruments: dict[InstrumentName, Instrument] = Field(max_length=64)


def load_rig(path: Path | str) -> Rig:
    """The checked rig. Its profile and CA files are relative to it."""
    path = Path(path)
    rig = checked(Rig, {"instruments": {}} | read_toml(path), str(path), folder=path.parent)
    if not rig.instruments:
        raise BadInput("{path} has no instruments. Add one with `fieldgauge setup`.", path=path)
    clashes = [
        Message("{source}: {place}: {fault}", source=path, place=f"instruments.{name}.link", fault=fault)
        for (earlier, first), (name, second) in combinations(rig.instruments.items(), 2)
        if (fault := _clash(earlier, first, second))
    ]
    if clashes:
        raise BadInput("{lines}", lines=clashes)
    return rig


def _clash(name: str, first: Instrument, second: Instrument) -> Message | None:
    """Why two instruments cannot share their wire. One instrument may be listed twice, for different sections."""
    if first.endpoint != second.endpoint or isinstance(first.endpoint, Keyboard | Broker):
        return None
    one, other = first.protocol, second.protocol
    if one.name != other.name and None in (one.address, other.address):
        return Message("{other} has this link too. Only instruments with addresses can share one.", other=name)
    if isinstance(first.endpoint, Port | UsbPort) and (one.baud, one.framing) != (other.baud, other.framing):
        line = f"{one.baud} {one.framing}"
        return Message("{other} uses this port at {line}. Give both one baud and framing.", other=name, line=line)
    if one.must_be_asked and one.address == other.address and not (one.layers or other.layers):
        same_value = (one.value_register, one.position) == (other.value_register, other.position)
        if one.name != other.name or (same_value and set(first.measures) & set(second.measures)):
            return Message("{other} has the same address on this link. Give each its own.", other=name)
    return None
