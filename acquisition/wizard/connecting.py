"""The wizard's first questions: which port, server or broker the instrument is on."""

import os
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from acquisition.wizard.confirming import confirm_wired
from acquisition.wizard.fields import confirm_field
from acquisition.wizard.offers import find_unit
from acquisition.wizard.questions import Option, Script, enter, ordinary_text, pick, verbatim, work
from acquisition.wizard.rigfile import RigFile
from devices.discovery.candidates import Kind, Table
from devices.discovery.ports import SerialPort, list_ports
from devices.links.adapters import lacking_driver
from devices.links.endpoints import Broker, Endpoint, Gateway, Port, Server, UsbPort, is_topic_filter, parse_link
from devices.messages import BadInput, Message, Problem
from devices.rig import Instrument

# Zero reads the same under every wrong setting, so the instrument should show something else.
_GET_READY = {
    "scale": Message("Plug it in, switch it on, and put a load on it. If it has a print key, be ready to press it."),
    "gauge": Message(
        "Plug it in, switch it on, and move it away from zero. If it has a data button, be ready to press it."
    ),
    "probe": Message("Plug it in, power it, and push it into moist soil."),
}


def connect(rig: RigFile, present: Mapping[str, Instrument], kind: Kind) -> Script[Table | None]:
    """The keys that read the instrument, or None to start over."""
    found = yield from work(Message("Looking for ports"), lambda _search: list_ports())
    ports = [] if isinstance(found, Problem) else found
    options: list[Option[SerialPort | str]] = [
        Option(verbatim(f"{port.device}  {port.description}".strip()), port, _users(port, present)) for port in ports
    ]
    note = lacking_driver() or _advice(ports, kind)
    options += [
        Option(Message("Look for ports again"), "again"),
        Option(Message("A port that is not listed"), "port"),
        Option(Message("Over the network, by a serial server or a Modbus gateway (TCP)"), "tcp"),
        Option(Message("Over the network, by an MQTT broker"), "mqtt"),
        Option(Message("It types like a keyboard, or I will type its readings"), "keyboard"),
    ]
    # A port on the main board is seldom the one, and may have something else on it.
    likely = not isinstance(first := options[0].value, SerialPort) or (first.usb and not options[0].remark)
    match way := (yield from pick(Message("How is the instrument connected?"), options, note, 0 if likely else None)):
        case "again":
            return None
        case "keyboard":
            return {"profile": "plain-line", "link": "keyboard", "unit": (yield from find_unit(kind))}
        case "mqtt":
            return (yield from _over_mqtt(rig, kind))
        case SerialPort():
            link = way.device
        case "port":
            example = Message("Such as COM3 or /dev/ttyUSB0.")
            link = yield from enter(Message("Which port?"), partial(_link, (Port, UsbPort), "", example), example)
        case _:
            example = Message("Its address and port, such as 192.168.0.7:8899. A Modbus gateway's port is usually 502.")
            link = yield from enter(
                Message("Where is the serial server?"), partial(_link, Server, "tcp://", example), example
            )
    endpoints = _endpoints(way) if isinstance(way, SerialPort) else [parse_link(link)]
    endpoints += [Gateway(each.host, each.port) for each in endpoints if isinstance(each, Server)]
    sharing = [each for each in present.values() if each.endpoint in endpoints]
    keys = yield from confirm_wired(rig, link, kind, on_a_bus=any(each.protocol.codec == "modbus" for each in sharing))
    if keys and sharing:
        keys["link"] = sharing[0].link
    elif keys and isinstance(way, SerialPort) and way.usb and (way.numbered or (yield from _only_adapter())):
        keys["link"] = way.usb
    return keys


def _advice(ports: list[SerialPort], kind: Kind) -> Message:
    drivers = Message(
        "If it is plugged in, install the adapter's driver: CH341SER for a CH340, PL23XX for a PL2303, or else the "
        "one for CP210x or FTDI."
    )
    if not ports:
        return Message("No serial port was found. Plug the cable in. {drivers}", drivers=drivers)
    if not any(port.on_usb for port in ports):
        # Many laptops list a port of their own, or Bluetooth's, which hides that the adapter's is missing.
        return Message("{ready} No USB adapter was found. {drivers}", ready=_GET_READY[kind], drivers=drivers)
    return _GET_READY[kind]


def _endpoints(port: SerialPort) -> list[Endpoint]:
    return [Port(port.device), *([parse_link(port.usb)] if port.usb else [])]


def _users(port: SerialPort, present: Mapping[str, Instrument]) -> Message | None:
    names = [name for name, instrument in present.items() if instrument.endpoint in _endpoints(port)]
    return Message("used by {names}", names=", ".join(names)) if names else None


def _only_adapter() -> Script[bool]:
    """An adapter without a serial number cannot be told from a second of its make."""
    options = [
        Option(Message("Yes, perhaps: I will keep this one in the same socket"), False),
        Option(Message("No: find it in whichever socket it is"), True),
    ]
    return (yield from pick(Message("Will you plug in other USB adapters of this kind?"), options))


def _link(kind: type | tuple[type, ...], scheme: str, example: Message, typed: str) -> str:
    text = unicodedata.normalize("NFKC", typed).replace("。", ".")
    text = text if "://" in text else scheme + text
    with suppress(BadInput):
        if isinstance(parse_link(text), kind):
            return text
    if "@" in text:
        raise BadInput("Leave the user and password out of the address.")
    raise BadInput('"{given}" does not fit here. {fix}', given=typed[:60], fix=example)


def _over_mqtt(rig: RigFile, kind: Kind) -> Script[Table | None]:
    example = Message("Such as 192.168.0.2, or mqtts://broker.example:8883 if it uses TLS.")
    link = yield from enter(Message("Where is the broker?"), partial(_link, Broker, "mqtt://", example), example)
    keys: Table = {"link": link}
    if link.lower().startswith("mqtts"):
        note = Message("The file of the broker's certificate authority. Leave it empty for a public broker.")
        keys["ca_file"] = yield from enter(Message("Which CA file?"), _ca_file, note)
    keys["username"] = yield from enter(
        Message("Which user name?"), ordinary_text, Message("Leave it empty if there is none.")
    )
    if keys["username"]:
        note = Message(
            "The password is never stored. Name the environment variable that holds it, or leave this empty."
        )
        keys["password_env"] = yield from enter(Message("Which variable holds the password?"), _variable, note)
    note = Message("If you don't know it, use #, which stands for every topic.")
    keys["topic"] = yield from enter(Message("Which topic?"), _topic, note, verbatim("#"))
    return (yield from confirm_field(rig, {key: value for key, value in keys.items() if value}, kind))


def _ca_file(typed: str) -> str:
    """Explorer's "Copy as path" adds quotes."""
    if not typed:
        return ""
    with suppress(OSError, ValueError, RuntimeError):
        if (path := Path(typed.strip("\"'")).expanduser().absolute()).is_file():
            return str(path)
    raise BadInput("There is no file {path}. Check its name and folder.", path=typed[:200])


def _variable(typed: str) -> str:
    # What was typed may be the password itself, so it is not repeated.
    if typed and not (re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", typed) and typed in os.environ):
        raise BadInput(
            "No environment variable has that name. Give the name, not the password. After setting one, start again."
        )
    return typed


def _topic(typed: str) -> str:
    if not (typed and is_topic_filter(ordinary_text(typed))):
        raise BadInput("+ stands for one whole level and # for all the last ones, as in field/+/probe/#.")
    return typed
