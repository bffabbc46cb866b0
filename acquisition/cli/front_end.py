"""What `run` and `demo` share: the choice between the screen and JSON lines."""

import argparse

from acquisition.cli.headless import run_headless
from acquisition.computer.console import has_terminal
from acquisition.language import _
from acquisition.run.runner import Runner


def add_headless_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--headless", action="store_true", help=_("print events as JSON lines, and show no screen"))


def is_headless(args: argparse.Namespace) -> bool:
    return args.headless or not has_terminal()


def present(runner: Runner, args: argparse.Namespace) -> int:
    if is_headless(args):
        run_headless(runner)
    else:
        from acquisition.tui.app import run_tui

        run_tui(args.data, runner=runner, lang=args.lang)
    return 0
