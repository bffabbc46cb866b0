import asyncio
import os
import ssl
import threading
from contextlib import contextmanager

import pytest
import trustme

from acquisition.record.journal import Journal
from acquisition.station.collector import Collector
from acquisition.station.delivery import deliver
from acquisition.station.remembered import Sending, certificate, save_sending, trust
from devices.messages import BadInput
from tests.acquisition.tui.office.desk import answer, at_home, heads, reads
from tests.acquisition.tui.scenes import opened
from tests.mosquitto import Mosquitto
from tests.photos import add_photo
from tests.records import begin, depth, go_on

USERS = {"crew1": "秘密 word", "office": "other"}


@contextmanager
def collecting(folder, station):
    ending = threading.Event()
    with Journal(folder) as journal:
        collector = Collector(journal, station, lambda _news: None, lambda _trouble: None)
        thread = threading.Thread(target=collector.serve, args=(ending,))
        thread.start()
        try:
            yield
        finally:
            ending.set()
            thread.join()


@pytest.fixture(autouse=True)
def a_trial(data):
    with Journal(data) as journal:
        begin(journal)


async def choose(tester, *keys):
    await at_home(tester)
    await tester.sees("T1")
    await tester.press("m", "s")
    await answer(tester, "Pick", *keys, "enter")


@pytest.mark.usefixtures("chinese")
async def test_the_settings_are_typed_once_and_a_wrong_password_can_be_put_right(data, tmp_path):
    office = tmp_path / "office"
    with (
        Mosquitto(tmp_path, users=USERS) as broker,
        collecting(office, Sending(broker.url, "office", "other").station(office)),
    ):
        async with opened(data) as tester:
            await choose(tester, "end")
            await answer(tester, "Ask", *"http://x", "ctrl+s")
            await tester.sees("这不是 MQTT 服务器的地址")
            await tester.press("ctrl+u", *f"127。0。0。1：{broker.port}", "enter", *"crew1", "enter", *"wrong")
            assert "wrong" not in await tester.settled()
            await tester.press("enter", "enter")
            await reads(tester, "用户名", "密码", "T1")
            await tester.press("enter")
            await choose(tester, "end")
            await answer(tester, "Ask", "down", "down", "ctrl+u", *USERS["crew1"], "ctrl+s")
            await answer(tester, "Tell", "enter")
            await tester.until(lambda: "T1" in tester.text and "尚未备份" not in tester.text)
            assert heads(office) == heads(data)
        with Journal(data) as journal:
            go_on(journal, "T1", depth(5))
        async with opened(data) as tester:
            await choose(tester)
            await tester.on("Tell")
    assert heads(office) == heads(data)
    assert os.name == "nt" or (data / "sending.json").stat().st_mode & 0o077 == 0


async def test_a_trial_that_the_office_has_continued_is_sent_beside_the_offices(data, tmp_path):
    office = tmp_path / "office"
    with Mosquitto(tmp_path) as broker, collecting(office, Sending(broker.url).station(office)):
        save_sending(data, Sending(broker.url))
        async with opened(data) as tester:
            await choose(tester)
            await answer(tester, "Tell", "enter")
            for folder, centimetres in ((office, "11"), (data, "12")):
                with Journal(folder) as journal:
                    go_on(journal, "T1", depth(5, centimetres))
            theirs = heads(office)["T1"]
            await choose(tester)
            await tester.sees("two histories", "12 cm")
            await tester.press("y")
            await tester.sees("The office has every trial")
    assert list(heads(office).values()) == [theirs, heads(data)["T1"]]


async def test_the_office_receives_a_trial_and_its_photo_with_no_command_line(data, tmp_path):
    with Journal(data) as journal:
        photo = add_photo(journal)
    with Mosquitto(tmp_path) as broker:
        async with opened(office := tmp_path / "office") as tester:
            await at_home(tester)
            await tester.press("m", "n")
            await answer(tester, "Ask", *broker.url, "ctrl+s")
            await reads(tester, "Collecting from")
            await asyncio.to_thread(deliver, data, Sending(broker.url).station(data))
            await reads(tester, 'Trial "T1" from crew')
            await tester.press("escape")
            await at_home(tester)
            await tester.sees("T1")
    assert heads(office) == heads(data)
    assert (office / photo.relative_to(data)).read_bytes() == photo.read_bytes()


async def test_the_stations_certificate_is_taken_from_a_stick_and_esc_ends_the_wait(data, stick, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(stick / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(own := tmp_path / "broker.pem")
    with Mosquitto(tmp_path, f"certfile {own}\nkeyfile {own}") as broker:
        async with opened(data) as tester:
            await choose(tester, "end")
            await answer(tester, "Ask", *f"mqtts://127.0.0.1:{broker.port}", "ctrl+s")
            await answer(tester, "Pick", "enter")
            await answer(tester, "FileChooser", "enter", "enter")
            await tester.until(lambda: "New client connected" in broker.log.read_text(encoding="utf-8"))
            await answer(tester, "Working", "escape")
            await reads(tester, "Trials still waiting: 1")


def test_a_certificate_is_kept_however_it_was_saved_and_a_key_never_is(data, tmp_path):
    authority, file = trustme.CA(), tmp_path / "ca.cer"
    pem, key = authority.cert_pem.bytes().decode(), authority.private_key_pem.bytes()
    for saved in (ssl.PEM_cert_to_DER_cert(pem), f"本站\n{pem}".encode("utf-16"), key + pem.encode()):
        file.write_bytes(saved)
        trust(data, file)
        assert certificate(data).read_text() == pem
    for spoiled in (key, b"", b"\x30\x82 no", pem.replace("A", "", 8).encode()):
        file.write_bytes(spoiled)
        with pytest.raises(BadInput, match="holds no certificate"):
            trust(data, file)
        assert certificate(data).read_text() == pem
