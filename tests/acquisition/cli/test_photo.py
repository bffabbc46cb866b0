import json

from acquisition.cli.main import main
from tests.acquisition.cli.test_headless import pipe  # noqa: F401
from tests.folders import folder, laptop  # noqa: F401
from tests.photos import saved, scene
from tests.records import begin, go_on, report_of


def test_photos_are_added_listed_and_taken_back_and_one_bad_file_enters_none(laptop, tmp_path, capsys):  # noqa: F811
    go_on(laptop, "T1", report_of(begin(laptop)))
    (good := tmp_path / "铭牌 (1).png").write_bytes(saved(scene()))
    (bad := tmp_path / "half.jpg").write_bytes(saved(scene())[:-200])
    assert main(["photo", "T1", str(good), str(bad), "--of", "nameplate"]) == 2
    assert main(["photo", "T1", str(good), "--of", "depth.12"]) == 2
    assert "half.jpg: The picture is cut short" in capsys.readouterr().err and not laptop.trial("T1").photos
    assert main(["photo", "T1", str(good), "--of", "depth.1", "--caption", "沟底"]) == 0
    assert "the next report replaces that one" in capsys.readouterr().out
    assert main(["photo", "T1"]) == 0
    assert capsys.readouterr().out.startswith("8  Tillage depth, point 1: 沟底")
    assert [main(["photo", "T1", "--remove", "8", *why]) for why in ([], ["--reason", "blurred"])] == [2, 0]
    assert not laptop.trial("T1").photos


def test_a_headless_run_takes_a_photos_file_and_never_a_hash(pipe, data, tmp_path):  # noqa: F811
    (file := tmp_path / "铭牌.jpg").write_bytes(saved(scene()))
    given = [{"file": str(file)}, {"file": str(file)}, {"file": f"{file}x"}, {"sha256": "a" * 64}]
    lines = (
        json.dumps({"command": "photo", "subject": "plot", "id": n, **more})
        for n, more in zip("aabc", given, strict=True)
    )
    events = pipe("\n".join(lines) + "\n" + "105\n312\n" * 11)
    answers = [(event["event"], event.get("repeat")) for event in events if "command_id" in event]
    assert answers == [("done", None), ("done", True), ("rejected", None), ("rejected", None)]
    assert (len(list(data.glob("photos/*/*.jpg"))), main(["verify"])) == (1, 0)
