"""What the server gives, and to whom."""

import io
import re
import socket
import time
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest
from PIL import Image

from acquisition.control import commands as c
from acquisition.phone import words
from acquisition.phone.document import document
from acquisition.phone.phones import Phones
from acquisition.phone.server import MOST_FROM_ONE
from acquisition.phone.site import MOST_BYTES, MOST_PHOTO_BYTES
from acquisition.record.photos import read_photo
from devices.messages import Message, Problem
from tests.acquisition.phone.conftest import serving
from tests.catalogues import ROOT, templates
from tests.end_to_end.headless import Headless
from tests.phones import Client


def paired(phones, **about):
    return Client(phones.pairing_url(), **about).pair()


def left_waiting(pool, client, phones):
    """A request for the state, which the server has in hand."""
    reply = pool.submit(client.request, "/state", client.viewer | {"mark": client.state()["mark"], "waiting": 1})
    while not phones.paired()[0].waiting:
        time.sleep(0.01)
    return reply


def values(runner):
    return {step: str(value.quantity) for step, value in runner.snapshot.trial.values.items()}


def test_an_unpaired_or_removed_phone_can_neither_read_nor_command(served):
    runner, phones = served
    removed, stranger = paired(phones), Client(phones.pairing_url())
    sending = removed.sending("type", step="depth.1.surface", value="10")
    with ThreadPoolExecutor() as pool:
        waiting = left_waiting(pool, removed, phones)
        phones.remove(phones.paired()[0].id)
        runner.send(c.Note(text="news"))
        assert waiting.result()[1] == {"status": 401}
    for client in (removed, stranger):
        for path, body in (("/state", client.viewer), ("/order", sending), ("/photo", sending)):
            assert client.request(path, body) == (401, b"Unauthorized")
        assert client.request("/pair", {"code": client.code})[0] == 401
    assert stranger.request("/state", {}, Authorization=None)[0] == 401
    assert stranger.request("/") == (200, document().html.encode())
    assert values(runner) == {}


def test_a_phone_has_only_the_trial_that_it_paired_with(data):
    with serving(data) as (_runner, phones):
        client = paired(phones)
        late = client.sending("type", step="depth.1.surface", value="10")
    with serving(data, "T2", client.authority) as (runner, phones):
        assert client.request("/state", client.viewer) == (409, b"Conflict")
        client.code = Client(phones.pairing_url()).code
        assert client.pair().request("/order", late)[0] == 409
        assert values(runner) == {}
    with serving(data, "T1", client.authority) as (runner, phones):
        assert client.request("/order", late)[1]["ok"]
        assert values(runner) == {"depth.1.surface": "10 cm"}


def test_another_site_can_neither_borrow_the_address_nor_post_to_it(served):
    client = paired(served[1])
    port = client.authority.partition(":")[2]
    assert client.request("/", Host=f"rebound.test:{port}")[0] == 403
    assert client.request("/state", {}, Host=f"rebound.test:{port}", Origin=f"http://rebound.test:{port}")[0] == 403
    for origin in (None, "null", "http://127.0.0.1:1", f"https://{client.authority}"):
        assert client.request("/state", {}, Origin=origin)[0] == 403
    client.request("/")
    policy = client.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy


def test_what_is_too_large_malformed_or_not_on_the_list_is_refused(served):
    runner, phones = served
    client, before = paired(phones), runner.snapshot.trial.head
    for path, most in (("/order", MOST_BYTES), ("/photo", MOST_PHOTO_BYTES), ("/pair", 1024), ("/state", 4096)):
        assert client.request(path, b"", **{"Content-Length": str(most + 1)})[0] == 413
    for body in (b"{", b"[" * 5000, b"\xff", client.sending("zero"), client.sending("photo", file="photo.jpg")):
        assert client.request("/order", body)[0] == 400
    for command in ("type", "capture", "close", "accept", "skip", "keyboard", "undo"):
        assert not client.order(command, value="10")["ok"]
    assert "too long" in client.order("note", text="长" * 2001)["text"]
    assert runner.snapshot.trial.head == before
    stranger = Client(phones.pairing_url())
    assert [stranger.request("/pair", {"code": "guess"})[0] for _ in range(11)] == [401] * 10 + [429]


def test_connections_that_say_nothing_are_dropped_and_hinder_nobody(served):
    runner, phones = served
    client = paired(phones)
    with ExitStack() as held:
        idle = [held.enter_context(socket.create_connection(phones.address, 30)) for _ in range(MOST_FROM_ONE + 8)]
        idle[-1].sendall(b"POST /order HTTP/1.1\r\nHo")
        assert client.order("type", step="depth.1.surface", value="10")["ok"]
        for oldest in idle[:8]:
            with suppress(ConnectionError):
                assert oldest.recv(1) == b""
        phones.stop()
    assert values(runner) == {"depth.1.surface": "10 cm"}


def test_it_listens_only_between_start_and_stop_and_names_a_port_that_is_taken(data, served):
    runner, phones = served
    address, second = phones.address, Phones(data, runner)
    with pytest.raises(Problem, match=f"Port {address[1]} cannot be opened"):
        second.start("{}:{}".format(*address))
    phones.stop()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(address, 30)
    assert second.address is phones.address is None


def test_a_phone_that_waits_is_told_when_the_laptop_stops(served):
    phones = served[1]
    client = paired(phones)
    with ThreadPoolExecutor() as pool:
        waiting = left_waiting(pool, client, phones)
        phones.stop()
        assert waiting.result()[1]["state"]["closed"]


def test_a_slip_is_mended_once_and_only_while_it_is_in_question(served):
    runner, phones = served
    client = paired(phones)
    client.order("type", step="depth.1.surface", value="10")
    client.order("type", step="depth.1.bottom", value="315")
    (question,) = client.trial["questions"]
    about = {"step": question["step"], "entry": question["entry"]}
    assert not client.order("mend", value="35 cm", **about)["ok"]
    mending = client.sending("mend", value=question["meant"], **about)
    assert [client.request("/order", mending)[1]["ok"] for _ in range(2)] == [True, True]
    assert not client.order("confirm", **about)["ok"]
    assert values(runner)["depth.1.bottom"] == "31.5 cm"
    assert sum(entry.data.get("how") == "corrected" for entry in runner.snapshot.trial.entries) == 1


def test_a_photo_is_entered_once_and_half_of_one_never(data, served):
    runner, phones = served
    client, file = paired(phones), io.BytesIO()
    Image.effect_noise((320, 240), 60).save(file, "JPEG")

    def sending(content):
        return client.sending("photo", subject="nameplate") | {"image": b64encode(content).decode()}

    assert not client.request("/photo", sending(file.getvalue()[:9000]))[1]["ok"]
    whole = sending(file.getvalue())
    assert [client.request("/photo", whole)[1]["ok"] for _ in range(2)] == [True, True]
    (photo,) = (trial := runner.snapshot.trial).photos
    assert photo.entry.operator == "张三" and read_photo(data, trial.uid, photo.sha256)


def test_the_laptop_lists_its_phones_and_each_is_told_who_shares_its_section(served):
    phones = served[1]
    first, second = paired(phones), paired(phones, name="\x1b李四\n")
    paired(phones, name="赵六", sections=["straw", "soil"])
    assert first.state(waiting=3)["others"] == ["李四"] and second.state()["others"] == ["张三"]
    assert [(each.name, str(each.section), each.waiting) for each in phones.paired()] == [
        ("张三", "Tillage depth", 3),
        ("李四", "Tillage depth", 0),
        ("赵六", "Follow the laptop", 0),
    ]


def test_no_sentence_of_a_trial_sends_a_phone_to_the_laptops_keys():
    naming_keys = [
        each for each in templates([ROOT / "acquisition/control"]) if re.search(r"\bEnter\b|\bSpace\b", each)
    ]
    reworded = [words.said(Message(each, value=1, total=2, expected=3)) for each in naming_keys]
    assert len(reworded) > 5 and [each for each in reworded if re.search("Enter|Space", each)] == []


def test_the_page_has_every_word_that_it_uses_and_no_other():
    code = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "acquisition/phone/page").glob("*.js"))
    assert set(re.findall(r'word\("(\w+)"', code)) <= set(words.page_words()) <= set(re.findall(r'"(\w+)"', code))
    assert not re.search(r"innerHTML|insertAdjacentHTML|\?\.|\?\?", code)


def test_an_address_that_cannot_be_had_leaves_no_trial_behind(data):
    with Headless("demo", "--phone", "0.0.0.0") as run:
        assert run.wait() == 2 and "is not one address" in run.stderr
    assert not data.exists()
