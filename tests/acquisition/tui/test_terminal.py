"""The real command, on a pseudo-terminal."""

import os
import signal
import subprocess
from contextlib import contextmanager, suppress

import pytest

from acquisition.cli.main import main
from acquisition.tui.preferences import Preferences, save_preferences
from tests.command_line import FIELDGAUGE


@contextmanager
def in_terminal(*arguments):
    ours, theirs = pytest.importorskip("pty").openpty()
    environment = os.environ | {"COLUMNS": "80", "LINES": "24", "LC_ALL": "C.UTF-8"}
    with subprocess.Popen(
        [*FIELDGAUGE, *arguments], stdin=theirs, stdout=theirs, stderr=theirs, env=environment
    ) as run:
        os.close(theirs)
        try:
            yield run, ours
        finally:
            run.kill()
            os.close(ours)


def read(terminal, *until):
    """Up to any of these texts, or else to the end."""
    shown = b""
    with suppress(OSError):
        while not any(text.encode() in shown for text in until) and (more := os.read(terminal, 65536)):
            shown += more
    return shown.decode(errors="replace")


@pytest.mark.parametrize(
    ("arguments", "words", "how"), [((), "全部按键", "Ctrl-C"), (("--lang", "en"), "All keys", "TERM")]
)
def test_the_remembered_language_yields_to_the_option_and_a_stop_is_clean(data, monkeypatch, arguments, words, how):
    monkeypatch.delenv("FIELDGAUGE_LANG")
    save_preferences(data, Preferences(language="zh"))
    with in_terminal(*arguments) as (run, terminal):
        assert words in read(terminal, "全部按键", "All keys")
        if how == "TERM":
            run.send_signal(signal.SIGTERM)
        else:
            os.write(terminal, b"\x03")
        rest = read(terminal)
        assert run.wait() == 0
    assert "\x1b[?1049l" in rest, "the terminal's own screen is given back"
    assert "Traceback" not in rest


def test_with_no_terminal_home_says_what_to_do_instead(capsys, data):
    assert main([]) == 2
    assert "needs a terminal" in capsys.readouterr().err
    assert not data.exists()


def test_home_keeps_a_log_from_the_first_start(data):
    with in_terminal() as (_run, terminal):
        read(terminal, "All keys")
    assert "opens its screens" in (data / "fieldgauge.log").read_text(encoding="utf-8")
