"""The two themes. In each, every colour reads on the background, and the background reads on every colour."""

from textual.theme import Theme


def _theme(name: str, *, dark: bool, **colours: str) -> Theme:
    variables = {
        "text": colours["foreground"],
        "text-muted": colours["secondary"],
        "text-disabled": colours["secondary"],
        "scrollbar": colours["secondary"],
        "scrollbar-background": colours["surface"],
        "input-cursor-background": colours["foreground"],
        "input-cursor-foreground": colours["background"],
    }
    return Theme(name, dark=dark, variables=variables, text_alpha=1, ansi=False, luminosity_spread=0.15, **colours)


DARK = _theme(
    "dark",
    dark=True,
    background="#0d1117",
    surface="#1a212b",
    panel="#2b3644",
    foreground="#f2f5f8",
    secondary="#aab6c4",
    primary="#6cb6ff",
    accent="#6cb6ff",
    success="#56d880",
    warning="#ffcc4d",
    error="#ff8078",
)
# Black on white, since a backlight cannot outshine the sun. Every pair has a contrast of 7:1 or more.
SUNLIGHT = _theme(
    "sunlight",
    dark=False,
    background="#ffffff",
    surface="#f0f0f0",
    panel="#dfe3e9",
    foreground="#000000",
    secondary="#383838",
    primary="#0030a0",
    accent="#0030a0",
    success="#004e18",
    warning="#663700",
    error="#900000",
)
THEMES = (DARK, SUNLIGHT)
