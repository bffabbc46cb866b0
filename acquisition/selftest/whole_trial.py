"""Follows one simulated trial from the wire to the report, and compares each stage with the field's truth."""

import threading
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path

from acquisition.control.events import EventKind
from acquisition.record.integrity import damage
from acquisition.record.journal import Journal
from acquisition.reports.issuing import issue_report
from acquisition.run.runner import Runner
from acquisition.selftest.known_answers import Answer
from acquisition.sheets.exporting import export_sheet
from acquisition.sheets.reading import read_sheet
from devices.messages import Message
from scoring import judge

_MOST_SECONDS = 180


def run_to_the_end(runner: Runner) -> None:
    done = threading.Event()
    runner.listen(lambda event: done.set() if event.kind is EventKind.RESULT else None)
    runner.start()
    for _ in range(_MOST_SECONDS):
        if done.wait(1) or runner.failure:
            break


def trial_answers(data: Path, trial_id: str, truth: Mapping[str, Decimal]) -> Iterator[Answer]:
    with Journal(data) as journal:
        trial, faults = journal.trial(trial_id), damage(journal, journal.chain(trial_id))
    right = sum(value.value == truth[step] for step, value in trial.values.items())
    yield Answer(Message("Simulated trial: values equal to the truth"), str(len(trial.steps)), str(right))
    yield Answer(Message("Simulated trial: verdict"), "pass", trial.result.verdict)
    yield Answer(Message("Faults in its hash chain"), "0", str(len(faults)))
    for name in ("sheet.xlsx", "sheet.csv"):
        export_sheet(trial, data / name)
        again = judge(read_sheet(data / name).measurements)
        same = sum(again.items[item].value == trial.result.items[item].value for item in again.items)
        yield Answer(Message("Items read back from {file}", file=name), "4", str(same))
    issue_report(data, trial_id, data / "report.pdf")
    yield Answer(Message("The report's file type"), "PDF", (data / "report.pdf").read_bytes()[1:4].decode("latin-1"))
