"""Instruments that answer a request of their own, perhaps in a layout that no profile has."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from devices.discovery import unread
from devices.discovery.asking import Asker
from devices.discovery.requests import LineSettings, askable, is_harmless
from devices.discovery.search import Search
from devices.discovery.typed import typed_tries
from devices.discovery.wire import Wire
from devices.links.endpoints import parse_link
from devices.messages import BadInput
from simulators.ports import TcpPort

DINI, LASER, SONAR = b"ST,1,     3.250kg,     0.000kg\r\n", b"D: 0.215m,0042\r\n", b"\xff\x00\xd7\xd6"


def found(tries, request, reply, refusal=b""):
    with TcpPort() as port, Wire(parse_link(port.link), Search(), LineSettings(9600)) as wire:
        port.listen(lambda heard: port.write(reply if heard == request else refusal * heard.endswith(b"\n")))
        asker = Asker(wire, is_harmless)
        answers = asker.ask(tries, patient=False)
    keys = [(each.keys["profile"], each.profile.request, str(each.readings[0].value)) for each in answers.candidates]
    return keys, bool(answers), asker.unread and (asker.unread.request, asker.unread.reply)


SCALES, GAUGES = askable("scale"), askable("gauge")
CASES = {
    "an older Kern": ((SCALES, b"w", b"       3.250 kg \r\n"), ([("plain-line", "w", "3.250")], True, None)),
    "a known frame to another maker's request": (
        (SCALES, b"W", b"ST,GS   3.250kg\r\n"),
        ([("st-gs", "W", "3.250")], True, None),
    ),
    "one that refuses all else": ((SCALES, b"READ\r\n", DINI, b"ERR04\r\n"), ([], True, ("READ\r\n", DINI))),
    "one that only refuses": ((SCALES, b"#", b"", b"ERR04\r\n"), ([], False, None)),
    "a laser": ((GAUGES, b"D", LASER), ([], True, ("D", LASER))),
    "bytes, which do not end the search": ((GAUGES, b"\x55", SONAR), ([], False, ("U", SONAR))),
    "a typed request": ((typed_tries("GN"), b"GN\r\n", DINI), ([], True, ("GN\r\n", DINI))),
}


def test_the_request_that_is_answered_is_found_whether_or_not_a_profile_reads_the_answer(monkeypatch):
    monkeypatch.setattr(unread, "_ANSWER_SECONDS", 0.3)
    with ThreadPoolExecutor(len(CASES)) as pool:
        results = {name: pool.submit(found, *case) for name, (case, _expected) in CASES.items()}
    assert {name: each.result() for name, each in results.items()} == {name: case[1] for name, case in CASES.items()}


@pytest.mark.parametrize(
    ("typed", "requests"),
    [
        *((text, ["hex:1B 70"]) for text in ("1B 70", "1b70", "1BH+70H", "0x1B, 0x70", "１Ｂ　７０", "hex:1B 70")),
        *((text, ["READ\r\n"]) for text in ("READ<CR><LF>", "READ\\r\\n", "READ + CR LF", "“READ[CR][LF]”")),
        ("ESC p", ["hex:1B 70 0D 0A", "hex:1B 70"]),
        ("<STX>AB03<ETX>", ["hex:02 41 42 30 33 03"]),
        ("AD", ["AD\r\n", "AD"]),
        ("R", ["R"]),
        ("RWT", ["RWT\r\n", "RWT"]),
        ("{address}", ["hex:7B 61 64 64 72 65 73 73 7D 0D 0A", "hex:7B 61 64 64 72 65 73 73 7D"]),
    ],
)
def test_a_request_is_understood_as_manuals_write_it(typed, requests):
    assert [keys["request"] for keys in typed_tries(typed)] == requests


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        *((text, "as the manual does") for text in ("", "读重量", "x" * 41, "00 " * 5000, "<CR><LF>")),
        *((text, "tares, zeroes or calibrates") for text in ("T", "Z<CR><LF>", "54", "1B 74", "ESC q")),
    ],
    ids=lambda text: text[:12],
)
def test_a_typed_request_that_is_none_or_is_a_tare_is_refused(typed, why):
    with pytest.raises(BadInput, match=why):
        typed_tries(typed)
