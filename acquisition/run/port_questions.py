"""Decides when to ask whether an instrument whose port has gone is now on another. It asks one thing at a time."""

from dataclasses import dataclass

from acquisition.control.events import Event, EventKind
from acquisition.run.benches import SerialEndpoint, serial_instruments
from acquisition.run.port_watch import PortList
from devices.discovery.ports import SerialPort
from devices.messages import Message
from devices.readings import LinkChange
from devices.rig import Rig

PORT_MOVED = "port_moved"


@dataclass(frozen=True, slots=True)
class PortQuestion:
    gone: SerialEndpoint
    offered: SerialPort


class PortQuestions:
    def __init__(self, rig: Rig) -> None:
        self.open: PortQuestion | None = None
        self._rig = rig
        self._names = serial_instruments(rig)
        # The links that are down, the latest loss first. Those that never came up come last.
        self._down: list[SerialEndpoint] = []
        self._were_up: set[SerialEndpoint] = set()
        # For each link, the ports that are not its instrument's: they were there beside it, or the tester said no.
        self._ruled_out: dict[SerialEndpoint, set[str]] = {}

    @property
    def endpoints(self) -> list[SerialEndpoint]:
        return list(self._names)

    @property
    def any_down(self) -> bool:
        return bool(self._down)

    def follow(self, change: LinkChange) -> bool:
        """Whether it was a serial link's."""
        endpoint = self._rig.instruments[change.instrument].endpoint
        if not isinstance(endpoint, SerialEndpoint):
            return False
        if change.up:
            self._down = [each for each in self._down if each != endpoint]
            self._were_up.add(endpoint)
            if self.open and self.open.gone == endpoint:
                self.open = None
        elif endpoint not in self._down:
            self._down.insert(0 if endpoint in self._were_up else len(self._down), endpoint)
        return True

    def consider(self, ports: PortList) -> Event | None:
        """The question to ask, if there is a new one."""
        if ports.named.keys() != self._names.keys():
            return None
        for endpoint, devices in ports.named.items():
            # A link that is gone from the start may be on any adapter, but hardly on a built-in or Bluetooth port.
            at_first = {device for device, port in ports.present.items() if not port.on_usb}
            # Windows may go on listing a port for a while after its link has dropped.
            working = devices and endpoint not in self._down
            before = ports.present.keys() if working else self._ruled_out.get(endpoint, at_first)
            # A port that is plugged in again is asked about again.
            self._ruled_out[endpoint] = ports.present.keys() & before
        used = frozenset().union(*ports.named.values())
        possible = [
            PortQuestion(endpoint, port)
            for endpoint in self._down
            for device, port in ports.present.items()
            if not ports.named[endpoint] and device not in used and device not in self._ruled_out[endpoint]
        ]
        if self.open in possible:
            return None
        self.open = next(iter(possible), None)
        return self._event(self.open, ambiguous=len(possible) > 1) if self.open else None

    def names_in(self, question: PortQuestion) -> list[str]:
        return self._names[question.gone]

    def decline(self, question: PortQuestion) -> None:
        self._ruled_out[question.gone].add(question.offered.device)
        self.open = None

    def moved(self, question: PortQuestion, rig: Rig) -> None:
        self._rig, self._names, self.open = rig, serial_instruments(rig), None
        self._down.remove(question.gone)

    def _event(self, question: PortQuestion, *, ambiguous: bool) -> Event:
        names, port = self.names_in(question), question.offered
        message = Message(
            "{old} has gone, and {new} has appeared. Is {instrument} on it now?",
            old=self._rig.instruments[names[0]].link,
            new=f"{port.device} ({port.description})" if port.description else port.device,
            instrument=", ".join(names),
        )
        if ambiguous:
            message = Message(
                "{question} It may be another instrument's cable: if in doubt, plug them in one at a time.",
                question=message,
            )
        return Event(EventKind.WARNING, {"reason": PORT_MOVED, "instrument": names[0], "port": port.device}, message)
