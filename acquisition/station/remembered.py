"""The station's broker as it was typed on screen, kept in the data folder so that it is typed once."""

import base64
import json
import re
import ssl
import unicodedata
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from acquisition.files import whole_file
from acquisition.station.topics import LONGEST_CREW_NAME, Station, is_crew_name
from devices.links.endpoints import Broker, LoginNames, parse_link
from devices.messages import BadInput, Message
from devices.userfiles import decode_text, read_start

# It holds a password, so no backup takes it.
FILE_NAME = "sending.json"
_MOST_CERTIFICATE_BYTES = 2**20
_CERTIFICATE = re.compile(r"-BEGIN CERTIFICATE-+([^-]*)-+END CERTIFICATE-")
_CERTIFICATE_NAME = "station-ca.pem"
_NAMES = LoginNames(Message("the user name"), Message("the password"), Message("the CA file"))


def broker_at(url: str) -> Broker:
    try:
        endpoint = parse_link(url.strip())
    except BadInput:
        endpoint = None
    if not isinstance(endpoint, Broker):
        raise BadInput("That is not a broker's address. Write mqtt://host:port, or mqtts://host:port for TLS.")
    return endpoint


def check_names(*names: str | None) -> None:
    if not all(is_crew_name(name) for name in names if name is not None):
        raise BadInput(
            "A crew's or user's name is 1 to {most} visible characters with no space at either end.",
            most=LONGEST_CREW_NAME,
        )


@dataclass(frozen=True, slots=True, repr=False)
class Sending:
    address: str = ""
    username: str = ""
    password: str = ""
    # Empty: the user's name.
    crew: str = ""

    def station(self, data: Path) -> Station:
        """Raises BadInput. The address may be a bare host, and typed through a Chinese input method."""
        url = "".join(unicodedata.normalize("NFKC", self.address).replace("。", ".").replace("、", "/").split())
        broker = broker_at(url if "://" in url else f"mqtt://{url}")
        if self.password and not self.username:
            raise BadInput("A password needs a user name.")
        crew = self.crew or self.username or "crew"
        check_names(crew, self.username or None)
        broker = replace(broker, username=self.username or None, password=self.password or None, names=_NAMES)
        return Station(replace(broker, ca_file=certificate(data) if broker.tls else None), crew)


def load_sending(data: Path) -> Sending:
    """Empty if there is none that can be read: it is then asked for again."""
    try:
        stored = dict(json.loads((data / FILE_NAME).read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError):
        return Sending()
    return Sending(**{name: stored[name] for name in asdict(Sending()) if isinstance(stored.get(name), str)})


def save_sending(data: Path, sending: Sending) -> None:
    data.mkdir(parents=True, exist_ok=True)
    with whole_file(data / FILE_NAME) as draft:
        draft.chmod(0o600)
        draft.write_text(json.dumps(asdict(sending), indent=2), encoding="utf-8")


def certificate(data: Path) -> Path | None:
    return path if (path := data / _CERTIFICATE_NAME).is_file() else None


def trust(data: Path, ca_file: Path | None) -> None:
    """Keeps a copy, since the file may be on a stick. With None, the system's own certificates are trusted."""
    if ca_file is None:
        (data / _CERTIFICATE_NAME).unlink(missing_ok=True)
        return
    content = read_start(ca_file, _MOST_CERTIFICATE_BYTES)
    try:
        # Windows exports a certificate in binary, and Notepad may have saved one as UTF-16.
        binary = content.startswith(b"\x30\x82")
        text = ssl.DER_cert_to_PEM_cert(content) if binary else decode_text(content, str(ca_file))
        blocks = ("".join(block.split()) for block in _CERTIFICATE.findall(text))
        pem = "".join(ssl.DER_cert_to_PEM_cert(base64.b64decode(block)) for block in blocks)
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=pem)
    except (BadInput, ValueError, ssl.SSLError):
        raise BadInput("{path} holds no certificate. Ask the station for its CA file.", path=ca_file) from None
    with whole_file(data / _CERTIFICATE_NAME) as draft:
        draft.write_text(pem, encoding="ascii")
