"""The drives that can be used now, and which of them are USB sticks."""

import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

_MOUNTS = Path("/proc/self/mounts")
# Where Linux desktops put whatever is plugged in, and where people mount the rest.
_PLUGGED_IN, _MOUNTED = ("/media/", "/run/media/"), ("/mnt/",)
_NO_DISK = ("autofs", "tmpfs", "iso9660", "udf")
# GetDriveType's answers. A USB hard disk, and some large sticks, say that they are fixed.
_REMOVABLE, _FIXED, _REMOTE = 2, 3, 4
_FAIL_CRITICAL_ERRORS = 1


@dataclass(frozen=True, slots=True)
class Drive:
    path: Path
    # As the system's own file manager shows it.
    name: str
    stick: bool


def mounted(table: bytes) -> list[Drive]:
    """From Linux's table of mounts, which writes a space or a backslash in a path as an octal escape."""
    found = {}
    for line in table.splitlines():
        _device, place, kind, *_rest = line.split(b" ")
        path = os.fsdecode(re.sub(rb"\\([0-3][0-7]{2})", lambda code: bytes([int(code[1], 8)]), place))
        if f"{path}/".startswith(_PLUGGED_IN + _MOUNTED) and kind.decode() not in _NO_DISK:
            found[path] = Drive(Path(path), Path(path).name, f"{path}/".startswith(_PLUGGED_IN))
    return list(found.values())


if sys.platform == "win32":
    import ctypes
    from string import ascii_uppercase

    def drives() -> list[Drive]:
        kernel = ctypes.windll.kernel32
        # Or a card reader with no card in it opens a box that asks for one.
        before = ctypes.c_ulong()
        kernel.SetThreadErrorMode(_FAIL_CRITICAL_ERRORS, ctypes.byref(before))
        try:
            used = kernel.GetLogicalDrives()
            letters = (letter for bit, letter in enumerate(ascii_uppercase) if used >> bit & 1)
            return [drive for letter in letters if (drive := _drive(letter))]
        finally:
            kernel.SetThreadErrorMode(before, None)

    def _drive(letter: str) -> Drive | None:
        kernel, root, label = ctypes.windll.kernel32, f"{letter}:\\", ctypes.create_unicode_buffer(261)
        kind = kernel.GetDriveTypeW(root)
        # A share is asked nothing: away from the office it takes half a minute not to answer.
        if kind != _REMOTE:
            if kind not in (_REMOVABLE, _FIXED) or not os.path.isdir(root):  # noqa: PTH112, which may raise
                return None
            kernel.GetVolumeInformationW(root, label, len(label), None, None, None, None, 0)
        return Drive(Path(root), f"{label.value} ({letter}:)".strip(), kind == _REMOVABLE)

else:

    def drives() -> list[Drive]:
        try:
            return mounted(_MOUNTS.read_bytes())
        except OSError:
            return []
