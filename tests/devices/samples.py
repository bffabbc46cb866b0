"""For each wire profile, how its instrument writes a value; and short ways to run a codec."""

import struct
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import reduce
from operator import xor

from pymodbus.framer import FramerRTU

from devices.codecs.choice import make_codec
from devices.profile import load_profile
from devices.settings import WireSettings


def codec_for(name, **keys):
    return make_codec(load_profile(name).adjusted(WireSettings(**keys)))


def values(readings):
    return [f"{reading.value} {reading.unit}" for reading in readings if reading.status == "ok"]


def statuses(readings):
    return [reading.status for reading in readings]


def rtu(text):
    """A Modbus frame from its hex, with pymodbus's CRC."""
    body = bytes.fromhex(text)
    return body + FramerRTU.compute_CRC(body).to_bytes(2)


def with_parity(data, odd=False):
    return bytes(byte | ((byte.bit_count() + odd) % 2) << 7 for byte in data)


def _xor(text):
    return f"{text}{reduce(xor, text.encode()):02X}"


def _enq_dc1(text):
    return f"\x01\x02{text}{reduce(xor, text.encode()):c}\x03\x04"


def _zero_sum(data, modulus=256):
    return data + bytes([-sum(data) % modulus])


def _jrt(n):
    body = struct.pack(">BHHIH", 0, 0x22, 3, n, 0x45)
    return b"\xaa" + body + bytes([sum(body) % 256])


def _sdi12_with_crc(text):
    crc = 0
    for byte in text.encode():
        crc ^= byte
        for _ in range(8):
            crc = crc // 2 ^ 0xA001 * (crc % 2)
    return f"{text}{64 + crc // 4096:c}{64 + crc // 64 % 64:c}{64 + crc % 64:c}\r\n"


def hundredths(n):
    return Decimal(n).scaleb(-2)


@dataclass(frozen=True)
class Sample:
    """`write` makes the frame for n, from 0 to 9999, which `means` a value in `unit`."""

    profile: str
    write: Callable
    unit: str
    keys: dict = field(default_factory=dict)
    means: Callable = hundredths

    def frame(self, n):
        frame = self.write(n)
        return frame if isinstance(frame, bytes) else frame.encode("latin-1")

    def codec(self):
        return codec_for(self.profile, **self.keys)


h = hundredths
KG, MM, CRC = {"unit": "kg"}, {"unit": "mm"}, {"checksum": True}
SAMPLES = [
    Sample("st-gs", lambda n: f"ST,GS,+{h(n):7}kg\r\n", "kg"),
    Sample("cas-22", lambda n: f"ST,GS,\n\xc4,{h(n):8} kg\r\n", "kg"),
    Sample("yaohua-stx", lambda n: f"\x02{_xor(f'+{n:06}2')}\x03", "kg", KG),
    Sample("yaohua-command", lambda n: f"\x02{_xor(f'AD+{n:06}2')}\x03", "kg", KG),
    Sample("yaohua-eq-reversed", lambda n: f"={h(n):08}"[::-1], "kg", KG),
    Sample("yaohua-eq-forward", lambda n: f"{h(n):08}=", "kg", KG),
    Sample("yaohua-ww", lambda n: f"wn{h(n):08}kg\r\n", "kg"),
    Sample("yaohua-wg", lambda n: _xor(f"WG{h(n):07}kg") + "\r\n", "kg"),
    Sample("mt-sics", lambda n: f"S S {h(n):10} kg\r\n", "kg"),
    Sample("kern-kcp", lambda n: f"S D {h(n):10} g\r\n", "g"),
    Sample("and-standard", lambda n: f"ST,+{h(n):08} kg\r\n", "kg"),
    Sample("sbi", lambda n: f"N     +{h(n):9} kg \r\n", "kg"),
    Sample("ohaus", lambda n: f"{h(n):11} kg\r\n", "kg"),
    Sample("toledo-continuous", lambda n: _zero_sum(b"\x02,0 %06d000000\r" % n, 128), "kg", CRC),
    Sample("shuangjie", lambda n: f"  {h(n):7} g \r\n", "g"),
    Sample("enq-dc1", lambda n: _enq_dc1(f"S {h(n):06}kg"), "kg"),
    Sample("toledo-8217", lambda n: f"\x02{h(n):06.3f}\r", "kg", KG),
    Sample("plain-line", lambda n: f"-{h(n):8} kg\r\n", "kg", means=lambda n: -h(n)),
    Sample("mitutoyo-01a", lambda n: f"01A+{h(n):08}\r", "mm", MM),
    Sample("opto-rs232", lambda n: f"+{h(n):06}\r", "mm", MM),
    Sample("laser-80-06", lambda n: _zero_sum(b"\x80\x06\x82" + f"{h(n):07.3f}".encode()), "m"),
    Sample("jrt-aa", _jrt, "mm", means=Decimal),
    Sample("modbus-renke", lambda n: rtu(f"010304{n // 10:04x}0183"), "%vol", means=lambda n: Decimal(n // 10) / 10),
    Sample("modbus-seeed", lambda n: rtu(f"0103040103{n:04x}"), "%vol"),
    Sample("modbus", lambda n: rtu(f"010304{n:08x}"), "kg", {"register": 80, "type": "int32", "scale": "0.01"} | KG),
    Sample("sdi12-acclima", lambda n: _sdi12_with_crc(f"0+{h(n)}+25.9+7.0"), "%vol", CRC),
]
