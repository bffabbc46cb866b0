"""`fieldgauge selftest`: known answers and a simulated trial, as a dated record that a laboratory can file."""

import argparse
import platform
import tempfile
from datetime import datetime
from pathlib import Path

from acquisition.cli.demo import run_on, staged
from acquisition.language import _, say
from acquisition.results.as_text import aligned
from acquisition.selftest.known_answers import Answer, known_answers
from acquisition.selftest.versions import versions
from acquisition.selftest.whole_trial import run_to_the_end, trial_answers
from devices.messages import Message, Problem

_SEED, _SPEED = 1, 30


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options of its own."""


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


def main(args: argparse.Namespace) -> int:
    when = datetime.now().astimezone().isoformat(" ", "seconds")
    print(_("fieldgauge self-test, {when}, on {computer}", when=when, computer=platform.node()), end="\n\n")
    print(*aligned(versions()), sep="\n", end="\n\n", flush=True)
    answers = _answers()
    rows = [
        (say(what), expected, found, _("right") if expected == found else _("WRONG"))
        for what, expected, found in answers
    ]
    print(*aligned([(_("What is checked"), _("Expected"), _("Found"), ""), *rows]), sep="\n", end="\n\n")
    if wrong := sum(answer.expected != answer.found for answer in answers):
        raise Problem(
            "{wrong} of {count} checks went wrong. Install fieldgauge afresh before you use it.",
            wrong=wrong,
            count=len(answers),
        )
    print(_("All {count} checks are right.", count=len(answers)))
    return 0
