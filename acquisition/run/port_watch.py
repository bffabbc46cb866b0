"""Lists the computer's serial ports from a thread of its own, since that is slow on Windows. It opens none."""

import logging
import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from acquisition.run.benches import SerialEndpoint
from devices.discovery.ports import SerialPort, list_ports
from devices.links.endpoints import UsbPort
from devices.links.serial_port import ports_of

# While a link is down.
_LOOK_SECONDS = 2.0
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class PortList:
    # By device, USB adapters first.
    present: Mapping[str, SerialPort]
    # The devices that each of the rig's links names just now: none, if its port has gone.
    named: Mapping[SerialEndpoint, frozenset[str]]


class PortWatch:
    def __init__(self, deliver: Callable[[PortList], None]) -> None:
        self._deliver = deliver
        self._endpoints: list[SerialEndpoint] = []
        self._keep_looking = self._ending = False
        self._due = threading.Event()
        self._thread = threading.Thread(target=self._work, name="ports", daemon=True)

    def look(self, endpoints: list[SerialEndpoint], *, keep_looking: bool) -> None:
        self._endpoints, self._keep_looking = endpoints, keep_looking
        self._due.set()
        if not self._thread.ident:
            self._thread.start()

    def close(self) -> None:
        self._ending = True
        self._due.set()

    def _work(self) -> None:
        while not self._ending:
            self._due.clear()
            try:
                present = {port.device: port for port in list_ports()}
                self._deliver(PortList(present, {each: _devices(each, present) for each in self._endpoints}))
            except Exception:
                # As when an adapter is pulled out meanwhile. With no log open, an error would be printed on the screen.
                _log.info("listing the ports failed", exc_info=True)
            if not self._ending:
                self._due.wait(_LOOK_SECONDS if self._keep_looking else None)


def _devices(endpoint: SerialEndpoint, present: Mapping[str, SerialPort]) -> frozenset[str]:
    if isinstance(endpoint, UsbPort):
        return frozenset(ports_of(endpoint))
    if not endpoint.name.startswith("/"):
        return frozenset({endpoint.name} & present.keys())
    # A rig may name a link to the device, such as one in /dev/serial/by-id.
    target = os.path.realpath(endpoint.name)
    listed = frozenset(device for device in present if os.path.realpath(device) == target)
    return listed or frozenset([target] if os.path.exists(target) else [])  # noqa: PTH110 - this one never raises
