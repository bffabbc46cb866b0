"""Makes one reading of the lines that a scale sends together: gross, tare and net. Reads no clock."""

from dataclasses import dataclass, field
from math import inf

from devices.codecs.values import fault
from devices.messages import Message
from devices.readings import Arrival, Reading, Status, Weight

# A press is over when the scale has sent nothing for this long.
PRESS_SECONDS = 0.5
# Some scales pause between lines, for a slow printer. Nobody tares, loads and presses again in this time.
_SLOW_LINE_SECONDS = 2.0

NET_TOO_LATE = Message("The net weight came long after the gross. If the gross was saved, undo it. Then press again.")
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
    last_at: float = -inf

    def ends_before(self, line: Reading) -> bool:
        """A printout may give the net twice, as its result and in its place, but never two different ones."""
        alike = [each for each in self.lines if each.weight is line.weight and each.status is line.status]
        if not alike or line.status is not Status.OK:
            return False
        if line.weight is None:
            # Otherwise a button that is held down would be one endless press.
            return self.lines == [line]
        return alike[-1].value != line.value or self.lines == [line]


@dataclass
class _Printout:
    """What one press has brought so far, though it may have come in pieces that seemed to be presses."""

    weights: set[Weight | None] = field(default_factory=set)
    last_at: float = -inf
    # The weight that was passed on as its value.
    given: Weight | None = None
    expects_net: bool = False

    def goes_on_in(self, press: _Press) -> bool:
        weights = {line.weight for line in press.lines}
        if None in weights or weights & self.weights:
            return False
        is_headless = self.weights == {Weight.GROSS} and Weight.TARE in weights
        return is_headless or press.first.at - self.last_at < _SLOW_LINE_SECONDS


class Presses:
    """Gathers the lines of each press of Print, and gives the net weight, or a fault if that cannot be told."""

    def __init__(self) -> None:
        self.due = inf
        self._press: _Press | None = None
        self._printout = _Printout()
        # It has printed a net among other lines, so a gross alone may be a press that the network cut in two.
        self._prints_several = False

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
            self._press.last_at = arrival.at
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
        if not self._printout.goes_on_in(press):
            self._printout = _Printout(expects_net=self._prints_several and Weight.NET in self._printout.weights)
        printout = self._printout
        printout.weights |= {line.weight for line in press.lines}
        printout.last_at = press.last_at
        self._prints_several |= Weight.NET in printout.weights and len(printout.weights) > 1
        readings = self._judge(press, cut_off)
        printout.given = printout.given or next((each.weight for each in readings if each.status is Status.OK), None)
        return [Arrival(press.first.instrument, reading, press.first.at, press.late) for reading in readings]

    def _judge(self, press: _Press, cut_off: bool) -> list[Reading]:
        lines, raw = press.lines, b"".join(line.raw for line in press.lines)
        printout = self._printout
        if printout.given:
            return [fault(raw, NET_TOO_LATE)] if printout.given is Weight.GROSS else []
        if nets := [line for line in lines if line.weight is Weight.NET]:
            return nets[:1]
        if faults := [line for line in lines if line.status not in (Status.OK, Status.IGNORED)]:
            return faults[:1]
        if cut_off or printout.expects_net or Weight.TARE in printout.weights:
            return [fault(raw, NO_NET)]
        if len({(line.value, line.unit) for line in lines}) == 1:
            return lines[:1]
        # A backlog holds many presses with no pause between them, and gives only candidates.
        return lines if press.late else [fault(raw, UNLABELLED)]
