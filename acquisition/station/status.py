"""A running trial at a glance, as the JSON that dashboards show."""

from typing import Any

from acquisition.control.snapshot import Snapshot
from acquisition.record.journal import wall_time
from acquisition.results.as_json import result_json


def status(snapshot: Snapshot, *, online: bool) -> dict[str, Any]:
    trial = snapshot.trial
    result = result_json(trial.result, trial.measurements)
    steps = [lane.step.id for lane in snapshot.lanes if lane.step]
    return {
        "online": online,
        "state": "finished" if snapshot.finished else "running" if online else "stopped",
        "id": trial.id,
        "trial": trial.uid,
        "simulated": trial.simulated,
        "time": wall_time(),
        "step": steps[0] if steps else None,
        "steps": steps,
        "progress": {"filled": sum(step.id in trial.values for step in trial.steps), "steps": len(trial.steps)},
        "items": {
            name: {key: item[key] for key in ("value", "provisional", "unit", "status")}
            for name, item in result["items"].items()
        },
        "conditions": result["conditions"]["status"],
        "verdict": result["verdict"],
    }


def last_will(snapshot: Snapshot) -> dict[str, Any]:
    return {"online": False, "state": "lost", "id": snapshot.trial.id, "trial": snapshot.trial.uid}
