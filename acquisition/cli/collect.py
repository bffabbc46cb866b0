"""`fieldgauge collect`: receives the crews' trials at the station, until it is stopped."""

import argparse
import sys
import time
from contextlib import suppress
from functools import partial
from typing import TextIO

from acquisition.cli.broker_options import add_broker_options, station_from
from acquisition.cli.headless import until_signalled
from acquisition.language import _, say
from acquisition.logfile import start_log
from acquisition.record.journal import Journal
from acquisition.station.collector import Collector
from devices.messages import Message
from devices.text import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("url", metavar="URL", help=_("the station's broker, as mqtt://host:port or mqtts://host:port"))
    add_broker_options(parser, crew=False)


def main(args: argparse.Namespace) -> int:
    station = station_from(args.url, args)
    with Journal(args.data) as journal, until_signalled() as ending:
        start_log(args.data)
        _show(sys.stdout, Message("Ctrl+C stops."))
        Collector(journal, station, partial(_show, sys.stdout), partial(_show, sys.stderr)).serve(ending)
    return 0


def _show(stream: TextIO, message: Message) -> None:
    """Collecting goes on when nobody is reading."""
    with suppress(OSError):
        print(time.strftime("%Y-%m-%d %H:%M:%S"), printable(say(message)), file=stream, flush=True)
