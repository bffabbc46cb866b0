import queue
import sys
import threading
from types import SimpleNamespace

import psutil
import pytest

from acquisition.computer import power


@pytest.mark.parametrize(
    ("charges", "warnings"),
    [
        ([60, 21, 20, 19, 21, 20, 11, 10, 9, 5, 4, 1], [20, 10, 5]),
        ([7, 6, 5], [7, 5]),
        ([18, None, 19], [18, 19]),
        ([None, 100, 21], []),
    ],
)
def test_each_level_of_the_battery_warns_once_until_a_charger_has_been_plugged_in(charges, warnings):
    warned = []
    watch = power.PowerWatch(warned.append)
    for percent in charges:
        watch.see(percent)
    assert warned == warnings


@pytest.mark.parametrize(
    ("percent", "plugged", "charge"), [(14.6, False, 15), (14, True, None), (14, None, 14), (255, False, None)]
)
def test_only_a_battery_that_is_running_down_has_a_charge(monkeypatch, percent, plugged, charge):
    monkeypatch.setattr(psutil, "sensors_battery", lambda: SimpleNamespace(percent=percent, power_plugged=plugged))
    assert power.charge() == charge


def test_the_laptop_is_held_awake_until_the_watch_closes_even_if_the_battery_cannot_be_read(monkeypatch):
    states, asked = queue.SimpleQueue(), threading.Event()
    monkeypatch.setattr(power, "_require", states.put)
    monkeypatch.setattr(power, "_LOOK_SECONDS", 0.001)
    monkeypatch.setattr(power, "charge", lambda: asked.set() or 1 / 0)
    watch = power.PowerWatch(print)
    watch.start()
    assert states.get() == 3
    asked.wait()
    assert states.empty()
    watch.close()
    assert states.get() == 0


@pytest.mark.skipif(sys.platform != "win32", reason="asks Windows")
def test_windows_is_told_to_keep_the_system_and_the_display_on():
    import ctypes

    def state():
        """Windows answers with the state before, and a call that is not continuous leaves it as it is."""
        return ctypes.windll.kernel32.SetThreadExecutionState(0) & 3

    with power.awake():
        assert state() == 3
    assert state() == 0
