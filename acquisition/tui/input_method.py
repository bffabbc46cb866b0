"""Lets through the text of a Windows input method while NumLock or CapsLock is on.

The console sends such text as keys with no key code. Textual drops those if they also carry a state, which the lock
keys count as. It has no hook for this, so the records are mended as it reads them.
"""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

_KEY_EVENT = 1


def _clear_state_of_text(records: Iterable[Any]) -> None:
    for record in records:
        key = record.Event.KeyEvent
        # One with no character is Shift or Ctrl alone, which is rightly dropped.
        if record.EventType == _KEY_EVENT and key.wVirtualKeyCode == 0 and key.uChar.UnicodeChar != "\0":
            key.dwControlKeyState = 0


@contextmanager
def composed_text_kept() -> Iterator[None]:
    if sys.platform == "win32":
        from textual.drivers.win32 import KERNEL32

        read = KERNEL32.ReadConsoleInputW

        def read_and_mend(console: int, records: Any, most: int, count: Any) -> Any:
            succeeded = read(console, records, most, count)
            _clear_state_of_text(records._obj[: count._obj.value])
            return succeeded

        vars(KERNEL32)["ReadConsoleInputW"] = read_and_mend
        try:
            yield
        finally:
            vars(KERNEL32)["ReadConsoleInputW"] = read
    else:
        yield
