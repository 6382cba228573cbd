"""GIMP with its windows, worked by keyboard and mouse: dialogs, undo, Repeat Last and Cancel."""

import contextlib
import json
import os
import re
import shutil
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import ImageGrab

from texweave import core
from texweave.vision import catalog, store

MAIN = "layer.*GIMP$"
SHORTCUTS = """(file-version 1)
(action "texweave-heal-selection" "F5")
(action "texweave-fill-with-texture" "F9")
(action "texweave-render-texture" "F7")
(action "texweave-make-seamless" "F2")
(action "texweave-resynthesize" "F12")
(action "texweave-generate-texture" "<Shift>F2")
(action "texweave-edit" "F4")
(action "texweave-select-object" "<Shift>F5")
(action "image-rotate-90" "F3")
"""


class User:
    """Someone at GIMP's main window."""

    def __init__(self, harness, desktop, gimp):
        self.wait_for, self.desktop, self.gimp = harness.wait_for, desktop, gimp

    def show(self, pixels, mask=None):
        image, layer = self.gimp.open(pixels, mask)
        self.gimp.invoke(self.gimp.api, "Display.new", image)
        image.clean_all()
        self.desktop.focus(f"]-{image.get_id()}\\.0 .*GIMP$")
        return image, layer

    def press(self, *keys, window=MAIN):
        self.desktop.focus(window)
        self.desktop.do("key", "--delay", 100, *keys)

    def sees(self, layer, expected):
        self.wait_for(lambda: np.array_equal(self.gimp.pixels(layer), expected), "the pixels")
        self.waits_for_the_plug_in()
        self.gimp.api.displays_flush()

    def previews(self, expected):
        self.wait_for(lambda: on_screen(self.desktop, expected), "the preview")

    def waits_for_the_plug_in(self):
        """Its pixels arrive before it closes its undo group, and until then GIMP drops Ctrl+Z."""
        self.wait_for(lambda: not is_running_from(self.gimp.plug_in), "the plug-in to end")


def on_screen(desktop, pixels):
    """Whether the screen shows these 8-bit pixels somewhere, but for rounding."""
    screen = np.asarray(ImageGrab.grab(xdisplay=desktop.display), int)
    rows, cols = pixels.shape[:2]
    corners = np.argwhere((np.abs(screen[:-rows, :-cols] - pixels[0, 0]) <= 1).all(axis=2))
    return any(np.abs(screen[y : y + rows, x : x + cols] - pixels).max() <= 1 for y, x in corners)


def is_running_from(folder):
    """Whether any process runs a script that lies in `folder`."""
    for process in Path("/proc").iterdir():
        with contextlib.suppress(OSError):  # The process has ended meanwhile.
            if process.name.isdigit() and bytes(folder) in (process / "cmdline").read_bytes():
                return True
    return False


@pytest.fixture
def user(seated):
    seated.gimp.record_engine(seated.gimp.engine)
    return seated


@pytest.fixture(scope="module")
def seated(harness, tmp_path_factory):
    programs = harness.Desktop.PROGRAMS
    harness.need(all(map(shutil.which, programs)), f"GIMP's windows need {', '.join(programs)}")
    folder = tmp_path_factory.mktemp("gimp")
    (folder / "user").mkdir()
    (folder / "user/shortcutsrc").write_text(SHORTCUTS)
    with harness.Desktop() as desktop, harness.Session(folder, desktop.display) as gimp:
        yield User(harness, desktop, gimp)


def test_the_dialog_heals_in_one_undo_step(user, picture, disc):
    image, layer = user.show(picture(), disc())
    user.press("F5")
    user.press("Escape", window="^Heal Selection$")
    user.waits_for_the_plug_in()
    assert not image.is_dirty()
    user.press("F5")
    user.previews(core.heal(picture(), disc()))  # The dialog is ready for keys.
    user.press("Tab", "space", "shift+Tab", "1", "2", "Tab", window="^Heal Selection$")
    healed = core.heal(picture(), disc(), context=12)
    user.previews(healed)
    user.press("alt+o", window="^Heal Selection$")
    user.sees(layer, healed)
    user.press("ctrl+z")
    user.sees(layer, picture())
    assert not image.is_dirty()
    user.press("ctrl+y")
    user.sees(layer, healed)


def test_select_object_asks_before_it_downloads(user, picture, disc, select_model, tmp_path):
    """In place of the network, this engine copies the model that the tests have."""
    engine = (
        "import pathlib, sys; from texweave.vision import download as d; "
        "d.download = lambda model, **more: d.adopt(model, pathlib.Path(sys.argv[1]), **more); "
        "from texweave.plugin.engine import main; main()"
    )
    start = ["/usr/bin/env", f"TEXWEAVE_MODELS={tmp_path}", sys.executable, "-c", engine]
    user.gimp.record_engine([*start, str(store.path_of(catalog.SELECT))])
    pixels, ball, rough = (
        picture(240, 320),
        disc(240, 320, 130, 190, 40),
        disc(240, 320, 125, 180, 70),
    )
    pixels[ball] = 230, 20, 20
    image, _ = user.show(pixels, rough)

    def selected():
        return user.gimp.pixels(image.get_selection())[..., 0] > 0

    user.press("shift+F5")
    user.press("Escape", window="^Select Object$")
    user.waits_for_the_plug_in()
    assert not any(tmp_path.iterdir()) and (selected() == rough).all()
    user.press("shift+F5")
    user.press("alt+d", window="^Select Object$")
    user.wait_for(lambda: selected().sum() < 1.3 * ball.sum(), "the tight selection")
    user.waits_for_the_plug_in()
    assert selected()[ball].all()
    user.press("ctrl+z")
    user.wait_for(lambda: (selected() == rough).all(), "the rough selection")


@pytest.fixture
def asked(user):
    """Holds the engine up, and returns a function that lists the options of its requests."""
    folder, script = user.gimp.folder, Path(__file__).with_name("slow_engine.py")
    user.gimp.record_engine([sys.executable, str(script), str(folder)])
    (folder / "asked").write_text("")
    (folder / "hold").touch()
    yield lambda: [*map(json.loads, (folder / "asked").read_text().splitlines())]
    (folder / "hold").unlink(missing_ok=True)


def test_ok_gives_the_variation_that_was_shown(user, asked, picture, disc):
    image, layer = user.show(picture(), disc())
    user.press("F5")
    [first] = user.wait_for(asked, "the first preview")
    user.press("alt+t", window="^Heal Selection$")  # The dialog answers while the engine is busy.
    user.wait_for(lambda: len(asked()) == 2, "the second preview")
    (user.gimp.folder / "hold").unlink()
    keywords = {"seed": first["seed"] + 1, "context": first.get("context")}
    healed = core.heal(picture(), disc(), **keywords)
    user.previews(healed)
    assert not image.is_dirty()
    user.press("alt+o", window="^Heal Selection$")
    user.sees(layer, healed)
    assert len(asked()) == 2
    user.press("F5")
    user.press("alt+t", "Escape", window="^Heal Selection$")
    user.waits_for_the_plug_in()
    user.press("ctrl+z")
    user.sees(layer, picture())


@pytest.mark.parametrize(("key", "title"), [("F9", "Fill with Texture"), ("F12", "Resynthesize")])
def test_a_fills_preview_follows_its_source(user, picture, disc, key, title):
    image, layer = user.show(picture(), disc())
    sample, dialog = picture(24, 24, seed=2) // 2, f"^{title}$"
    other, _ = user.gimp.open(sample)  # The newest image comes first in the list.
    user.press(key)
    user.press("Tab", "Home", "Down", window=dialog)
    user.previews(core.fill(picture(), disc(), sample))
    user.press("alt+g", window=dialog)
    user.previews(picture())
    user.press("Escape", window=dialog)
    user.waits_for_the_plug_in()
    other.delete()
    assert_array_equal(user.gimp.pixels(layer), picture())
    assert not image.is_dirty()


def test_painting_while_a_filter_runs_is_kept(user, asked, picture):
    gimp, painted = user.gimp, picture()
    _, layer = user.show(picture())
    user.press("shift+F2")
    user.press("alt+o", window="^Generate Texture$")
    user.wait_for(asked, "the engine")
    painted[:30, 1:4] = 255
    gimp.store(layer, painted, "R'G'B' u8")
    (gimp.folder / "hold").unlink()
    user.waits_for_the_plug_in()
    result = gimp.pixels(layer)
    expected = gimp.pixels(gimp.apply("generate-texture", gimp.open(picture())[1])).copy()
    expected[:30, 1:4] = 255
    assert_array_equal(result, expected)


def test_make_seamless_shows_nine_copies_in_a_preview_that_grows(user, picture):
    pixels, dialog = picture(150, 160), "^Make Seamless$"
    tiled = core.tile(pixels)
    nine, (_, layer) = np.tile(tiled, (3, 3, 1)), user.show(pixels)
    user.press("F2")
    window = user.desktop.focus(dialog)
    user.wait_for(lambda: user.desktop.do("getactivewindow") == window, "the dialog")
    user.press("alt+1", window=dialog)
    user.previews(nine[:300, :320])  # At 100%, four copies meet in the middle.
    assert not on_screen(user.desktop, nine[-390:, -390:])
    x, y = (
        int(each) for each in re.findall(r"\d+", user.desktop.do("getwindowgeometry", window))[-2:]
    )
    drag = "mousedown", 1, "mousemove_relative", "--", -90, -90, "mouseup", 1
    user.desktop.do("mousemove", "--window", window, x - 150, 200, *drag)
    user.previews(nine[-390:, -390:])
    user.press("alt+1", window=dialog)
    user.desktop.do("windowmove", window, 0, 30, "windowsize", window, x + 120, y + 100)
    user.previews(nine)
    user.press("alt+o", window=dialog)
    user.sees(layer, tiled)


def test_make_seamless_fits_a_pattern_in_its_dialog_but_not_for_a_script(user):
    y, x = np.mgrid[:150, :170]
    mortar = (y % 16 < 3) | ((x + y // 16 % 2 * 20) % 40 < 3)
    wall = np.where(mortar[..., None], 200, (160, 75, 55)).astype(np.uint8)
    _, layer = user.show(wall)
    user.press("F2")
    user.press("alt+o", window="^Make Seamless$")
    user.sees(layer, core.tile(wall, fit_pattern=True))
    _, layer = user.show(wall)
    user.gimp.run("texweave-make-seamless", layer, {})
    user.sees(layer, core.tile(wall))


def test_repeat_last_remembers_the_source(user, picture):
    everything = np.ones((48, 64), bool)
    _, layer = user.show(picture())
    sample = picture(24, 24, seed=2) // 2
    user.gimp.open(sample)  # The newest image comes first in the list.
    user.press("F9")
    user.press("Tab", "Down", "alt+o", window="^Fill with Texture$")
    user.sees(layer, core.fill(picture(), everything, sample))
    _, other = user.show(picture(seed=1))
    user.press("ctrl+f")
    user.sees(other, core.fill(picture(seed=1), everything, sample))


def test_render_texture_opens_a_window(user, picture):
    user.show(picture(20, 24))
    user.press("F7")
    user.press("alt+o", window="^Render Texture$")
    assert user.desktop.focus("48x40 .*GIMP$")


@pytest.mark.parametrize(
    ("tool", "arguments"),
    [
        ("uncrop", {}),
        ("enlarge", {"factor": 1.25}),
        ("make-seamless", {}),
        ("heal-selection", {"output": "new-layer"}),
    ],
)
def test_one_undo_takes_it_all_back(user, picture, disc, tool, arguments):
    gimp, pixels = user.gimp, picture(dtype="f4")
    image, layer = user.show(pixels, disc())
    before = gimp.state(image)
    result = gimp.apply(tool, layer, **arguments)
    made, selected = gimp.pixels(result), gimp.state(image)["selection"]
    assert not gimp.invoke(gimp.api, "Selection.is_empty", image)
    gimp.api.displays_flush()
    user.press("ctrl+z")
    user.wait_for(lambda: not image.is_dirty(), "the undo")
    assert_array_equal(gimp.pixels(layer), pixels)
    assert (gimp.state(image), image.get_layers()) == (before, [layer])
    user.press("ctrl+y")
    user.wait_for(image.is_dirty, "the redo")
    assert_array_equal(gimp.pixels(result), made)
    assert gimp.state(image)["selection"] == selected


def linger(gimp):
    script = str(Path(__file__).with_name("editor_user.py"))
    gimp.record_engine([sys.executable, script, "linger", str(gimp.folder)])


@contextlib.contextmanager
def editor_open(user):
    """Edit in Texweave is open during the block. After it, the selection is healed and returned."""
    away = user.gimp.folder / "away"
    linger(user.gimp)
    user.press("F4")
    user.wait_for(away.exists, "the editor")
    yield
    away.unlink()


MEANWHILE = {
    "resized": lambda user, image, layer: image.scale(32, 24),
    "indexed": lambda user, image, layer: image.convert_indexed(0, 0, 16, False, False, ""),
    "deleted": lambda user, image, layer: image.remove_layer(layer),
    "closed": lambda user, image, layer: close(user, image),
}


def close(user, image):
    user.press("ctrl+w")
    user.wait_for(lambda: not image.is_valid(), "the image to close")


@pytest.mark.parametrize("change", MEANWHILE)
def test_the_editors_result_opens_apart_if_its_layer_has_changed(user, picture, disc, change):
    gimp = user.gimp
    image, layer = user.show(picture(), disc())
    with editor_open(user):
        MEANWHILE[change](user, image, layer)
        before = gimp.api.get_images()
    [new] = user.wait_for(lambda: [i for i in gimp.api.get_images() if i not in before], "an image")
    user.desktop.focus(f"]-{new.get_id()}\\.0 .*GIMP$")
    result = gimp.pixels(new.get_layers()[0])
    assert_array_equal(result[~disc(radius=13)], picture()[~disc(radius=13)])
    assert (result != picture())[disc()].any()


def test_changes_meant_for_a_new_layer_open_apart_over_the_original(user, picture, disc):
    gimp, away = user.gimp, user.gimp.folder / "away"
    linger(gimp)
    _, layer = user.show(picture(), disc())
    with ThreadPoolExecutor() as script:
        running = script.submit(gimp.apply, "edit", layer, output="new-layer")
        user.wait_for(away.exists, "the editor")
        user.press("F3")
        user.desktop.focus("48x64 .*GIMP$")
        away.unlink()
    changes, original = map(gimp.pixels, running.result().get_image().get_layers())
    assert_array_equal(original, picture())
    assert changes[disc(), 3].any() and not changes[~disc(radius=13), 3].any()


def test_a_layer_locked_while_the_editor_is_open_is_left_alone(user, picture, disc):
    image, layer = user.show(picture(), disc())
    with editor_open(user):
        layer.set_lock_content(True)
    user.wait_for(lambda: len(image.get_layers()) == 2, "a new layer")
    assert_array_equal(user.gimp.pixels(layer), picture())


def test_painting_in_gimp_while_the_editor_is_open_is_not_lost(user, picture, disc):
    gimp = user.gimp
    image, layer = user.show(picture(), disc())
    with editor_open(user):
        gimp.store(layer, picture(seed=1), "R'G'B' u8")
    user.wait_for(lambda: len(image.get_layers()) == 2, "a new layer")
    assert_array_equal(gimp.pixels(layer), picture(seed=1))
    top = image.get_layers()[0]
    user.wait_for(lambda: np.array_equal(gimp.pixels(top)[0], picture()[0]), "the editor's pixels")
    assert (gimp.pixels(top) != picture())[disc()].any()


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_cancelling_ends_the_engine(user, picture):
    gimp, note = user.gimp, user.gimp.folder / "engine.pid"
    gimp.record_engine(["/bin/sh", "-c", 'echo $$ >"$0"; exec "$@"', str(note), *gimp.engine])
    image, _ = user.show(picture(1500, 1500))
    user.press("F7")
    user.press("alt+o", window="^Render Texture$")
    pid = int(user.wait_for(lambda: note.exists() and note.read_text(), "the engine"))
    user.wait_for(lambda: not user.desktop.find("^Render Texture$"), "the dialog to close")
    window, before = user.desktop.focus(MAIN), gimp.state(image)
    assert is_running(pid)
    user.wait_for(lambda: click_cancel(user.desktop, window) or not is_running(pid), "the end")
    assert gimp.state(image) == before


def click_cancel(desktop, window):
    """Cancel is at the right end of the status bar, just left of the docks."""
    size = dict(
        line.split("=") for line in desktop.do("getwindowgeometry", "--shell", window).split()
    )
    x, y = int(size["WIDTH"]) - 280, int(size["HEIGHT"]) - 18
    desktop.do("mousemove", "--window", window, x, y, "click", 1)


@pytest.mark.parametrize("end", ["cancels", "crashes"])
def test_the_editor_keeps_its_work_when_gimp(user, picture, disc, tmp_path, end):
    """This must be the file's last test, since it leaves no GIMP."""
    gimp, script = user.gimp, str(Path(__file__).with_name("editor_user.py"))
    kept = tmp_path / "kept.npy"
    gimp.record_engine([sys.executable, script, "strand", str(tmp_path)])
    image, _ = user.show(picture(), disc())
    user.press("F4")
    user.wait_for((tmp_path / "away").exists, "the editor")
    if end == "crashes":
        os.kill(gimp.process_id(), signal.SIGKILL)
        user.wait_for(kept.exists, "the new window")
    else:
        window = user.desktop.focus(MAIN)
        user.wait_for(lambda: click_cancel(user.desktop, window) or kept.exists(), "the new window")
        assert not image.is_dirty()
    assert (np.load(kept) != picture())[disc()].any()
