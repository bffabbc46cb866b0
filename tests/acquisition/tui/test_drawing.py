import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len
from textual.color import Color

from acquisition.tui.columns import fit, wrapped
from acquisition.tui.themes import DARK, SUNLIGHT
from acquisition.tui.widgets.big_digits import big_digits
from acquisition.tui.widgets.big_letters import big_letters

TEXT = st.text("ab 1.5%kgm[]/$测点，。（）：\u3000", max_size=60)


@given(TEXT, st.integers(4, 40))
def test_wrapping_loses_nothing_and_overflows_nowhere(text, width):
    lines = wrapped(text, width)
    assert "".join("".join(lines).split()) == "".join(text.split())
    assert all(cell_len(line) <= width for line in lines)


def test_chinese_breaks_anywhere_but_before_a_closing_mark_or_a_unit():
    assert wrapped("已保存 12.5 kg，请取下。", 13) == ["已保存", "12.5 kg，请取", "下。"]


@given(TEXT, st.integers(0, 30), st.sampled_from("<^>"))
def test_a_cell_is_exactly_its_width(text, width, align):
    assert cell_len(fit(text, width, align).plain) == width


def test_control_characters_never_reach_the_terminal():
    assert "\x1b" not in fit("a\x1b[2J", 10).plain + "".join(wrapped("a\x1b[2J", 10))


@given(st.from_regex(r"[✓✗]?-?[0-9]{1,6}(\.[0-9]{1,3})?", fullmatch=True), st.integers(1, 130), st.integers(1, 18))
def test_a_figure_stays_within_its_room(text, width, height):
    rows = big_digits(text, width, height, places=4)
    assert len(rows) <= height
    assert all(len(row) == len(rows[0]) <= width for row in rows)


@pytest.mark.parametrize(("width", "height", "least"), [(23, 5, 5), (43, 8, 7), (110, 22, 18), (190, 34, 30)])
def test_digits_grow_with_the_room_and_no_two_look_alike(width, height, least):
    shapes = {tuple(big_digits(digit + "8.88", width, height)) for digit in "0123456789-"}
    assert len(shapes) == 11
    assert all(len(shape) >= least for shape in shapes)


@pytest.mark.parametrize("word", ["PASS", "FAIL", "合格", "不合格"])
def test_a_verdict_is_lettered_where_it_fits(word):
    assert len(big_letters(word, 52, 7)) == 7
    assert len(big_letters(word, 104, 14)) == 14
    assert big_letters(word, 20, 7) == []


def luminance(colour):
    parts = [part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in colour.normalized]
    return 0.2126 * parts[0] + 0.7152 * parts[1] + 0.0722 * parts[2]


@pytest.mark.parametrize(("theme", "least"), [(SUNLIGHT, 7), (DARK, 4.5)], ids=["sunlight", "dark"])
def test_every_colour_reads_on_every_background(theme, least):
    for ink in ("foreground", "secondary", "primary", "success", "warning", "error"):
        for paper in ("background", "surface", "panel"):
            darker, lighter = sorted(luminance(Color.parse(getattr(theme, name))) for name in (ink, paper))
            assert (lighter + 0.05) / (darker + 0.05) >= least, (ink, paper)
