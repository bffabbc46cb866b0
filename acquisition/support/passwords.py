"""Takes passwords out of a rig and a log, wherever someone may have put one."""

import os
import re
import unicodedata
from collections.abc import Iterable

from acquisition.logfile import HIDDEN, without_logins
from devices.rig import Instrument

_SECRET = r"pass|pwd|secret|token|密码|口令"
_KEY_AND_VALUE = re.compile(r"""\s*((?:[\w.-]|"[^"]*"|'[^']*')+)\s*[=＝]\s*(.*)""")
_HEADING = re.compile(r"\s*\[[^=]*\]\s*")
# Up to a comment. A string that is never closed runs to the end of the line.
_CODE = re.compile(r"""(?:"(?:[^"\\]|\\.)*"?|'[^']*'?|[^#＃"'])*""")
_STATED = re.compile(
    rf"""(?i)(?:{_SECRET})\w*["']?\s*[=:：]\s*(?:"([^"\n]+)"|'([^'\n]+)'|([^\s"'#,&}}]+))|://[^/\s:@]*:(\S+)@"""
)
_RIG_KEYS = {*Instrument.model_fields, *(field.alias for field in Instrument.model_fields.values()), "speed"}
_SHORTEST = 3


def known_passwords(rig: str) -> set[str]:
    """Those in the environment, and those that were written in the rig by mistake."""
    stated = {"".join(groups) for groups in _STATED.findall(rig.replace("“", '"').replace("”", '"'))}
    # Windows spells every variable's name in capitals.
    variables = {name for name in os.environ if re.search(rf"(?i)^FIELDGAUGE.*({_SECRET})", name)}
    variables |= {name for name in stated if name in os.environ}
    found = (stated - variables) | {os.environ[name] for name in variables}
    # To hide a letter or two wherever they stand would ruin the text, and show what they are.
    return {password for password in found if len(password) >= _SHORTEST}


def hidden(text: str, passwords: Iterable[str]) -> str:
    """Without these, except inside a longer word or number."""
    for password in sorted(passwords, key=len, reverse=True):
        if password in text:
            text = re.sub(rf"(?<![0-9A-Za-z])(?<![0-9]\.){re.escape(password)}(?![0-9A-Za-z])", HIDDEN, text)
    return text


def safe_log(text: str, passwords: Iterable[str]) -> str:
    """A variable that is not set may have been named by its password, in a rig that has been put right since."""
    text = re.sub(r"(?<=variable )\S+(?= is not set)", HIDDEN, without_logins(hidden(text, passwords)))
    return re.sub(
        rf"""(?i)((?:{_SECRET})\w*["']?\s*[=：]\s*|(?:password|passwd|密码)["']?:\s*).+""", rf"\1{HIDDEN}", text
    )


def safe_rig(text: str, passwords: Iterable[str]) -> str:
    """Line by line, since a rig that cannot be read is wanted most. Only what is known to be harmless stays."""
    return hidden("".join(f"{_safe_line(line)}\n" for line in text.splitlines()), passwords)


def _safe_line(line: str) -> str:
    code = match[0].rstrip() if (match := _CODE.match(line)) else ""
    if not code or _HEADING.fullmatch(code):
        return code
    if not (pair := _KEY_AND_VALUE.fullmatch(code)):
        return f"# {HIDDEN}"
    name, value = unicodedata.normalize("NFKC", pair[1]).rpartition(".")[2].strip("\"'"), pair[2]
    if name == "password_env":
        state = "set" if value.strip("\"'") in os.environ else "not set"
        return f'{pair[1]} = "{HIDDEN}"  # {state}'
    if name not in _RIG_KEYS or re.search(rf"(?i){_SECRET}", value):
        return f'{pair[1]} = "{HIDDEN}"'
    if name == "link":
        # With or without a scheme, a login ends at the last @, and a query may hold anything.
        code = code[: pair.start(2)] + re.sub(r"""^(\W?(?:\w+://)?).*@""", rf"\1{HIDDEN}@", value)
        return re.sub(r"""\?[^"']*""", f"?{HIDDEN}", code)
    return without_logins(code)
