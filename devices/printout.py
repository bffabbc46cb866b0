"""Makes one reading of the lines that a scale sends together: gross, tare and net. Reads no clock."""

from dataclasses import dataclass, field
from math import inf

from devices.codecs.values import fault
from devices.messages import Message
from devices.readings import Arrival, Reading, Status, Weight

# A press is over when the scale has sent nothing for this long.
PRESS_SECONDS = 0.5

NO_NET = Message("The scale printed a gross or tare weight, but no net. Press again, or set it to print the net.")
UNLABELLED = Message("One press brought several weights, and none is marked as net. Set the scale to print only one.")


class Streamed:
    """A stream's frames cannot wait for those that follow, so a gross line is passed over if it is next to a net."""

    def __init__(self) -> None:
        self._last: Weight | None = None

    def sift(self, readings: list[Reading]) -> list[Reading]:
        sifted = list(readings)
        last_at = None
        for index, reading in enumerate(readings):
            if reading.weight not in (Weight.GROSS, Weight.NET):
                continue
            gross_at = index if reading.weight is Weight.GROSS else last_at
            if self._last not in (None, reading.weight) and gross_at is not None:
                sifted[gross_at] = Reading(Status.IGNORED, raw=readings[gross_at].raw)
            self._last, last_at = reading.weight, index
        return sifted


@dataclass
class _Press:
    first: Arrival
    lines: list[Reading] = field(default_factory=list)
    late: bool = False

    def ends_before(self, line: Reading) -> bool:
        """A printout may give the net twice, as its result and in its place, but never two different ones."""
        alike = [each for each in self.lines if each.weight is line.weight and each.status is line.status]
        if not alike or line.status is not Status.OK:
            return False
        if line.weight is None:
            # Otherwise a button that is held down would be one endless press.
            return self.lines == [line]
        return alike[-1].value != line.value or self.lines == [line]


class Presses:
    """Gathers the lines of each press of Print, and gives the net weight, or a fault if that cannot be told."""

    def __init__(self) -> None:
        self.due = inf
        self._press: _Press | None = None
        # The last press gave a net among other lines, so a gross alone may be a press that the network cut in two.
        self._prints_net = False

    def hear(self, arrivals: list[Arrival], now: float) -> list[Arrival]:
        """Call for any bytes, whether or not they end a line. Returns what need not wait."""
        done = []
        for arrival in arrivals:
            line = arrival.reading
            if line.status is Status.IGNORED:
                done.append(arrival)
                if line.weight is None:
                    continue
            if self._press and self._press.ends_before(line):
                done += self.finish()
            self._press = self._press or _Press(arrival)
            self._press.lines.append(line)
            self._press.late |= arrival.late
        self.due = now + PRESS_SECONDS if self._press else inf
        return done

    def pause(self, now: float) -> None:
        """The rest of an open press is in the backlog."""
        if self._press:
            self._press.late, self.due = True, now + PRESS_SECONDS

    def finish(self, *, cut_off: bool = False) -> list[Arrival]:
        press, self._press, self.due = self._press, None, inf
        if press is None:
            return []
        readings = self._judge(press, cut_off)
        return [Arrival(press.first.instrument, reading, press.first.at, press.late) for reading in readings]

    def _judge(self, press: _Press, cut_off: bool) -> list[Reading]:
        lines, raw = press.lines, b"".join(line.raw for line in press.lines)
        nets = [line for line in lines if line.weight is Weight.NET]
        expected, self._prints_net = self._prints_net, bool(nets) and len(lines) > len(nets)
        if nets:
            return nets[:1]
        if faults := [line for line in lines if line.status not in (Status.OK, Status.IGNORED)]:
            return faults[:1]
        if cut_off or expected or any(line.weight is Weight.TARE for line in lines):
            return [fault(raw, NO_NET)]
        if len({(line.value, line.unit) for line in lines}) == 1:
            return lines[:1]
        # A backlog holds many presses with no pause between them, and gives only candidates.
        return lines if press.late else [fault(raw, UNLABELLED)]
