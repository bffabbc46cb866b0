"""SDI-12 through an adapter that passes commands and replies as text: start a measurement, wait, fetch its values."""

import re
from decimal import Decimal

from devices.codecs.codec import ELSEWHERE, STRAY, UNASKED, Purpose, Request, noise
from devices.codecs.lines import Terminated
from devices.codecs.parity import framing_of, without_parity
from devices.codecs.rtu import crc16
from devices.codecs.values import fault, measured, shown
from devices.messages import Message
from devices.profile import Profile
from devices.readings import Reading, Status

# An adapter may echo commands, which have no line ending, and a break may arrive as a zero byte.
_LINE = re.compile(rb"(?P<echo>(?:\x00*[0-9A-Za-z?][A-Z0-9]{0,4}!)*)\x00*(?:(?P<address>[0-9A-Za-z])(?P<body>.*))?")
_PAGE = re.compile(rb"D(\d)!$")
_STARTED = re.compile(rb"(?P<seconds>\d{3})(?P<count>\d{1,2})")
_IDENTITY = re.compile(rb"1[0-4][A-Za-z][ -~]{16}(?P<serial>[ -~]*)")
_VALUE = rb"[-+](?=\.?\d)(?:\d{1,7}|(?=[\d.]{2,8}(?![\d.]))\d*\.\d*)(?![\d.])"
_DATA = re.compile(rb"(?P<values>(?:%s)*)(?P<crc>[\x40-\x7f]{0,3})" % _VALUE)

# A service request may come a moment after the time that the sensor gave.
_GRACE_SECONDS = 0.2
_MOST_ASKS = 3


def crc_characters(text: bytes) -> bytes:
    crc = crc16(text, start=0)
    return bytes(0x40 | crc >> shift & 0x3F for shift in (12, 6, 0))


class Sdi12(Terminated):
    may_stream = False

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self._positions = [layer.index or 1 for layer in profile.layers] or [profile.position]
        self.in_parts = profile.measurement[0] != "R"
        self._master = False
        self._identifying = False
        # Whether a measurement fills several replies, so that one heard out of its context may not be the first.
        self._paged = False
        self._forget()

    def _forget(self) -> None:
        self._values: list[Decimal] = []
        self._promised = self._page = self._asks = 0
        self._service_due = self._spoilt = self._page_named = False

    def can(self, purpose: Purpose) -> bool:
        return purpose in ("request", "identify")

    def begin(self, purpose: Purpose = "request") -> bytes:
        self.reset()
        self._master = self.waiting = True
        self._identifying = purpose == "identify"
        if self._identifying:
            return self._command("I")
        kind = self.profile.measurement
        return self._command(kind[0] + "C" * self.profile.checksum + kind[1:])

    def reset(self, backlog: bytes = b"") -> None:
        super().reset(backlog)
        self._forget()

    def is_reply(self, reading: Reading, purpose: Purpose) -> bool:
        service_request = reading.status is Status.IGNORED and len(reading.raw) <= len(b"0\r")
        return super().is_reply(reading, purpose) and not service_request

    def _command(self, body: str) -> bytes:
        return f"{self.profile.address or 0}{body}!{self.profile.command_ending}".encode("ascii")

    def _fetch(self, after: float = 0.0) -> None:
        if self._master:
            self._follow_up = Request(self._command(f"D{self._page}"), after)

    def _read(self, line: bytes, whole: bool) -> Reading:
        match = _LINE.fullmatch(without_parity(line[:-1]))
        if not (match and whole and framing_of(line.lstrip(b"\0"))):
            return noise(line)
        if page := _PAGE.search(match["echo"]):
            self._overhear(int(page[1]))
        if match["address"] is None:
            return Reading(Status.IGNORED, raw=line, detail=UNASKED) if match["echo"] else noise(line)
        raw, body = line[match.start("address") :], match["body"]
        started, identity, data = _STARTED.fullmatch(body), _IDENTITY.fullmatch(body), _DATA.fullmatch(body)
        if not (started or identity or (data and (data["values"] or len(data["crc"]) in (0, 3)))):
            self._spoilt = bool(self._promised)
            return noise(line)
        if (self._master or self.profile.address) and match["address"].decode() != (self.profile.address or "0"):
            return Reading(Status.IGNORED, raw=raw, detail=ELSEWHERE)
        if identity:
            self.serial_number = shown(identity["serial"]) or None
            self.waiting &= not self._identifying
            return Reading(Status.IGNORED, raw=raw)
        if self._master and (self._identifying or not self.waiting):
            return Reading(Status.IGNORED, raw=raw, detail=STRAY)
        if started:
            return self._started(int(started["seconds"]), int(started["count"]), raw)
        return self._data(data, match["address"], raw) if data else noise(line)

    def _overhear(self, page: int) -> None:
        if self._master:
            return
        if page == 0:
            self._values, self._page = [], 0
        self._spoilt, self._page_named = page != self._page, True

    def _started(self, seconds: int, count: int, raw: bytes) -> Reading:
        self._forget()
        if count < max(self._positions):
            return self._done(_too_few(raw))
        self._promised, self._service_due = count, seconds > 0
        self._fetch(seconds + _GRACE_SECONDS if seconds else 0.0)
        return Reading(Status.IGNORED, raw=raw)

    def _data(self, data: re.Match[bytes], address: bytes, raw: bytes) -> Reading:
        if not data[0] and self._service_due:
            self._service_due = False
            self._fetch()
            return Reading(Status.IGNORED, raw=raw)
        needs_start = self.profile.measurement[0] != "R" if self._master else self._paged and not self._page_named
        if needs_start and not self._promised:
            return Reading(Status.IGNORED, raw=raw, detail=STRAY if self._master else UNASKED)
        self._service_due = False
        if (
            data[0]
            and (data["crc"] or self.profile.checksum)
            and data["crc"] != crc_characters(address + data["values"])
        ):
            return self._damaged(raw)
        if not data["values"]:
            return self._done(fault(raw, Message("The sensor broke off its measurement. Check its power supply.")))
        fresh = [Decimal(value.decode()) for value in re.findall(_VALUE, data["values"])]
        wanted = max(self._positions)
        had_enough = len(self._values) >= wanted
        self._values += fresh
        self._page += 1
        self._paged |= len(fresh) < self._promised
        if self._spoilt or had_enough:
            reading = Reading(Status.IGNORED, raw=raw)
        elif len(self._values) >= wanted:
            numbers = [self._values[position - 1] for position in self._positions]
            reading = measured(self.profile, numbers, self.profile.unit, raw)
        elif len(self._values) < self._promised and self._page <= 9:
            self._fetch()
            return Reading(Status.IGNORED, raw=raw)
        else:
            reading = _too_few(raw)
        return self._done(reading) if self._master or len(self._values) >= self._promised else reading

    def _damaged(self, raw: bytes) -> Reading:
        """The sensor keeps its values until the next measurement, so they can be asked for again."""
        self._asks += 1
        if self._master and self._promised and self._asks < _MOST_ASKS:
            self._fetch()
        else:
            self._spoilt = bool(self._promised)
            self.give_up()
        return Reading(Status.BAD_CHECKSUM, raw=raw)

    def _done(self, reading: Reading) -> Reading:
        self._forget()
        self.give_up()
        return reading


def _too_few(raw: bytes) -> Reading:
    return fault(raw, Message("The sensor gives fewer values than expected. Check position or layers."))
