"""A code pairs one phone with one trial, for a short while."""

import socket
from types import SimpleNamespace

import psutil
import pytest

from acquisition.phone import network
from acquisition.phone.pairing import CODE_SECONDS, FILE_NAME, MOST_PHONES, Pairing, TooManyAttempts
from devices.messages import BadInput, Problem


@pytest.fixture
def clock():
    return SimpleNamespace(now=0)


@pytest.fixture
def pairing(tmp_path, clock):
    return Pairing(tmp_path, "uid", lambda: clock.now)


def pair(pairing, code, key="key", peer="10.0.0.2"):
    pairing.pair(code, key, peer, "10.0.0.1")


def test_a_code_pairs_one_phone_which_may_ask_again(pairing):
    pair(pairing, code := pairing.code())
    pair(pairing, code)
    with pytest.raises(BadInput, match="has been used"):
        pair(pairing, code, "another")
    assert (len(pairing.phones), pairing.phone("another")) == (1, None)
    assert pairing.code() != code


def test_a_code_still_holds_just_after_it_has_left_the_screen_but_not_for_long(pairing, clock):
    first = pairing.code()
    clock.now = CODE_SECONDS + 1
    second = pairing.code()
    pair(pairing, first)
    assert pairing.code() == second != first
    clock.now += 2 * CODE_SECONDS + 1
    with pytest.raises(BadInput, match="too old"):
        pair(pairing, second, "another")


def test_guessing_is_stopped_for_a_minute_and_hinders_no_other_phone(pairing, clock):
    for guess in range(10):
        with pytest.raises(BadInput):
            pair(pairing, str(guess))
    with pytest.raises(TooManyAttempts):
        pair(pairing, pairing.code())
    pair(pairing, pairing.code(), "another", peer="10.0.0.3")
    clock.now = 61
    pair(pairing, pairing.code())
    assert len(pairing.phones) == 2


def test_a_trial_has_only_so_many_phones(pairing):
    for number in range(MOST_PHONES):
        pair(pairing, pairing.code(), str(number))
    with pytest.raises(BadInput, match="Remove one"):
        pair(pairing, pairing.code())


def test_pairing_and_removal_outlast_a_restart_and_the_key_is_not_stored(pairing, tmp_path):
    pair(pairing, pairing.code(), "secret")
    pairing.hear("secret", "张三", (), None, 0)
    assert "secret" not in (tmp_path / FILE_NAME).read_text(encoding="utf-8")
    assert Pairing(tmp_path, "uid").phone("secret").name == "张三"
    other = Pairing(tmp_path, "other")
    assert other.phone("secret") is None and other.is_of_another_trial("secret")
    pair(other, other.code(), "secret")
    seen = other.code()
    other.remove(other.phones[0].id)
    with pytest.raises(BadInput):
        pair(other, seen, "secret")
    assert Pairing(tmp_path, "uid").phones == Pairing(tmp_path, "other").phones == []


@pytest.mark.parametrize("content", [b"", b"\xff\xfe", b"[]", b'{"trials": {"uid": 3}}'])
def test_a_damaged_list_of_phones_only_means_scanning_again(tmp_path, content):
    (tmp_path / FILE_NAME).write_bytes(content)
    pairing = Pairing(tmp_path, "uid")
    pair(pairing, pairing.code())
    assert Pairing(tmp_path, "uid").phone("key")


@pytest.fixture
def adapters(monkeypatch):
    listed = {
        "VMware Network Adapter VMnet8": "192.168.80.1",
        "以太网": "10.3.0.7",
        "以太网 2": "169.254.3.3",
        "WLAN": "192.168.8.100",
        "Loopback": "127.0.0.1",
    }
    described = lambda: {name: [SimpleNamespace(family=socket.AF_INET, address=at)] for name, at in listed.items()}  # noqa: E731
    monkeypatch.setattr(psutil, "net_if_addrs", described)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {name: SimpleNamespace(isup=True) for name in listed})
    return listed


def test_the_wifi_comes_first_unless_the_phones_know_another_address(adapters):
    assert network.addresses() == ["192.168.8.100", "10.3.0.7", "192.168.80.1"]
    assert network.chosen_address("", "192.168.1.5") == ("192.168.8.100", 4421)
    assert network.chosen_address("：8000", "10.3.0.7") == ("10.3.0.7", 8000)
    adapters.clear()
    with pytest.raises(Problem, match="on no network"):
        network.chosen_address("")


@pytest.mark.parametrize("text", ["0.0.0.0", "192.168.1", "1.2.3.4:70000", "example.com", "http://1.2.3.4", "::1"])
def test_only_one_address_can_be_listened_on(text):
    with pytest.raises(BadInput, match="is not one address"):
        network.chosen_address(text)


@pytest.mark.parametrize(
    ("host", "reached", "words"),
    [
        ("192.168.8.100", False, "mobile data"),
        ("192.168.8.100", False, "addresses: 10.3.0.7, 192.168.80.1"),
        ("192.168.8.100", True, "has not paired"),
        ("192.168.43.9", False, "no longer at 192.168.43.9"),
        ("127.0.0.1", False, "No phone can reach"),
    ],
)
def test_the_likely_causes_fit_what_the_laptop_can_see(adapters, host, reached, words):
    assert words in " ".join(map(str, network.likely_causes(host, reached=reached)))
