"""`learn`, and `decode` with what it wrote."""

import json

import pytest

from acquisition.cli.main import main


def ticket(net, tare=0):
    return b"G%7.2fkg\r\nN%7.2fkg\r\n" % (net + tare, net)


@pytest.fixture
def teach(tmp_path):
    def run(*samples, out="mine.toml"):
        arguments = ["learn", str(tmp_path / out), "--kind", "scale"]
        for n, (data, shown) in enumerate(samples):
            (tmp_path / f"{n}.bin").write_bytes(data)
            arguments += ["--sample", str(tmp_path / f"{n}.bin"), shown]
        return main(arguments)

    return run


UNTARED = [(ticket(0) * 3, "0 kg"), (ticket(1.25) * 3, "1,25kg"), (ticket(31.48) * 3, "３１．４８ 公斤")]
TARED = (ticket(-2.5, 2.5) * 3, "-2.5kg")


def test_displays_typed_any_way_give_a_profile_that_decode_reads_with_no_settings(teach, tmp_path, capsys):
    assert teach(*UNTARED, TARED) == 0
    (tmp_path / "new.bin").write_bytes(ticket(104.06, 3))
    capsys.readouterr()
    assert main(["decode", str(tmp_path / "mine.toml"), str(tmp_path / "new.bin")]) == 0
    assert json.loads(capsys.readouterr().out) == {"status": "ok", "value": "104.06", "unit": "kg", "stable": None}


@pytest.mark.parametrize(
    ("last", "status", "said"),
    [
        ((ticket(7) * 3, "7 kg"), 1, "Add a tared load"),
        ((ticket(7) * 3, "8 kg"), 1, "3.bin: The sample at 8 kg does not fit"),
        ((b"", "7 kg"), 1, "3.bin: Nothing was heard"),
        ((ticket(7), "7"), 2, "needs one of these units"),
        ((bytes(2**20 + 1), "7 kg"), 2, "larger than 1 MiB"),
    ],
    ids=["ambiguous", "mistyped", "empty", "no unit", "too large"],
)
def test_a_failure_says_what_to_do_and_leaves_the_old_profile(teach, tmp_path, capsys, last, status, said):
    (tmp_path / "mine.toml").write_text("old", encoding="utf-8")
    assert teach(*UNTARED, last) == status
    assert said in capsys.readouterr().err
    assert (tmp_path / "mine.toml").read_text(encoding="utf-8") == "old"


def test_a_recording_is_not_overwritten_by_a_slip(teach, tmp_path):
    assert teach(*UNTARED, TARED, out="0.bin") == 2
    assert (tmp_path / "0.bin").read_bytes() == UNTARED[0][0]
