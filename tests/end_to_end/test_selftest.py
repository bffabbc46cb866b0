from datetime import datetime

from acquisition import __version__
from acquisition.cli import selftest
from acquisition.cli.main import main
from acquisition.selftest import known_answers
from tests.command_line import fieldgauge


def test_selftest_prints_a_dated_record_with_versions_and_stores_nothing(data):
    done = fieldgauge("selftest", timeout=110)
    assert (done.returncode, done.stderr, data.exists()) == (0, "", False)
    for words in (str(datetime.now().astimezone().year), __version__, "pyserial", "78.7962 fail", "checks are right"):
        assert words in done.stdout


def test_selftest_fails_on_a_wrong_answer_and_on_a_part_that_is_broken(monkeypatch, capsys):
    monkeypatch.setattr(known_answers, "rounded", lambda value, places: known_answers.Decimal(int(value)))
    monkeypatch.delattr(selftest, "staged")
    assert main(["selftest"]) == 1
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[-1] for line in lines if line.startswith(("Rounding", "The remaining"))] == ["WRONG"] * 3


def test_a_record_that_is_kept_is_what_was_printed_and_ends_with_its_verdict(monkeypatch, capsys, data):
    monkeypatch.delattr(selftest, "staged")
    assert main(["selftest", "--keep", "--lang", "zh"]) == 1
    (file,) = data.iterdir()
    *record, verdict = file.read_text(encoding="utf-8-sig").strip().split("\n\n")
    printed = capsys.readouterr()
    assert printed.out.startswith("\n\n".join(record))
    assert (str(file) in printed.out, f"fieldgauge: {verdict}\n") == (True, printed.err)
