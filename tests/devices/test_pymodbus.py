"""Our Modbus master against pymodbus's server, as a serial server that passes RTU frames and as a gateway."""

import asyncio
import threading

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from devices.discovery.detection import detect
from devices.discovery.gateways import gateway_at
from devices.discovery.search import Search
from devices.links.endpoints import Server, parse_link
from devices.readings import Arrival
from tests.devices.wires import bench_of, probe, scale
from tests.mosquitto import free_port


def device(address, *blocks):
    return SimDevice(address, [SimData(first, values=values, datatype=kind) for first, values, kind in blocks])


@pytest.fixture(scope="module", params=["tcp", "modbus-tcp"])
def link(request):
    framer = FramerType.RTU if request.param == "tcp" else FramerType.SOCKET
    devices = [
        device(1, (0, [658, 0xFF9B], DataType.REGISTERS)),
        device(2, (0x12, [45], DataType.REGISTERS)),
        device(3, (0, [201, 150, 212, 151, 223, 152], DataType.REGISTERS)),
        device(4, (8, [2], DataType.REGISTERS), (80, [-15889], DataType.INT32), (90, [23.4], DataType.FLOAT32)),
    ]
    port, loop = free_port(), asyncio.new_event_loop()

    async def start():
        server = ModbusTcpServer(devices, framer=framer, address=("127.0.0.1", port))
        await server.serve_forever(background=True)
        return server

    server = loop.run_until_complete(start())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    yield f"{request.param}://127.0.0.1:{port}"
    asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(20)
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


def test_several_addresses_share_one_bus(link):
    weigher = {"register": 80, "type": "int32", "status_register": 8, "decimals_bits": [0, 1, 2], "moving_bit": 5}
    with bench_of(
        renke=probe(link),
        jxct=probe(link, "modbus-jxct", address=2),
        tube=probe(link, "modbus", address=3, unit="%vol", scale="0.1", layers=[0, 2, 4]),
        weigher=scale(link, "modbus", address=4, unit="kg", **weigher),
        floating=probe(link, "modbus", address=4, unit="%dry", register=90, type="float32", function=4),
    ) as bench:
        expected = {"renke": "65.8 %vol", "jxct": "4.5 %vol", "weigher": "-158.89 kg", "floating": "23.4 %dry"}
        assert {name: bench.value(name) for name in expected} == expected
        layers = bench.next(Arrival, lambda arrival: arrival.reading.layers).reading.layers
        assert list(map(str, layers)) == ["20.1", "21.2", "22.3"]


def test_a_register_that_is_not_there_is_an_error(link):
    with bench_of(probe=probe(link, "modbus-jxct")) as bench:
        assert "exception 02" in str(bench.next(Arrival).reading.detail)


def test_a_gateway_is_told_from_a_serial_server_and_a_probe_is_found_behind_either(link):
    named = parse_link(link)
    gateway = gateway_at(Server(named.host, named.port), Search())
    assert gateway == (named if link.startswith("modbus") else None)
    (found,) = detect(named, "probe", Search(), address=2).candidates
    assert (found.keys, str(found.readings[0].value)) == ({"profile": "modbus-jxct", "address": 2}, "4.5")


@pytest.mark.parametrize(("function", "word"), [(6, 7), (16, 9)])
def test_a_zero_command_writes_its_register(link, function, word):
    write = {"register": 5, "values": [word], "function": function}
    keys = {"address": 3, "unit": "g", "register": 5, "poll_seconds": 0.02, "zero_write": write}
    with bench_of(weigher=scale(link, "modbus", **keys)) as bench:
        assert bench.value() != f"{word} g"
        bench.send("weigher", "zero")
        bench.next(Arrival, lambda arrival: arrival.reading.value == word)
