"""The days that can be simulated, each with the verdict it should end on."""

from dataclasses import dataclass

from simulators.field import Tilth
from simulators.physics import CALM, ROUGH, Weather
from simulators.weighing import Habits

CAREFUL = Habits(top_up=0.1, bump=0.03)
ORDINARY = Habits(top_up=0.15, bump=0.06, lean=0.04, overload=0.003, haste=0.05, reseat=0.01, mud=0.02, unplug=0.001)
CARELESS = Habits(top_up=0.25, bump=0.15, lean=0.12, overload=0.01, haste=0.2, reseat=0.03, mud=0.08, unplug=0.005)
# Enough of each mishap that one trial shows most of them.
ACCIDENT_PRONE = Habits(top_up=0.2, bump=0.15, lean=0.1, overload=0.05, haste=0.1, reseat=0.05, mud=0.08, unplug=0.05)


@dataclass(frozen=True, slots=True)
class Scenario:
    verdict: str
    tilth: Tilth = Tilth()  # noqa: RUF009
    weather: Weather = CALM
    habits: Habits = Habits(top_up=0.05)  # noqa: RUF009
    # The share of frames that junk on the line follows.
    line_noise: float = 0.0
    oven: bool = False
    crew: bool = False
    check: bool = False


SCENARIOS = {
    "pass": Scenario("pass"),
    "fail-depth": Scenario("fail", Tilth(depth_cm=16.2)),
    "fail-chop": Scenario("fail", Tilth(chop_pct=73)),
    "fail-uniformity": Scenario("fail", Tilth(uniformity_pct=68)),
    "fail-crushing": Scenario("fail", Tilth(crushing_pct=50)),
    "too-wet": Scenario("conditions_not_met", Tilth(moisture_pct=(26.5, 28.5, 30.0))),
    "borderline": Scenario("pass", Tilth(depth_cm=18.3, depth_spread_cm=1.4, uniformity_pct=82)),
    "oven": Scenario("pass", oven=True),
    "crew": Scenario("pass", crew=True),
    "rough-day": Scenario("pass", weather=ROUGH, habits=ACCIDENT_PRONE, line_noise=0.01, check=True),
}
