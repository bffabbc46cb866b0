"""What `run` and `demo` share: the choice between the screen and JSON lines, and phones beside either."""

import argparse
from contextlib import ExitStack

from acquisition.cli.headless import run_headless
from acquisition.computer.console import has_terminal
from acquisition.language import _
from acquisition.run.runner import Runner


def add_front_end_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--headless", action="store_true", help=_("print events as JSON lines, and show no screen"))
    parser.add_argument(
        "--phone",
        metavar="ADDRESS[:PORT]",
        nargs="?",
        const="",
        help=_("also serve the page for testers' phones (default: the laptop's address on its Wi-Fi, port 4421)"),
    )


def check_front_end_options(args: argparse.Namespace) -> None:
    """Before a trial is made, so that an address which cannot be had leaves no empty one behind."""
    if args.phone is not None:
        from acquisition.phone.network import chosen_address, listening_socket

        listening_socket(*chosen_address(args.phone)).close()


def is_headless(args: argparse.Namespace) -> bool:
    return args.headless or not has_terminal()


def present(runner: Runner, args: argparse.Namespace) -> int:
    with ExitStack() as held:
        phones = None
        if args.phone is not None:
            from acquisition.phone.phones import Phones

            phones = Phones(args.data, runner)
            held.callback(phones.stop)
            phones.start(args.phone)
        if is_headless(args):
            run_headless(args.data, runner, phones)
        else:
            from acquisition.tui.app import run_tui

            run_tui(args.data, runner=runner, lang=args.lang, phones=phones)
    return 0
