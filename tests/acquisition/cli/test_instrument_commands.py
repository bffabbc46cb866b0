"""`decode`, `profiles` and `monitor`."""

import json
import subprocess

import pytest

from acquisition.cli.main import main
from devices.profile import profile_names
from tests.command_line import FIELDGAUGE, fieldgauge
from tests.devices.samples import rtu, with_parity
from tests.devices.wires import probe, scale, written


@pytest.fixture
def decode(tmp_path, capsys):
    def run(data, profile, *settings):
        (tmp_path / "bytes").write_bytes(data)
        status = main(["decode", profile, str(tmp_path / "bytes"), *(f"--set={each}" for each in settings)])
        out, err = capsys.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return run


def test_decode_reads_standard_input():
    done = fieldgauge("decode", "st-gs", stdin=b"ST,GS,+  12.34kg\r\nOL,GS,+        kg\r\n")
    assert done.stdout.splitlines() == [
        '{"status": "ok", "value": "12.34", "unit": "kg", "stable": true}',
        '{"status": "overload"}',
    ]


def test_decode_does_not_trust_a_recordings_cut_first_line(decode):
    _, lines, _ = decode(b"9.182 g \r\n" + b"-  29.182 g \r\n" * 2, "plain-line")
    assert [line.get("value") for line in lines] == [None, "-29.182", "-29.182"]


def test_decode_takes_any_instrument_key(decode):
    keys = ["unit=%vol", "layers=0x00,1,2", "scale=0.1", "address=7", "function=4", "trigger=key"]
    _, (line,), _ = decode(rtu("07040600c800d200dc"), "modbus", *keys)
    assert line["layers"] == ["20.0", "21.0", "22.0"]


def test_decode_does_not_judge_a_messages_age(decode):
    _, (line,), _ = decode(b'{"v": 2e1,\n "t": 5}', "json", "unit=%dry", "value_path=v", "time_path=t")
    assert line["value"] == "20"


def test_decode_calls_a_probe_in_air_an_error(decode):
    assert decode(b"0+1.01+0.00+24.7\r\n", "sdi12-5te")[1][0]["status"] == "error"


def test_decode_suggests_a_profile_when_nothing_fits(decode):
    status, lines, err = decode(b"\x02+000080013\x03" * 3, "st-gs")
    assert (status, [line["status"] for line in lines]) == (0, ["ignored"])
    assert 'set profile = "yaohua-stx"' in err


@pytest.mark.parametrize(
    ("arguments", "fix"),
    [
        (["yaohua-stx"], "--set unit=kg"),
        (["st-gs", "unit"], "KEY=VALUE"),
        (["st-gs", "unti=kg"], "Did you mean unit?"),
        (["modbus", "unit=kg"], "--set: register: "),
        (["Yaohua"], "yaohua-stx / yaohua-wg"),
        (["sics"], "Did you mean mt-sics?"),
    ],
)
def test_decode_refuses_bad_arguments(decode, arguments, fix):
    status, lines, err = decode(b"", *arguments)
    assert (status, lines, fix in err) == (2, [], True)


def test_profiles_lists_them_all(capsys):
    assert main(["profiles", "--lang", "zh"]) == 0
    assert set(profile_names()) <= set(capsys.readouterr().out.split())
    main(["profiles", "--json"])
    facts = {each["name"]: each for each in json.loads(capsys.readouterr().out)}
    assert (facts["sbi"]["tare"], facts["yaohua-stx"]["tare"], facts["modbus-renke"]["baud"]) == (True, False, 4800)


def monitor(*arguments):
    command = [*FIELDGAUGE, "monitor", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8")


def test_monitor_prints_json_and_records_what_decode_reads_back(cable, tmp_path, capsys):
    rig = written(tmp_path, probe=probe(cable.link, reply_seconds=30), other=scale("COM9"))
    with monitor(rig, "--json", "--instrument", "probe", "--record", tmp_path / "probe.bin") as process:
        try:
            cable.expect(rtu("010300000002"))
            cable.write(rtu("01030402920000"))
            live = json.loads(process.stdout.readline())
        finally:
            process.terminate()
    assert (process.returncode, live.pop("instrument"), live["value"]) == (0, "probe", "65.8")
    main(["decode", "modbus-renke", str(tmp_path / "probe.bin")])
    assert live in map(json.loads, capsys.readouterr().out.splitlines())


def test_monitor_shows_people_changes_bytes_and_advice(cable, tmp_path):
    with monitor(written(tmp_path, platform=scale(cable.link)), "--raw") as process:
        try:
            assert process.stdout.readline().endswith(f"platform ({cable.link}): connected\n")
            cable.write(with_parity(b"US,GS,+  12.00kg\r\n" * 3 + b"ST,GS,+  12.34kg\r\n"))
            shown = []
            while "12.34 kg" not in "".join(shown):
                shown.append(process.stdout.readline()[9:-1])
        finally:
            process.terminate()
    assert shown[0].startswith("platform < 55 53 AC")
    assert [line.partition(": ")[2] for line in shown if " < " not in line] == [
        'The instrument uses 7E1. Set framing = "7E1".',
        "12.00 kg, moving",
        "12.34 kg",
    ]


def test_monitor_stops_by_itself_when_told_how_long(tmp_path):
    assert main(["monitor", str(written(tmp_path, a=scale("keyboard", "plain-line", unit="g"))), "--seconds=0.01"]) == 0


@pytest.mark.parametrize(
    ("options", "fix"),
    [
        (["--instrument", "c"], "Choose from: a, b"),
        (["--record", "new.bin"], "Add --instrument"),
        (["--record", "rig.toml", "--instrument", "a"], "exists already"),
    ],
)
def test_monitor_refuses_bad_arguments_and_writes_nothing(tmp_path, monkeypatch, capsys, options, fix):
    monkeypatch.chdir(tmp_path)
    before = written(tmp_path, a=scale("COM1"), b=scale("COM2")).read_bytes()
    assert main(["monitor", "rig.toml", *options]) == 2
    assert fix in capsys.readouterr().err
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]
