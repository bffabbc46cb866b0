"""The commands, through a real Mosquitto that is set up as docs/reference/station.md says."""

import getpass
import json
import os
import re
import shlex
import socket
import subprocess
import sys
from argparse import ArgumentParser
from contextlib import contextmanager
from pathlib import Path

import pytest
import trustme

from acquisition.cli.broker_options import add_broker_options, station_from
from acquisition.cli.main import main
from acquisition.control.commands import NAMES
from acquisition.procedure.steps import Section
from acquisition.run.runner import Runner, RunRequest
from acquisition.station.live import publishing
from acquisition.station.topics import Laptop, encode
from devices.links.endpoints import Broker
from devices.links.mqtt import MqttLink
from devices.rig import load_rig
from tests.benchmarks.station import all_arrived, running, season, until
from tests.conftest import system_program
from tests.end_to_end.headless import Headless
from tests.mosquitto import Mosquitto, free_port
from tests.records import begin, copy_of, depth, go_on, heads, segment_of
from tests.trials import store_trial
from tests.uplink import slow_uplink

MANUAL = (Path(__file__).parents[3] / "docs/reference/station.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"(?s)```ini\n# /etc/\S*/(\S+)\n(.*?)```", MANUAL))
PASSWORD = "correct-horse"
RIG = '[instruments.rule]\nprofile = "plain-line"\nlink = "keyboard"\nunit = "cm"\nmeasures = ["depth"]\n'


@pytest.fixture
def broker(tmp_path, monkeypatch):
    """Only the paths and the listeners' addresses differ from the manual's. Every user has the same password."""
    monkeypatch.setenv("FIELDGAUGE_PASSWORD", PASSWORD)
    etc, authority = tmp_path / "etc", trustme.CA()
    broker = Mosquitto(etc)
    broker.tls_port, broker.ca_file = free_port(), etc / "ca.crt"
    authority.cert_pem.write_to_path(broker.ca_file)
    (etc / "certs").mkdir()
    certificate = authority.issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path(etc / "certs" / "station.crt")
    certificate.private_key_pem.write_to_path(etc / "certs" / "station.key")
    (etc / "fieldgauge.acl").write_text(FILES["fieldgauge.acl"], encoding="utf-8")
    users = re.findall(r"mosquitto_passwd .*passwords (\w+)", MANUAL)
    (etc / "passwords").write_text("".join(f"{user}:{PASSWORD}\n" for user in users), encoding="utf-8")
    subprocess.run([system_program("mosquitto_passwd"), "-U", etc / "passwords"], check=True, capture_output=True)
    config = f"user {getpass.getuser()}\n{FILES['fieldgauge.conf']}{FILES['tls.conf']}"
    ports = {"1883": broker.port, "8883": broker.tls_port}
    config = re.sub(r"listener (\d+)", lambda found: f"listener {ports[found[1]]} 127.0.0.1", config)
    broker.config.write_text(config.replace("/etc/mosquitto", str(etc)), encoding="utf-8")
    with broker:
        yield broker


@contextmanager
def service(unit, broker, journal):
    """Runs the unit's ExecStart, and gives the process and a function for what it has printed."""
    (journal.folder / "rig.toml").write_text(RIG, encoding="utf-8")
    places = {
        "/var/lib/fieldgauge": journal.folder,
        "/etc/fieldgauge/rig.toml": journal.folder / "rig.toml",
        "%i": "T1",
    }
    _program, *words = shlex.split(re.search("ExecStart=(.*)", FILES[unit])[1])
    arguments = [broker.url if word.startswith("mqtt://") else places.get(word, word) for word in words]
    output = journal.folder / "output.txt"
    with running(output, *arguments) as process:
        yield process, lambda: output.read_text(encoding="utf-8")


@contextmanager
def collecting(broker, office):
    with service("fieldgauge-collect.service", broker, office) as (process, printed):
        until(lambda: "Collecting from" in printed())
        yield process, printed


def client(broker, user, *topics):
    return MqttLink(Broker("127.0.0.1", broker.port, False, user, "FIELDGAUGE_PASSWORD"), topics)


def next_status(link, wanted):
    def arrived():
        received = link.read(0.1)
        return received and wanted(status := json.loads(received.data)) and status

    return until(arrived)


def station(url, *options):
    parser = ArgumentParser()
    add_broker_options(parser)
    return station_from(url, parser.parse_args(options))


def typed_run(data, tmp_path):
    (tmp_path / "rig.toml").write_text(RIG, encoding="utf-8")
    return Runner(data, RunRequest(load_rig(tmp_path / "rig.toml"), "Live", sections=(Section.DEPTH,)))


def test_a_small_season_arrives_once_although_broker_and_collector_are_killed(tmp_path):
    figures = season(tmp_path, laptops=3, trials=12)
    assert all_arrived(figures, 12), figures


def test_crews_reach_the_office_and_only_their_own_trials(broker, laptop, office, folder, capsys):
    def publish(journal, user, *options, url=broker.url):
        return main(["publish", url, "--data", str(journal.folder), "--username", user, *options])

    begin(laptop)
    with collecting(broker, office) as (process, printed):
        assert (
            publish(laptop, "crew1", "--ca-file", str(broker.ca_file), url=f"mqtts://127.0.0.1:{broker.tls_port}") == 0
        )
        assert heads(office) == heads(laptop)
        assert publish(laptop, "crew1") == 0

        twin = copy_of(laptop, folder("twin"))
        go_on(twin, "T1", depth(5))
        assert publish(twin, "crew2", "--crew-name", "crew1", "--timeout", "0.3") == 1
        for user in ("crew2", "dashboard"):
            login = {"username": user, "password": PASSWORD}
            broker.publish(Laptop("crew1", twin.identity).topic("entries"), encode(segment_of(twin)), auth=login)
        with client(broker, "crew2") as link:
            link.write(b"junk", Laptop("crew2", twin.identity).topic("entries"))
            until(lambda: "not a JSON object" in printed())
        assert publish(twin, "crew2") == 1
        assert "T1: It belongs to another crew." in capsys.readouterr().err
        assert 'It belongs to crew "crew1".' in printed()
        assert heads(office) == heads(laptop)

        process.terminate()
        assert process.wait() == 0 or sys.platform == "win32"

    assert publish(laptop, "crew1", "--timeout", "0.3") == 0
    assert "acknowledged earlier" in capsys.readouterr().out
    with collecting(broker, replacement := folder("replacement")):
        assert publish(laptop, "crew1") == 0
    assert heads(replacement) == heads(laptop)
    logs = [(journal.folder / "fieldgauge.log").read_text(encoding="utf-8") for journal in (laptop, office)]
    assert laptop.chain("T1").head in logs[1]
    assert not any(PASSWORD in log for log in logs)


def test_publish_says_what_is_waiting_and_why(broker, laptop, capsys):
    begin(laptop, "T1")
    begin(laptop, "T2")
    for url, cause in ((f"mqtt://127.0.0.1:{free_port()}", "Nothing answers"), (broker.url, "The broker answers, but")):
        assert main(["publish", url, "--username", "crew1", "--timeout", "0.3"]) == 1
        assert f"waiting: 2. They are safe here.\n  T1, T2: {cause}" in capsys.readouterr().err


def test_on_a_slow_uplink_publish_shows_progress_and_never_blames_the_access_list(broker, laptop, office, capsys):
    def publish(bytes_per_second, timeout):
        with slow_uplink(broker.port, bytes_per_second) as (port, connections):
            status = main(["publish", f"mqtt://127.0.0.1:{port}", "--username", "crew1", "--timeout", str(timeout)])
            return status, len(connections)

    store_trial(laptop.folder, until="depth.3.surface")
    with collecting(broker, office):
        assert publish(800, timeout=1.5) == (1, 1)
        assert "network may be too slow" in capsys.readouterr().err
        assert publish(15_000, timeout=20) == (0, 1)
    assert heads(office) == heads(laptop)


@pytest.mark.parametrize("command", ["publish", "collect"])
def test_a_wrong_password_ends_the_command(broker, laptop, capsys, monkeypatch, command):
    begin(laptop)
    monkeypatch.setenv("FIELDGAUGE_PASSWORD", "wrong")
    assert main([command, broker.url, "--username", "office"]) == 1
    said = capsys.readouterr().err
    assert said.count("refused the user or password") == 1
    assert "Check --username and the password in the environment variable FIELDGAUGE_PASSWORD." in said


@pytest.mark.parametrize("command", ["publish", "collect"])
def test_an_untrusted_certificate_names_the_option(broker, laptop, capsys, command):
    begin(laptop)
    assert main([command, f"mqtts://127.0.0.1:{broker.tls_port}", "--username", "office"]) == 1
    assert "Check --ca-file," in capsys.readouterr().err


def test_a_run_that_the_broker_refused_says_so_at_its_end(broker, data, tmp_path, monkeypatch):
    monkeypatch.setenv("CREW_PASSWORD", "wrong")
    (tmp_path / "rig.toml").write_text(RIG, encoding="utf-8")
    login = ("--publish", broker.url, "--username", "crew1", "--password-env", "CREW_PASSWORD")
    log = data / "fieldgauge.log"
    with Headless("run", tmp_path / "rig.toml", "--sections", "depth", *login) as run:
        until(lambda: log.exists() and "refused" in log.read_text(encoding="utf-8"))
        run.write(b"10\n30\n" * 11)
        assert run.wait() == 0
        assert re.search("saved here, but was not sent.*--username.*variable CREW_PASSWORD", run.stderr)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("mqtt://crew:s3cret@127.0.0.1:1", "Keep the user and password out"),
        ("tcp://127.0.0.1:1", "not a broker's address"),
        ("mqtt://127.0.0.1:99999", "not a broker's address"),
        ("mqtt://127.0.0.1:1 --username a --password-env s3cret", "not the password"),
        ("mqtt://127.0.0.1:1 --password-env PATH", "needs a user"),
        ("mqtt://127.0.0.1:1 --username a\x1bb", "visible characters"),
        ("mqtt://127.0.0.1:1 --ca-file ca.crt", "is for TLS"),
        ("mqtts://127.0.0.1:1 --ca-file none.crt", "There is no file"),
        (f"mqtts://127.0.0.1:1 --ca-file {os.devnull}", "holds no certificate"),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_stored(data, capsys, arguments, expected):
    assert main(["collect", *arguments.split(" ")]) == 2
    said = capsys.readouterr().err
    assert expected in said
    assert "s3cret" not in said
    assert not data.exists()


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        *((f"--{name}=x", f"--{name} is for") for name in ("username", "password-env", "ca-file", "crew-name")),
        ("--publish=", "not a broker's address"),
    ],
)
def test_a_run_that_was_meant_to_publish_does_not_start_without_a_broker(data, tmp_path, capsys, option, expected):
    (tmp_path / "rig.toml").write_text(RIG, encoding="utf-8")
    assert main(["run", str(tmp_path / "rig.toml"), option]) == 2
    assert expected in capsys.readouterr().err
    assert not data.exists()


def test_a_run_sends_its_backlog_its_entries_and_its_status_across_an_outage(broker, data, laptop, office, tmp_path):
    begin(laptop, "Earlier")
    with (
        collecting(broker, office),
        typed_run(data, tmp_path) as runner,
        publishing(data, station(broker.url, "--username", "crew1"), runner),
    ):
        runner.start()
        runner.send(NAMES["type"](value="10.5"))
        until(lambda: runner.snapshot.trial.values and heads(office) == heads(laptop))
        broker.kill()
        runner.send(NAMES["type"](value="31.0"))
        until(lambda: len(runner.snapshot.trial.values) == 2)
        broker.start()
        until(lambda: heads(office) == heads(laptop))
        # The write lock is capture's alone.
        assert laptop.database.execute("SELECT * FROM acknowledged").fetchall() == []

    with client(broker, "dashboard", "fieldgauge/crews/+/+/status") as dashboard:
        status = next_status(dashboard, lambda status: not status["online"])
    assert (status["state"], status["id"], status["step"]) == ("stopped", "Live", "depth.2.surface")
    assert (status["progress"]["filled"], status["verdict"]) == (2, "incomplete")
    assert status["items"]["depth"]["provisional"] == "20.500000"


def test_capture_goes_on_while_a_broker_accepts_and_never_answers(data, laptop, tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        typed_run(data, tmp_path) as runner,
        publishing(data, station(f"mqtt://127.0.0.1:{silent.getsockname()[1]}"), runner),
    ):
        runner.start()
        connection, _address = silent.accept()
        with connection:
            runner.send(NAMES["type"](value="10.5"))
            until(lambda: runner.snapshot.trial.values)
    assert list(laptop.trial("Live").values) == ["depth.1.surface"]


def test_a_field_box_that_dies_leaves_its_last_will(broker, laptop):
    with client(broker, "dashboard", "fieldgauge/crews/+/+/status") as dashboard:
        with service("fieldgauge-run@.service", broker, laptop):
            assert next_status(dashboard, bool)["state"] == "running"
        will = next_status(dashboard, lambda status: not status["online"])
    assert will == {"online": False, "state": "lost", "id": "T1", "trial": laptop.chain("T1").uid}


def test_publish_says_where_two_histories_part_and_both_are_kept_when_asked(laptop, office, broker, capsys):
    def publish(*wish):
        return main(["publish", broker.url, "--username", "crew1", *wish])

    begin(laptop)
    with collecting(broker, office):
        assert publish() == 0
        ours, theirs = go_on(laptop, "T1", depth(5, "8")), go_on(office, "T1", depth(5, "9"))
        assert publish() == 1
        assert re.search(r"(?s)at entry 7.*point 5: 8 cm.*--keep-both", capsys.readouterr().err)
        assert [publish("--keep-both"), publish()] == [0, 0]
        until(lambda: any(ours.head[:12] in copy.name for copy in office.folder.glob("copies/*/*")))
    assert [chain.head for chain in office.chains()] == [theirs.head, ours.head]
