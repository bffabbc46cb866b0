"""A run's settings and profiles, out of its signal again."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomlkit

from acquisition.control.controller import RunSettings
from acquisition.signals.decoding import revive
from acquisition.signals.records import Heading
from devices.profile import Profile
from devices.rig import Instrument, Rig


def profile_of(heading: Heading, instrument: str) -> Profile:
    """With the rig's own settings in it. ValueError if the heading holds none."""
    try:
        return Profile.model_validate(heading.settings["profiles"][instrument])
    except (LookupError, TypeError) as error:
        raise ValueError(repr(error)) from error


def profile_file(profile: Profile) -> str:
    return tomlkit.dumps(profile.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude={"name"}))


def settings_of(heading: Heading) -> RunSettings:
    """For a run that opens no link. ValueError if the heading holds no settings that this version accepts."""
    rest = dict(heading.settings)
    try:
        rig = dict(rest.pop("rig"))
        rig["instruments"] = {name: _instrument(heading, name, keys) for name, keys in rig["instruments"].items()}
    except (LookupError, TypeError, AttributeError) as error:
        raise ValueError(repr(error)) from error
    return revive(RunSettings, rest, rig=Rig.model_validate(rig))


def _instrument(heading: Heading, name: str, keys: dict[str, Any]) -> Instrument:
    keys = keys | {"ca_file": None}
    if not keys["profile"].lower().endswith(".toml"):
        return Instrument.model_validate(keys)
    # A rig takes a station's own profile only from a file, and that file may have changed or gone.
    with TemporaryDirectory() as folder:
        path = Path(folder) / "profile.toml"
        path.write_text(profile_file(profile_of(heading, name)), encoding="utf-8")
        instrument = Instrument.model_validate(keys | {"profile": str(path)})
    return instrument.model_copy(update={"profile": keys["profile"]})
