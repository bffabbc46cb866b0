"""`fieldgauge publish`: sends the stored trials to the station, and waits until the office has them."""

import argparse

from acquisition.cli.broker_options import add_broker_options, station_from
from acquisition.language import _, say
from acquisition.station.delivery import DEFAULT_SECONDS, Undelivered, deliver
from devices.messages import BadInput, Problem


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("url", metavar="URL", help=_("the station's broker, as mqtt://host:port or mqtts://host:port"))
    parser.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=float,
        default=DEFAULT_SECONDS,
        help=_("give up after this long with no answer (default: {seconds})", seconds=DEFAULT_SECONDS),
    )
    parser.add_argument(
        "--keep-both", action="store_true", help=_("if a trial was continued in two places, keep both histories")
    )
    add_broker_options(parser)


def main(args: argparse.Namespace) -> int:
    station = station_from(args.url, args)
    if not args.timeout > 0:
        raise BadInput("--timeout is a number of seconds above 0.")
    try:
        print(say(deliver(args.data, station, args.timeout, keep_both=args.keep_both)))
    except Undelivered as undelivered:
        if not undelivered.forked:
            raise
        raise Problem(
            "{waiting}\nTo lose neither history, give the same command with --keep-both. The office then keeps this "
            "one as a trial beside its own.",
            waiting=undelivered.message,
        ) from None
    return 0
