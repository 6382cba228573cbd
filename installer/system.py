"""What differs from one system to another: where things go, and how a program is started."""

import os
import platform
import shlex
import signal
import subprocess
import sys
from pathlib import Path

from .shell import InstallError


def app_folder() -> Path:
    """The folder that holds the installed app's environment, source and receipt."""
    if sys.platform == "win32":
        return _variable("LOCALAPPDATA", "AppData/Local") / "Programs/Texweave"
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/Texweave/app"
    return _variable("XDG_DATA_HOME", ".local/share") / "texweave/app"


def menu_entry() -> Path:
    """Where this desktop lists the editor. The extension says what kind of entry it takes."""
    if sys.platform == "win32":
        programs = _variable("APPDATA", "AppData/Roaming") / "Microsoft/Windows/Start Menu/Programs"
        return programs / "Texweave.lnk"
    if sys.platform == "darwin":
        return Path.home() / "Applications/Texweave.app"
    return _variable("XDG_DATA_HOME", ".local/share") / "applications/texweave.desktop"


def launcher(command: list[str]) -> tuple[Path, str]:
    """The place and the text of a script that runs the app's `command` with more arguments."""
    if sys.platform == "win32":
        # In UTF-8 a batch file could not name every folder; through the variable it can.
        python = "\\".join(Path(command[0]).relative_to(app_folder()).parts)
        script = f'@"%LOCALAPPDATA%\\Programs\\Texweave\\{python}" {" ".join(command[1:])} %*\n'
        return Path.home() / ".local/bin/texweave.cmd", script
    return Path.home() / ".local/bin/texweave", f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n'


def python_in(environment: Path) -> Path:
    """The interpreter of a virtual environment."""
    return environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def check_python_can_install() -> None:
    """Refuse the Microsoft Store's Python, whose writes to AppData no other program can see."""
    if sys.platform == "win32" and "PythonSoftwareFoundation." in sys.base_prefix:
        raise InstallError(
            "this Python is from the Microsoft Store, which hides what it installs from GIMP and "
            "the Start menu: install Python from python.org and run `py install.py`"
        )


def qt_limits() -> list[str]:
    """Requirements that keep pip to a Qt which this system can load.

    Qt's wheels for macOS are tagged for an older system than their libraries need.
    """
    if sys.platform != "darwin":
        return []
    # An old Python reports every macOS since 11 as 10.16, so this goes by the kernel.
    too_new = {"20": "6.8", "21": "6.10"}.get(platform.release().partition(".")[0])  # 11 and 12
    return [f"{name}<{too_new}" for name in ("PyQt6", "PyQt6-Qt6") if too_new]


def hand_over(command: list[str], variables: dict[str, str]) -> int:
    """Become `command`, so that signals and the exit status are its own."""
    if sys.platform != "win32":
        os.execve(command[0], command, variables)
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows sends Ctrl-C to the child as well.
    return subprocess.call(command, env=variables)


def _variable(name: str, default: str) -> Path:
    folder = Path(os.environ.get(name, ""))
    return folder if folder.is_absolute() else Path.home() / default
