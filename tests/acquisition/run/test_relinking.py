"""An instrument whose port has gone moves to another only when the tester says so."""

import select
import sqlite3
from contextlib import closing

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from acquisition.language import set_language
from acquisition.record import database
from acquisition.run import port_watch
from acquisition.run.opening import resumed
from acquisition.run.port_questions import PortQuestions
from acquisition.run.port_watch import PortList
from devices.discovery.ports import SerialPort
from devices.readings import LinkChange
from devices.rig import Rig, load_rig
from tests.acquisition.tui.scenes import opened
from tests.acquisition.tui.test_looks import whole
from tests.devices.wires import Cable, gauge, probe, scale, written
from tests.end_to_end import headless
from tests.end_to_end.headless import put_on, st_gs, weigh
from tests.runs import QUICK, Running, replayed, saved, stored


@pytest.fixture
def plug(tmp_path, monkeypatch):
    """Plugs in an adapter on a pty, which the computer lists for as long as it is in."""
    adapters = []

    def plug(name, product=0x7523):
        cable, port = Cable(tmp_path / name), ListPortInfo(str(tmp_path / name), skip_link_detection=True)
        port.vid, port.pid, port.description = 0x1A86, product, "USB-SERIAL"
        adapters.append((cable, port))
        return cable

    monkeypatch.setattr(list_ports, "comports", lambda: [port for cable, port in adapters if cable.path.exists()])
    monkeypatch.setattr(port_watch, "_LOOK_SECONDS", 0.02)
    yield plug
    for cable, _port in adapters:
        cable.unplug()


def test_on_yes_the_trial_goes_on_there_and_the_record_and_the_rig_say_so(data, tmp_path, plug):
    old, bench, rig = plug("COM3"), plug("COM5"), tmp_path / "rig.toml"
    text = (
        f'# Ours\n[instruments.platform]\nprofile = "st-gs"\nlink = "{old.link}"  # the left socket\n'
        f'measures = ["soil"]\nloads = "multiple"\n{headless.QUICK}'
        f'[instruments.bench]\nprofile = "st-gs"\nlink = "{bench.link}"\nmeasures = ["straw"]\n{headless.QUICK}'
    )
    rig.write_text(text)
    with Running(data, rig, "straw", "soil", crew=True) as run:
        run.expect("armed"), run.expect("armed")
        weigh(run, old, st_gs, 21)
        old.unplug()
        new = plug("COM4")
        question = run.expect("warning", reason="port_moved")
        assert (question["instrument"], question["port"], rig.read_text()) == ("platform", new.link, text)
        put_on(run, bench, st_gs, 0.4)
        run.send("port", instrument="platform", port=new.link, id=7)
        run.expect("done", command_id=7)
        run.expect("armed", instrument="platform")
        bench.write(st_gs(0) * 2)
        assert run.expect("captured", "refused")["value"] == "400"
        # Whatever takes the old name now is a stranger.
        old.plug()
        weigh(run, new, st_gs, 22)
        old.write(st_gs(0) * 3 + st_gs(50) * 9)
        weigh(run, new, st_gs, 23)
    assert saved(run.events) == ["21.000", "400", "22.000", "23.000"]
    assert [event["state"] for event in run.events if event["event"] == "link"].count("up") == 3
    assert rig.read_text() == text.replace(old.link, new.link)
    trial = stored(data)
    assert [trial.instrument_of(load)["link"] for load in trial.loads["soil.1.total"]] == [old.link, new.link, new.link]
    assert replayed(data) == (run.events, [])


def test_a_shared_port_is_not_written_to_before_the_yes_and_moves_whole(data, tmp_path, plug):
    gone, new = str(tmp_path / "COM3"), plug("COM4")
    rig = written(tmp_path, top=probe(gone, address=1), deep=probe(gone, address=2))
    with Running(data, rig, "moisture") as run:
        assert "top, deep" in run.expect("warning", reason="port_moved")["message"]
        run.send("port", instrument="top", port=gone)
        run.expect("rejected")
        assert not select.select([new.master], [], [], 0)[0]
        run.send("port", instrument="top", port=new.link)
        new.expect(b"\x01\x03")
    assert {each.link for each in load_rig(rig).instruments.values()} == {new.link}


def test_another_adapter_in_place_of_a_usb_link_gets_a_usb_link(data, tmp_path, plug):
    old = plug("COM3")
    rig = written(tmp_path, scale=scale("usb:1A86:7523", **QUICK))
    with Running(data, rig) as run:
        run.expect("armed")
        old.unplug()
        new = plug("COM4", product=0x5523)
        run.expect("warning", reason="port_moved")
        run.send("port", instrument="scale", port=new.link)
        run.expect("armed")
        assert weigh(run, new, st_gs, 61)["event"] == "captured"
    assert load_rig(rig).instruments["scale"].link == "usb:1A86:5523"


def test_without_its_entry_there_is_no_move_and_without_the_rig_file_there_is(data, tmp_path, plug, monkeypatch):
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 0.01)
    new, rig = plug("COM4"), written(tmp_path, scale=scale(str(tmp_path / "COM3")))
    with Running(data, rig) as run:
        run.expect("warning", reason="port_moved")
        with closing(sqlite3.connect(data / database.FILE_NAME, isolation_level=None)) as other_program:
            other_program.execute("BEGIN IMMEDIATE")
            run.send("port", instrument="scale", port=new.link, id=1)
            run.expect("rejected", command_id=1)
        run.expect("warning", reason="port_moved")
        assert not any(event["event"] == "armed" for event in run.events) and new.link not in rig.read_text()
        rig.write_text("half [edited")
        run.send("port", instrument="scale", port=new.link)
        assert "The rig file is unchanged" in run.expect("done")["message"]
        run.expect("armed")
    assert rig.read_text() == "half [edited"
    assert replayed(data) == (run.events, [])


class Computer:
    """Ports by name alone. COM1 is built in."""

    def __init__(self, *present, **instruments):
        self.rig = Rig(instruments=instruments or {"scale": scale("COM3"), "gauge": gauge("COM5")})
        self.questions = PortQuestions(self.rig)
        self.first = self.has(*present)

    def has(self, *present, dead=None):
        """What is asked once the links have followed the ports."""
        for name, instrument in self.rig.instruments.items():
            self.questions.follow(LinkChange(name, instrument.link in set(present) - {dead}, 0))
        ports = {device: SerialPort(device, on_usb=device != "COM1") for device in present}
        named = {endpoint: frozenset({endpoint.name} & ports.keys()) for endpoint in self.questions.endpoints}
        self.event = self.questions.consider(PortList(ports, named))
        return self.event and (self.event.fields["instrument"], self.event.fields["port"])


def test_a_port_that_was_there_beside_the_instrument_or_is_anothers_is_not_offered():
    computer = Computer("COM1", "COM3", "COM7")
    assert computer.first == ("gauge", "COM7")
    assert computer.has("COM1", "COM5", "COM7") is None
    assert computer.has("COM1", "COM4", "COM5", "COM7") == ("scale", "COM4")
    assert "another instrument's" not in str(computer.event.message)
    assert computer.has("COM1", "COM4", "COM5", "COM7") is None


def test_a_new_port_is_no_question_while_the_old_one_is_there_and_a_question_lapses():
    computer = Computer("COM3", "COM5")
    assert computer.has("COM3", "COM5", "COM8") is None
    assert computer.has("COM4", "COM5") == ("scale", "COM4")
    assert (computer.has("COM3", "COM4", "COM5"), computer.questions.open) == (None, None)
    assert computer.has("COM5", "COM6") == ("scale", "COM6")
    assert (computer.has("COM5"), computer.questions.open) == (None, None)


def test_a_port_that_appears_while_the_dead_one_is_still_listed_is_offered_once_that_has_gone():
    computer = Computer("COM3", "COM5")
    assert computer.has("COM3", "COM4", "COM5", dead="COM3") is None
    assert computer.has("COM4", "COM5") == ("scale", "COM4")


def test_the_instrument_that_was_just_lost_is_asked_about_first_and_a_no_holds_until_replugging():
    computer = Computer("COM5")
    assert computer.has("COM4") == ("gauge", "COM4")
    assert "another instrument's" in str(computer.event.message)
    computer.questions.decline(computer.questions.open)
    assert computer.has("COM4") == ("scale", "COM4")
    computer.questions.decline(computer.questions.open)
    assert [computer.has("COM4"), computer.has(), computer.has("COM4")] == [None, None, ("gauge", "COM4")]


async def asked_about(tester, port):
    """By the dialog's heading, since on the screen a pty's long name may be broken anywhere."""
    await tester.until(lambda: port in tester.app.screen.heading())
    await tester.on("PortDialog")


@pytest.mark.parametrize(("language", "title", "done"), [("en", "Use ", "is now on"), ("zh", "改用 ", "已改用")])
async def test_the_screen_asks_when_no_one_is_typing_and_only_y_agrees(data, tmp_path, plug, language, title, done):
    set_language(language)
    old = plug("COM3")
    rig = written(tmp_path, scale=scale(old.link))
    with Running(data, rig):
        pass
    with resumed(data, "T1", rig, crew=False) as trial:
        async with opened(data, trial, size=(200, 30)) as tester:
            await tester.until(lambda: trial.snapshot.instruments["scale"].up)
            await tester.press("n")
            old.unplug()
            first = plug("COM4")
            await tester.until(lambda: tester.app.live.port_question)
            await tester.press("y", "escape", "y")
            await tester.on("PortDialog")
            assert title in await whole(tester, cuts=True)
            old.plug()
            await tester.on("MeasuringScreen")
            old.unplug()
            first.unplug()
            plug("COM6")
            await tester.until(lambda: (asked := tester.app.live.port_question) and "COM6" in asked.fields["port"])
            await asked_about(tester, "COM6")
            await tester.press("enter", "space", "n")
            await tester.on("MeasuringScreen")
            new = plug("COM7")
            await asked_about(tester, "COM7")
            assert load_rig(rig).instruments["scale"].link == old.link
            await tester.press("y")
            await tester.sees(done)
            await tester.until(lambda: trial.snapshot.instruments["scale"].up)
    assert load_rig(rig).instruments["scale"].link == new.link
