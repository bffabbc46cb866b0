"""The window that fieldgauge runs in. Windows' console needs care, and other systems' terminals need none."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from devices.messages import Problem

_ESCAPE_CODES = 0x0004
# Windows heeds the first flag only together with the second.
_QUICK_EDIT, _EXTENDED_FLAGS = 0x0040, 0x0080

if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import wintypes

    def _mode(descriptor: int) -> int | None:
        handle, mode = wintypes.HANDLE(msvcrt.get_osfhandle(descriptor)), wintypes.DWORD()
        return mode.value if ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode)) else None

    def _set_mode(descriptor: int, mode: int) -> bool:
        return bool(ctypes.windll.kernel32.SetConsoleMode(wintypes.HANDLE(msvcrt.get_osfhandle(descriptor)), mode))

    def _window_class() -> str:
        window, name = ctypes.WinDLL("kernel32").GetConsoleWindow, ctypes.create_unicode_buffer(64)
        window.restype = wintypes.HWND
        ctypes.windll.user32.GetClassNameW(wintypes.HWND(window()), name, len(name))
        return name.value

else:

    def _mode(descriptor: int) -> int | None:
        return None

    def _set_mode(descriptor: int, mode: int) -> bool:
        return False

    def _window_class() -> str:
        return ""


def _is_terminal(stream: TextIO | None) -> bool:
    # On Windows, NUL and the serial ports say that they are terminals too.
    return stream is not None and stream.isatty() and (sys.platform != "win32" or _mode(stream.fileno()) is not None)


def has_terminal() -> bool:
    return _is_terminal(sys.stdin) and _is_terminal(sys.stdout)


def is_old_console() -> bool:
    """Whether Windows' own console draws us, and not Windows Terminal.

    The window tells, and the environment does not: Terminal cannot set WT_SESSION for a program that was
    double-clicked, and a console that was started from Terminal inherits it.
    """
    return _window_class() == "ConsoleWindowClass"


def check_escape_codes() -> None:
    """A console that does not obey escape codes would fill with them."""
    if (mode := _mode(1)) is None:
        return
    if not _set_mode(1, mode | _ESCAPE_CODES):
        raise Problem(
            "This window cannot show the screens. Right-click its title bar, choose Properties, "
            'clear "Use legacy console", and start fieldgauge again.'
        )
    _set_mode(1, mode)


@contextmanager
def clicks_ignored() -> Iterator[None]:
    """In QuickEdit mode a click begins a selection, and whatever prints then waits until a key ends it."""
    try:
        # By name, since stdin may be a pipe while the output goes to the window.
        keyboard = open("CONIN$", "rb+", buffering=0) if sys.platform == "win32" else None  # noqa: PTH123, SIM115
    except OSError:
        keyboard = None
    if keyboard is None:
        yield
        return
    with keyboard:
        mode = _mode(keyboard.fileno()) or 0
        _set_mode(keyboard.fileno(), (mode | _EXTENDED_FLAGS) & ~_QUICK_EDIT)
        try:
            yield
        finally:
            _set_mode(keyboard.fileno(), mode | _EXTENDED_FLAGS)


def is_closed_pipe(error: OSError) -> bool:
    """Windows' C library calls a write to one an invalid argument, and names no file."""
    unexplained = error.errno == errno.EINVAL and error.filename is None and getattr(error, "winerror", None) is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and unexplained)
