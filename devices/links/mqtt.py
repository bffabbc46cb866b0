"""A connection to an MQTT broker, with a clean session, driven from the thread that owns it."""

import os
import secrets
import socket
import ssl
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from devices.links.endpoints import Broker
from devices.links.link import Link, LinkDown, LinkRefused, Received, reason
from devices.links.tcp import CONNECT_SECONDS, connection_lost, keep_watch, unreachable
from devices.messages import Message

_KEEPALIVE_SECONDS = 5
_HANDSHAKE_SECONDS = 5.0
_BAD_LOGIN = (134, 135)


class MqttLink(Link):
    """Is open once the broker has answered every subscription."""

    def __init__(self, broker: Broker, topics: Iterable[str], will: tuple[str, bytes] | None = None) -> None:
        """The broker retains the will, a topic and its payload, if the connection is lost."""
        self._broker = broker
        self._inbox: deque[Received] = deque()
        self._connected: ReasonCode | None = None
        self._granted: list[ReasonCode] | None = None
        self._client = Client(
            CallbackAPIVersion.VERSION2, f"fieldgauge{secrets.token_hex(6)}", reconnect_on_failure=False
        )
        self._client.on_connect = self._on_connect
        self._client.on_subscribe = self._on_subscribe
        self._client.on_message = self._on_message
        if will:
            self._client.will_set(*will, qos=1, retain=True)
        super().__init__()
        try:
            self._connect()
            self._subscribe(list(dict.fromkeys(topics)))
        except BaseException:
            self.close()
            raise

    def _connect(self) -> None:
        broker, client = self._broker, self._client
        if broker.username:
            client.username_pw_set(broker.username, _password(broker))
        if broker.tls:
            client.tls_set_context(_tls_context(broker))
        client.connect_timeout = CONNECT_SECONDS
        try:
            client.connect(broker.host, broker.port, _KEEPALIVE_SECONDS)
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
            raise connection_lost(self._broker.host, self._broker.port)
        for topic, code in zip(topics, self._granted, strict=False):
            if code.is_failure:
                self.refused[topic] = Message(
                    "The broker refused the topic {topic}. Ask for access to it.", topic=topic
                )

    def _await(self, done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _HANDSHAKE_SECONDS
        with suppress(LinkDown):
            while not done() and time.monotonic() < deadline:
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
        with suppress(OSError, ValueError, LookupError, ArithmeticError):
            if connection := client.socket():
                buffered = isinstance(connection, ssl.SSLSocket) and connection.pending()
                readable = buffered or self._readable(
                    connection, min(timeout, 0.05) if client.want_write() else timeout
                )
                failed = (readable and client.loop_read()) or (client.want_write() and client.loop_write())
                if not (failed or client.loop_misc()):
                    return
        if not self._inbox:
            raise connection_lost(self._broker.host, self._broker.port)
        client.disconnect()

    def read(self, timeout: float | None) -> Received | None:
        if not self._inbox:
            self._turn(1.0 if timeout is None else min(timeout, 1.0))
        return self._inbox.popleft() if self._inbox else None

    def write(self, data: bytes, topic: str | None = None) -> None:
        """At most once: a request that waited out an outage would be answered for the wrong moment."""
        if self._client.publish(topic or "", data).rc:
            raise connection_lost(self._broker.host, self._broker.port)

    def retain(self, topic: str, data: bytes, seconds: float) -> None:
        """Waits so long for the broker to take it. Whatever arrives meanwhile is dropped."""
        sent, deadline = self._client.publish(topic, data, qos=1, retain=True), time.monotonic() + seconds
        while not sent.rc and (left := deadline - time.monotonic()) > 0 and not sent.is_published():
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

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        with suppress(UnicodeDecodeError):
            self._inbox.append(Received(bytes(message.payload), message.topic, bool(message.retain)))


def _password(broker: Broker) -> str | None:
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
                reason=reason(error),
            )
        ) from None
    # Python 3.13 began to refuse the plain certificates that a station makes for itself with openssl.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
