"""A profile: what one family of instruments sends and understands, read from a TOML file."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self

import jmespath
from pydantic import AfterValidator, Field, model_validator

from devices.checks import CHECKS
from devices.messages import BadInput, Message
from devices.notation import compile_pattern
from devices.readings import Status
from devices.settings import Command, Factor, Period, Table, Whole, WireSettings, Word
from devices.userfiles import checked, read_toml
from devices.validation import Faults, nearest

BUILT_IN = Path(__file__).parent / "profiles"

Trigger = Literal["settle", "button", "key"]
Sign = Literal["twos-complement", "top-bit"]
# A pattern marks its number with one of these groups, by how it is written.
NUMBER_GROUPS = ("value", "binary", "bcd", "hex", "digits", "swapped")
MESSAGE_CODECS = ("number", "json", "senml", "packed")

_MODBUS_KEYS = {
    *("value_register", "function", "number_type", "word_order", "status_register", "tare_write", "zero_write"),
    *("stable_bit", "moving_bit", "negative_bit", "overload_bits", "underload_bits", "error_bits", "decimals_bits"),
}
# The settings that only some codecs heed.
_HEEDED_BY = {
    **dict.fromkeys(_MODBUS_KEYS, ("modbus",)),
    **dict.fromkeys(("position", "measurement", "command_ending"), ("sdi12",)),
    **dict.fromkeys(("time_path", "sequence_path", "unit_path", "stable_path"), ("json",)),
    "request": ("lines", "packets", "toledo"),
    **dict.fromkeys(("value_path", "max_age_seconds", "sender_path", "sender"), ("json", "senml")),
    "layers": ("modbus", "sdi12", "json", "senml"),
}


def _pattern(text: str) -> str:
    try:
        compiled = compile_pattern(text)
    except (re.error, OverflowError, RecursionError, UnicodeError) as error:
        raise ValueError(Message("This is not a regular expression: {reason}.", reason=str(error))) from None
    if compiled.fullmatch(b""):
        raise ValueError(Message("This matches an empty frame. Describe the whole frame."))
    return text


def _check(name: str) -> str:
    if name not in CHECKS:
        near = nearest(name, list(CHECKS)) or "xor / sum / zero-sum"
        raise ValueError(Message('There is no check "{name}". Did you mean {near}?', name=name[:40], near=near))
    return name


class Frame(Table):
    """One kind of frame, and what it means."""

    pattern: Annotated[str, Field(max_length=8000), AfterValidator(_pattern)]
    status: Status = Status.OK
    stable: bool | None = None
    check: Annotated[str, AfterValidator(_check)] | None = None
    unit: str | None = None
    low_first: bool = False
    sign: Sign | None = None
    # A wider frame that lost a byte looks like this one, so it counts only once the stream has kept to it.
    confirm: bool = False

    @model_validator(mode="after")
    def _has_its_groups(self) -> Self:
        groups = compile_pattern(self.pattern).groupindex
        if self.status is Status.OK and not groups.keys() & NUMBER_GROUPS:
            raise Faults([("pattern", Message("Mark where the number is with {mark}.", mark="{value}"))])
        if self.check and not {"summed", "check"} <= groups.keys():
            raise Faults([("pattern", Message("A check needs the groups (?P<summed>...) and (?P<check>...)."))])
        return self


class Profile(WireSettings):
    name: str = ""
    instruments: str = ""
    kind: Literal["scale", "gauge", "probe", "any"]
    codec: Literal["lines", "packets", "toledo", "modbus", "sdi12", "number", "json", "senml", "packed"]
    trigger: Trigger | None = None

    handshake: Command | None = None
    identify: Command | None = None
    tare: Command | None = None
    zero: Command | None = None
    wake: Command | None = None
    pulse_seconds: Annotated[Period, Field(le=2)] | None = None
    only_when_asked: bool = False

    frames: tuple[Frame, ...] = Field((), max_length=40)
    separator: Annotated[str, Field(min_length=1, max_length=1, pattern=r"^[\x00-\x7f]$")] | None = None
    headed: bool = False
    width: Literal["exact", "fixed", "unknown"] = "unknown"
    reverse: bool = False
    seven_bit: bool = False

    block: tuple[Word, Annotated[Whole, Field(ge=1, le=125)]] | None = None
    any_address: Word | None = None
    error_values: tuple[Factor, ...] = ()
    polynomial: tuple[Factor, ...] = Field((), max_length=6)
    decimals: Annotated[Whole, Field(ge=0, le=6)] | None = None
    payload_path: str | None = None

    @model_validator(mode="after")
    def _has_frames(self) -> Self:
        if self.codec in ("lines", "packets", "packed") and not any(frame.status is Status.OK for frame in self.frames):
            raise Faults([("frames", Message("Add a [[frames]] table whose pattern holds the value."))])
        return self

    @property
    def takes_messages(self) -> bool:
        return self.codec in MESSAGE_CODECS

    @property
    def must_be_asked(self) -> bool:
        return self.only_when_asked or self.codec in ("modbus", "sdi12")

    @property
    def can_be_asked(self) -> bool:
        return self.must_be_asked or self.request is not None

    @property
    def sends_unit(self) -> bool:
        return self.codec in ("toledo", "senml") or self._frames_have("unit") or any(f.unit for f in self.frames)

    @property
    def may_print_lines(self) -> bool:
        """Whether one press may bring several weights: its frames tell gross from net, or are bare numbers."""
        return self._frames_have("net") or (self.codec == "lines" and not (self.headed or self.separator))

    @property
    def tells_repeats(self) -> bool:
        """Whether every message has a counter or a time, by which a second delivery of it is known and dropped."""
        return self.codec == "json" and bool(self.sequence_path or self.time_path)

    def _frames_have(self, group: str) -> bool:
        return any(group in compile_pattern(frame.pattern).groupindex for frame in self.frames)

    def adjusted(self, settings: WireSettings) -> "Profile":
        """This profile with the keys that `settings` sets. Raises `Faults` if they don't fit or some are lacking."""
        given = {key: getattr(settings, key) for key in WireSettings.model_fields if key in settings.model_fields_set}
        profile = self.model_copy(update=given)
        if "time_path" in given and profile.max_age_seconds is None:
            profile = profile.model_copy(update={"max_age_seconds": 60.0})
        if faults := [*self._misfits(given), *profile._lacks(), *profile._bad_addresses(), *profile._bad_paths()]:
            raise Faults(faults)
        return profile

    def _misfits(self, given: dict[str, object]) -> Iterator[tuple[str, Message]]:
        unheeded = {key for key in given if self.codec not in _HEEDED_BY.get(key, (self.codec,))}
        if "address" in given and self.codec != "sdi12" and not (self.address or self._frames_have("address")):
            unheeded.add("address")
        if given.get("checksum") and self.codec not in ("toledo", "sdi12", "modbus") and not self._frames_have("check"):
            unheeded.add("checksum")
        if "poll_seconds" in given and not (self.can_be_asked or given.get("request")):
            unheeded.add("poll_seconds")
        for key in sorted(unheeded):
            alias = WireSettings.model_fields[key].alias or key
            yield alias, Message("The profile {name} has no use for this key. Remove it.", name=self.name)
        rescaled = {"scale", "value_register", "position", "layers"} & given.keys()
        if self.unit and given.get("unit", self.unit) != self.unit and not rescaled:
            yield "unit", Message("{name} always gives {unit}. Remove this key.", name=self.name, unit=self.unit)

    def _lacks(self) -> Iterator[tuple[str, Message]]:
        needed = Message("The profile {name} needs this key. Add it.", name=self.name)
        each_layer_has_one = self.layers and all(layer.index is not None for layer in self.layers)
        if self.codec == "modbus" and self.value_register is None and not each_layer_has_one:
            yield "register", needed
        if self.codec == "json" and not (self.value_path or self.layers):
            yield "value_path", needed
        if self.codec == "json" and self.max_age_seconds and not self.time_path:
            yield "time_path", Message("max_age_seconds needs this key, to find each message's time. Add it.")
        if (self.sender is None) != (self.sender_path is None):
            yield "sender_path" if self.sender else "sender", Message("sender and sender_path go together. Add it.")
        flags = (self.stable_bit, self.moving_bit, self.negative_bit, *self.overload_bits, *self.underload_bits)
        if self.status_register is None and any(b is not None for b in (*flags, *self.error_bits, *self.decimals_bits)):
            yield "status_register", Message("Status bits need this key, to say which register holds them. Add it.")
        if not self.scale:
            yield "scale", Message("A scale factor of 0 would make every reading 0. Correct it.")
        if self.layers and not (len(self.layers) == 3 and len(set(self.layers)) == 3 and self._layers_fit()):
            yield (
                "layers",
                Message("Give three different ones, top first: Modbus registers, SDI-12 positions or message paths."),
            )

    def _layers_fit(self) -> bool:
        if self.takes_messages:
            return all(layer.path and layer.address is None for layer in self.layers)
        if self.codec == "sdi12":
            return all(layer.index and layer.address is None and not layer.path for layer in self.layers)
        return not any(layer.path for layer in self.layers)

    def _bad_addresses(self) -> Iterator[tuple[str, Message]]:
        for key, address in [("address", self.address), *(("layers", layer.address) for layer in self.layers)]:
            if address is None:
                continue
            if self.codec == "sdi12":
                if len(address) != 1:
                    yield key, Message("An SDI-12 address is one digit or letter.")
                continue
            low, high = (1, 26) if "{letter}" in (self.request or "") else (int(self.codec == "modbus"), 255)
            if not (address.isdigit() and low <= int(address) <= high):
                yield key, Message("The address is a number from {low} to {high}.", low=low, high=high)

    def _bad_paths(self) -> Iterator[tuple[str, Message]]:
        paths = [("sender_path", self.sender_path)]
        if self.codec == "json":
            keys = ("value_path", "time_path", "sequence_path", "payload_path", "unit_path", "stable_path")
            paths += [(key, getattr(self, key)) for key in keys]
            paths += [("layers", layer.path) for layer in self.layers]
        for key, path in paths:
            try:
                if path:
                    jmespath.compile(path)
            except (ValueError, RecursionError):
                yield (
                    key,
                    Message(
                        "This is not a JMESPath. Write it like soil.vwc; a name with a hyphen, a leading digit or "
                        "Chinese needs double quotes of its own, as in 'data.\"湿度\"'."
                    ),
                )


@cache
def profile_names() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.toml"))


def load_profile(name: str, folder: Path | None = None) -> Profile:
    """A built-in profile by its name, or a user's by its path, which is relative to `folder`."""
    if name.lower().endswith(".toml"):
        return _read(beside(folder, name), name)
    if name.lower() in profile_names():
        return _built_in(name.lower())
    family = [known for known in profile_names() if known.startswith(f"{name.lower()}-")]
    if near := " / ".join(family) or nearest(name, profile_names()):
        raise BadInput('There is no profile "{name}". Did you mean {near}?', name=name[:60], near=near)
    raise BadInput('There is no profile "{name}". `fieldgauge profiles` lists them.', name=name[:60])


def beside(folder: Path | None, name: str) -> Path:
    """The file that a rig names. A rig written on Windows works elsewhere too."""
    return (folder or Path()) / name.replace("\\", "/")


@cache
def _built_in(name: str) -> Profile:
    return _read(BUILT_IN / f"{name}.toml", name)


def _read(path: Path, name: str) -> Profile:
    return checked(Profile, read_toml(path) | {"name": name}, str(path))
