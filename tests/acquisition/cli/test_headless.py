import json
import threading

import pytest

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


@pytest.fixture
def pipe(data, tmp_path, monkeypatch, capsys):
    def run(text):
        (tmp_path / "lines").write_text(text)
        request = RunRequest(Rig.model_validate({"instruments": {"ruler": RULER}}), sections=(Section.DEPTH,))
        with (tmp_path / "lines").open() as lines, SlowToStart(data, request) as runner:
            monkeypatch.setattr("sys.stdin", lines)
            run_headless(runner)
        return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    return run


def test_a_value_that_is_piped_in_at_once_finds_its_keyboard_connected(pipe):
    events = pipe("105\n312\n" * 11)
    assert [event["value"] for event in events if event["event"] == "captured"] == ["10.5", "31.2"] * 11


def test_each_answer_repeats_its_commands_id(pipe):
    commands = [
        {"command": "type", "value": "10.5", "id": "a"},
        {"command": "corect", "id": "b"},
        {"command": "undo", "id": 3},
    ]
    events = pipe("".join(json.dumps(command) + "\n" for command in commands) + "105\n312\n" * 11)
    answers = [(event["event"], event["command_id"]) for event in events if "command_id" in event]
    assert answers == [("captured", "a"), ("rejected", "b"), ("undone", 3)]
