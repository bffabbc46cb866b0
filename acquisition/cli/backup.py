"""`fieldgauge backup`: copies every trial, and the station's settings, to a stick."""

import argparse
from pathlib import Path

from acquisition.exchange.backup import back_up
from acquisition.language import _, say


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help=_("a USB stick, or a folder on another disk"))


def main(args: argparse.Namespace) -> int:
    print(say(back_up(args.data, args.folder.expanduser())))
    return 0
