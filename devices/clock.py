"""The one clock by which readings and the arming of steps are put in order."""

import math
import threading
import time

_lock = threading.Lock()
_latest = -math.inf


def now() -> float:
    """Seconds from an arbitrary start. Each call, on any thread, gives more than every call before it."""
    global _latest
    with _lock:
        # On Windows before Python 3.13, `time.monotonic` moves in steps of 15.6 ms. On Linux the two are one clock.
        _latest = max(time.perf_counter(), math.nextafter(_latest, math.inf))
        return _latest
