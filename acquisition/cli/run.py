"""`fieldgauge run`: starts a trial on a rig's instruments, or resumes it."""

import argparse
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

from acquisition.cli.broker_options import add_broker_options, station_if_named
from acquisition.cli.front_end import add_front_end_options, check_front_end_options, present
from acquisition.language import _, say
from acquisition.logfile import start_log
from acquisition.procedure.steps import Section
from acquisition.record.details import load_details
from acquisition.run.runner import Runner, RunRequest
from devices.messages import BadInput, Message
from devices.rig import load_rig


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rig", metavar="RIG", type=Path, help=_("the rig file that names the instruments"))
    parser.add_argument(
        "--trial", metavar="ID", help=_("the trial to start or resume (default: a new one, by the date)")
    )
    parser.add_argument("--details", metavar="FILE", type=Path, help=_("a TOML file of the trial's details"))
    parser.add_argument("--sections", metavar="LIST", help=_("only some of moisture,depth,straw,soil"))
    parser.add_argument("--crew", action="store_true", help=_("work the sections side by side"))
    parser.add_argument("--publish", metavar="URL", help=_("send the trial to the station's broker as it goes"))
    add_front_end_options(parser)
    add_broker_options(parser)


def _sections(names: str) -> tuple[Section, ...]:
    chosen = names.lower().replace("，", " ").replace(",", " ").split()
    if unknown := [name for name in chosen or [names] if name not in tuple(Section)]:
        raise BadInput('--sections: there is no "{name}". Choose from moisture,depth,straw,soil.', name=unknown[0][:40])
    return tuple(s for s in Section if s in chosen or (s is Section.TINS and Section.MOISTURE in chosen))


def _tell_refusal(cause: Message) -> None:
    message = Message("The trial is saved here, but was not sent. {cause} Then use `fieldgauge publish`.", cause=cause)
    with suppress(OSError):
        print(f"fieldgauge: {say(message)}", file=sys.stderr)


def main(args: argparse.Namespace) -> int:
    check_front_end_options(args)
    request = RunRequest(
        load_rig(args.rig),
        args.trial,
        load_details(args.details) if args.details else None,
        _sections(args.sections) if args.sections is not None else None,
        args.crew,
        rig_path=args.rig,
    )
    station = station_if_named(args.publish, args)
    with ExitStack() as held:
        runner = held.enter_context(Runner(args.data, request))
        start_log(args.data)
        if station:
            from acquisition.station.live import publishing

            held.enter_context(publishing(args.data, station, runner, _tell_refusal))
        return present(runner, args)
