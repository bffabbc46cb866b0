"""Names that look like a file's, and that Windows takes for a device's."""

import os
from pathlib import Path

from devices.messages import BadInput


def refuse_device(path: Path) -> None:
    """Up to Windows 10, COM5.toml in any folder is the port COM5, and reading it never ends."""
    if os.name == "nt" and "\0" not in str(path) and os.path.abspath(path).startswith("\\\\.\\"):  # noqa: PTH100
        raise BadInput(
            "Windows takes {path} for a device, not a file. Use a name that does not begin like COM5, CON or NUL.",
            path=path,
        )
