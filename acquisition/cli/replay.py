"""`fieldgauge replay`: a trial's kept signal through capture again, or its bytes as files for `decode`."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from acquisition.language import _, say
from acquisition.record.journal import Journal
from acquisition.run.replay import Remark, kept_signal, replay
from acquisition.signals.parts import Part
from acquisition.signals.recordings import write_recordings
from devices.messages import BadInput, Message, Problem


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help=_("the trial, as `list` names it"))
    parser.add_argument(
        "--bytes",
        metavar="DIR",
        type=Path,
        help=_("instead, write each instrument's bytes to a new folder, for decode"),
    )


def main(args: argparse.Namespace) -> int:
    with Journal(args.data, create=False) as journal:
        trial = journal.trial(args.id)
    if args.bytes:
        remarks = _write_bytes(kept_signal(args.data, trial), args.bytes)
    else:
        remarks = replay(args.data, trial, lambda event: print(event.line(), end=""))
    faults = 0
    for remark in remarks:
        sys.stdout.flush()
        print(f"fieldgauge: {say(remark.message)}", file=sys.stderr)
        faults += remark.fault
    return 1 if faults else 0


def _write_bytes(stretches: list[list[Part]], out: Path) -> Iterator[Remark]:
    if out.exists() and not (out.is_dir() and not any(out.iterdir())):
        raise BadInput("{path} exists already. Name a new folder.", path=out)
    for stretch in stretches:
        try:
            for profile, recording in write_recordings(stretch, out):
                print(f'fieldgauge decode "{profile}" "{recording}"')
        except Problem as problem:
            yield Remark(problem.message, fault=True)
    if not (out.exists() and any(out.iterdir())):
        yield Remark(Message("The signal holds no instrument's bytes, so nothing was written."), fault=True)
