import ssl

import pytest

from acquisition.files import whole_file
from acquisition.language import say, set_language
from devices.causes import cause_of
from devices.messages import Problem


def test_a_full_disk_is_named_in_chinese(tmp_path):
    set_language("zh")
    with pytest.raises(Problem) as raised, whole_file(tmp_path / "报告.pdf"):
        raise OSError(28, "No space left on device")
    assert "磁盘已满" in say(raised.value.message)


def test_a_tls_error_is_not_taken_for_the_system_error_of_the_same_number():
    assert cause_of(ssl.SSLError(1, "certificate verify failed.")) == "certificate verify failed"
