import io
import re

import pytest

from acquisition.cli.main import main
from acquisition.wizard import profile_files
from devices.discovery import listening
from tests.devices.discovery.test_ports import plug_in


class Tester(io.StringIO):
    """Answers a list with the number of the line that holds some words, and anything else as given."""

    __test__ = False

    def __init__(self, answers, capsys):
        self.answers, self.capsys, self.screen = list(answers), capsys, ""

    def readline(self, _size):
        self.screen += (page := self.capsys.readouterr().out)
        if not self.answers:
            return ""
        answer = self.answers.pop(0)
        if isinstance(answer, BaseException):
            raise answer
        answer = answer() if callable(answer) else answer
        listed = [number for number, words in re.findall(r"(?m)^ *(\d+)  (.*)$", page) if answer and answer in words]
        return f"{listed[0] if listed else answer}\n"


@pytest.fixture
def setup(monkeypatch, capsys, data):
    plug_in(monkeypatch)
    monkeypatch.setattr(listening, "_STREAM_SECONDS", 0.1)
    monkeypatch.setattr(profile_files, "drives", list)

    def setup(answers, *arguments, status=0):
        monkeypatch.setattr("sys.stdin", tester := Tester(answers, capsys))
        code = main(["setup", *map(str, arguments)])
        screen = tester.screen + "".join(capsys.readouterr())
        assert (code, tester.answers) == (status, []), screen
        return screen

    return setup
