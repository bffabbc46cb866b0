"""A rig at work, with each serial port on a bench of its own, so that one can move while the others go on."""

from collections.abc import Callable

from devices.bench import Action, Bench
from devices.links.endpoints import Port, UsbPort
from devices.rig import Rig

SerialEndpoint = Port | UsbPort


def serial_instruments(rig: Rig) -> dict[SerialEndpoint, list[str]]:
    """The names of the instruments on each port."""
    ports: dict[SerialEndpoint, list[str]] = {}
    for name, instrument in rig.instruments.items():
        if isinstance(instrument.endpoint, SerialEndpoint):
            ports.setdefault(instrument.endpoint, []).append(name)
    return ports


class Benches:
    def __init__(self, rig: Rig, make: Callable[[Rig], Bench]) -> None:
        self._make = make
        self._benches: dict[str, Bench] = {}
        ports = serial_instruments(rig).values()
        others = [name for name in rig.instruments if not any(name in names for names in ports)]
        for names in (others, *ports):
            self._set_up(rig, names)

    def _set_up(self, rig: Rig, names: list[str]) -> Bench:
        bench = self._make(rig.model_copy(update={"instruments": {name: rig.instruments[name] for name in names}}))
        self._benches |= dict.fromkeys(names, bench)
        return bench

    def start(self) -> None:
        for bench in dict.fromkeys(self._benches.values()):
            bench.start()

    def stop(self) -> None:
        for bench in dict.fromkeys(self._benches.values()):
            bench.stop()

    def send(self, instrument: str, action: Action) -> None:
        self._benches[instrument].send(instrument, action)

    def move(self, rig: Rig, names: list[str]) -> None:
        """Takes one port's instruments to where `rig` has them. The old port is let go of first, and for good."""
        self._benches[names[0]].stop()
        self._set_up(rig, names).start()
