import pytest

from kdestudio.cli import main
from kdestudio.cli.arguments import parse


@pytest.mark.parametrize("flag", ["--columns", "--group", "--sheet"])
def test_a_flag_is_refused_without_a_file(flag, capsys):
    assert main([flag, "x"]) == 2
    assert f"{flag} needs a file" in capsys.readouterr().err


def test_the_window_opens_with_no_arguments():
    assert parse([]).file is None
