"""What detection sends to an instrument that it does not know yet."""

from functools import cache, partial
from itertools import groupby

import pytest

from devices.discovery.candidates import UNITS_BY_KIND, profile_for
from devices.discovery.requests import askable, is_harmless, knocks, rounds, turn
from simulators.dialects.catalogue import DIALECTS
from simulators.uart import Line, received
from tests.devices.discovery.lines import display

LINES = [Line(baud, framing) for baud in (1200, 2400, 4800, 9600, 19200) for framing in ("8N1", "7E1", "7O1", "8O1")]
READ = b"READ\r\n"


@cache
def everything_sent(kind):
    """Each knock of a whole search in which nothing answers, with its line."""
    return [
        (Line(line.baud, line.framing), request)
        for line, tries in rounds(askable(kind))
        for _turn, profiles in groupby(map(profile_for, tries), turn)
        for request, _profile in knocks(list(profiles))
        if is_harmless(request)
    ]


def upset_by(requests, names=DIALECTS):
    upset = {}
    for name in names:
        dialect = DIALECTS[name]("g")
        for request in requests:
            dialect.hear(request, display("1.0 g"))
        if dialect.harmful or dialect.commands:
            upset[name] = dialect.harmful + dialect.commands
    return upset


@pytest.mark.parametrize("kind", UNITS_BY_KIND)
def test_no_request_of_a_whole_search_upsets_any_makers_instrument(kind):
    requests = list(dict.fromkeys(request for _line, request in everything_sent(kind)))
    assert len(requests) >= 5
    assert upset_by([request for request in requests if request != READ]) == {}


def test_read_upsets_only_a_toledo_8217_and_at_each_line_goes_after_the_request_that_finds_one():
    assert upset_by([READ]) == {"toledo-8217": [b"E"]}
    sent = everything_sent("scale")
    places = [place for place, (_line, request) in enumerate(sent) if request == READ]
    assert places and all((sent[place][0], b"W") in sent[:place] for place in places)


@pytest.mark.parametrize("kind", UNITS_BY_KIND)
def test_at_other_line_settings_they_upset_no_instrument_whose_commands_are_more_than_a_letter(kind):
    names = ("ohaus", "sbi", "mt-sics", "and-standard", "st-gs", "cas-22", "opto-rs232", "yaohua-command")
    garble = cache(partial(received, checked=True))
    for line in LINES:
        heard = b"".join(garble(request, sender, line) for sender, request in everything_sent(kind))
        assert upset_by([heard], names) == {}, line


@pytest.mark.parametrize(
    "request_bytes",
    [
        b"C\r\n",
        b"L",
        b"T\r\n",
        b"R\r\n",
        b"@\r\n",
        b"\x1bW",
        b"\x1bR",
        b"\x02AC02\x03",
        bytes.fromhex("01030052000265da"),
    ],
)
def test_a_request_that_could_calibrate_tare_or_reset_some_instrument_is_known(request_bytes):
    assert upset_by([request_bytes + b"\r\n"])
    assert not is_harmless(request_bytes)
