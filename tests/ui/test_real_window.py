"""The editor in a real X window, worked from outside by xdotool."""

import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import ImageGrab, features

from texweave.files import Picture, read_image, write_image

MISSING = [tool for tool in ("Xvfb", "xdotool") if not shutil.which(tool)]
pytestmark = [
    pytest.mark.skipif(bool(MISSING), reason=f"needs {' and '.join(MISSING)}"),
    pytest.mark.skipif(not features.check("xcb"), reason="this Pillow cannot read an X screen"),
]


@pytest.fixture
def display():
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    # Xvfb would reset each time a screenshot disconnects, and drop a client that is connecting.
    command.append("-noreset")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            number = server.stdout.readline().decode().strip()
            assert number, "Xvfb did not start"
            yield f":{number}"
        finally:
            server.terminate()


def until(found):
    deadline = time.monotonic() + 90
    while not (result := found()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.15)
    return result


def test_remove_an_object_and_export_it(display, photo, tmp_path):
    write_image(tmp_path / "photo.png", Picture(photo))
    env = {
        **os.environ,
        "DISPLAY": display,
        "QT_QPA_PLATFORM": "xcb",
        "QT_QPA_PLATFORMTHEME": "none",
    }
    env |= {"XDG_CONFIG_HOME": str(tmp_path / "config"), "QT_SCALE_FACTOR": "1"}

    def xdotool(*words):
        done = subprocess.run(
            ["xdotool", *map(str, words)], env=env, capture_output=True, text=True
        )
        return done.stdout.split()

    def window(title):
        return xdotool("search", "--onlyvisible", "--name", title)

    def red_square():
        assert editor.poll() is None, "the editor has ended"
        screen = np.asarray(ImageGrab.grab(xdisplay=display))
        rows, cols = np.nonzero((screen[..., 0] > 200) & (screen[..., 1] < 40))
        return (cols.min(), rows.min(), cols.max(), rows.max()) if len(rows) > 400 else None

    code = "import sys, texweave.ui; status = texweave.ui.run(sys.argv[1]); "
    code += "sys.exit(status or 'texweave.vision' in sys.modules)"  # No model was asked for.
    with subprocess.Popen([sys.executable, "-c", code, tmp_path / "photo.png"], env=env) as editor:
        try:
            left, top, right, bottom = until(red_square)
            main = window("photo.png")[0]
            xdotool("windowfocus", "--sync", main, "mousemove", left - 12, top - 12, "sleep", 0.3)
            xdotool("key", "r", "mousedown", 1, "mousemove", right + 12, bottom + 12, "mouseup", 1)
            xdotool("key", "Return")
            until(lambda: not red_square())
            time.sleep(0.5)
            xdotool("key", "ctrl+e")
            xdotool("windowfocus", "--sync", until(lambda: window("^Export$"))[0], "sleep", 0.3)
            xdotool("key", "Return")
            until((tmp_path / "photo-edited.png").exists)
            until(lambda: window("photo.png[^*]*$"))
            xdotool("windowfocus", "--sync", main, "sleep", 0.3, "key", "ctrl+q")
            assert editor.wait(60) == 0
        finally:
            editor.kill()
    result = read_image(tmp_path / "photo-edited.png").pixels
    assert result[..., 0].max() < 100
    np.testing.assert_array_equal(result[:70], photo[:70])
