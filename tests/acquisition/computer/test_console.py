"""Windows' console. Each script runs in a console of its own, and says on a pipe what it found."""

import json
import os
import subprocess
import sys
import textwrap

import pytest

from acquisition.computer import console
from devices.messages import Problem
from tests.command_line import FIELDGAUGE, fieldgauge

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows' console")


def in_console(script):
    prelude = (
        "import ctypes, json, msvcrt, sys\n"
        "from acquisition.computer import console\n"
        "keyboard, window = open('CONIN$', 'rb', 0), open('CONOUT$', 'wb', 0)\n"
        "def found(*things): print(json.dumps(things))\n"
    )
    command = [sys.executable, "-c", prelude + textwrap.dedent(script)]
    done = subprocess.run(
        command, input=b"", capture_output=True, timeout=90, creationflags=subprocess.CREATE_NEW_CONSOLE
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return json.loads(done.stdout)


@on_windows
def test_chinese_from_an_input_method_arrives_while_numlock_and_capslock_are_on():
    script = """
        import contextlib, queue, threading
        from textual.drivers import win32
        from acquisition.tui.input_method import composed_text_kept

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(keyboard.fileno()))
        win32.KERNEL32.SetStdHandle(win32.STD_INPUT_HANDLE, handle)

        def typed(mending):
            keys = [("张", 0, 0x20), ("\\0", 0, 0x10), ("三", 0, 0xA0), ("x", 0x58, 0x20)]
            records = (win32.INPUT_RECORD * len(keys))()
            for record, (character, code, state) in zip(records, keys):
                key, record.EventType = record.Event.KeyEvent, 1
                key.bKeyDown, key.wRepeatCount, key.wVirtualKeyCode = 1, 1, code
                key.uChar.UnicodeChar, key.dwControlKeyState = character, state
            events, ending, text = queue.SimpleQueue(), threading.Event(), ""
            with mending:
                (reader := win32.EventMonitor(None, None, ending, events.put)).start()
                win32.KERNEL32.WriteConsoleInputW(handle, records, len(keys), ctypes.byref(ctypes.c_ulong()))
                try:
                    while not text.endswith("x"):
                        text += events.get(timeout=30).character
                finally:
                    ending.set()
                    reader.join()
            return text

        found(typed(composed_text_kept()), typed(contextlib.nullcontext()))
    """
    mended, as_textual_has_it = in_console(script)
    assert mended == "张三x"
    assert as_textual_has_it == "x", "Textual no longer drops them, so input_method.py can go"


@on_windows
def test_quick_edit_is_off_during_unattended_work_and_comes_back():
    script = """
        from acquisition.cli.headless import until_signalled

        def quick_edit(): return bool(console._mode(keyboard.fileno()) & 0x40)
        console._set_mode(keyboard.fileno(), 0xC7)
        before = quick_edit()
        with until_signalled():
            during = quick_edit()
        found(before, during, quick_edit())
    """
    assert in_console(script) == [True, False, True]


@on_windows
def test_a_console_is_a_terminal_and_nul_is_not():
    script = "found(*map(console._is_terminal, (keyboard, window, open('NUL'), sys.stdout)))"
    assert in_console(script) == [True, True, False, False]


def test_with_its_streams_on_the_null_device_home_is_refused():
    done = subprocess.run(FIELDGAUGE, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    assert (done.returncode, b"needs a terminal" in done.stderr) == (2, True)


def test_a_closed_pipe_ends_a_command_in_silence():
    ours, theirs = os.pipe()
    os.close(ours)
    done = subprocess.run([*FIELDGAUGE, "profiles"], stdout=theirs, stderr=subprocess.PIPE)
    os.close(theirs)
    assert (done.returncode, done.stderr) == (1, b"")


@on_windows
@pytest.mark.parametrize(
    "arguments", [("run", "{}"), ("decode", "st-gs", "{}"), ("score", "{}"), ("export", "T", "{}")]
)
def test_a_file_that_windows_takes_for_a_port_is_refused(arguments):
    # Windows 11 takes COM9.toml for a file.
    name = "COM9.toml" if os.path.abspath("COM9.toml").startswith("\\\\.\\") else "COM9"  # noqa: PTH100
    done = fieldgauge(*(each.format(name) for each in arguments))
    assert (done.returncode, "for a device, not a file" in done.stderr) == (2, True)


def test_a_legacy_console_is_refused_with_the_setting_to_change_and_another_is_left_as_it_was(monkeypatch):
    modes = []
    monkeypatch.setattr(console, "_mode", lambda _descriptor: 3)
    monkeypatch.setattr(console, "_set_mode", lambda _descriptor, mode: modes.append(mode) or True)
    console.check_escape_codes()
    assert modes == [7, 3]
    monkeypatch.setattr(console, "_set_mode", lambda _descriptor, mode: mode < 4)
    with pytest.raises(Problem, match="Use legacy console"):
        console.check_escape_codes()
