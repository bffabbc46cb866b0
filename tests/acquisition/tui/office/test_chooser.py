import os
import shutil
from pathlib import Path

from textual.events import Paste

from acquisition.computer.drives import Drive, drives, mounted
from acquisition.tui.office.chooser import FileChooser, FolderChooser
from tests.acquisition.tui.scenes import opened

MOUNTS = rb"""/dev/nvme0n1p2 / ext4 rw,relatime 0 0
tmpfs /run/media tmpfs rw 0 0
/dev/sdb1 /media/li/MY\040STICK vfat rw,nosuid 0 0
/dev/sdc1 /run/media/li/A\134040 exfat rw 0 0
/dev/sr0 /media/li/DRIVERS iso9660 ro 0 0
//nas/share /mnt/nas cifs rw 0 0
/dev/sdd1 /mediator ext4 rw 0 0
"""


def test_linux_sticks_are_the_disks_that_the_desktop_has_mounted():
    assert [(drive.path, drive.stick) for drive in mounted(MOUNTS)] == [
        (Path("/media/li/MY STICK"), True),
        (Path("/run/media/li/A\\040"), True),
        (Path("/mnt/nas"), False),
    ]


def test_this_computers_drives_are_listed_by_absolute_paths_and_windows_has_its_own_disk():
    assert all(drive.path.is_absolute() and drive.name for drive in drives())
    if os.name == "nt":
        assert (Path("C:\\"), False) in [(drive.path, drive.stick) for drive in drives()]


def rows(tester):
    return [place.name for place in tester.app.screen.query_one("Listing").items]


async def test_a_stick_that_is_plugged_in_late_appears_under_the_cursor(data, plugged_in, tmp_path):
    chosen = []
    async with opened(data) as tester:
        tester.app.push_screen(FolderChooser("Where", "", chosen.append))
        await tester.sees("once it is plugged in")
        plugged_in.append(Drive(tmp_path, "NEW", stick=True))
        await tester.sees("▸ USB stick NEW")
        await tester.press("enter")
    assert chosen == [tmp_path]


async def test_files_are_listed_newest_first_without_clutter_and_typing_finds_a_renamed_one(data, stick):
    for age, name in enumerate(["new.XLSX", "[b]old.csv", "~$new.XLSX", ".hidden.csv", "photo.jpg", "T1.json.1"]):
        (stick / name).touch()
        os.utime(stick / name, (0, 1_700_000_000 - 3600 * age))
    for name in ("2026", "System Volume Information"):
        (stick / name).mkdir()
    chosen = []
    async with opened(data) as tester:
        tester.app.push_screen(FileChooser("Which", "", (".xlsx", ".csv"), chosen.extend))
        await tester.press("enter")
        await tester.sees("[b]old.csv")
        assert rows(tester) == ["2026", "new.XLSX", "[b]old.csv"]
        await tester.press("enter")
        await tester.sees("Nothing here to choose")
        await tester.press("escape", *"ｔ1", "enter")
    assert chosen == [stick / "T1.json.1"]


async def test_a_pasted_path_is_followed_and_a_stick_that_was_pulled_out_is_explained(data, stick, tmp_path):
    (stick / "inner").mkdir()
    (file := tmp_path / "my sheet.csv").touch()
    chosen = []
    async with opened(data) as tester:
        tester.app.push_screen(FileChooser("Which", "", (".csv",), chosen.extend))
        await tester.press("enter", "enter")
        await tester.sees("Nothing here to choose")
        shutil.rmtree(stick)
        await tester.press("escape")
        await tester.sees("✗", "USB stick")
        tester.app.post_message(Paste(f'"{file}"'))
        await tester.until(lambda: tester.app.focused.value)
        await tester.press("enter")
        await tester.until(lambda: chosen == [file])


async def test_a_mistyped_path_is_said_to_be_missing_and_ctrl_a_takes_a_lone_file(data, stick):
    (stick / "only.csv").touch()
    chosen = []
    async with opened(data) as tester:
        tester.app.push_screen(FileChooser("Which", "", (".csv",), chosen.extend))
        await tester.press("enter")
        await tester.sees("only.csv")
        tester.app.post_message(Paste(str(stick / "lost.csv")))
        await tester.until(lambda: tester.app.focused.value)
        await tester.press("enter")
        await tester.sees("✗", "found.")
        await tester.press("escape", "ctrl+a")
        await tester.until(lambda: chosen == [stick / "only.csv"])
