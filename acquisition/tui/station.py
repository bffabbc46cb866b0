"""Whether this laptop has instruments set up, asked without loading their profiles."""

from pathlib import Path

from devices.messages import Problem
from devices.userfiles import read_toml


def has_instruments(rig_path: Path) -> bool:
    """Removing the last one leaves an empty file. One that cannot be read counts, so that its fault gets told."""
    try:
        return rig_path.exists() and any(read_toml(rig_path).values())
    except Problem:
        return True
