import json
import threading

import pytest

from acquisition.cli.headless import run_headless
from acquisition.control.commands import Undo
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
    def run(text, kind=SlowToStart):
        (tmp_path / "lines").write_text(text)
        request = RunRequest(Rig.model_validate({"instruments": {"ruler": RULER}}), sections=(Section.DEPTH,))
        with (tmp_path / "lines").open() as lines, kind(data, request) as runner:
            monkeypatch.setattr("sys.stdin", lines)
            run_headless(data, runner)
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


class UndoneAtTheEnd(SlowToStart):
    """An undo comes in just as the run is being stopped."""

    def stop(self):
        self.send(Undo(id="late"))
        super().stop()


def test_a_command_that_is_carried_out_as_the_run_ends_is_answered_and_is_in_the_result(pipe):
    events = pipe("105\n312\n" * 11, UndoneAtTheEnd)
    assert [event["event"] for event in events if "command_id" in event] == ["undone"]
    assert [event["event"] for event in events].count("result") == 1
    assert len(events[-1]["result"]["values"]) == 21
