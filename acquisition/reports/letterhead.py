"""The station's own settings for its reports, kept in the data folder."""

from pathlib import Path

import tomlkit
from pydantic import BaseModel, ConfigDict

from acquisition.files import free_path, whole_file
from acquisition.record.details import Line, Paragraph
from acquisition.record.failures import explained
from acquisition.record.trial import Trial
from devices.messages import BadInput
from devices.userfiles import checked, read_toml

FILE_NAME = "station.toml"
# The station's own controlled form for the Word report.
TEMPLATE_NAME = "report-template.docx"


class Letterhead(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    # A trial's own `station` and `station_address` come before these two.
    name: Line = ""
    address: Line = ""
    contact: Line = ""
    # Printed after those that every report has.
    notices: tuple[Paragraph, ...] = ()


def load_letterhead(data: Path) -> Letterhead:
    path = data / FILE_NAME
    return checked(Letterhead, read_toml(path), str(path)) if path.exists() else Letterhead()


def letterhead_for(trial: Trial, data: Path) -> Letterhead:
    own = {"name": trial.details.station, "address": trial.details.station_address}
    return load_letterhead(data).model_copy(update={key: text for key, text in own.items() if text})


def station_details(data: Path) -> dict[str, str]:
    """The settings that stand in for a trial's own details, by those details' names."""
    letterhead = load_letterhead(data)
    return {"station": letterhead.name, "station_address": letterhead.address}


def save_letterhead(data: Path, letterhead: Letterhead) -> None:
    try:
        load_letterhead(data)
    except BadInput:
        set_aside(data / FILE_NAME)
    _write(data / FILE_NAME, tomlkit.dumps(letterhead.model_dump(mode="json")).encode())


def logo_of(data: Path) -> Path | None:
    """With any suffix, or with two, since Windows hides them. The report says so if it is no picture."""
    return min((path for path in data.glob("[Ll][Oo][Gg][Oo].*") if path.is_file()), default=None)


def template_of(data: Path) -> Path | None:
    return data / TEMPLATE_NAME if (data / TEMPLATE_NAME).is_file() else None


def save_logo(data: Path, picture: bytes) -> None:
    while former := logo_of(data):
        set_aside(former)
    _write(data / ("logo.png" if picture.startswith(b"\x89PNG") else "logo.jpg"), picture)


def save_template(data: Path, source: Path) -> None:
    """The caller has checked it."""
    with explained(source.parent):
        content = source.read_bytes()
    if former := template_of(data):
        set_aside(former)
    _write(data / TEMPLATE_NAME, content)


def set_aside(path: Path) -> None:
    """It may be the station's only copy, so it is renamed and not deleted."""
    with explained(path.parent):
        path.rename(free_path(path.with_name(f"former-{path.name}")))


def _write(path: Path, content: bytes) -> None:
    with explained(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as draft:
        draft.write_bytes(content)
