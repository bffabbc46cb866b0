"""A stored trial's result as the JSON that other programs read."""

from typing import Any

from acquisition.record.trial import Trial
from acquisition.results.as_json import result_json


def trial_json(trial: Trial) -> dict[str, Any]:
    result = result_json(trial.result, trial.measurements, simulated=trial.simulated, open_flags=trial.open_flags)
    return result | ({"void": True} if trial.void else {})
