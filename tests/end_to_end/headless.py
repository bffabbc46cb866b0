"""A real `fieldgauge` process whose events a test waits for, and ptys that the test writes its own bytes to."""

import json
import os
import subprocess
import tempfile
import threading
import time
from functools import reduce
from operator import xor
from queue import Empty, SimpleQueue

import pytest

from tests.command_line import FIELDGAUGE

needs_ptys = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs ptys")
SETTLE = 0.06
# Quick, but with the default 2 s of silence, so that a busy machine makes no doubt.
QUICK = f"settle_seconds = {SETTLE}\nrepeat_seconds = 0\ndebounce_seconds = 0\n"


class Headless:
    def __init__(self, *arguments, **options):
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        command = [*FIELDGAUGE, *map(str, arguments)]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors, **options
        )
        # Every event so far, whether waited for or not.
        self.events = []
        self._unread = SimpleQueue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            if line.endswith(b"\n"):
                self.events.append(json.loads(line))
                self._unread.put(self.events[-1])
        self._unread.put(None)

    def poll(self, *kinds, timeout, **fields):
        """The next event of one of these kinds with these fields, or None after `timeout`."""
        deadline = time.monotonic() + timeout
        while True:
            try:
                event = self._unread.get(timeout=max(deadline - time.monotonic(), 0))
            except Empty:
                return None
            if event is None:
                raise EOFError(f"the run ended after {self.events[-3:]}: {self.stderr}")
            if event["event"] in kinds and fields.items() <= event.items():
                return event

    def expect(self, *kinds, timeout=40, **fields):
        event = self.poll(*kinds, timeout=timeout, **fields)
        assert event, f"no {kinds} {fields} after {self.events[-5:]}"
        return event

    def send(self, command, **arguments):
        self.write(json.dumps({"command": command, **arguments}).encode() + b"\n")

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    @property
    def stderr(self):
        self._errors.seek(0)
        return self._errors.read().decode()

    def wait(self):
        status = self.process.wait(60)
        self._reader.join()
        assert "Traceback" not in self.stderr, self.stderr
        return status

    def kill(self):
        self.process.kill()
        self.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        for stream in (self.process.stdin, self.process.stdout, self._errors):
            stream.close()


class Cable:
    """A pty under a fixed name, which can be pulled out and plugged in again."""

    def __init__(self, path):
        self.path = path
        self.plug()

    def plug(self):
        import tty

        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.path.symlink_to(os.ttyname(self._slave))

    def unplug(self):
        self.path.unlink()
        os.close(self._master)
        os.close(self._slave)

    def write(self, data):
        os.write(self._master, data)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.path.is_symlink():
            self.unplug()


def st_gs(kg):
    return f"ST,GS,+{kg:07.3f}kg\r\n".encode()


def yaohua(kg):
    body = f"+{round(kg * 100):06d}2".encode()
    return b"\x02" + body + f"{reduce(xor, body):02X}".encode() + b"\x03"


def mitutoyo(cm):
    return f"01A+{cm * 10:08.2f}\r".encode()


def put_on(run, cable, frame, kg):
    """From rest, until the run says "steady"."""
    cable.write(frame(0) * 3)
    # In one read with those, the load might have been held back since before the step was armed.
    time.sleep(SETTLE / 2)
    for _ in range(2000):
        cable.write(frame(kg))
        if run.poll("steady", timeout=SETTLE / 4):
            return
    raise AssertionError(f"never steady: {run.events[-5:]}")


def weigh(run, cable, frame, kg):
    put_on(run, cable, frame, kg)
    cable.write(frame(0) * 2)
    return run.expect("load", "captured", "refused")
