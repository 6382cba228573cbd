"""Run and test the checkout itself, from an environment in its `.venv` folder."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from .environment import Environment
from .prerequisites import ensure_qt_libraries
from .shell import clean_variables, quoted
from .source import METADATA, ROOT, fingerprint

ENVIRONMENT = Environment(ROOT / ".venv")


def run(arguments: Sequence[str]) -> int:
    """Run `texweave` with `arguments`."""
    changed = _prepare()
    opens_editor = not arguments or Path(arguments[0]).is_file()
    if changed or opens_editor:
        ensure_qt_libraries()
    # `texweave` is not on the PATH, so the commands that it suggests must start with this.
    command = quoted(["python" if os.name == "nt" else "python3", sys.argv[0], "run"])
    return _hand_over([*ENVIRONMENT.texweave, *arguments], TEXWEAVE_COMMAND=command)


def test(arguments: Sequence[str]) -> int:
    """Run pytest with `arguments`, a file to a core."""
    _prepare("test")
    ensure_qt_libraries()
    os.chdir(ROOT)
    parallel = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
    return _hand_over([str(ENVIRONMENT.python), "-P", "-m", "pytest", *parallel, *arguments])


def _prepare(*extras: str) -> bool:
    return ENVIRONMENT.ensure(ROOT, fingerprint(ROOT, METADATA), editable=True, extras=extras)


def _hand_over(command: list[str], **variables: str) -> int:
    """Become `command`, so that signals and the exit status are its own."""
    variables = clean_variables() | variables
    if os.name != "nt":
        os.execve(command[0], command, variables)
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows sends Ctrl-C to the child as well
    return subprocess.call(command, env=variables)
