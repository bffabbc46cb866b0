"""A connection to an MQTT broker, with a clean session, driven from the thread that owns it."""

import logging
import os
import secrets
import socket
import ssl
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client, MQTTMessage, error_string
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from devices import clock
from devices.causes import cause_of
from devices.links.endpoints import Broker
from devices.links.link import PONG, Link, LinkDown, LinkRefused, Received
from devices.links.tcp import CONNECT_SECONDS, connection_lost, keep_watch, unreachable
from devices.messages import Message

_KEEPALIVE_SECONDS = 5
_HANDSHAKE_SECONDS = 5.0
_BAD_LOGIN = (134, 135)
# Of packets in one turn, so that a flood leaves time to answer it.
_MOST_READS = 200
# paho has no call for a ping, but a broker must acknowledge leaving a topic that we never took (MQTT 3.1.1, 3.10.4).
_NO_TOPIC = "fieldgauge/ping"
_log = logging.getLogger(__name__)


class MqttLink(Link):
    """Is open once the broker has answered every subscription."""

    def __init__(
        self,
        broker: Broker,
        topics: Iterable[str],
        will: tuple[str, bytes] | None = None,
        keepalive: int = _KEEPALIVE_SECONDS,
    ) -> None:
        """The broker retains the will, a topic and its payload, if the connection is lost."""
        self._broker = broker
        self._inbox: deque[Received] = deque()
        self._connected: ReasonCode | None = None
        self._granted: list[ReasonCode] | None = None
        self._ping: int | None = None
        # Raised once the messages from before it have been read.
        self._failure: LinkDown | None = None
        self._client = Client(
            CallbackAPIVersion.VERSION2, f"fieldgauge{secrets.token_hex(6)}", reconnect_on_failure=False
        )
        self._client.on_connect = self._on_connect
        self._client.on_subscribe = self._on_subscribe
        self._client.on_message = self._on_message
        self._client.on_unsubscribe = self._on_unsubscribe
        # paho tells only its log why a socket failed.
        self._client.enable_logger(_log)
        if will:
            self._client.will_set(*will, qos=1, retain=True)
        super().__init__()
        try:
            self._connect(keepalive)
            self._subscribe(list(dict.fromkeys(topics)))
        except BaseException:
            self.close()
            raise

    def _connect(self, keepalive: int) -> None:
        broker, client = self._broker, self._client
        if broker.username:
            client.username_pw_set(broker.username, _password(broker))
        if broker.tls:
            client.tls_set_context(_tls_context(broker))
        client.connect_timeout = CONNECT_SECONDS
        try:
            client.connect(broker.host, broker.port, keepalive)
        except ssl.SSLCertVerificationError as error:
            raise LinkRefused(
                Message(
                    "The broker's certificate is not trusted ({reason}). Check {ca_file}, the address and the date.",
                    ca_file=broker.names.ca_file,
                    reason=error.verify_message.rstrip("."),
                )
            ) from None
        except (ssl.SSLError, ConnectionResetError):
            raise self._no_handshake() from None
        except OSError as error:
            raise unreachable(broker.host, broker.port, error) from None
        if isinstance(connection := client.socket(), socket.socket):
            keep_watch(connection)
        self._await(lambda: self._connected is not None)
        if self._connected is None:
            raise self._no_handshake()
        if self._connected.value in _BAD_LOGIN:
            raise LinkRefused(
                Message(
                    "The broker refused the user or password. Check {username} and {password}.",
                    username=broker.names.username,
                    password=broker.names.password,
                )
            )
        if self._connected.is_failure:
            raise LinkRefused(Message("The broker refused the connection ({reason}).", reason=str(self._connected)))

    def _subscribe(self, topics: list[str]) -> None:
        if not topics:
            return
        self._client.subscribe([(topic, 1) for topic in topics])
        self._await(lambda: self._granted is not None)
        if self._granted is None:
            raise self._lost("the subscription was not answered")
        for topic, code in zip(topics, self._granted, strict=False):
            if code.is_failure:
                self.refused[topic] = Message(
                    "The broker refused the topic {topic}. Ask for access to it.", topic=topic
                )

    def _await(self, done: Callable[[], bool]) -> None:
        deadline = clock.now() + _HANDSHAKE_SECONDS
        with suppress(LinkDown):
            while not done() and clock.now() < deadline:
                self._turn(1.0)

    def _no_handshake(self) -> LinkDown:
        return LinkRefused(
            Message(
                "{host}:{port} does not answer as a broker. Check the port, and whether it needs mqtt:// or mqtts://.",
                host=self._broker.host,
                port=self._broker.port,
            )
        )

    def _turn(self, timeout: float) -> None:
        client = self._client
        # paho raises what it likes on bytes that are not MQTT.
        try:
            failure = (
                self._read_waiting(min(timeout, 0.05) if client.want_write() else timeout)
                or (client.loop_write() if client.want_write() else MQTTErrorCode.MQTT_ERR_SUCCESS)
                or client.loop_misc()
            )
            if not failure:
                return
            cause: BaseException | str = error_string(failure)
        except (OSError, ValueError, LookupError, ArithmeticError) as error:
            cause = error
        self._failure = self._failure or self._lost(cause)
        if not self._inbox:
            raise self._failure
        client.disconnect()

    def _read_waiting(self, timeout: float) -> MQTTErrorCode:
        """Acknowledges only afterwards: a broker that dropped us while we slept answers a write with a reset."""
        client = self._client
        # With this set, paho leaves its writing to `loop_write`.
        client.on_socket_register_write = lambda *_: None
        try:
            for turn in range(_MOST_READS):
                if not (connection := client.socket()):
                    return MQTTErrorCode.MQTT_ERR_NO_CONN
                buffered = isinstance(connection, ssl.SSLSocket) and connection.pending()
                if not (buffered or self._readable(connection, 0 if turn else timeout)):
                    break
                if failure := client.loop_read():
                    return failure
            return MQTTErrorCode.MQTT_ERR_SUCCESS
        finally:
            client.on_socket_register_write = None

    def _lost(self, cause: BaseException | str) -> LinkDown:
        return connection_lost(self._broker.host, self._broker.port, cause)

    def read(self, timeout: float | None) -> Received | None:
        if not self._inbox:
            self._turn(1.0 if timeout is None else min(timeout, 1.0))
        return self._inbox.popleft() if self._inbox else None

    def read_all(self, timeout: float | None) -> list[Received]:
        batch = [*super().read_all(timeout), *self._inbox]
        self._inbox.clear()
        return batch

    def ping(self) -> None:
        _failure, self._ping = self._client.unsubscribe(_NO_TOPIC)

    def write(self, data: bytes, topic: str | None = None) -> None:
        """At most once: a request that waited out an outage would be answered for the wrong moment."""
        if failure := self._client.publish(topic or "", data).rc:
            raise self._lost(error_string(failure))

    def retain(self, topic: str, data: bytes, seconds: float) -> None:
        """Waits so long for the broker to take it. Whatever arrives meanwhile is dropped."""
        sent, deadline = self._client.publish(topic, data, qos=1, retain=True), clock.now() + seconds
        while not sent.rc and (left := deadline - clock.now()) > 0 and not sent.is_published():
            self.read(left)

    def close(self) -> None:
        connection = self._client.socket()
        with suppress(OSError):
            self._client.disconnect()
        if connection:
            connection.close()
        super().close()

    def _on_connect(self, _client: Client, _data: Any, _flags: Any, code: ReasonCode, _properties: Any) -> None:
        self._connected = code

    def _on_subscribe(self, _client: Client, _data: Any, _id: int, codes: list[ReasonCode], _properties: Any) -> None:
        self._granted = codes

    def _on_unsubscribe(self, _client: Client, _data: Any, number: int, _codes: Any, _properties: Any) -> None:
        if number == self._ping:
            self._inbox.append(PONG)

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        with suppress(UnicodeDecodeError):
            self._inbox.append(Received(bytes(message.payload), message.topic, bool(message.retain)))


def _password(broker: Broker) -> str | None:
    if broker.password is not None:
        return broker.password
    if broker.password_env and broker.password_env not in os.environ:
        raise LinkRefused(
            Message(
                "The environment variable {name} is not set. Put the broker's password in it, and start again.",
                name=broker.password_env,
            )
        )
    return os.environ[broker.password_env] if broker.password_env else None


def _tls_context(broker: Broker) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=broker.ca_file)
    except OSError as error:
        raise LinkRefused(
            Message(
                "{path} is not a CA certificate in PEM form ({reason}). Check {ca_file}.",
                ca_file=broker.names.ca_file,
                path=broker.ca_file,
                reason=cause_of(error),
            )
        ) from None
    # Python 3.13 began to refuse the plain certificates that a station makes for itself with openssl.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
