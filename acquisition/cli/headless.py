"""A run with no screen: events on stdout, commands on stdin."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from acquisition.computer.console import clicks_ignored
from acquisition.computer.power import awake
from acquisition.control.commands import Photo, UnreadableLine, read_command
from acquisition.control.events import Event, EventKind
from acquisition.run.runner import Runner
from acquisition.run.turns import result_event
from devices.messages import BadInput, Problem
from devices.userfiles import decode_text

if TYPE_CHECKING:
    from acquisition.phone.phones import Phones

# How long a trial that is already complete waits for piped commands, such as a correction, before giving its result.
_PIPE_SECONDS = 0.5
_LONGEST_LINE = 64 * 1024


@contextmanager
def until_signalled() -> Iterator[threading.Event]:
    """For work that goes on unattended, which neither sleep nor a stray click may stop.

    SIGINT and SIGTERM only set the event. Wait on it with a timeout, or Windows never delivers them.
    """
    ending = threading.Event()
    before = {number: signal.signal(number, lambda *_: ending.set()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        with awake(), clicks_ignored():
            yield ending
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def run_headless(data: Path, runner: Runner, phones: "Phones | None" = None) -> None:
    """Returns when the chosen sections are done, or on a signal. The caller stops the runner."""
    with until_signalled() as ending:
        finished, url = False, ""

        def offer_pairing() -> None:
            nonlocal url
            if phones and url != (url := phones.pairing_url()):
                _print(Event(EventKind.PHONE, {"url": url}))

        def hear(event: Event) -> None:
            nonlocal finished
            if event.kind is EventKind.RESULT:
                finished = True
                if not phones:
                    ending.set()
            else:
                _print(event)
            if event.kind is EventKind.TRIAL:
                offer_pairing()

        runner.listen(hear)
        reader = threading.Thread(target=_read_commands, args=(data, runner), name="stdin", daemon=True)
        if runner.snapshot.finished:
            reader.start()
            reader.join(_PIPE_SECONDS)
            runner.start(live=False)
        else:
            # The runner first, or a value that is already in the pipe would find its keyboard not yet connected.
            runner.start(live=False)
            reader.start()
        while not ending.wait(0.5) and runner.failure is None:
            offer_pairing()
            # A phone may still lack its last answer, hold a photo, or take the last value back.
            if phones and finished and runner.snapshot.finished and not phones.may_send_more:
                break
        if phones:
            phones.stop()
            finished &= runner.snapshot.finished
        runner.stop()
        if finished:
            # Only now, since a command that came in the meantime may have changed it.
            _print(result_event(runner.snapshot.trial))
    if runner.failure:
        raise runner.failure
    if runner.snapshot.storage_problem:
        raise Problem(runner.snapshot.storage_problem)


def _print(event: Event) -> None:
    # The trial goes on if whoever read the events has gone, or their file's disk is full.
    with suppress(OSError):
        sys.stdout.write(event.line())
        sys.stdout.flush()


def _lines() -> Iterator[bytes]:
    """Straight from the descriptor: a thread that waits inside `sys.stdin` would hold its lock at exit."""
    pending, overlong = b"", False
    with suppress(OSError, ValueError, AttributeError):
        while chunk := os.read(sys.stdin.fileno(), _LONGEST_LINE):
            *lines, pending = (pending + chunk).replace(b"\r", b"\n").split(b"\n")
            yield from lines[overlong:]
            overlong &= not lines
            if len(pending) > _LONGEST_LINE:
                if not overlong:
                    yield pending
                pending, overlong = b"", True
    if not overlong:
        yield pending


def _read_commands(data: Path, runner: Runner) -> None:
    for line in filter(bytes.strip, _lines()):
        try:
            if len(line) > _LONGEST_LINE:
                raise BadInput("That is too long. Keep it to {most} characters.", most=_LONGEST_LINE)
            command = read_command(decode_text(line, "stdin"))
            if isinstance(command, Photo):
                from acquisition.cli.photo import with_file_stored

                command = with_file_stored(command, data, runner.snapshot.trial)
            runner.send(command)
        except BadInput as problem:
            runner.send(UnreadableLine(why=problem.message))
