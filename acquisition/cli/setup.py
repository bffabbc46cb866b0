"""`fieldgauge setup`: the wizard that connects an instrument, a line at a time."""

import argparse
import sys
import unicodedata
from functools import partial
from pathlib import Path

from rich.cells import cell_len

from acquisition.language import _, say
from acquisition.record.register import load_register
from acquisition.wizard.interview import add_instrument
from acquisition.wizard.questions import Pick, TextQuestion, Wizard, Work
from acquisition.wizard.rigfile import RigFile
from devices.discovery.search import Search
from devices.messages import BadInput, Message, Problem
from devices.text import printable

_BACK = ("<", "《")
_LONGEST_LINE = 2000


class _Back(Exception):
    pass


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "rig", metavar="RIG", type=Path, nargs="?", help=_("the rig to add to (the data folder's rig.toml)")
    )


def main(args: argparse.Namespace) -> int:
    rig = RigFile(args.rig or args.data / "rig.toml")
    if rig.path.suffix.lower() != ".toml" and not rig.path.exists():
        raise BadInput("A rig's name ends in .toml, such as {path}.", path=f"{rig.path}.toml")
    wizard = Wizard(partial(add_instrument, rig, rig.instruments(), load_register(args.data)))
    _show(_("Connecting an instrument. Type < to go back a question, or press Ctrl+C to stop."))
    try:
        while question := wizard.question:
            try:
                wizard.answer(_put(question))
            except _Back:
                wizard.back()
    except (EOFError, KeyboardInterrupt):
        print()
        raise Problem("Stopped. {path} is unchanged.", path=rig.path) from None
    finally:
        wizard.close()
    if wizard.result is None:
        _show(_("Stopped. {path} is unchanged.", path=rig.path))
    else:
        _show(_('"{name}" is saved in {path}. Run setup again for the next one.', name=wizard.result, path=rig.path))
    return 0


def _put(question: Pick | TextQuestion | Work) -> object:
    if isinstance(question, Work):
        return _work(question)
    lines = [say(question.title), *([say(question.note)] if question.note else [])]
    _show("\n" + "\n".join(reversed(lines) if isinstance(question, Pick) and question.trouble else lines))
    return _choose(question) if isinstance(question, Pick) else _type(question)


def _work(question: Work) -> object:
    said: list[str] = []

    def progress(doing: Message, share: float | None) -> None:
        if quarters := int((share or 0) * 4):
            doing = Message("Still asking: {percent} % done.", percent=25 * quarters)
        # The lines below the first are a live reading, which would flood a page that only grows.
        if [line := say(doing).partition("\n")[0]] != said[-1:]:
            _show(("" if said else "\n") + line)
            said.append(line)

    return question.outcome(Search(progress))


def _choose(question: Pick) -> object:
    labels = [say(option.label) for option in question.options]
    width = max(
        (cell_len(label) for label, option in zip(labels, question.options, strict=True) if option.remark), default=0
    )
    for number, (label, option) in enumerate(zip(labels, question.options, strict=True), 1):
        remark = " " * (width - cell_len(label) + 3) + say(option.remark) if option.remark else ""
        _show(f"{number:>3}  {label}{remark}".rstrip())
    numbers = {str(number): option.value for number, option in enumerate(question.options, 1)}
    default = "" if question.default is None else str(question.default + 1)
    while (typed := unicodedata.normalize("NFKC", _read(default))) not in numbers:
        _show(_("Type a number from 1 to {count}, then Enter.", count=len(numbers)))
    return numbers[typed]


def _type(question: TextQuestion) -> object:
    while True:
        typed = _read(say(question.suggestion) if question.suggestion else "")
        try:
            return question.parse(typed)
        except BadInput as error:
            _show(say(error.message))


def _read(default: str) -> str:
    print(f"[{printable(default)}] > " if default else "> ", end="", flush=True)
    try:
        line = sys.stdin.readline(_LONGEST_LINE) if sys.stdin else ""
    except UnicodeDecodeError:
        line = "\ud800"
    if not line:
        raise EOFError
    if len(line) == _LONGEST_LINE or any(unicodedata.category(character) == "Cs" for character in line):
        raise BadInput("The input is not lines of text in this terminal's encoding.")
    if (typed := line.strip().lstrip("\ufeff")) in _BACK:
        raise _Back
    return typed or default


def _show(text: str) -> None:
    print(text.removesuffix(text.lstrip()) + printable(text), flush=True)
