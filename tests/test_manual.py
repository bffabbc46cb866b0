"""The manual's links and paths lead somewhere, and the tester's pages are the same in both languages."""

import re
import tomllib

import pytest

from tests.catalogues import ROOT

DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("README*.md"), *DOCS.rglob("*.md")])
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


@each_page
def test_every_link_leads_to_a_page_and_its_heading(page):
    assert [(to, at) for to, at in links(page) if not to.exists() or (at and at not in anchors(to))] == []


@each_page
def test_every_source_path_exists(page):
    paths = re.findall(r"`((?:acquisition|devices|scoring|simulators|tests|docs)/[\w./-]*)`", prose(page))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page():
    assert set(DOCS.rglob("*.md")) <= {to for to, _anchor in links(ROOT / "README.md")}


def test_the_testers_pages_have_the_same_headings_rows_and_items_in_both_languages():
    def outline(folder):
        return {page.name: re.findall(r"(?m)^(#+ |\||- |\d\. )", prose(page)) for page in folder.glob("*.md")}

    assert outline(DOCS / "zh") == outline(DOCS / "guide")


def test_the_architecture_page_gives_the_layers_that_are_enforced():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"]
    (enforced,) = [contract["layers"] for contract in contracts["contracts"] if contract.get("exhaustive")]
    table = re.search(r"(?s)\| Layer \|.*?\n\n", prose(DOCS / "dev/architecture.md"))[0]
    layers = []
    for number, parts in re.findall(r"(?m)^\| (\d*) ?\| (`.*?`) \|", table):
        if number:
            layers.append(set())
        layers[-1].update(re.findall(r"\w+", parts))
    assert layers == [set(layer.split(" | ")) for layer in enforced]


@pytest.mark.parametrize("page", sorted(DOCS.glob("zh/*.md")), ids=lambda page: page.name)
def test_a_chinese_page_has_a_picture_and_needs_no_english_page_or_command_line(page):
    targets = {to for to, _anchor in links(page)} - {DOCS / "guide" / page.name}
    assert [to.name for to in targets if to.suffix == ".md" and to.parent != DOCS / "zh"] == []
    assert re.findall(r"`fieldgauge [^`]*`|```sh|`--\w+", page.read_text(encoding="utf-8")) == []
    assert page.stem == "field-card" or any(to.suffix == ".png" for to in targets)
