from queue import SimpleQueue

from acquisition.computer import power
from acquisition.run.runner import Runner, RunRequest
from acquisition.tui.alerts import Alerts
from devices.rig import Rig


def test_an_open_trial_holds_the_laptop_awake_and_a_low_battery_calls_the_tester(data, monkeypatch):
    states, events = SimpleQueue(), SimpleQueue()
    monkeypatch.setattr(power, "_require", states.put)
    monkeypatch.setattr(power, "_LOOK_SECONDS", 0.01)
    monkeypatch.setattr(power, "charge", lambda: 9)
    with Runner(data, RunRequest(Rig(instruments={}))) as runner:
        runner.listen(events.put)
        runner.start()
        warning = next(event for event in iter(events.get, None) if event.fields.get("reason") == "battery_low")
        assert (states.get(), states.empty()) == (3, True)
    assert states.get() == 0
    assert warning.fields["percent"] == 9
    assert str(Alerts().raised_by(warning)).startswith("The battery is down to 9%. Plug in the charger.")
