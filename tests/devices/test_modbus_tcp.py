"""The link to a Modbus TCP gateway, against one whose every byte the test decides."""

import socket
from contextlib import contextmanager

import pytest

from devices.discovery.gateways import gateway_at
from devices.discovery.search import Search
from devices.links.endpoints import Gateway, Server, parse_link
from devices.links.link import LinkDown
from devices.links.opening import open_link
from devices.readings import Arrival
from devices.settings import WireSettings
from simulators.ports import TcpPort
from tests.devices.samples import rtu
from tests.devices.wires import bench_of, probe

REQUEST = rtu("010300000001")


def reply(transaction, body):
    data = bytes.fromhex(body)
    return transaction + b"\0\0" + len(data).to_bytes(2) + data


@contextmanager
def connected():
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        open_link(Gateway(*server.getsockname()), WireSettings()) as link,
        server.accept()[0] as gateway,
    ):
        gateway.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield link, gateway


@contextmanager
def gateway_that(answer):
    with TcpPort() as port:
        port.listen(lambda request: port.write(answer(request) if request else b""))
        yield port, f"modbus-{port.link}"


def test_a_gateways_port_is_502_unless_given():
    assert parse_link("MODBUS-TCP://192.168.1.7") == Gateway("192.168.1.7", 502) != Server("192.168.1.7", 502)
    assert parse_link("modbus-tcp://[::1]:4196").link == "modbus-tcp://[::1]:4196"


def test_a_reply_that_comes_a_byte_at_a_time_is_given_whole():
    with connected() as (link, gateway):
        link.write(REQUEST)
        request = gateway.recv(99)
        assert request[2:] == bytes.fromhex("0000 0006 010300000001")
        heard = []
        for byte in reply(request[:2], "01030200ea"):
            gateway.send(bytes([byte]))
            heard.append(link.read(20))
    assert [each and each.data for each in heard] == [None] * 10 + [rtu("01030200ea")]


def test_a_late_reply_and_a_second_one_are_not_taken_for_the_answer():
    with connected() as (link, gateway):
        link.write(REQUEST)
        first = gateway.recv(99)[:2]
        link.write(REQUEST)
        second = gateway.recv(99)[:2]
        gateway.send(reply(first, "0103020001") + reply(second, "0103020002") + reply(second, "0103020003"))
        assert link.read(20).data == rtu("0103020002")
        gateway.send(reply(first, "0103020004"))
        assert link.read(20) is None


@pytest.mark.parametrize("sent", [b"www.usr.cn", rtu("01030200ea"), bytes(8)])
def test_bytes_that_are_not_modbus_tcp_drop_the_link_and_name_the_cure(sent):
    with connected() as (link, gateway), pytest.raises(LinkDown, match="begin the link with tcp://"):
        gateway.send(sent)
        link.read(20)


def test_a_probe_that_the_gateway_cannot_reach_is_named_and_its_neighbour_is_read_also_after_a_restart():
    words = {"now": "00ea"}

    def answer(request):
        return reply(request[:2], f"010304{words['now']}00b8" if request[6] == 1 else "07830b")

    with gateway_that(answer) as (port, link), bench_of(live=probe(link), dead=probe(link, address=7)) as bench:
        fault = bench.next(Arrival, lambda arrival: arrival.instrument == "dead").reading
        assert "cannot reach address 7" in str(fault.detail)
        assert bench.value("live") == "23.4 %vol"
        port.unplug()
        bench.down()
        words["now"] = "0064"
        port.replug()
        bench.up()
        assert bench.value() == "10.0 %vol"


def test_a_gateway_is_known_by_its_refusal_too_and_an_echo_is_no_gateway(monkeypatch):
    with gateway_that(lambda request: reply(request[:2], "01830b")) as (port, link):
        assert gateway_at(parse_link(port.link), Search()) == parse_link(link)
    monkeypatch.setattr("devices.discovery.gateways.GATEWAY_SECONDS", 0.2)
    with gateway_that(lambda request: request) as (port, _link):
        assert gateway_at(parse_link(port.link), Search()) is None
