"""`fieldgauge` with no command: the home screen."""

import argparse
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from acquisition.computer.console import has_terminal
from acquisition.tui.app import run_tui
from devices.messages import BadInput

if TYPE_CHECKING:
    from acquisition.run.runner import Runner


def main(args: argparse.Namespace) -> int:
    if not has_terminal():
        raise BadInput(
            "The home screen needs a terminal. Open one and run `fieldgauge` there. "
            "Without one, try `fieldgauge demo` or `fieldgauge list`; `fieldgauge --help` shows every command."
        )

    def demo() -> AbstractContextManager["Runner"]:
        from acquisition.cli.demo import simulated_trial

        return simulated_trial(args.data)

    run_tui(args.data, demo=demo, lang=args.lang)
    return 0
