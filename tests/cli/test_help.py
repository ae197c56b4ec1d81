"""The short help and the full help of each command."""

import re

import pytest
from click.testing import CliRunner

from pof.cli.main import cli
from pof.settings.catalogue import COMMANDS, COMMON_OPTIONS, options_by_topic
from pof.settings.options import flags

# On a terminal of 80 columns, click leaves a margin of two.
WIDTH = 78


def help_of(command, option):
    result = CliRunner().invoke(cli, [command, option], terminal_width=WIDTH)
    assert result.exit_code == 0
    return result.stdout


def listed_options(text):
    """The spellings at the start of each entry, in order. -T stands for --return-period."""
    entries = re.findall(r"(?m)^  ((?:-\S+,? ?)+)", text.replace("-T, --return-period", "-T"))
    return [spelling for entry in entries for spelling in re.findall(r"--[\w-]+|-T", entry)]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_help_shows_the_common_options_on_one_screen(command):
    text = help_of(command, "--help")
    lines = text.splitlines()
    common = COMMANDS[command].common.split()
    assert len(lines) <= 50 and max(map(len, lines)) <= 80 and len(common) <= 12
    assert listed_options(text) == [spelling for key in common for spelling in reversed(flags(key))]
    assert lines[-1].endswith(f"pof {command} --help-all")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_full_help_shows_every_option_once_under_a_topic(command):
    keys = {*COMMANDS[command].options.split(), *COMMON_OPTIONS.split(), "config", "help", "help_all"}
    expected = [spelling for key in keys for spelling in flags(key)]
    assert sorted(listed_options(help_of(command, "--help-all"))) == sorted(expected)
    assert "Other options" not in options_by_topic(command)
