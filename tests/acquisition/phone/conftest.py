from contextlib import contextmanager

import pytest

from acquisition.phone.phones import Phones
from acquisition.record.details import Details
from acquisition.run.runner import Runner, RunRequest
from devices.rig import Rig

PLOT = {"plot_length_m": 120, "plot_width_m": 35, "working_width_m": "2.5", "plan_seed": 7}


@contextmanager
def serving(data, trial_id="T1", address="127.0.0.1:0", instruments=None, *, crew=False, **details):
    """A running trial and its phones. With no instruments, everything is typed."""
    rig = Rig.model_validate({"instruments": instruments or {}})
    request = RunRequest(rig, trial_id, Details.model_validate({"operator": "王五"} | PLOT | details), crew=crew)
    with Runner(data, request) as runner:
        phones = Phones(data, runner)
        phones.start(address)
        runner.start()
        try:
            yield runner, phones
        finally:
            phones.stop()
    assert runner.failure is None


@pytest.fixture
def served(data):
    with serving(data) as runner_and_phones:
        yield runner_and_phones
