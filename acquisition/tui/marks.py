"""The signs that go with each colour, so that nothing is said by colour alone."""

from textual.content import Content
from textual.scrollbar import ScrollBarRender

from acquisition.computer.console import is_old_console
from acquisition.language import _, say
from acquisition.results.labels import verdict_name

# The old Windows console draws blocks and mathematical signs two cells wide in Chinese, and has no tick or cross.
OLD_CONSOLE = is_old_console()

TICK, CROSS, POINTER, CUT = "+x>~" if OLD_CONSOLE else "✓✗▸⋯"
INK = " " if OLD_CONSOLE else "█"
# A cell filled from none to eight eighths.
LEVELS = " __..--##" if OLD_CONSOLE else " ▁▂▃▄▅▆▇█"
_NARROW = str.maketrans({"≥": ">=", "≤": "<=", "×": "x", "³": "3"} if OLD_CONSOLE else {})
if OLD_CONSOLE:
    # Textual draws a scroll bar's ends with parts of blocks.
    ScrollBarRender.VERTICAL_BARS = ScrollBarRender.HORIZONTAL_BARS = [" "]

_GOOD, _BAD = ("pass", "met"), ("fail", "not_met", "conditions_not_met", "damaged")


def narrow(text: str) -> str:
    return text.translate(_NARROW)


def tone(status: str) -> str:
    """The theme's colour for a verdict or a status."""
    return "success" if status in _GOOD else "error" if status in _BAD else "secondary"


def sign(status: str) -> str:
    return TICK if status in _GOOD else CROSS if status in _BAD else " "


def marked(status: str, words: str) -> Content:
    return Content.styled(f"{sign(status)} {words}", f"bold ${tone(status)}")


def marked_verdict(verdict: str) -> Content:
    return marked(verdict, say(verdict_name(verdict)))


def badge(words: str, colour: str) -> Content:
    return Content.styled(f" {words} ", f"bold $background on ${colour}")


def verdict_words(verdict: str, look: str | None = None) -> str:
    """With the sign of `look`, if that is not the verdict's own."""
    return f"{sign(look or verdict)} {_('Verdict: {verdict}', verdict=verdict_name(verdict))}".strip()


def verdict_badge(verdict: str) -> Content:
    return badge(verdict_words(verdict), tone(verdict))


def simulated_badge() -> Content:
    return badge(_("SIMULATED"), "warning")


def meter(share: float, width: int, colour: str, limit: float | None = None) -> Content:
    """A bar filled to `share` of its width, with a mark at `limit`. It only ever repeats a figure beside it."""
    filled = round(min(1, max(0, share)) * width)
    mark = None if limit is None else round(limit * width)
    if limit is not None and mark is not None:
        # Rounding never puts the bar on the wrong side of the mark.
        filled = max(filled, mark + 2) if share > limit else min(filled, mark - (share < limit))
    bar = "".join("|" if index == mark else LEVELS[7 if index < filled else 1] for index in range(width))
    content = Content.assemble((bar[:filled], f"${colour}"), (bar[filled:], "$panel"))
    return content if mark is None else content.stylize("bold $foreground", mark, mark + 1)
