"""`fieldgauge selftest`: known answers and a simulated trial, as a dated record that a laboratory can file."""

import argparse
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from acquisition.cli.demo import run_on, staged
from acquisition.computer.console import has_terminal
from acquisition.files import whole_file
from acquisition.language import _, say
from acquisition.results.as_text import aligned
from acquisition.selftest.known_answers import Answer, known_answers
from acquisition.selftest.whole_trial import run_to_the_end, trial_answers
from acquisition.support.versions import versions
from devices.messages import Message, Problem

_SEED, _SPEED = 1, 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--keep", action="store_true", help=_("also save the record in the data folder"))


def _answers() -> list[Answer]:
    """The trial runs in a folder of its own, so the station's records stay as they are."""
    answers: list[Answer] = []
    try:
        answers += known_answers()
        with tempfile.TemporaryDirectory(prefix="fieldgauge-") as folder:
            stage = staged("pass", _SEED, _SPEED)
            with run_on(stage, Path(folder)) as runner:
                run_to_the_end(runner)
            answers.extend(trial_answers(Path(folder), runner.chain.id, stage.field.truth))
    except Exception as error:
        # A broken installation can fail in any way, and the record must say so.
        why = say(error.message) if isinstance(error, Problem) else f"{type(error).__name__}: {error}"
        answers.append(Answer(Message("The remaining checks"), "-", why))
    return answers


def _check(show: Callable[[str], None]) -> Problem | None:
    when = datetime.now().astimezone().isoformat(" ", "seconds")
    show(_("fieldgauge self-test, {when}, on {computer}", when=when, computer=platform.node()))
    show("\n".join(aligned(versions())))
    answers = _answers()
    rows = [
        (say(what), expected, found, _("right") if expected == found else _("WRONG"))
        for what, expected, found in answers
    ]
    show("\n".join(aligned([(_("What is checked"), _("Expected"), _("Found"), ""), *rows])))
    if wrong := sum(answer.expected != answer.found for answer in answers):
        return Problem(
            "{wrong} of {count} checks went wrong. Install fieldgauge afresh before you use it.",
            wrong=wrong,
            count=len(answers),
        )
    show(_("All {count} checks are right.", count=len(answers)))
    return None


def _keep(record: list[str], data: Path) -> None:
    path = data / f"selftest-{datetime.now().astimezone():%Y%m%d-%H%M%S}.txt"
    data.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as draft:
        # Notepad needs the mark to know UTF-8.
        draft.write_text("\n\n".join(record) + "\n", encoding="utf-8-sig")
    print("", _("Saved as {file}", file=path), sep="\n")
    if sys.platform == "win32" and has_terminal():
        # The Start menu's window is about to close.
        with suppress(OSError):
            subprocess.Popen(["notepad.exe", path])


def main(args: argparse.Namespace) -> int:
    record: list[str] = []

    def show(paragraph: str) -> None:
        print("\n" * bool(record) + paragraph, flush=True)
        record.append(paragraph)

    problem = _check(show)
    if args.keep:
        _keep([*record, say(problem.message)] if problem else record, args.data)
    if problem:
        raise problem
    return 0
