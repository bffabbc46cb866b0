import re

import pytest

from acquisition.cli.main import main
from simulators.scenarios import SCENARIOS


@pytest.mark.parametrize("command", ["demo", "simulate"])
@pytest.mark.parametrize("language", ["en", "zh"])
def test_help_gives_each_scenario_a_line_with_its_meaning(capsys, command, language):
    with pytest.raises(SystemExit):
        main([command, "--help", "--lang", language])
    assert re.findall(r"(?m)^  (\w[\w-]*)  +\S", capsys.readouterr().out)[-len(SCENARIOS) :] == list(SCENARIOS)
