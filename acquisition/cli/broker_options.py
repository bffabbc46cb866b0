"""The command-line options that name the station's broker."""

import argparse
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from acquisition.language import _
from devices.links.endpoints import LoginNames
from devices.messages import BadInput, Message

if TYPE_CHECKING:
    from acquisition.station.topics import Station

PASSWORD_VARIABLE = "FIELDGAUGE_PASSWORD"


def add_broker_options(parser: argparse.ArgumentParser, *, crew: bool = True) -> None:
    group = parser.add_argument_group(_("the station's broker"))
    group.add_argument("--username", metavar="NAME", help=_("the user to log in as"))
    group.add_argument(
        "--password-env",
        metavar="VARIABLE",
        help=_("the environment variable that holds the password (default: {name})", name=PASSWORD_VARIABLE),
    )
    group.add_argument("--ca-file", metavar="FILE", help=_("the certificate to trust for mqtts://"))
    if crew:
        group.add_argument("--crew-name", metavar="NAME", help=_("the crew's name in topics (default: the user)"))
    else:
        parser.set_defaults(crew_name=None)


def station_from(url: str, args: argparse.Namespace) -> "Station":
    # Not at the top: these bring in TLS and the station's parts, and few runs publish.
    from acquisition.station.remembered import broker_at, check_names
    from acquisition.station.topics import Station

    if "@" in url:
        raise BadInput("Keep the user and password out of the address. Use --username and --password-env.")
    broker = broker_at(url)
    ca_file = Path(args.ca_file).expanduser().absolute() if args.ca_file else None
    if ca_file and not broker.tls:
        raise BadInput("A CA file is for TLS. Begin the address with mqtts://, or leave out --ca-file.")
    if ca_file:
        _check_certificate(ca_file)
    crew = next(name for name in (args.crew_name, args.username, "crew") if name is not None)
    check_names(crew, args.username)
    variable = _password_env(args)
    password = Message("the password in the environment variable {name}", name=variable or PASSWORD_VARIABLE)
    names = LoginNames("--username", password, "--ca-file")
    return Station(replace(broker, username=args.username, password_env=variable, ca_file=ca_file, names=names), crew)


def station_if_named(url: str | None, args: argparse.Namespace) -> "Station | None":
    """For `run`, where a login without `--publish` means that it was forgotten."""
    if url is not None:
        return station_from(url, args)
    for name in ("username", "password_env", "ca_file", "crew_name"):
        if getattr(args, name) is not None:
            option = "--" + name.replace("_", "-")
            raise BadInput("{option} is for the station's broker. Add --publish URL, or leave it out.", option=option)
    return None


def _password_env(args: argparse.Namespace) -> str | None:
    name: str | None = args.password_env
    if name is None:
        return PASSWORD_VARIABLE if args.username and PASSWORD_VARIABLE in os.environ else None
    if not args.username:
        raise BadInput("A password needs a user. Add --username.")
    # The name is not repeated, since it may be the password itself.
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) or name not in os.environ:
        raise BadInput("--password-env names no variable that is set. Give the variable's name, not the password.")
    return name


def _check_certificate(path: Path) -> None:
    import ssl

    try:
        ssl.create_default_context(cafile=path)
    except FileNotFoundError:
        raise BadInput("There is no file {path}. Check its name and folder.", path=path) from None
    except OSError:
        raise BadInput("{path} holds no certificate in PEM form. Ask the station for its CA file.", path=path) from None
