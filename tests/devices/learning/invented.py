"""Invents instruments, with encoders that share nothing with the codecs, teaches each, and tries what was learnt."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import reduce
from random import Random

from devices.codecs.choice import make_codec
from devices.learning.learner import learn
from devices.learning.samples import Load, Sample, Unsettled
from devices.units import Quantity


@dataclass(frozen=True)
class State:
    """Weights are in the display's last digit."""

    net: int
    tare: int = 0
    moving: bool = False
    overloaded: bool = False
    other_unit: bool = False


def _crc(data):
    crc = 0xFFFF
    for bit in (byte >> n & 1 for byte in data for n in range(8)):
        crc = crc >> 1 ^ (0xA001 if (crc ^ bit) & 1 else 0)
    return bytes([crc & 255, crc >> 8])


def _xor(data):
    return reduce(int.__xor__, data)


RAW_CHECKS = [
    lambda data: bytes([_xor(data)]),
    lambda data: bytes([sum(data) & 255]),
    lambda data: bytes([-sum(data) & 255]),
    lambda data: bytes([~sum(data) & 255]),
    _crc,
]
TEXT_CHECKS = [
    lambda data: b"%02X" % _xor(data),
    lambda data: b"%02x" % (sum(data) & 255),
    lambda data: bytes([48 + (_xor(data) >> 4), 48 + (_xor(data) & 15)]),
    lambda data: b"%02d" % (sum(data) % 100),
]


class Invented:
    kind = "scale"
    check = None
    # Whether a lost byte shows, and whether another unit does.
    fixed = sends_unit = True
    seven_bits = tells_moving = prints = False

    def __init__(self, rng):
        self.rng = rng
        self.decimals = rng.randint(0, 3)
        self.unit = rng.choice(["kg", "kg", "g"])
        self.capacity = rng.choice([3000, 6000, 15000, 30000])
        self.step = rng.choice([1, 1, 2, 5])
        self.now = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(seconds=rng.randrange(3 * 10**7))
        self.count = rng.randrange(1, 900)
        self.price = rng.randrange(110, 990)

    def shown(self, counts):
        return Decimal(counts).scaleb(-self.decimals)

    def send(self, state):
        self.now += timedelta(seconds=0.3)
        self.count += 1
        frame = self.frame(state)
        return bytes(byte | (byte.bit_count() % 2) << 7 for byte in frame) if self.seven_bits else frame


class Text(Invented):
    def __init__(self, rng):
        super().__init__(rng)
        self.style = rng.choice(["floating", "floating", "apart", "zeros", "free", "trailing", "reversed", "left"])
        self.point = rng.choice([".", ".", ".", ",", ""]) if self.style != "left" else "."
        self.plus = rng.choice(["+", " "])
        self.width = rng.randint(7, 9)
        self.fixed = self.style != "free"

    def number(self, counts, style=None):
        digits = str(abs(self.shown(counts))).replace(".", self.point) if self.point else str(abs(counts))
        sign = "-" if counts < 0 else self.plus
        return {
            "floating": (sign.strip() + digits).rjust(self.width),
            "apart": sign + digits.rjust(self.width),
            "zeros": sign + digits.zfill(self.width - 1),
            "free": sign.strip() + digits,
            "trailing": digits.rjust(self.width) + sign,
            "reversed": (sign + digits.zfill(self.width - 1))[::-1],
            "left": sign + digits.ljust(self.width),
        }[style or self.style]


class Line(Text):
    def __init__(self, rng):
        super().__init__(rng)
        self.head, self.end = rng.choice(
            [("", "\r\n"), ("", "\r"), ("\x02", "\x03"), ("\x02", "\r\n"), ("WT:", "\r\n"), ("$", "\n"), ("=", "")]
        )
        self.end = self.end or ("" if self.fixed else ";")
        self.flag = rng.choice([("ST", "US", "OL"), ("S", "D", "+"), (" ", "?", "!"), ("0", "1", "2"), None])
        self.label = rng.choice([("GS", "NT"), ("G", "N"), (" ", "N"), ("G", "NET")])
        extras = rng.sample(["label", "tare", "gross", "amount", "clock", "count"], rng.randint(0, 2))
        self.fields = [*extras, *["flag"] * bool(self.flag), "net"]
        rng.shuffle(self.fields)
        self.between = rng.choice([",", ";", "|"] if self.point == "," or not self.point else [",", " ", ";"])
        self.between = ";" if self.between == self.point else self.between
        self.sends_unit = rng.random() < 0.7
        self.check = rng.choice([None] * 8 + RAW_CHECKS[:2] + TEXT_CHECKS)
        self.seven_bits = self.check not in RAW_CHECKS and rng.random() < 0.15
        self.tells_moving = bool(self.flag)
        self.prints = rng.random() < 0.2
        self.fixed &= "label" not in self.fields or self.label[1] != "NET"

    def frame(self, state):
        unit = ("lb" if state.other_unit else self.unit).ljust(2) * self.sends_unit
        texts = {
            "net": self.number(state.net) + unit,
            "flag": self.flag and self.flag[2 if state.overloaded else state.moving],
            "label": self.label[bool(state.tare)],
            "tare": "T" + self.number(state.tare),
            "gross": "B" + self.number(state.net + state.tare),
            "amount": f"{max(state.net, 0) * self.price / 10**5:07.2f}",
            "clock": f"{self.now:%Y-%m-%d %H:%M:%S}",
            "count": f"#{self.count:05}",
        }
        body = self.between.join(texts[name] for name in self.fields).encode()
        return self.head.encode() + body + (self.check(body) if self.check else b"") + self.end.encode()


class Ticket(Text):
    def __init__(self, rng):
        super().__init__(rng)
        self.style = rng.choice(["floating", "apart", "free"])
        self.fixed, self.point = self.style != "free", "."
        self.encoding = rng.choice(["ascii", "ascii", "gbk", "utf-8"])
        self.lines = ["net", *rng.sample(["gross", "tare", "date", "time", "count", "rule"], rng.randint(1, 6))]
        rng.shuffle(self.lines)
        self.end = rng.choice(["\r\n", "\n", "\r"])
        self.feed = self.end * rng.randint(0, 3)
        self.date = rng.choice(["%Y-%m-%d", "%d/%m/%y", "%a %d %b %Y", "%Y.%m.%d"])
        self.prints = rng.random() < 0.7

    def frame(self, state):
        english = self.encoding == "ascii"
        unit = self.unit if english else {"kg": "公斤", "g": "克"}[self.unit]
        unit = ("lb" if english else "斤") if state.other_unit else unit
        day = self.now
        texts = {
            "net": ("Net  :" if english else "净重：") + self.number(state.net) + unit,
            "gross": ("Gross:" if english else "毛重：") + self.number(state.net + state.tare) + unit,
            "tare": ("Tare :" if english else "皮重：") + self.number(state.tare) + unit,
            "date": day.strftime(self.date) if english else f"{day.year}年{day.month}月{day.day}日",
            "time": day.strftime("%I:%M %p" if english else "%H:%M:%S"),
            "count": f"No.{self.count}" if english else f"序号：{self.count:04}",
            "rule": "-" * 12,
        }
        return ("".join(texts[name] + self.end for name in self.lines) + self.feed).encode(self.encoding)


class Packet(Invented):
    def __init__(self, rng):
        super().__init__(rng)
        self.kind = rng.choice(["scale", "scale", "gauge"])
        self.head = rng.choice([b"\xff", b"\xaa\x55", b"\x02", b"\x5a\xa5", b"\xfe\x01", b"\x68\x07"])
        self.end = rng.choice([b"", b"", b"\x03", b"\r\n", b"\x16"])
        self.code = rng.choice(["binary", "binary", "twos", "top", "bcd", "bcd", "digits"])
        self.size = {"bcd": rng.randint(3, 4), "digits": 6}.get(self.code) or rng.randint(2, 4)
        self.order = rng.choice([1, -1])
        self.bits = dict(
            zip(["minus", "moving", "net", "zero", "over", "unit", "one"], rng.sample(range(8), 7), strict=True)
        )
        self.check = rng.choice([None, *RAW_CHECKS])
        self.checks_head = rng.random() < 0.5
        self.tells_moving = self.sends_unit = self.kind == "scale"
        extras = ["gross", "tare", "count"] if self.kind == "scale" else ["strength", "count"]
        self.fields = ["net", *["status"] * self.tells_moving, *rng.sample(extras, rng.randint(0, 2))]
        rng.shuffle(self.fields)
        self.unit = self.unit if self.kind == "scale" else rng.choice(["mm", "cm"])

    def number(self, counts):
        if self.code == "bcd":
            return bytes.fromhex(str(abs(counts)).zfill(2 * self.size))[:: self.order]
        if self.code == "digits":
            return bytes(map(int, str(abs(counts)).zfill(self.size)))[:: self.order]
        whole = 256**self.size
        below = {"binary": -counts, "twos": whole + counts, "top": whole // 2 - counts}[self.code]
        return (below if counts < 0 else counts).to_bytes(self.size)[:: self.order]

    def frame(self, state):
        lit = {
            "minus": state.net < 0 and self.code not in ("twos", "top"),
            "moving": state.moving,
            "net": bool(state.tare),
            "zero": not state.net,
            "one": True,
            "over": state.overloaded,
            "unit": state.other_unit,
        }
        parts = {
            "net": self.number(state.net),
            "gross": self.number(state.net + state.tare),
            "tare": self.number(state.tare),
            "status": bytes([sum(on << self.bits[name] for name, on in lit.items())]),
            "count": bytes([self.count & 255]),
            "strength": self.rng.randrange(300, 4000).to_bytes(2)[:: self.order],
        }
        body = b"".join(parts[name] for name in self.fields)
        return self.head + body + (self.check(self.head * self.checks_head + body) if self.check else b"") + self.end


def _weight(made, low, high):
    return made.step * made.rng.randint(int(made.capacity * low / made.step) + 1, int(made.capacity * high / made.step))


def _sample(made, state, before):
    """As a tester records it: perhaps with settling frames first, and cut anywhere at both ends."""
    rng, display = made.rng, Quantity(made.shown(state.net), made.unit)
    made.now += timedelta(seconds=20)
    if made.prints:
        return Sample((made.send(state),), display)
    path = [before + (state.net - before) * n // 9 for n in range(1, 9)]
    change = b"".join(made.send(replace(state, net=net, moving=True)) for net in path)
    frames = [made.send(state) for _ in range(rng.randint(6, 12))]
    settles = rng.random() < 0.4
    data = (change * settles + b"".join(frames))[rng.randrange(len(frames[0])) :]
    data = data[: len(data) - rng.choice([0, rng.randrange(len(frames[0]))])]
    return Sample((data,), display, between=b"" if settles else change)


def _teach(made):
    def state(load):
        tare = _weight(made, 0.02, 0.08) if made.kind == "scale" else 0
        return {
            Load.TARED: State(_weight(made, 0.2, 0.5), tare),
            Load.BELOW_ZERO: State(-tare, tare),
            Load.HEAVIER: State(_weight(made, 0.7, 0.9)),
        }.get(load) or State(_weight(made, 0.02, 0.2))

    states = [State(0), state(Load.ANOTHER), state(Load.HEAVIER), state(Load.TARED)]
    if made.kind == "scale":
        states.append(State(-states[-1].tare, states[-1].tare))
    samples = [_sample(made, each, before.net) for before, each in zip([State(0), *states], states, strict=False)]
    outcome = learn(made.kind, samples)
    for _ in range(2):
        if isinstance(outcome, Unsettled) and outcome.load:
            samples.append(_sample(made, state(outcome.load), 0))
            outcome = learn(made.kind, samples)
    return outcome


def _trials(made):
    """Streams, each with what it tries and the only value that it may give. None stands for no value."""
    rng = made.rng
    for n in range(12):
        made.now += timedelta(days=rng.randrange(200), seconds=rng.randrange(86400))
        made.count, made.price = rng.randrange(1, 9000), rng.randrange(110, 990)
        tare = _weight(made, 0.01, 0.1) * (n % 2) * (made.kind == "scale")
        state = State(0 if n < 2 else -tare if n % 4 == 3 and tare else _weight(made, 0, 0.9), tare)
        right = made.shown(state.net)
        frames = [made.send(state) for _ in range(4)]
        yield "ordinary", frames[0] if made.prints else b"".join(frames), right
        if made.tells_moving:
            yield "moving", made.send(replace(state, moving=True)) * 3, right
            yield "overload", made.send(replace(state, overloaded=True)) * 3, None
        if made.sends_unit:
            yield "other unit", made.send(replace(state, other_unit=True)) * 3, None
        at = rng.randrange(len(frames[1]))
        yield "joined late", frames[1][at:] + b"".join(frames[2:]), right
        if made.fixed:
            yield "lost byte", b"".join([frames[0], frames[1][:at], frames[1][at + 1 :], *frames[2:]]), right
        if made.check:
            flipped = bytes([frames[1][at] ^ 1 << rng.randrange(8)])
            yield "flipped bit", b"".join([frames[0], frames[1][:at], flipped, frames[1][at + 1 :], *frames[2:]]), right


def invent(seed):
    rng = Random(seed)
    return rng.choice([Line, Line, Ticket, Packet, Packet])(rng)


def lesson(seed):
    """The counts for one invented instrument, and a line on each stream that was misread or not read."""
    made = invent(seed)
    outcome, counts, faults = _teach(made), Counter(), []
    if isinstance(outcome, Unsettled):
        return Counter(["not learnt"]), [f"not learnt: {outcome.why}"]
    for tried, data, right in _trials(made):
        codec = make_codec(outcome.profile)
        # A link that is opened in mid-frame has discarded that frame's start.
        codec.reset(b"?" * (tried == "joined late"))
        readings = [each for each in codec.feed(data) + codec.finish() if each.value is not None]
        counts[tried] += 1
        if any(
            (each.value, each.unit) != (right, made.unit) or (tried == "moving" and each.stable) for each in readings
        ):
            counts["wrong"] += 1
            faults.append(f"wrong: {tried} {right} gave {[str(each.value) for each in readings]}: {data!r}")
        elif tried == "ordinary" and not readings:
            counts["unread"] += 1
            faults.append(f"unread: {right}: {data!r}")
    return counts + Counter(["learnt", *["read all"] * (not counts["unread"])]), faults
