"""What is learnt from chosen layouts, what is refused, and which load is asked for."""

from decimal import Decimal

import pytest

from devices.codecs.choice import make_codec
from devices.learning.learner import learn, readings_of
from devices.learning.samples import Load, Sample
from devices.messages import BadInput
from devices.readings import Status
from devices.units import Quantity

# Net and tare, in hundredths of a kilogram.
UNTARED = [(0, 0), (173, 0), (1846, 0)]
LOADS = [*UNTARED, (659, 314), (-314, 314)]


def kg(counts, width=7):
    return (f"{Decimal(counts).scaleb(-2)}").rjust(width).encode()


def samples(send, loads=LOADS, *, frames=5, moving=None):
    made, before = [], 0
    for net, tare in loads:
        between = b"".join(moving(before + (net - before) * n // 7) for n in range(1, 7)) if moving else b""
        made.append(Sample((send(net, tare) * frames,), Quantity(Decimal(net).scaleb(-2), "kg"), between))
        before = net
    return made


def read(outcome, data):
    return [int(reading.value * 100) for reading in readings_of(outcome.profile, data)]


def headed(net, tare, state=b"ST"):
    return state + (b",N," if tare else b",G,") + kg(net) + b"kg\r\n"


def ticket(net, tare, stamp="2026年3月9日 08:05"):
    lines = [stamp, *(f"{name}{kg(each).decode()}公斤" for name, each in (("毛重", net + tare), ("净重", net)))]
    return "".join(f"{line}\r\n" for line in lines).encode("gbk")


def bcd(net, tare, status=0x44):
    return bytes([0xFF, status | 0x20 * (net < 0)]) + bytes.fromhex(f"{abs(net):06}")[::-1]


def status_bits(net, tare):
    return b"\x02," + bytes([0x30 | bool(tare) | 2 * (net < 0)]) + b" %06d%06d\r" % (abs(net), tare)


@pytest.mark.parametrize("frames", [1, 5])
@pytest.mark.parametrize(
    "send",
    [
        headed,
        ticket,
        status_bits,
        bcd,
        lambda net, tare: b"\xfe" + bytes([0x41 + (net < 0), *map(int, f"{abs(net):05}")]) + b"\xee",
        lambda net, tare: b"\x01\x03\x04" + ((10 * net).to_bytes(4, signed=True) * 2)[2:6] + b"\r",
        lambda net, tare: b"=" + kg(abs(net)).replace(b" ", b"0")[::-1] + (b"1" if net < 0 else b"0"),
        lambda net, tare: b"\n" + (b" " if net else b"Z") + kg(net, 10) + b"kg\r",
        lambda net, tare: b"%d,%d,%d\r\n" % (net + tare, tare, net),
        lambda net, tare: b":01%06X\r\n" % (net & 0xFFFFFF),
        lambda net, tare: b"%7d g\r\n" % (net * 10),
    ],
)
def test_loads_wider_than_any_taught_and_other_tares_are_read(send, frames):
    outcome = learn("scale", samples(send, frames=frames))
    for net, tare in [(0, 55), (7, 0), (12034, 0), (-1500, 1500), (-2, 0)]:
        assert read(outcome, send(net, tare)) == [net]


@pytest.mark.parametrize(
    "frame",
    [
        b"OL,G,  12.34kg\r\n",
        b"ST,T,  12.34kg\r\n",
        b"ST,G,  12.34lb\r\n",
        b"ST,G,  123.4kg\r\n",
        b"ST,G,  2.34kg\r\n",
        b"ST,G,9999.99kg\r\n",
        b"TOTAL ST,G,  12.34kg\r\n",
    ],
)
def test_a_frame_that_departs_from_what_was_seen_gives_no_value(frame):
    assert read(learn("scale", samples(headed)), frame + headed(5, 0)) == [5]


def test_a_ticket_is_read_on_another_day_and_its_profile_shows_its_chinese():
    outcome = learn("scale", samples(ticket, frames=1))
    assert read(outcome, ticket(4210, 120, "2027年11月23日 17:48")) == [4210]
    assert "净重" in outcome.toml


def test_the_end_of_a_line_whose_start_was_discarded_is_not_read():
    codec = make_codec(learn("scale", samples(lambda net, tare: kg(net, 1) + b"\r\n")).profile)
    codec.reset(b"0.00\r\n1")
    assert [reading.value for reading in codec.feed(b"2.34\r\n12.34\r\n") if reading.value] == [Decimal("12.34")]


@pytest.mark.parametrize(
    ("send", "moving"), [(headed, lambda net: headed(net, 0, b"US")), (bcd, lambda net: bcd(net, 0, 0x04))]
)
def test_the_moving_flag_is_learnt_from_the_frames_between_loads(send, moving):
    profile = learn("scale", samples(send, moving=moving)).profile
    readings = readings_of(profile, moving(-250) + send(250, 0))
    assert [(str(each.value), each.stable) for each in readings] == [("-2.50", False), ("2.50", True)]


def test_a_reply_without_a_number_that_came_between_loads_means_busy():
    profile = learn("scale", samples(lambda net, tare: b"\x02" + kg(net) + b"\r", moving=lambda _: b"\x02?A\r")).profile
    assert [reading.status for reading in make_codec(profile).feed(b"\x02?A\r")] == [Status.BUSY]


def test_bytes_that_stayed_zero_are_not_trusted_and_the_limit_is_told():
    def send(net, tare):
        return b"\xaa" + bytes([0x41 + (net < 0)]) + abs(net).to_bytes(3) + b"\r"

    outcome = learn("scale", samples(send))
    assert (read(outcome, send(65000, 0)), read(outcome, send(66000, 0))) == ([65000], [])
    assert str(outcome.most) == "655.35 kg"


def test_a_stream_that_could_be_cut_in_two_places_is_read_only_while_in_step():
    def send(net):
        body = b"\x02" + net.to_bytes(2)
        return body + bytes([body[0] ^ body[1] ^ body[2]])

    taught = [Sample((send(n) * 4,), Quantity(Decimal(n), "mm")) for n in (0, 77, 1349, 3611)]
    profile = learn("gauge", taught).profile
    assert [each.value for each in readings_of(profile, send(0x0215) * 3)] == [0x0215] * 3
    assert [each.value for each in readings_of(profile, send(0x0215)[3:] + send(0x0215)[1:] + send(0x0215) * 3)] == []


def test_an_overloaded_stream_is_not_read_from_a_header_in_its_data():
    def send(net, tare, overloaded=False):
        return bytes([0x02, 0x40 | bool(tare) | 2 * (net < 0) | 8 * overloaded]) + abs(net).to_bytes(2)

    outcome = learn("scale", samples(send))
    assert read(outcome, send(0x0240, 0, overloaded=True) * 5 + send(700, 0) * 3) == [700] * 3


def test_net_and_gross_are_parted_only_by_a_tared_load():
    assert learn("scale", samples(ticket, UNTARED)).load is Load.TARED
    assert read(learn("scale", samples(ticket, LOADS[:4])), ticket(100, 900)) == [100]


@pytest.mark.parametrize("frames", [1, 5])
def test_a_gross_line_that_follows_the_net_is_not_taken_for_a_frame(frames):
    def send(net, tare):
        return b"N" + kg(net) + b"\r\nG" + kg(net + tare) + b"\r\n"

    assert learn("scale", samples(send, UNTARED, frames=frames)).load is Load.TARED


def test_a_price_of_one_is_not_taken_for_the_weight():
    def send(net, tare, price=100):
        return b"=" + b";".join([kg(max(net, 0) * price // 100), kg(price), kg(net)])

    assert learn("scale", samples(send, UNTARED)).load is Load.TARED
    assert read(learn("scale", samples(send)), send(400, 0, 250)) == [400]


def test_two_copies_of_the_weight_must_agree():
    outcome = learn("scale", samples(lambda net, tare: b"A" + kg(net) + b"B" + kg(net) + b"\r"))
    assert read(outcome, b"A   1.00B   2.00\rA   3.00B   3.00\r") == [300]


def test_small_numbers_that_fit_both_byte_orders_ask_for_a_larger_one():
    taught = [Sample((bytes([0xAA, 0, n, 0, 0x0D]) * 4,), Quantity(Decimal(n), "mm")) for n in (0, 43, 201)]
    assert learn("gauge", taught).load is Load.HEAVIER


@pytest.mark.parametrize(
    "send",
    [
        lambda net, tare: kg(net + tare) + b"\r\n",
        lambda net, tare: b"".join(kg(each) + b" kg\r\n" for each in (net + tare, tare, net)),
        lambda net, tare: kg(net + tare) + b" G\r\n" + (kg(tare) + b" T\r\n" + kg(net) + b" N\r\n") * bool(tare),
    ],
    ids=["only gross", "unlabelled lines", "net only when tared"],
)
def test_nothing_is_learnt_where_the_displayed_weight_cannot_be_told(send):
    assert "No layout fits" in str(learn("scale", samples(send, frames=2)).why)


def test_a_mistyped_display_is_named():
    taught = samples(headed)
    taught[2] = Sample(taught[2].chunks, Quantity(Decimal("18.64"), "kg"))
    assert learn("scale", taught).again == 2


def test_a_damaged_frame_in_a_recording_teaches_nothing():
    taught = samples(headed)
    taught[1] = Sample((*taught[1].chunks, headed(173, 0, b"SU")), taught[1].display)
    assert read(learn("scale", taught), headed(9, 0, b"SU") + headed(8, 0)) == [8]


def test_two_values_are_too_few_and_a_length_is_no_weight():
    assert learn("scale", samples(headed, LOADS[:2])).load is Load.ANOTHER
    with pytest.raises(BadInput, match="Check the unit"):
        learn("gauge", samples(headed))
