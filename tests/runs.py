"""A real `Runner` in this process, whose events a test waits for as it does a headless run's; and its replay."""

import json
from queue import SimpleQueue

from acquisition.control.commands import read_command
from acquisition.procedure.steps import Section
from acquisition.record.journal import Journal
from acquisition.run.replay import replay
from acquisition.run.runner import Runner, RunRequest
from acquisition.signals.parts import signal_folder
from devices.rig import load_rig
from tests.end_to_end.headless import SETTLE, Headless

QUICK = {"settle_seconds": SETTLE, "repeat_seconds": 0, "debounce_seconds": 0}


class Running(Headless):
    stderr = ""

    def __init__(self, data, rig_path, *sections, **request):
        self.events, self._unread = [], SimpleQueue()
        sections = tuple(map(Section, sections or ["soil"]))
        request = RunRequest(load_rig(rig_path), "T1", sections=sections, rig_path=rig_path, **request)
        self.runner = Runner(data, request)
        self.runner.listen(self._hear)
        self.runner.start(live=False)

    def _hear(self, event):
        self.events.append(json.loads(event.line()))
        self._unread.put(self.events[-1])

    def write(self, data):
        self.runner.send(read_command(data.decode()))

    def __exit__(self, *_):
        self.runner.stop()
        assert self.runner.failure is None


def stored(data):
    with Journal(data) as journal:
        return journal.trial("T1")


def signal_files(data):
    return sorted(signal_folder(data, stored(data).uid).iterdir())


def replayed(data):
    """The events, and each remark as its words and whether it is a fault."""
    events = []
    remarks = replay(data, stored(data), lambda event: events.append(json.loads(event.line())))
    return events, [(str(remark.message), remark.fault) for remark in remarks]


def saved(events):
    return [event["value"] for event in events if event["event"] in ("load", "captured")]
