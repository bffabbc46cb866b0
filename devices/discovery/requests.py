"""What may be asked of an unknown instrument, and at which line settings, the likeliest first."""

import re
from typing import NamedTuple

from devices.codecs.choice import read_request
from devices.codecs.parity import without_parity
from devices.discovery.candidates import Keys, Kind, profile_for
from devices.notation import render_command
from devices.profile import Profile, load_profile, profile_names

# The keys that say how to reach an instrument on its link.
LINE_KEYS = ("baud", "framing", "rts", "address")
BAUD_RATES = (9600, 4800, 2400, 19200, 1200, 38400, 115200, 57600, 600)
_ASKED_BAUD_RATES = BAUD_RATES[:7]
_TEXT_FRAMINGS = ("8N1", "7E1", "7O1", "8O1", "8E1")

# C and L calibrate an Ohaus Scout. T, Z, C and t tare, zero or clear a Toledo, a Yaohua or an older Kern, even in the
# middle of a binary request. After ESC, only P and p are safe with Sartorius, Ohaus and G&G. A lone R zeroes an A&D,
# and @ resets a Mettler.
_UPSETTING = re.compile(rb"[CLTZt]|\x1b(?![Pp])|(?:^|[\r\n])[R@][\r\n]")
# SDI-12's question to whichever one sensor is on the bus.
_SDI12_WHO = b"?!"

# Dini Argeo's request. Its E would put a Toledo 8217 into its echo test, so it goes only where all else has failed.
_READ = "READ\r\n"

# What to ask of an instrument that has no profile. A gauge's counts mean nothing without its manual, so over Modbus
# only enough is read to show that it is there.
_WITHOUT_PROFILE: dict[Kind, list[Keys]] = {
    "probe": [
        {"profile": "modbus", "layers": [0, 2, 4], "scale": 0.1, "unit": "%vol"},
        {"profile": "modbus", "register": 0, "scale": 0.1, "unit": "%vol"},
    ],
    "scale": [
        # Older Kern balances.
        {"profile": "plain-line", "request": "w"},
        {"profile": "plain-line", "request": _READ},
        # A weighing transmitter.
        {
            "profile": "modbus",
            "register": 82,
            "type": "int32",
            "status_register": 8,
            "decimals_bits": [0, 1, 2],
            "moving_bit": 5,
            "overload_bits": [6, 9],
        },
    ],
    "gauge": [
        # Laser modules in text mode, and ultrasonic ones.
        {"profile": "plain-line", "request": "D", "baud": 19200},
        {"profile": "plain-line", "request": "hex:55"},
        {"profile": "modbus", "register": 0},
        {"profile": "modbus", "register": 0, "type": "int32", "function": 4},
    ],
}
_YAOHUA_ADDRESSES = 26


class LineSettings(NamedTuple):
    baud: int
    framing: str = "8N1"
    rts: bool = True

    def __str__(self) -> str:
        return f"{self.baud} {self.framing}"


def is_harmless(request: bytes) -> bool:
    """Whether the bytes change nothing in any supported maker's instrument, be it a 7-bit or an 8-bit one."""
    return not _UPSETTING.search(without_parity(request))


def askable(kind: Kind, address: int | None = None) -> list[Keys]:
    """The keys to try: text protocols first, so that a balance is known before a binary request could reach it."""
    profiles = [
        profile
        for profile in map(load_profile, profile_names())
        if profile.can_be_asked and (profile.kind == kind or (profile.name, kind) == ("sdi12", "probe"))
    ]
    profiles.sort(key=lambda profile: (turn(profile), profile.name != "mt-sics"))
    tries: list[Keys] = [*({"profile": profile.name} for profile in profiles), *_WITHOUT_PROFILE[kind]]
    if address is None:
        return tries
    return [{**keys, "address": address} for keys in tries if _can_have(profile_for(keys), address)]


def _can_have(profile: Profile, address: int) -> bool:
    return profile.codec == "modbus" or (profile.name == "yaohua-command" and address <= _YAOHUA_ADDRESSES)


def is_guess(keys: Keys) -> bool:
    """Whether it is a register that no maker's profile vouches for."""
    return keys["profile"] == "modbus" and "register" in keys


def is_binary(profile: Profile) -> bool:
    return profile.codec == "modbus" or (profile.request or "").startswith("hex:")


def turn(profile: Profile) -> int:
    """Requests go in groups, and a group only if those before it found nothing: text, then binary, then READ."""
    return 2 if profile.request == _READ else int(is_binary(profile))


def as_command(request: bytes) -> str:
    """As a profile writes it."""
    is_text = re.fullmatch(rb"[ -z\r\n]+", request) and not request.startswith(b"hex:")
    return request.decode() if is_text else f"hex:{request.hex(' ').upper()}"


def knocks(profiles: list[Profile]) -> list[tuple[bytes, Profile]]:
    """The requests that show whether an instrument of these profiles is there, in the order to send them.

    Scraps in an instrument's buffer spoil the next request. So those that leave one, having no line ending, go last,
    and the first goes twice. A bare line ending would clear scraps too, but could turn one into a command.
    """
    distinct = {_knock(profile): profile for profile in profiles}
    ordered = []
    for request, profile in sorted(distinct.items(), key=lambda pair: not pair[0].endswith((b"\r", b"\n"))):
        # A Sartorius at another parity drops the p, and would obey ESC with our next letter. P has the parity of ESC.
        ordered += [(request, profile), (b"P", profile)] if request.endswith(b"\x1bp") else [(request, profile)]
    return [*ordered[:1], *ordered]


def _knock(profile: Profile) -> bytes:
    if profile.codec == "sdi12":
        return _SDI12_WHO
    return (render_command(profile.wake, None) if profile.wake else b"") + (read_request(profile) or b"")


def rounds(tries: list[Keys], baud_rates: tuple[int, ...] = ()) -> list[tuple[LineSettings, list[Keys]]]:
    """Each line with what to try on it: everything at 9600 8N1, then makers' own settings, then all that is left."""
    profiles = [(keys, profile_for(keys)) for keys in tries]
    plan: dict[LineSettings, list[Keys]] = {LineSettings(9600): tries}
    for keys, profile in sorted(profiles, key=lambda pair: is_binary(pair[1])):
        if (usual := LineSettings(profile.baud, profile.framing)) != LineSettings(9600):
            plan.setdefault(usual, []).append(keys)
        if profile.pulse_seconds:
            # The duplex Opto-RS232 cable has power only while RTS is off.
            plan.setdefault(usual._replace(rts=False), []).append(keys)
    planned = list(plan.items())
    for framing in _TEXT_FRAMINGS:
        for line in (LineSettings(baud, framing) for baud in baud_rates or _ASKED_BAUD_RATES):
            fitting = [keys for keys, profile in profiles if _may_use(profile, line) and keys not in plan.get(line, ())]
            planned.append((line, fitting))
    return [(line, keys) for line, keys in planned if keys and line.baud in (baud_rates or BAUD_RATES)]


def _may_use(profile: Profile, line: LineSettings) -> bool:
    if profile.codec == "modbus":
        return line.framing in ("8N1", "8E1")
    if turn(profile) or profile.codec == "sdi12":
        return line.framing == "8N1"
    return line.framing == "8N1" or line.baud <= 19200
