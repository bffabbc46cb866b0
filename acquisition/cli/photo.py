"""`fieldgauge photo`: adds photos to a stored trial, lists them, or takes one back. Also a headless run's photos."""

import argparse
from dataclasses import replace
from pathlib import Path

from acquisition.control.commands import Command, Photo, UnreadableLine
from acquisition.language import _, say
from acquisition.record.attaching import attach, take_back
from acquisition.record.journal import Journal
from acquisition.record.photo_entries import photo_data
from acquisition.record.photos import photo_path, store_photo_file
from acquisition.record.trial import Trial
from acquisition.results.as_text import aligned
from devices.messages import BadInput, Problem
from devices.text import one_line, printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help=_("the trial, as `list` names it"))
    parser.add_argument("files", metavar="FILE", type=Path, nargs="*", help=_("photos to add; with none, list them"))
    parser.add_argument("--of", metavar="WHAT", help=_("machine, nameplate, plot, or a point such as straw.2"))
    parser.add_argument("--caption", metavar="TEXT", default="", help=_("words to print under them"))
    parser.add_argument("--remove", metavar="NUMBER", type=int, help=_("take this photo back; its file is kept"))
    parser.add_argument("--reason", metavar="TEXT", default="", help=_("why it is taken back"))
    parser.add_argument("--by", metavar="NAME", default="", help=_("who does it, for the record"))


def main(args: argparse.Namespace) -> int:
    adding, removing = bool(args.files or args.of or args.caption), args.remove is not None or bool(args.reason)
    if (adding and (removing or not args.files)) or (removing and (args.remove is None or not args.reason.strip())):
        raise BadInput("Give files with --of, or else --remove with --reason. With neither, the photos are listed.")
    with Journal(args.data, create=False) as journal:
        if adding:
            told = say(attach(journal, args.id, args.files, args.of or "", args.caption, args.by))
        elif removing:
            told = say(take_back(journal, args.id, args.remove, args.reason, args.by))
        else:
            told = _listed(args.data, journal.trial(args.id))
    print(printable(told))
    return 0


def _listed(data: Path, trial: Trial) -> str:
    rows = [
        [str(photo.seq), one_line(say(photo.description)), str(photo_path(data, trial.uid, photo.sha256))]
        for photo in trial.photos
    ]
    return "\n".join(aligned(rows)) if rows else _("This trial has no photos.")


def with_file_stored(command: Command, data: Path, trial: Trial) -> Command:
    """A `photo` on stdin names a file. The trial's thread gets only its hash, and never one that was typed."""
    if not isinstance(command, Photo):
        return command
    try:
        photo_data(command.subject, command.step, command.caption)
        sha256 = store_photo_file(data, trial, Path(command.file)) if command.file else ""
    except Problem as problem:
        return UnreadableLine(id=command.id, why=problem.message)
    return replace(command, sha256=sha256, file=None)
