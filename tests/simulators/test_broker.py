import queue
import socket

import pytest

from simulators.broker import EmbeddedBroker
from simulators.ports import MqttPort


def test_messages_pass_through_the_broker_in_order_and_none_while_unplugged(capfd, caplog, recwarn):
    heard = queue.Queue()
    with (
        EmbeddedBroker() as broker,
        MqttPort(broker.link, "field/probe") as probe,
        MqttPort(broker.link, "unused", command_topic="field/probe") as listener,
    ):
        listener.listen(heard.put)
        probe.write(b"\x00\xff")
        probe.write(b"second")
        assert [heard.get(timeout=30), heard.get(timeout=30)] == [b"\x00\xff", b"second"]
        probe.unplug()
        probe.write(b"lost")
        probe.replug()
        probe.write(b"third")
        assert heard.get(timeout=30) == b"third"
    assert capfd.readouterr() == ("", "")
    assert not caplog.records
    assert not [warning for warning in recwarn if warning.category is not ResourceWarning]


def test_a_stopped_broker_frees_its_loopback_port_and_takes_it_again():
    with EmbeddedBroker() as broker:
        link = broker.link
        assert link == f"mqtt://127.0.0.1:{broker.port}"
        broker.stop()
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", broker.port))
        broker.start()
        assert broker.link == link
        MqttPort(link, "field/probe").close()
