"""What the screens remember between runs, kept in the data folder."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from acquisition.files import whole_file
from devices.messages import Problem

FILE_NAME = "preferences.json"
# The details that carry over from one trial to the next.
TESTER = ("operator", "station", "station_address")


@dataclass(frozen=True, slots=True)
class Preferences:
    # Empty until the tester chooses: the system's.
    language: str = ""
    theme: str = "dark"
    sound: bool = True
    speech: bool = False
    crew: bool = False
    operator: str = ""
    station: str = ""
    station_address: str = ""
    # The names that have been given at this keyboard, latest first.
    people: tuple[str, ...] = ()
    reviewer: str = ""
    approver: str = ""
    # Where the last report or export went.
    folder: str = ""


def load_preferences(data: Path) -> Preferences:
    """Whatever is missing or unreadable has its default: no preference is worth refusing to start."""
    try:
        stored = dict(json.loads((data / FILE_NAME).read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError):
        return Preferences()
    if isinstance(people := stored.get("people"), list):
        stored["people"] = tuple(name for name in people if isinstance(name, str))
    defaults = asdict(Preferences())
    return Preferences(**{name: stored[name] for name in defaults if type(stored.get(name)) is type(defaults[name])})


def save_preferences(data: Path, preferences: Preferences) -> None:
    """On a full disk they hold until the program ends."""
    with suppress(OSError, Problem):
        data.mkdir(parents=True, exist_ok=True)
        with whole_file(data / FILE_NAME) as draft:
            draft.write_text(json.dumps(asdict(preferences), indent=2), encoding="utf-8")
