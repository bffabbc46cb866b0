"""What a tester states about a trial, as against what is measured. All of it may be filled in later."""

import unicodedata
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from acquisition.procedure.plan import Plot, usable_metres
from acquisition.procedure.steps import MOST_MOISTURE_POINTS
from devices.messages import BadInput
from devices.text import printable
from devices.userfiles import checked, read_toml

DEFAULT_MOISTURE_POINTS = 5
LONGEST_NAME = 200


def _as_text(value: object) -> object:
    """`site = 7` and `test_date = 2026-10-12` mean what they say."""
    if isinstance(value, str):
        return printable(value)
    return str(value) if isinstance(value, int | Decimal | date) and not isinstance(value, bool) else value


def _as_number(value: object) -> object:
    return unicodedata.normalize("NFKC", value).replace("。", ".") if isinstance(value, str) else value


Line = Annotated[
    str, Field(max_length=200), BeforeValidator(_as_text), AfterValidator(lambda t: " ".join(t.splitlines()))
]
Paragraph = Annotated[str, Field(max_length=2000), BeforeValidator(_as_text)]
_Number = BeforeValidator(_as_number)
WorkingWidth = Annotated[Decimal, Field(ge=Decimal("0.5"), le=30, decimal_places=3), _Number]
PlotSide = Annotated[Decimal, Field(gt=0, le=10_000, decimal_places=3), _Number]
Density = Annotated[Decimal, Field(ge=Decimal("0.1"), le=Decimal("2.65"), decimal_places=6), _Number]


class Details(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    operator: Line = ""
    station: Line = ""
    station_address: Line = ""
    client: Line = ""
    client_address: Line = ""
    client_contact: Line = ""
    # 检验类别, such as 委托检验.
    test_kind: Line = ""
    # Where it is not the day on which the values were recorded, as when they are copied from paper.
    test_date: Line = ""
    sample_name: Line = ""
    sample_number: Line = ""
    sample_state: Line = ""
    sample_received: Line = ""
    machine_model: Line = ""
    machine_maker: Line = ""
    machine_serial: Line = ""
    tractor: Line = ""
    speed: Line = ""
    site: Line = ""
    soil_type: Line = ""
    stubble: Line = ""
    weather: Line = ""
    report_number: Line = ""
    # Where the tester departed from the method, in their own words.
    departures: Paragraph = ""

    working_width_m: WorkingWidth | None = None
    plot_length_m: PlotSide | None = None
    plot_width_m: PlotSide | None = None
    plan_seed: Annotated[int, Field(ge=0, lt=10**15), _Number] | None = None

    moisture_points: Annotated[int, Field(ge=1, le=MOST_MOISTURE_POINTS), _Number] | None = None
    # None: whichever the rig has instruments for.
    moisture_method: Literal["probe", "oven", "both"] | None = None
    moisture_rule: Literal["layer", "mean"] = "layer"
    # g/cm³, top layer first.
    bulk_density: tuple[Density, Density, Density] | None = None
    depth_method: Literal["datum", "direct"] = "datum"
    depth_from: Literal["worked", "untilled"] = "worked"
    # "point": each point's straw and soil are weighed one after the other.
    order: Literal["section", "point"] = "section"

    # The attestations of 4.1 and 4.2; None is unanswered.
    maize: bool | None = None
    untilled_field: bool | None = None
    machine_in_order: bool | None = None
    skilled_driver: bool | None = None

    @property
    def plot(self) -> Plot | None:
        if self.plot_length_m and self.plot_width_m and self.working_width_m:
            return Plot(self.plot_length_m, self.plot_width_m, self.working_width_m)
        return None

    def stated(self) -> dict[str, Any]:
        """The fields that were given, as JSON. Those left out are not changed in a trial."""
        return self.model_dump(mode="json", exclude_unset=True)


def person_name(text: str) -> str:
    """Whoever an entry is written for, on one line."""
    if len(text) > LONGEST_NAME:
        raise BadInput("That name is too long. Keep it to {most} characters.", most=LONGEST_NAME)
    return " ".join(printable(text).splitlines())


def load_details(path: Path) -> Details:
    details = checked(Details, read_toml(path), str(path))
    try:
        if details.plot:
            usable_metres(details.plot, details.moisture_points or DEFAULT_MOISTURE_POINTS)
    except BadInput as fault:
        raise BadInput("{source}: {place}: {fault}", source=path, place="plot_length_m", fault=fault.message) from None
    return details
