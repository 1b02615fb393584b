import os

import pytest

from tests.support import run


@pytest.fixture
def without_liblsl(tmp_path):
    (broken := tmp_path / "liblsl.so").write_text("not a library")
    return os.environ | {"PYLSL_LIB": str(broken)}


def test_live_commands_say_how_to_get_liblsl(without_liblsl, model_path):
    for arguments in (["streams"], ["listen"], ["decode", model_path]):
        message = run(*arguments, status=2, env=without_liblsl).stderr
        assert "conda-forge liblsl" in message and "PYLSL_LIB" in message


def test_offline_commands_work_without_it(without_liblsl, model_path):
    assert "left" in run("inspect", model_path, env=without_liblsl).stdout
