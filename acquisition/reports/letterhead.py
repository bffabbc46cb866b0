"""The station's own settings for its reports, kept in the data folder."""

from pathlib import Path

import tomlkit
from pydantic import BaseModel, ConfigDict

from acquisition.files import whole_file
from acquisition.record.details import Line, Paragraph
from acquisition.record.trial import Trial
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


def save_letterhead(data: Path, letterhead: Letterhead) -> None:
    data.mkdir(parents=True, exist_ok=True)
    with whole_file(data / FILE_NAME) as draft:
        draft.write_text(tomlkit.dumps(letterhead.model_dump(mode="json")), encoding="utf-8")


def logo_of(data: Path) -> Path | None:
    """With any suffix, or with two, since Windows hides them. The report says so if it is no picture."""
    return min((path for path in data.glob("[Ll][Oo][Gg][Oo].*") if path.is_file()), default=None)


def template_of(data: Path) -> Path | None:
    return data / TEMPLATE_NAME if (data / TEMPLATE_NAME).is_file() else None
