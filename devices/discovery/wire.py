"""A serial port or a serial server, held open while its line settings are tried."""

from collections.abc import Callable
from typing import Self

from devices.bus import HANDSHAKE_SECONDS, handshake_of
from devices.codecs.choice import make_codec, read_request
from devices.codecs.codec import FRAME_LIMIT, Purpose, Request
from devices.discovery.requests import LineSettings
from devices.discovery.search import Search
from devices.links.endpoints import Gateway, Port, Server, UsbPort
from devices.links.opening import open_link
from devices.links.serial_port import SerialLink
from devices.profile import Profile
from devices.settings import WireSettings

# Longer than a USB adapter holds bytes back.
_SETTLE_SECONDS = 0.03
_BITS_PER_CHARACTER = 11
# A pause that ends an answer, and how many of them the longest answer lasts.
_GAP_SECONDS, _MOST_GAPS = 0.1, 15
# An SDI-12 sensor may announce a measuring time of up to 999 s.
_LONGEST_WAIT_SECONDS = 15.0


def _settings(line: LineSettings) -> WireSettings:
    return WireSettings.model_validate(line._asdict())


class Wire:
    """Raises `LinkDown` if the link cannot be opened or is lost, and `Cancelled` if the search is."""

    def __init__(self, endpoint: Port | UsbPort | Server, search: Search, line: LineSettings) -> None:
        self._search = search
        self.line = line
        self.to_gateway = isinstance(endpoint, Gateway)
        self._link = open_link(endpoint, _settings(line))

    @property
    def tunable(self) -> bool:
        """A serial server's line settings are its own."""
        return isinstance(self._link, SerialLink)

    def tune(self, line: LineSettings) -> None:
        if isinstance(self._link, SerialLink) and line != self.line:
            self._link.tune(_settings(line))
            self.line = line
            self.hear(_SETTLE_SECONDS)

    def hear(self, seconds: float, enough: Callable[[bytes], object] = lambda _data: False) -> bytes:
        data = b""
        for received in self._search.arrivals(self._link, seconds):
            data = (data + received.data)[-FRAME_LIMIT:]
            if enough(data):
                break
        return data

    def hear_out(self, seconds: float = _GAP_SECONDS) -> bytes:
        """What begins to come within the time, up to its first pause."""
        data = self.hear(seconds, bool)
        for _ in range(_MOST_GAPS if data else 0):
            if not (more := self.hear(_GAP_SECONDS)):
                break
            data += more
        return data

    def send(self, request: bytes, profile: Profile) -> float:
        """Returns how long the request will take on the line."""
        if profile.handshake and request == read_request(profile):
            self._link.write(handshake_of(profile))
            self.hear(HANDSHAKE_SECONDS)
        own_line = self.line == LineSettings(profile.baud, profile.framing)
        if not (own_line and profile.pulse_seconds and self._link.pulse(profile.pulse_seconds)):
            self._link.write(request)
        return len(request) * _BITS_PER_CHARACTER / self.line.baud

    def exchange(
        self, profile: Profile, purpose: Purpose = "request", allowed: Callable[[bytes], bool] = lambda _request: True
    ) -> bytes:
        """Asks as the profile does, with its follow-ups, and returns all that came back."""
        codec = make_codec(profile)
        recording = b""

        def answered(seconds: float) -> Request | None:
            """Listens until the codec is done, or has its next request and how long to hold that back."""
            nonlocal recording
            for received in self._search.arrivals(self._link, min(seconds, _LONGEST_WAIT_SECONDS)):
                recording = (recording + received.data)[-FRAME_LIMIT:]
                codec.feed(received.data)
                if following := codec.follow_up():
                    return following
                if not codec.waiting:
                    break
            return None

        self.hear(_SETTLE_SECONDS)
        pending: Request | None = Request(codec.begin(purpose))
        while pending and codec.waiting and allowed(pending.data) and len(recording) < FRAME_LIMIT:
            request = pending.data
            # A sensor that is ready early says so, which brings a new request in place of the held one.
            pending = answered(max(pending.after, _SETTLE_SECONDS)) if recording else None
            if pending is None and codec.waiting:
                pending = answered(self.send(request, profile) + profile.reply_seconds)
        return recording

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._link.close()
