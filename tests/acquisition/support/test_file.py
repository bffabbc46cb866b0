import gzip
import json
import shutil
import tomllib
import zipfile

import pytest

from acquisition import __version__
from acquisition.cli.main import main
from acquisition.control.commands import Note, Type
from acquisition.record.journal import Journal
from acquisition.run.runner import Runner, RunRequest
from acquisition.support.file import trials_with_signals, write_support_file
from devices.discovery.ports import SerialPort
from devices.rig import Rig

RIG = """\
[instruments."探头"]
profile = "mqtt-json"
link = "mqtt://127.0.0.1:1"
topic = "field/#"
measures = ["moisture"]
container = { straw = "20 g" }
register = 3
"""


def saved(data, trial_id=None):
    """Each file of the zip as text."""
    write_support_file(path := data.parent / "support.zip", data, data / "rig.toml", trial_id)
    with zipfile.ZipFile(path) as archive:
        unpacked = {name: archive.read(name) for name in archive.namelist()}
    return {name: (gzip.decompress(raw) if name.endswith("gz") else raw).decode() for name, raw in unpacked.items()}


def measured(data, trial_id, *commands):
    with Runner(data, RunRequest(Rig(instruments={}), trial_id)) as runner:
        runner.start()
        for command in (Type(value="21.5 %vol"), *commands):
            runner.send(command)


def test_it_holds_versions_every_log_the_rig_and_the_ports_and_no_trial(data, monkeypatch):
    measured(data, "T1")
    monkeypatch.setattr("acquisition.support.file.list_ports", lambda: [SerialPort("COM3", "CH340", "usb:1A86:7523")])
    monkeypatch.setattr("acquisition.support.file.failing_usb_devices", lambda: [r"USB\VID_067B&PID_2303\5"])
    (data / "rig.toml").write_text(RIG, encoding="gb18030")
    (data / "fieldgauge.log").write_bytes("台秤: connected\n".encode())
    (data / "fieldgauge.log.1").write_bytes(b"older \xff\n")
    files = saved(data)
    assert sorted(files) == ["fieldgauge.log", "fieldgauge.log.1", "ports.txt", "rig.toml", "versions.txt"]
    assert tomllib.loads(files["rig.toml"]) == tomllib.loads(RIG)
    assert files["fieldgauge.log"] == "台秤: connected\n"
    assert files["ports.txt"] == "COM3  usb:1A86:7523  CH340\nno working driver: USB\\VID_067B&PID_2303\\5\n"
    assert all(word in files["versions.txt"] for word in (__version__, "pyserial", "Python"))


@pytest.mark.parametrize(
    "line",
    [
        'link = "mqtt://crew:Kd93xq@127.0.0.1"',
        'link = "mqtt://crew:a@b/Kd93xq#c@127.0.0.1"',
        'link = "crew:Kd93xq@127.0.0.1:1883"',
        'link = "mqtt://Kd93xq@127.0.0.1"',
        'link = "mqtt://127.0.0.1/?key=Kd93xq"',
        'link = "mqtt://crew:two Kd93xq@127.0.0.1"',
        'password = "Kd93xq"',
        "Password=Kd93xq",
        'password = """\nKd93xq\n"""',
        'password_env = "Kd93xq"',
        "password_env ＝ “Kd93xq”",
        'mima = "Kd93xq"',
        '"密码" = "Kd93xq"',
        "密码：Kd93xq",
        "# the broker wants Kd93xq",
        'username = "crew"  # Kd93xq',
        'probe = { link = "mqtt://127.0.0.1", password = "Kd93xq" }',
        'instruments.probe.password_env = "Kd93xq"',
        "Kd93xq",
    ],
)
def test_a_password_that_was_written_in_the_rig_in_any_way_is_left_out(data, line):
    data.mkdir()
    (data / "rig.toml").write_text(f"{RIG}{line}\n", encoding="utf-16")
    files = saved(data)
    assert "Kd93xq" not in "".join(files.values())
    assert 'topic = "field/#"' in files["rig.toml"]


def test_a_password_is_left_out_of_the_log_and_of_a_trial(data, monkeypatch):
    monkeypatch.setenv("PROBE_LOGIN", "口令Kd93xq")
    monkeypatch.setenv("FIELDGAUGE_PASSWORD", "Zt55mw")
    measured(data, "T1", Note(text="登录用 口令Kd93xq 和 Zt55mw"))
    (data / "rig.toml").write_text(f'{RIG}password_env = "PROBE_LOGIN"\n', encoding="utf-8")
    log = [
        "ValueError('口令Kd93xq') at the station, Zt55mw",
        "mqtts://crew:Old1pw@127.0.0.1 refused",
        "The environment variable Old2pw is not set.",
        "{'password': 'Old3pw'}",
        "http://127.0.0.1/?token=Old4pw",
        "The broker refused the user or password. Check username and password_env.",
    ]
    (data / "fieldgauge.log").write_text("\n".join(log), encoding="utf-8")
    files = saved(data, "T1")
    assert [word for word in ("Kd93xq", "Zt55mw", "Old") if word in "".join(files.values())] == []
    assert 'password_env = "***"  # set' in files["rig.toml"]
    assert log[-1] in files["fieldgauge.log"]
    assert "登录用 *** 和 ***" in files["bundle.json"]


def test_a_trial_that_is_added_replays_on_another_computer(data, tmp_path, capsys):
    measured(data, "T1")
    measured(data, "T2", Note(text="not this one"))
    assert sorted(trials_with_signals(data)) == ["T1", "T2"]
    assert "not this one" not in "".join(saved(data, "T1").values())
    shutil.unpack_archive(tmp_path / "support.zip", other := tmp_path / "other")
    assert main(["--data", str(other), "import", str(other / "bundle.json")]) == 0
    capsys.readouterr()
    assert main(["--data", str(other), "replay", "T1"]) == 0
    events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [event["value"] for event in events if event["event"] == "captured"] == ["21.5"]


def test_what_is_broken_is_named_and_the_rest_is_saved(data, monkeypatch):
    Journal(data).close()
    (data / "journal.sqlite").write_bytes(b"ruined" * 1000)
    (data / "fieldgauge.log").mkdir()
    monkeypatch.setattr("acquisition.support.file.list_ports", lambda: 1 / 0)
    assert trials_with_signals(data) == []
    files = saved(data, "T1")
    assert sorted(files) == ["left-out.txt", "versions.txt"]
    assert all(f"{part}: " in files["left-out.txt"] for part in ("rig", "ports.txt", "fieldgauge.log", "trial T1"))
