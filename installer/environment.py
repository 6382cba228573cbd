"""A private virtual environment that is made, repaired and brought up to date on demand."""

import json
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import system
from .prerequisites import ensure_venv_module
from .shell import capture, require, say


@dataclass(frozen=True)
class Environment:
    """A virtual environment. Its stamp is written last, so a half-made one has none."""

    folder: Path

    @property
    def python(self) -> Path:
        """The environment's interpreter."""
        return system.python_in(self.folder)

    @property
    def texweave(self) -> list[str]:
        """The command that runs Texweave, whatever the working folder and PYTHONPATH hold."""
        return [str(self.python), "-I", "-m", "texweave.cli"]

    def ensure(
        self, project: Path, fingerprint: str, *, editable: bool, extras: Sequence[str] = ()
    ) -> bool:
        """Have `project` installed as it was at `fingerprint`. Return whether that took work."""
        stamp = self._read_stamp()
        sound = self._is_sound(stamp)
        if sound and stamp["fingerprint"] == fingerprint and set(extras) <= set(stamp["extras"]):
            return False
        if not sound:
            self._create()
        extras = sorted({*extras, *stamp.get("extras", ())} if sound else extras)
        self._install(project, editable, extras)
        stamp = {
            "folder": str(self.folder),
            "python": self._python_version(),
            "fingerprint": fingerprint,
            "extras": extras,
            "packages": self._packages(),
        }
        self._stamp.write_text(json.dumps(stamp), encoding="utf-8")
        return True

    @property
    def _stamp(self) -> Path:
        return self.folder / "texweave-stamp.json"

    def _read_stamp(self) -> dict[str, Any]:
        try:
            return json.loads(self._stamp.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return {}

    def _is_sound(self, stamp: dict[str, Any]) -> bool:
        """Whether it was finished, has not moved, and has lost neither its Python nor a package."""
        return (
            stamp.get("folder") == str(self.folder)
            and stamp["python"] == self._python_version()
            and set(stamp["packages"]) <= set(self._packages())
        )

    def _python_version(self) -> str:
        return capture([self.python, "-I", "-c", "import sys; print(sys.version_info[:2])"]).stdout

    def _packages(self) -> list[str]:
        patterns = ("lib/*/site-packages/*.dist-info", "Lib/site-packages/*.dist-info")
        found = (path for pattern in patterns for path in self.folder.glob(pattern))
        return sorted({path.name.partition("-")[0].lower() for path in found})

    def _create(self) -> None:
        ensure_venv_module()
        if self.folder.exists():
            say(f"The environment in {self.folder} is unfinished or broken; making it again.")
            shutil.rmtree(self.folder)
        else:
            say(f"Making a private Python environment in {self.folder}")
        # Not sys.executable, which may have been in the folder that has just gone.
        python = getattr(sys, "_base_executable", sys.executable)
        require([python, "-m", "venv", self.folder], f"cannot make an environment in {self.folder}")

    def _install(self, project: Path, editable: bool, extras: Sequence[str]) -> None:
        say("Installing Texweave and its libraries. The first time takes a minute or two.")
        requirement = f"{project}[{','.join(extras)}]" if extras else str(project)
        pip = [str(self.python), "-I", "-m", "pip", "install", "--prefer-binary", "--no-input"]
        wanted = [*system.qt_limits(), *(["-e"] if editable else []), requirement]
        require(
            [*pip, "--disable-pip-version-check", *wanted],
            "pip failed, for the reason above; check the network and the disk, and try again",
        )
