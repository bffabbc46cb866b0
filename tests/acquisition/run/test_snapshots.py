import time
from decimal import Decimal
from queue import SimpleQueue

import pytest

from acquisition.run.runner import Runner, RunRequest
from devices.rig import Rig
from tests.end_to_end.headless import Cable, needs_ptys, st_gs

pytestmark = needs_ptys


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def shown(snapshot):
    reading = snapshot.instruments["scale"].reading
    return reading and reading.value


@pytest.fixture
def cable(tmp_path):
    with Cable(tmp_path / "scale") as cable:
        yield cable


@pytest.fixture
def runner(data, cable):
    scale = {"profile": "st-gs", "link": str(cable.path), "measures": ["soil"]}
    with Runner(data, RunRequest(Rig.model_validate({"instruments": {"scale": scale}}))) as runner:
        yield runner


def test_a_live_snapshot_comes_to_show_the_last_reading_though_no_other_follows(runner, cable):
    runner.start()
    until(lambda: runner.snapshot.instruments["scale"].up)
    for kg in ("0", "0.02", "0.04"):
        cable.write(st_gs(float(kg)) * 3)
        until(lambda kg=kg: shown(runner.snapshot) == Decimal(kg))


def test_a_refresh_gives_the_latest_reading_of_a_run_that_is_not_live(runner, cable):
    runner.start(live=False)
    until(lambda: runner.snapshot.instruments["scale"].up)
    cable.write(st_gs(0.02) * 3)
    answers = SimpleQueue()
    until(lambda: runner.refresh(answers.put) or shown(answers.get(timeout=30)) == Decimal("0.02"))
