"""The built package, as a station would use it. `check` runs these in their order, with Wine already started."""

import json
import os
import re
import subprocess
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote

import pypdf
import pytest

from acquisition import __version__
from tests.catalogues import ROOT
from tests.end_to_end.headless import Cable, st_gs
from tests.phones import Client

BUILT = Path(os.environ["PACKAGE_FOLDER"])
PREFIX = Path(os.environ["WINEPREFIX"])
FOLDER = r"C:\农机 鉴定站\田间 检验"
INSTALLED = PREFIX / "drive_c/农机 鉴定站/田间 检验"
(USER,) = (folder for folder in PREFIX.glob("drive_c/users/*") if folder.name != "Public")
DATA = USER / "AppData/Local/fieldgauge"
DOCUMENTS = USER / "Documents"
LISTING = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\fieldgauge"
# Another Python's settings must do no harm.
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("FIELDGAUGE")}
ENVIRONMENT |= {"LOCPATH": str(PREFIX / "locales"), "LC_ALL": "zh_CN.UTF-8", "PYTHONHOME": r"C:\Python27"}
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "env": ENVIRONMENT, "cwd": DOCUMENTS}
RIG = '[instruments."台秤"]\nprofile = "st-gs"\nlink = "COM7"\nmeasures = ["straw"]\n'


def windows(*command, status=0):
    done = subprocess.run(["wine", *map(str, command)], input=b"", timeout=240, **PIPES)
    output = done.stdout.decode(errors="replace")
    assert done.returncode == status, output
    return output


def fieldgauge(*arguments):
    return windows(INSTALLED / "fieldgauge.exe", *arguments)


def install(folder=FOLDER, status=0):
    # NSIS takes the rest of the line for the folder, and no quotes may stand round it.
    windows(BUILT / f"fieldgauge-{__version__}-setup.exe", "/S", *f"/D={folder}".split(), status=status)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def shortcuts():
    return sorted(path.name for path in USER.rglob("*.lnk"))


@contextmanager
def running(*arguments):
    command = ["wine", INSTALLED / "fieldgauge.exe", *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, **PIPES) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def portable():
    with zipfile.ZipFile(BUILT / f"fieldgauge-{__version__}-windows-x64.zip") as archive:
        archive.extractall(PREFIX / "drive_c/U 盘")
    return PREFIX / "drive_c/U 盘/fieldgauge"


def test_wine_reaches_none_of_this_computers_ports():
    assert list(PREFIX.glob("dosdevices/com*")) == []


def test_it_installs_silently_under_a_chinese_name_with_spaces_and_is_what_the_zip_holds(portable):
    install()
    installed = contents(INSTALLED)
    del installed["uninstall-fieldgauge.exe"]
    zipped = contents(portable)
    assert [name for name in installed | zipped if installed.get(name) != zipped.get(name)] == []
    assert shortcuts() == ["fieldgauge 使用手册.lnk", "fieldgauge 自检.lnk", "fieldgauge.lnk", "fieldgauge.lnk"]
    assert __version__ in windows("reg", "query", LISTING, "/v", "DisplayVersion")


def test_it_holds_every_source_file_library_and_licence_and_nothing_for_wine(portable):
    libraries = portable / "runtime/Lib/site-packages"
    listing = ["git", "ls-files", "acquisition", "devices", "scoring", "simulators"]
    sources = subprocess.check_output(listing, cwd=ROOT, text=True).splitlines()
    assert [name for name in sources if not (libraries / name).is_file()] == []
    pins = re.findall(r"(?m)^([\w-]+)==(\S+)", (ROOT / "requirements.txt").read_text(encoding="utf-8"))
    present = {path.name.lower() for path in libraries.iterdir()}
    assert [name for name, pin in pins if f"{name.replace('-', '_')}-{pin}.dist-info" not in present] == []
    licensed = {path.parent.name.replace("_", "-") for path in portable.glob("licences/*/*")}
    assert {"python", "openssl", "NSIS", *dict(pins)} - licensed == set()
    stand_ins = {"bcryptprimitives.dll", "cfgmgr32.dll", "ucrtbase.dll", "sitecustomize.py"}
    assert [path for path in portable.rglob("*") if path.name.lower() in stand_ins] == []


def test_the_manual_has_every_testers_page_and_needs_no_network(portable):
    manual = portable / "manual"
    pages = {path.resolve(): path.read_text(encoding="utf-8") for path in manual.rglob("*.html")}
    for source in (*ROOT.glob("docs/zh/*.md"), *ROOT.glob("docs/guide/*.md")):
        assert f'href="{source.parent.name}/{source.stem}.html"' in pages[(manual / "index.html").resolve()]
    for page, text in pages.items():
        for address, anchor in re.findall(r'(?:href="(?!https://)|src=")([^"#]*)#?([^"]*)"', text):
            target = (page.parent / unquote(address)).resolve() if address else page
            assert target.is_file(), (page, address)
            assert not anchor or f'id="{unquote(anchor)}"' in pages[target], (page, address, anchor)


def test_the_zip_runs_where_it_is_put_and_its_program_alone_says_to_unzip(portable):
    assert windows(portable / "fieldgauge.exe", "--version").strip() == f"fieldgauge {__version__}"
    (alone := PREFIX / "drive_c/fieldgauge.exe").write_bytes((portable / "fieldgauge.exe").read_bytes())
    assert "请先解压" in windows(alone, status=1)


def test_the_desktops_shortcut_opens_the_screens_in_a_window_of_their_own():
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    subprocess.run(["wine", "start", "/unix", USER / "Desktop/fieldgauge.lnk"], env=ENVIRONMENT, check=True, **quiet)
    log = DATA / "fieldgauge.log"
    while not (log.exists() and (opened := re.search(rb" (\d+) INFO .* opens its screens", log.read_bytes()))):
        time.sleep(0.2)
    # Wine's window obeys no escape codes, so the log is all that can be read.
    time.sleep(4)
    windows("taskkill", "/f", "/pid", int(opened[1]))
    assert b"ERROR" not in log.read_bytes()


def test_the_self_test_passes_in_chinese_and_keeps_its_record():
    printed = fieldgauge("selftest", "--keep")
    (record,) = DATA.glob("selftest-*.txt")
    for text in (printed, record.read_text(encoding="utf-8")):
        assert re.search(r"\d+ 项检查全部正确", text), text
        assert re.search(r"Python +3\.13", text), text


def test_a_phone_pairs_and_its_value_is_saved():
    (DOCUMENTS / "手机.toml").write_text(RIG, encoding="utf-8")
    with running("run", "手机.toml", "--data", "手机", "--phone", "127.0.0.1:0") as run:
        offer = next(json.loads(line) for line in run.stdout if b'"event": "phone"' in line)
        phone = Client(offer["url"]).pair()
        assert b"<script>" in phone.request("/")[1]
        assert phone.order("type", step="depth.1.surface", value="10.5")["text"].startswith("Saved 10.5 cm")


def test_a_weighing_is_captured_from_a_com_port_and_no_installer_replaces_the_running_program():
    (DOCUMENTS / "仪器 设置.toml").write_text(RIG, encoding="gbk")
    (DOCUMENTS / "详情.toml").write_text('operator = "张三"\nclient = "红星农机合作社"\n', encoding="utf-8-sig")
    arguments = ["run", "仪器 设置.toml", "--trial", "试验-1", "--details", "详情.toml", "--sections", "straw"]
    with Cable(PREFIX / "dosdevices/com7") as cable, running(*arguments) as run:
        os.set_blocking(run.stdout.fileno(), False)
        printed = b""

        def show(kg, event, least=0):
            """Five frames a second, so that the port's reads also run out of time between them."""
            nonlocal printed
            for frame in range(450):
                cable.write(st_gs(kg))
                time.sleep(0.2)
                printed += run.stdout.read() or b""
                if frame >= least and re.search(f"{event}.*\n".encode(), printed):
                    return
            raise AssertionError(printed.decode(errors="replace"))

        show(0, '"up"')
        show(0, '"up"', least=12)
        show(0.412, '"steady"')
        show(0, '"captured"')
        install(status=2)
    events = [json.loads(line) for line in printed.rpartition(b"\n")[0].splitlines()]
    assert [event["state"] for event in events if event["event"] == "link"] == ["up"]
    (captured,) = (event for event in events if event["event"] == "captured")
    assert (captured["step"], captured["value"], captured["unit"]) == ("straw.1.surface", "412", "g")


def test_the_report_is_written_in_chinese_with_the_stations_logo_as_pdf_and_for_word():
    (DATA / "logo.png").write_bytes(logo := (ROOT / "docs/pictures/measuring-zh.png").read_bytes())
    fieldgauge("report", "试验-1", "检验 报告.pdf")
    fieldgauge("report", "试验-1", "检验 报告.docx", "--proof")
    pages = pypdf.PdfReader(DOCUMENTS / "检验 报告.pdf").pages
    assert b" Do" in pages[0].get_contents().get_data(), "the cover draws a picture"
    with zipfile.ZipFile(DOCUMENTS / "检验 报告.docx") as word:
        assert logo in map(word.read, word.namelist())
        texts = ["".join(page.extract_text() for page in pages), word.read("word/document.xml").decode()]
    for text in texts:
        assert [words for words in ("检验报告", "红星农机合作社", "张三") if words not in text] == []
    assert "412" in texts[0], "the PDF has the raw record too"


def test_a_backup_on_a_stick_brings_the_trial_back_on_another_laptop():
    fieldgauge("backup", r"C:\U 盘\备份")
    fieldgauge("--data", r"C:\另一台", "restore", r"C:\U 盘\备份")
    assert fieldgauge("--data", r"C:\另一台", "show", "试验-1", "--json") == fieldgauge("show", "试验-1", "--json")


def test_another_programs_folder_is_refused():
    (theirs := PREFIX / "drive_c/Tools/runtime/theirs.dll").parent.mkdir(parents=True)
    theirs.touch()
    install(r"C:\Tools", status=2)
    assert list(contents(PREFIX / "drive_c/Tools")) == ["runtime/theirs.dll"]


def test_upgrading_and_uninstalling_keep_the_data_and_the_users_own_files():
    (INSTALLED / "我的报告.pdf").write_bytes(b"mine")
    (outdated := INSTALLED / "runtime/Lib/site-packages/outdated.py").touch()
    stored = contents(DATA)
    assert "journal.sqlite" in stored

    # With no folder named, it finds the earlier installation.
    windows(BUILT / f"fieldgauge-{__version__}-setup.exe", "/S")
    assert (outdated.exists(), contents(DATA)) == (False, stored)
    assert "试验-1" in fieldgauge("list")

    stored = contents(DATA)
    windows(INSTALLED / "uninstall-fieldgauge.exe", "/S")
    # It goes on from a copy of itself, whose last act is to take it off Windows' list.
    while subprocess.run(["wine", "reg", "query", LISTING], input=b"", **PIPES).returncode == 0:
        time.sleep(0.5)
    assert (contents(INSTALLED), shortcuts(), contents(DATA)) == ({"我的报告.pdf": b"mine"}, [], stored)
