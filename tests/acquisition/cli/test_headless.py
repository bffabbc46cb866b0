import json
import threading

from acquisition.cli.headless import run_headless
from acquisition.procedure.steps import Section
from acquisition.run.runner import Runner, RunRequest
from devices.rig import Rig

RULER = {"profile": "plain-line", "link": "keyboard", "unit": "mm", "measures": ["depth"]}


class SlowToStart(Runner):
    """Lets whatever is reading stdin already get to its end first."""

    def start(self, **options):
        for thread in threading.enumerate():
            if thread.name == "stdin":
                thread.join()
        super().start(**options)


def test_a_value_that_is_piped_in_at_once_finds_its_keyboard_connected(data, tmp_path, monkeypatch, capsys):
    (tmp_path / "lines").write_text("105\n312\n" * 11)
    request = RunRequest(Rig.model_validate({"instruments": {"ruler": RULER}}), sections=(Section.DEPTH,))
    with (tmp_path / "lines").open() as lines, SlowToStart(data, request) as runner:
        monkeypatch.setattr("sys.stdin", lines)
        run_headless(runner)
    events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [event["value"] for event in events if event["event"] == "captured"] == ["10.5", "31.2"] * 11
