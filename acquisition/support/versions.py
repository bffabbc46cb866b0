"""What is installed, for the record of a validation."""

import platform
import re
import sqlite3
from importlib import metadata

from acquisition import __version__


def versions() -> list[tuple[str, str]]:
    libraries = [re.split(r"[^\w.-]", requirement)[0] for requirement in metadata.requires("fieldgauge") or ()]
    return [
        ("fieldgauge", __version__),
        (platform.system(), f"{platform.release()} {platform.machine()}"),
        ("Python", platform.python_version()),
        ("SQLite", sqlite3.sqlite_version),
        *((name, metadata.version(name)) for name in libraries),
    ]
