"""Keeps the laptop awake while nobody touches it, and watches its battery."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# The tester is warned once as the charge falls to each of these percentages.
_LEVELS = (20, 10, 5)
_LOOK_SECONDS = 15.0
_SYSTEM, _DISPLAY, _CONTINUOUS = 0x1, 0x2, 0x80000000
_log = logging.getLogger(__name__)


def _require(state: int) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint32(_CONTINUOUS | state))


@contextmanager
def awake() -> Iterator[None]:
    """On Windows, which holds this for the calling thread. The display too: many laptops sleep when it goes off."""
    _require(_SYSTEM | _DISPLAY)
    try:
        yield
    finally:
        _require(0)


def charge() -> int | None:
    """The battery's percentage, if the computer is running on one."""
    import psutil

    battery = psutil.sensors_battery()
    # On Windows a charge that is not known reads as 255.
    return round(battery.percent) if battery and not battery.power_plugged and battery.percent <= 100 else None


class PowerWatch:
    """From `start` to `close` the laptop stays awake, and `warn` is given the charge each time that it gets lower."""

    def __init__(self, warn: Callable[[int], None]) -> None:
        self._warn = warn
        self._ending = threading.Event()
        self._levels_passed = 0

    def start(self) -> None:
        threading.Thread(target=self._work, name="power", daemon=True).start()

    def close(self) -> None:
        self._ending.set()

    def see(self, percent: int | None) -> None:
        """A charge that wavers about a level is no news. Only a charger makes the levels count again."""
        if percent is None:
            self._levels_passed = 0
        elif (passed := sum(percent <= level for level in _LEVELS)) > self._levels_passed:
            self._levels_passed = passed
            self._warn(percent)

    def _work(self) -> None:
        with awake():
            while not self._ending.wait(_LOOK_SECONDS):
                try:
                    self.see(charge())
                except Exception:
                    # The laptop must stay awake all the same.
                    _log.info("the battery cannot be read", exc_info=True)
                    self._ending.wait()
