"""`fieldgauge restore`: brings trials back from a backup, or from the data folder's own copies."""

import argparse
from pathlib import Path

from acquisition.exchange.restoring import restore
from acquisition.language import _, say


def configure(parser: argparse.ArgumentParser) -> None:
    where = _("where the backup is; without it, the data folder's own copies are used")
    parser.add_argument("folder", metavar="DIR", type=Path, nargs="?", help=where)


def main(args: argparse.Namespace) -> int:
    print(say(restore(args.data, args.folder and args.folder.expanduser())))
    return 0
