import ast
import re
from collections import defaultdict

from acquisition.language import _, say, speaking
from devices.messages import Message
from tests import catalogues


def test_every_template_has_a_chinese_translation():
    assert catalogues.missing() == {}


def test_no_translation_outlives_its_template():
    templates = catalogues.templates()
    assert [(file, entry.msgid) for file, entry in catalogues.entries() if entry.msgid not in templates] == []


def test_a_template_is_translated_in_one_place():
    files = defaultdict(list)
    for file, entry in catalogues.entries():
        files[entry.msgid].append(file)
    assert {template: names for template, names in files.items() if len(names) > 1} == {}


def test_a_translation_keeps_its_placeholders():
    def names(text):
        return set(re.findall(r"\{\w+|%\(\w+\)[sr]|%s\b", text))

    assert [entry.msgid for _file, entry in catalogues.entries() if names(entry.msgid) != names(entry.msgstr)] == []


def test_no_template_is_built_at_run_time():
    built = ast.JoinedStr | ast.BinOp | ast.IfExp
    assert [place for argument, place in catalogues.marked_arguments() if isinstance(argument, built)] == []


def test_a_message_inside_a_message_is_translated_and_values_stay_text():
    inner = Message('There is no language "{name}". Use zh or en.', name="{0.x}")
    with speaking("zh"):
        assert say(Message("{problem}. See `{command} --help`.", problem=inner, command="x")).startswith("没有“{0.x}”")
    assert _("commands") == "commands"
