"""`fieldgauge monitor`: a rig's live readings and bytes, recording nothing in any trial."""

import argparse
import json
import math
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import BinaryIO, NamedTuple

from acquisition.cli.decode import reading_json
from acquisition.computer.console import clicks_ignored
from acquisition.computer.power import awake
from acquisition.language import _, say
from acquisition.logfile import start_log
from devices.bench import Bench
from devices.causes import cause_of
from devices.codecs.codec import NOISE
from devices.messages import BadInput, Message
from devices.readings import Arrival, Identity, LinkChange, Reading, Report, Status, Trouble
from devices.rig import Rig, load_rig
from devices.units import plain, unit_shown

# Windows delivers Ctrl+C only between waits.
_WAIT_SECONDS = 0.25

_STATUS_WORDS = {
    Status.OVERLOAD: Message("overloaded"),
    Status.UNDERLOAD: Message("below its range"),
    Status.BUSY: Message("busy"),
    Status.ERROR: Message("reports an error"),
    Status.BAD_CHECKSUM: Message("a damaged frame"),
}


class _Traffic(NamedTuple):
    instrument: str
    data: bytes
    sent: bool


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rig", metavar="RIG", type=Path, help=_("the rig whose instruments to watch"))
    parser.add_argument("--json", action="store_true", help=_("print every reading as a line of JSON"))
    parser.add_argument("--raw", action="store_true", help=_("show the bytes too"))
    parser.add_argument("--instrument", metavar="NAME", help=_("watch only this instrument"))
    parser.add_argument("--record", metavar="FILE", type=Path, help=_("save one instrument's bytes, for decode"))
    parser.add_argument(
        "--seconds", metavar="N", type=float, help=_("stop after this many seconds (default: at Ctrl+C)")
    )


def main(args: argparse.Namespace) -> int:
    rig = _chosen(load_rig(args.rig), args.instrument)
    if args.seconds is not None and not args.seconds > 0:
        raise BadInput("--seconds must be more than 0.")
    start_log(args.data)
    queue: SimpleQueue[Report | _Traffic] = SimpleQueue()
    bench = Bench(
        rig,
        queue.put,
        raw=lambda name, data: queue.put(_Traffic(name, data, sent=False)),
        sent=lambda name, data: queue.put(_Traffic(name, data, sent=True)),
        backlog=True,
    )
    view = _View(rig, as_json=args.json)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        record = stack.enter_context(_recording(args.record, rig)) if args.record else None
        stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler))
        stack.enter_context(awake())
        stack.enter_context(clicks_ignored())
        stack.enter_context(bench)
        deadline = time.monotonic() + (args.seconds or math.inf)
        while (left := deadline - time.monotonic()) > 0:
            try:
                item = queue.get(timeout=min(left, _WAIT_SECONDS))
            except Empty:
                continue
            if not isinstance(item, _Traffic):
                view.report(item)
                continue
            if record:
                record(item)
            if args.raw:
                view.traffic(item)
    return 0


def _chosen(rig: Rig, name: str | None) -> Rig:
    if name is None:
        return rig
    if name not in rig.instruments:
        raise BadInput('The rig has no "{name}". Choose from: {names}.', name=name, names=", ".join(rig.instruments))
    return Rig(instruments={name: rig.instruments[name]})


@contextmanager
def _recording(path: Path, rig: Rig) -> Iterator[Callable[[_Traffic], None]]:
    (instrument, *others) = rig.instruments.values()
    if others:
        raise BadInput("A recording holds one instrument. Add --instrument {name}.", name=" | ".join(rig.instruments))

    def record(traffic: _Traffic) -> None:
        # A Modbus reply makes sense only after its request. Of messages, decode takes one: the last.
        if traffic.sent and instrument.protocol.codec != "modbus":
            return
        if instrument.topic and not instrument.on_wire:
            file.seek(0)
            file.truncate()
        file.write(traffic.data)
        file.flush()

    with _new_file(path) as file:
        yield record


def _new_file(path: Path) -> BinaryIO:
    try:
        return path.open("xb")
    except FileExistsError:
        raise BadInput("{path} exists already. Record to a new file.", path=path) from None
    except OSError as error:
        raise BadInput(
            "Cannot record to {path} ({reason}). Check the folder.", path=path, reason=cause_of(error)
        ) from None


class _View:
    """For people, a line whenever something changes. Under JSON, all that is not a reading goes to stderr."""

    def __init__(self, rig: Rig, *, as_json: bool) -> None:
        self._rig = rig
        self._as_json = as_json
        self._shown: dict[str, str] = {}
        self._advised: set[tuple[str, Message]] = set()

    def report(self, report: Report) -> None:
        name = report.instrument
        match report:
            case Arrival(reading=reading, late=late):
                self._reading(name, reading, late=late)
            case LinkChange(problem=problem) | Trouble(problem=problem) if problem:
                self._shown.pop(name, None)
                self._note(name, say(problem))
            case LinkChange():
                self._note(name, _("connected"))
            case Identity(serial_number=number):
                self._note(name, _("serial number {number}", number=number))

    def _reading(self, name: str, reading: Reading, *, late: bool) -> None:
        if reading.status is Status.OK and reading.detail and (name, reading.detail) not in self._advised:
            self._advised.add((name, reading.detail))
            self._note(name, say(reading.detail))
        if self._as_json:
            line = {"instrument": name, **reading_json(reading)} | ({"late": True} if late else {})
            print(json.dumps(line, ensure_ascii=False), flush=True)
            return
        instrument, words = self._rig.instruments[name], _words(reading)
        if words and late:
            words = _("{value}, from a backlog", value=words)
        each_counts = instrument.trigger == "button" or not instrument.on_wire
        if words and (each_counts or words != self._shown.get(name)):
            self._shown[name] = words
            self._line(f"{name}: {words}")

    def traffic(self, traffic: _Traffic) -> None:
        data = traffic.data[:256]
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in data)
        self._line(f"{traffic.instrument} {'>' if traffic.sent else '<'} {data.hex(' ').upper()}  {text}")

    def _note(self, name: str, words: str) -> None:
        self._line(f"{name} ({self._rig.instruments[name].link}): {words}")

    def _line(self, text: str) -> None:
        print(time.strftime("%H:%M:%S"), text, file=sys.stderr if self._as_json else sys.stdout, flush=True)


def _words(reading: Reading) -> str | None:
    if reading.value is None:
        why = reading.detail or _STATUS_WORDS.get(reading.status)
        return say(why) if why and why is not NOISE else None
    value = f"{' / '.join(map(plain, reading.layers or [reading.value]))} {say(unit_shown(str(reading.unit)))}"
    return _("{value}, moving", value=value) if reading.stable is False else value
