"""`--help`, `--version`, and the manual's page on the command."""

import importlib
import re
import shlex
from importlib.metadata import version
from pathlib import Path

import pytest

from texweave.cli.commands import COMMANDS
from texweave.cli.flags import flag
from texweave.cli.parser import Parser
from texweave.core.methods import METHOD_OPTIONS
from texweave.core.models import MODEL_OPTIONS
from texweave.core.options import COMMON, TOOL_OPTIONS

MANUAL = Path(__file__).parents[2] / "docs/command.md"


def parse(line):
    """Parse a whole `texweave COMMAND ...` line, which raises if it is not a valid one."""
    _, name, *words = shlex.split(line, comments=True)
    parser = Parser(name, "")
    parser.set_defaults(command=name)
    importlib.import_module(f"texweave.cli.commands.{COMMANDS[name][0]}").configure(parser)
    return parser.parse_intermixed_args(words)


def test_version(texweave):
    assert texweave("--version") == (0, f"texweave {version('texweave')}\n", "")


def test_help_lists_every_command(texweave):
    done = texweave("--help")
    assert done.status == 0 and "examples:" in done.out
    assert all(f"\n  {name} " in done.out for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_examples_that_parse(texweave, name):
    done = texweave(f"{name} --help")
    examples = done.out.partition("examples:\n")[2].splitlines()
    assert done.status == 0 and examples
    assert all(parse(example).command == name for example in examples)


def test_every_declared_option_has_a_flag(texweave):
    declared = {
        "remove": [COMMON, TOOL_OPTIONS["heal"], *METHOD_OPTIONS.values()],
        "generate": MODEL_OPTIONS.values(),
    }
    for name, groups in declared.items():
        shown = set(re.findall(r"--[\w-]+", texweave(f"{name} --help").out))
        assert {flag(option.name) for group in groups for option in group} <= shown


def test_the_manual_shows_every_command_in_a_line_that_parses():
    lines = re.findall(r"^texweave [a-z-]+(?: .*)?$", MANUAL.read_text("utf-8"), re.MULTILINE)
    assert {parse(line).command for line in lines if "--help" not in line} == set(COMMANDS)
