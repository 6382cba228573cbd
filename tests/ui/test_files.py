"""Nothing is lost: projects, exports, questions, recovery, settings, and handing back to GIMP."""

import json
import signal
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication, QMenu

import texweave.ui
from texweave import files
from texweave.files import Picture
from texweave.ui.canvas.qimages import to_rgba
from texweave.ui.model.storage.settings import Settings
from texweave.ui.window.main_window import MainWindow


def assert_same_work(one, other):
    assert one.rasters.keys() == other.rasters.keys()
    for name in one.rasters:
        np.testing.assert_array_equal(one[name].read(), other[name].read(), name, strict=True)
    assert (one.palette, one.stack.frame) == (other.palette, other.stack.frame)


def test_a_project_keeps_everything_at_full_depth(user, new_user, photo, tmp_path):
    user.open(Picture(photo.astype(np.uint16) * 257 + 1, dpi=(300, 300)), "deep.tif", brush=40)
    user.drag((150, 100))
    user.key("Return")
    user.key("T")
    user.drag((40, 40))
    user.click("Steer the fill")
    for layer in ("Sampling area", "Regions", "Depth"):
        user.click(layer)
        user.drag((250, 50), (250, 90))
    for image in ("fill_sample", "region_sample", "texture_sample"):
        user.editor.storage.set_sample(image, lambda _: Picture(photo[:30, :40, 1]))
    user.click("Best")
    user.will_choose(tmp_path / "work")
    user.key("Ctrl+S")
    assert not user.window.isWindowModified()
    other = new_user()
    other.will_choose(tmp_path / "work.ora")
    other.key("Ctrl+O")
    assert_same_work(user.session.state, other.session.state)
    assert other.session.choices.changed["common"] == {"quality": "best", "seed": 1}
    assert other.session.state.formats["picture"].dpi == pytest.approx((300, 300))


def test_a_project_needs_no_photo(user, tmp_path):
    user.click("Texture")
    user.type("Width", "32")
    user.click("Generator")
    user.until(lambda: "texture_result" in user.session.state)
    user.wait()
    state = user.session.state
    user.will_choose(tmp_path / "clouds.ora")
    user.key("Ctrl+S")
    user.key("Alt+1")
    user.key("Ctrl+O")
    assert user.session.workspace.name == "texture" and "picture" not in user.session.state
    np.testing.assert_array_equal(user.read("texture_result"), state["texture_result"].read())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"settings": {"editor": 99}}, "newer Texweave"),
        ({"settings": {"palette": 7}}, "damaged"),
        ({"arrays": {"selection": np.zeros((3, 3), np.uint8)}}, "does not fit"),
        (None, "bad.ora"),
    ],
)
def test_a_bad_project_is_a_message_and_the_work_stays(user, photo, tmp_path, change, words):
    path = tmp_path / "bad.ora"
    if change is None:
        path.write_bytes(b"not a project")
    else:
        files.save_project(
            path, replace(files.Project(Picture(photo), photo, {}, {}, {}), **change)
        )
    user.open(photo)
    state = user.session.state
    user.will_choose(path)
    user.key("Ctrl+O")
    assert words in user.errors[0] and user.session.state is state


def test_another_programs_ora_is_never_saved_over_unasked(user, photo, tmp_path):
    path = tmp_path / "krita.ora"
    with zipfile.ZipFile(path, "w") as bundle:
        bundle.writestr("mimetype", "image/openraster")
        bundle.write(user.file(photo), "mergedimage.png")
    before = path.read_bytes()
    user.will_choose(path)
    user.key("Ctrl+O")
    assert "merged" in user.window.banner.message.text()
    user.will_choose(tmp_path / "mine.ora")
    user.key("Ctrl+S")
    assert path.read_bytes() == before and files.is_project(tmp_path / "mine.ora")


@pytest.mark.parametrize("lacking", ["the project", "the export"])
def test_work_stays_unsaved_while_a_file_lacks_some_of_it(user, photo, tmp_path, lacking):
    user.open(photo.astype(np.uint16) * 257, brush=40)
    if lacking == "the project":
        user.will_choose(tmp_path / "work.ora")
        user.key("Ctrl+S")
    user.drag((150, 100))
    user.key("Return")
    path = tmp_path / ("out.png" if lacking == "the project" else "out.jpg")
    user.will_choose(path)
    if path.suffix == ".jpg":
        user.will_answer("Export")
    user.key("Ctrl+E")
    assert path.exists() and user.session.document.modified


def test_export_writes_the_result_and_counts_as_saved(user, photo, tmp_path):
    user.open(photo, brush=40)
    user.drag((150, 100))
    user.key("Return")
    user.will_choose(tmp_path / "missing" / "out.png")
    user.key("Ctrl+E")
    assert user.errors and user.window.isWindowModified()
    user.will_choose(tmp_path / "out")
    user.click("Export…")
    np.testing.assert_array_equal(files.read_image(tmp_path / "out.png").pixels, user.read())
    assert not user.window.isWindowModified()


@pytest.mark.parametrize(
    ("button", "layer"), [("Selection", "selection"), ("Regions", "labels"), ("Depth", "ramp")]
)
def test_masks_and_maps_go_out_and_come_back(user, photo, tmp_path, button, layer):
    user.open(photo)
    user.click("Steer the fill")
    user.click(button)
    user.key("2")
    user.drag((50, 50), (200, 120))
    painted = user.read(layer)
    user.will_choose(tmp_path / "layer.png")
    user.window.files.export_layer(layer)
    user.key("Ctrl+Z")
    assert not user.read(layer).any()
    user.window.files.import_layer(layer)
    user.wait()
    np.testing.assert_array_equal(user.read(layer), painted)


@pytest.mark.parametrize("answer", ["Cancel", "Discard", "Save project", "failing save"])
def test_closing_asks_about_unsaved_work(user, photo, tmp_path, answer):
    user.open(photo)
    user.drag((150, 100))
    path = tmp_path / ("no/work.ora" if answer == "failing save" else "work.ora")
    user.will_choose(path)
    user.will_answer("Save project" if answer == "failing save" else answer)
    user.window.close()
    user.wait()
    assert user.window.isVisible() == (answer in ("Cancel", "failing save"))
    assert path.exists() == (answer == "Save project")


def test_work_is_offered_after_a_crash_but_not_while_its_window_lives(user, new_user, photo):
    user.open(photo)
    user.drag((150, 100))
    user.editor.recovery.autosave()
    user.wait()
    assert not new_user().editor.recovery.orphans()
    user.editor.recovery.copy.lock.unlock()  # This is what happens when the process dies.
    heir = new_user()
    heir.click("Recover")
    assert_same_work(user.session.state, heir.session.state)
    assert heir.window.isWindowModified()
    heir.will_answer("Discard")
    heir.window.close()
    heir.wait()
    assert not list((heir.editor.settings.folder / "recovery").iterdir())


_KILLED = """
import os, signal, sys
from PyQt6.QtCore import QTimer
from texweave.ui.window.application import application, run_editor

def select_and_die():
    window = next(w for w in app.topLevelWidgets() if hasattr(w, "editor"))
    session = window.editor.session
    window.menus.by_name["all"].trigger()
    if session.document.modified:
        timer.stop()
        os.kill(os.getpid(), signal.SIGTERM)

app, timer = application(), QTimer()
timer.timeout.connect(select_and_die)
timer.start(200)
run_editor(sys.argv[1])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_a_logout_leaves_the_work_to_be_recovered_under_its_name(user, new_user, photo):
    path = user.file(photo)
    ended = subprocess.run([sys.executable, "-c", _KILLED, path], timeout=60, check=False)
    assert ended.returncode == -signal.SIGTERM
    later = new_user()
    later.click("Recover")
    assert later.read("selection").all() and later.session.document.modified
    assert later.session.document.path == path and not later.session.document.is_project


def test_drop_opens_a_photo_and_copy_puts_it_on_the_clipboard(user, photo):
    user.drop(user.file(photo))
    user.key("Ctrl+C")
    np.testing.assert_array_equal(to_rgba(QApplication.clipboard().image())[..., :3], photo)


def test_the_start_screen_opens_an_example(user):
    user.click("Try Remove on an example")
    np.testing.assert_array_equal(
        user.read(), files.read_image(files.sample_path("sky.jpg")).pixels
    )


def test_settings_theme_and_recent_files_are_remembered(user, new_user, photo):
    user.open(photo, brush=17)
    light = user.sees(-3, -3).mean()
    user.command("dark")
    assert user.sees(-3, -3).mean() < 60 < light
    user.window.close()
    later = new_user()
    assert later.session.choices["view", "theme"] == "dark"
    later.click("photo.png")
    assert later.find("Size").value() == 17
    np.testing.assert_array_equal(later.read(), photo)


@pytest.mark.parametrize(
    "text",
    ["{", "[]", '{"version": 1, "choices": {"brush": {"size": -4}, "x": 1}, "recent": 3}'],
)
def test_damaged_settings_give_the_defaults(tmp_path, text):
    (tmp_path / "editor.json").write_text(text)
    settings = Settings(tmp_path)
    assert not settings.choices.changed and not settings.recent


def test_newer_settings_are_left_alone(tmp_path):
    text = json.dumps({"version": 2, "choices": {"brush": {"size": 9}}})
    (tmp_path / "editor.json").write_text(text)
    settings = Settings(tmp_path)
    settings.save()
    assert not settings.choices.changed and (tmp_path / "editor.json").read_text() == text


@pytest.mark.parametrize("hand_back", [True, False])
def test_editing_for_gimp(new_user, photo, hand_back):
    pixels = (photo / 255).astype(np.float32)
    selection = np.zeros(photo.shape[:2], bool)
    selection[88:112, 138:162] = True
    offered = []

    def work():
        windows = QApplication.topLevelWidgets()
        user = new_user(next(w for w in windows if isinstance(w, MainWindow) and w.guest))
        user.key("Return")
        offered.append(user.window.menus.by_name["enlarge"].isEnabled())
        if hand_back:
            user.click("Return to GIMP")
        else:
            user.will_answer("Discard")
            user.window.close()

    QTimer.singleShot(0, work)
    result = texweave.ui.edit(Picture(pixels), selection)
    assert offered == [False]
    if hand_back:
        assert result.dtype == np.float32 and result[..., 0].max() < 0.4
        np.testing.assert_array_equal(result[~selection], pixels[~selection])
    else:
        assert result is None


def test_the_file_menus_submenus_list_what_can_be_used_now(user, photo):
    def entries(title):
        menu = next(m for m in user.window.findChildren(QMenu) if m.title() == title)
        menu.aboutToShow.emit()
        return {action.text(): action for action in menu.actions()}

    assert list(entries("Open &recent")) == ["Nothing yet"]
    entries("Open an e&xample")["Texture"].trigger()
    user.wait()
    assert user.session.workspace.name == "texture"
    user.key("Alt+1")
    user.open(photo)
    user.drag((150, 100))
    assert list(entries("Open &recent")) == ["photo.png"]
    assert len(entries("&Import a mask or map")) == 4
    assert list(entries("Export a &mask or map")) == ["Selection…"]
