"""Start the engine as a child process and ask it for pixels."""

import contextlib
import os
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from . import wire
from .wire import Block

REINSTALL = "Run `python3 install.py` or `texweave install-gimp` again, then restart GIMP."
FLATPAK_GRANT = "flatpak override --user --talk-name=org.freedesktop.Flatpak org.gimp.GIMP"
FLATPAK_CURE = (
    f"GIMP's Flatpak may start the engine only after `{FLATPAK_GRANT}`. "
    "That lets every GIMP plug-in run programs outside the sandbox, so the choice is yours."
)
_LEAKED = ("PYTHON", "LD_PRELOAD", "LD_LIBRARY_PATH", "DYLD_", "GI_TYPELIB_PATH", "QT_PLUGIN_PATH")


class Refusal(Exception):
    """The work cannot be done. The message says why, and what to do."""


def clean_environment(inherited: Mapping[str, str], recorded: Mapping[str, str]) -> dict[str, str]:
    """GIMP's environment without its own Python and libraries, plus what the installer saw."""
    kept = {name: value for name, value in inherited.items() if not name.startswith(_LEAKED)}
    return kept | dict(recorded)


def host_command(record: Mapping[str, Any]) -> list[str]:
    """The recorded command as a Flatpak must run it: outside the sandbox."""
    variables = [f"--env={name}={value}" for name, value in record["environment"].items()]
    return ["flatpak-spawn", "--host", "--watch-bus", *variables, *record["command"]]


class Engine:
    """One child process, for one request. It loads while the dialog is open and pixels are read.

    The child ends as soon as its input closes, so it cannot outlive a cancelled plug-in.
    """

    def __init__(self, record: Mapping[str, Any]) -> None:
        self._sandboxed = Path("/.flatpak-info").exists()
        command, environment = record["command"], record["environment"]
        if self._sandboxed:
            command, environment = host_command(record), {}
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - closed by __exit__
        try:
            self._child = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=clean_environment(os.environ, environment),
                cwd=Path.home().anchor,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self._log.close()
            raise Refusal(
                f"Texweave's engine cannot be started: {command[0]}: {error.strerror}. {REINSTALL}"
            ) from None

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *_: object) -> None:
        self._child.kill()
        for stream in (self._child.stdin, self._child.stdout, self._log):
            with contextlib.suppress(OSError):
                if stream:
                    stream.close()
        self._child.wait()

    def ask(
        self,
        request: Mapping[str, Any],
        blocks: Mapping[str, Block],
        progress: Callable[[float], object],
    ) -> Block | None:
        """The pixels that `request` asks for, or None if the user abandoned the editor."""
        assert self._child.stdin and self._child.stdout
        try:
            wire.send(self._child.stdin, {**request, "version": wire.VERSION}, blocks)
            while True:
                message, answer = wire.receive(self._child.stdout)
                if "progress" not in message:
                    break
                progress(message["progress"])
        except (OSError, EOFError):
            raise Refusal(self._why_it_stopped()) from None
        if "error" in message:
            raise Refusal(message["error"])
        return answer.get("result")

    def _why_it_stopped(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(2)
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        if not lines:
            return (
                f"Texweave's engine stopped without a word (status {self._child.returncode}), "
                "perhaps for lack of memory. Try a smaller area, or run `texweave doctor`."
            )
        cure = (
            FLATPAK_CURE if self._sandboxed and "portal" in " ".join(lines).lower() else REINSTALL
        )
        return f"Texweave's engine stopped: {lines[-1].rstrip('.')}. {cure}"
