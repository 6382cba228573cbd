"""One real GIMP 3 with this checkout's plug-in, driven from outside it.

The tests, the benchmark and the screenshot script all use it.
"""

import base64
import contextlib
import json
import os
import select
import shutil
import signal
import subprocess
import time
from functools import partial
from pathlib import Path

import numpy as np

from texweave.plugin import install_gimp

HERE = Path(__file__).parent
PATIENCE = 180  # seconds
PRECISIONS = {"u1": "U8", "u2": "U16", "u4": "U32", "f2": "HALF", "f4": "FLOAT", "f8": "DOUBLE"}
# A GIMP that is newer than its settings opens its welcome dialog, over the status bar.
SETTINGS = """(show-welcome-dialog no)
(check-updates no)
(config-version "3.99.0")
(undo-levels 32)
"""


def where_is_gimp():
    """Either "system" or "unpacked", or None if there is no GIMP 3 to be had."""
    if not (shutil.which("sh") and hasattr(os, "mkfifo")):
        return None
    done = subprocess.run(["sh", HERE / "gimp.sh", "--where"], capture_output=True, text=True)
    return done.stdout.strip() or None


def wait_for(condition, what):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE / 4
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.15)
    return value


class Refused(Exception):
    """A procedure did not succeed. This holds its message, or else its status."""


class Remote:
    """An object in GIMP, or the Gimp module itself. Its methods can be called."""

    def __init__(self, session, number):
        self.session, self.number = session, number

    def __getattr__(self, name):
        return partial(self.session.call, "invoke", self, name)

    def __eq__(self, other):
        return isinstance(other, Remote) and self.number == other.number


class Session:
    """GIMP, with its user folder under `folder`; it has windows if given an X `display`.

    Functions of gimp_driver.py are called as methods. `api` is the Gimp module.
    """

    def __init__(self, folder, display=None):
        self.folder, self.api = Path(folder), Remote(self, 0)
        self._heard, user = 0, self.folder / "user"
        [self.plug_in] = install_gimp(user)
        (user / "gimprc").write_text(SETTINGS)
        self.engine = json.loads((self.plug_in / "texweave.json").read_text())["engine"]["command"]
        self.record_engine(self.engine)
        self._calls, self._answers = (self._pipe(name) for name in ("calls", "answers"))
        driver = shutil.copy(HERE / "gimp_driver.py", self.folder)
        code = f"import runpy; runpy.run_path({driver!r})['serve']({str(self.folder)!r})"
        windows = ["gimp", "--new-instance", "--no-splash", "--no-fonts"]
        program = windows if display else ["gimp-console", "-i"]
        batch = ["--batch-interpreter=python-fu-eval", "-b", code, "--quit"]
        environment = {"GIMP3_DIRECTORY": str(user), "DISPLAY": display or "", "NO_AT_BRIDGE": "1"}
        environment |= {"GIMP3_CACHEDIR": str(user), "LANGUAGE": "en", "GDK_BACKEND": "x11"}
        with (self.folder / "log").open("w") as log:
            self._process = subprocess.Popen(
                ["sh", HERE / "gimp.sh", *program, *batch],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=os.environ | environment,
                start_new_session=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._calls.close()
        self._answers.close()

    def __getattr__(self, name):
        return partial(self.call, name)

    def record_engine(self, command, on_host=True):
        """Change the engine. An unpacked GIMP reaches this machine's Python through /host."""
        if on_host and where_is_gimp() == "unpacked":
            command = ["/usr/sbin/chroot", "/host", *command]
        path = self.plug_in / "texweave.json"
        manifest = json.loads(path.read_text())
        manifest["engine"]["command"] = command
        path.write_text(json.dumps(manifest))

    def call(self, name, *arguments):
        """Call a function of gimp_driver.py."""
        self._calls.write(json.dumps([name, arguments], default=_encode).encode() + b"\n")
        self._calls.flush()
        deadline = time.monotonic() + PATIENCE
        while not select.select([self._answers], [], [], 1)[0]:
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"GIMP did not answer:\n{(self.folder / 'log').read_text()}")
        answer = json.loads(self._answers.readline(), object_hook=self._decode)
        if "error" in answer:
            raise RuntimeError(answer["error"])
        return answer["value"]

    def heard(self):
        """What GIMP has printed since this was last asked."""
        said = (self.folder / "log").read_bytes()[self._heard :]
        self._heard += len(said)
        return said.decode(errors="replace")

    def open(self, pixels, mask=None, light="NON_LINEAR"):
        """A new image of (rows, cols, channels) `pixels`, with `mask` selected, and its layer."""
        rows, cols, channels = pixels.shape
        precision = f"{PRECISIONS[pixels.dtype.str[1:]]}_{light}"
        image = self.new_image(cols, rows, channels < 3, precision)
        layer = self.add_layer(image, pixels)
        if mask is not None:
            self.select(image, mask)
        return image, layer

    def apply(self, tool, drawable, **arguments):
        """Run `texweave-TOOL`, and return the layer that holds the result."""
        arguments = {name.replace("_", "-"): value for name, value in arguments.items()}
        status, result, _ = self.run(f"texweave-{tool}", drawable, arguments)
        if status != "success":
            raise Refused(result if isinstance(result, str) and status != "cancel" else status)
        return result

    def _pipe(self, name):
        path = self.folder / name
        path.unlink(missing_ok=True)
        os.mkfifo(path)
        return os.fdopen(os.open(path, os.O_RDWR), "wb" if name == "calls" else "rb")

    def _decode(self, value):
        if "array" in value:
            data = base64.b64decode(value["array"])
            return np.frombuffer(data, value["dtype"]).reshape(value["shape"])
        return Remote(self, value["object"]) if "object" in value else value


def _encode(value):
    if isinstance(value, Remote):
        return {"object": value.number}
    array = value * np.uint8(255) if value.dtype == bool else value
    return {"array": base64.b64encode(array.tobytes()).decode(), "shape": array.shape}


class Desktop:
    """A private X server with a window manager, and a keyboard and mouse for it."""

    PROGRAMS = ("Xvfb", "openbox", "xdotool")

    def __init__(self, size="1280x800"):
        options = f"-displayfd 1 -ac -noreset -nolisten tcp -screen 0 {size}x24"
        command = ["Xvfb", *options.split()]
        self._server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.display = f":{int(self._server.stdout.readline())}"
        self.environment = os.environ | {"DISPLAY": self.display}
        self._manager = subprocess.Popen(
            ["openbox"], env=self.environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in (self._manager, self._server):
            process.terminate()
            process.communicate()

    def do(self, *words):
        """Run xdotool, and return what it prints."""
        command = ["xdotool", *map(str, words)]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        return done.stdout.strip()

    def find(self, title):
        """The visible windows whose title matches a pattern."""
        return self.do("search", "--onlyvisible", "--name", title).split()

    def focus(self, title):
        """Wait for a window, and give it the keyboard."""
        window = wait_for(lambda: self.find(title), f"the window {title}")[-1]
        self.do("windowactivate", "--sync", window)
        return window
