"""Turns docs/ into pages that a browser opens from the disk, with no script and nothing to fetch."""

import re
import shutil
import sys
from html import escape
from pathlib import Path

from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin

from acquisition import __version__

_ROOT = Path(__file__).resolve().parents[2]
_DOCS = _ROOT / "docs"
_SHELVES = {"zh": "使用手册", "guide": "Tester's manual", "reference": "Reference（英文）"}
_PAGE = """<!doctype html>
<html lang="{language}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>{title} - fieldgauge</title>
<style>
body {{ max-width: 52em; margin: 1.5em auto; padding: 0 1em; font: 17px/1.7 "Segoe UI", "Microsoft YaHei", sans-serif }}
nav {{ padding-bottom: .4em; border-bottom: 3px solid #1d6b3a }}
table {{ border-collapse: collapse }}
th, td {{ padding: .3em .7em; border: 1px solid #bbb; text-align: left; vertical-align: top }}
th, code, pre {{ background: #f1f3f1 }}
pre {{ padding: .7em; overflow-x: auto }}
img {{ max-width: 100% }}
@page {{ size: A4; margin: 14mm }}
@media print {{
  nav {{ display: none }}
  body {{ max-width: none; margin: 0; font-size: 10pt; line-height: 1.3 }}
  h1, h2, p {{ margin: .4em 0 }}
  th, td {{ padding: .2em .5em }}
  table {{ width: 100% }}
  tr, img {{ break-inside: avoid }}
}}
</style>
<nav><a href="{top}index.html">目录 Contents</a> | fieldgauge {version}</nav>
{body}
</html>
"""


def _anchor(heading: str) -> str:
    """As code hosts make it, since the pages' links are written for them."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _title(page: Path) -> str:
    return page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def _html(page: Path) -> str:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    markdown.use(anchors_plugin, max_level=6, slug_func=_anchor)
    tokens = markdown.parse(page.read_text(encoding="utf-8"))
    for link in (child for token in tokens for child in token.children or () if child.type == "link_open"):
        address = str(link.attrs["href"])
        if "://" in address:
            continue
        if (page.parent / address.partition("#")[0]).resolve().is_relative_to(_DOCS):
            link.attrs["href"] = re.sub(r"\.md(?=#|$)", ".html", address)
        else:
            # The source is not in the package.
            del link.attrs["href"]
    return markdown.renderer.render(tokens, markdown.options, {})


def _contents() -> str:
    """Each shelf's pages, in the README's order."""
    readme = (_ROOT / "README.md").read_text(encoding="utf-8").partition("## Manual")[2]
    lines = ["<h1>fieldgauge</h1>"]
    for shelf, heading in _SHELVES.items():
        pages = sorted((_DOCS / shelf).glob("*.md"), key=lambda page: len(readme.split(f"{shelf}/{page.name}")[0]))
        links = (f'<li><a href="{shelf}/{page.stem}.html">{escape(_title(page))}</a>' for page in pages)
        lines += [f"<h2>{heading}</h2>", "<ul>", *links, "</ul>"]
    return "\n".join(lines)


def write_manual(out: Path) -> None:
    def write(name: Path, title: str, body: str) -> None:
        language = "zh-CN" if name.parts[0] in ("zh", "index.html") else "en"
        top = "../" * (len(name.parts) - 1)
        text = _PAGE.format(language=language, title=escape(title), top=top, version=__version__, body=body)
        (out / name).write_text(text, encoding="utf-8")

    shutil.copytree(_DOCS, out, ignore=shutil.ignore_patterns("*.md", "*.py", "__pycache__"))
    for page in _DOCS.rglob("*.md"):
        write(page.relative_to(_DOCS).with_suffix(".html"), _title(page), _html(page))
    write(Path("index.html"), "目录 Contents", _contents())


if __name__ == "__main__":
    write_manual(Path(sys.argv[1]))
