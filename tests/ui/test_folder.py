"""Working through a folder in the filmstrip."""

import os

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QTextDocument
from PyQt6.QtTest import QTest

from texweave import files
from texweave.ui.model.storage import folder as folder_module
from texweave.ui.panels import filmstrip


@pytest.fixture
def shoot(user, photo, tmp_path):
    """A folder of three photos, with a broken one among them, and other files."""
    (folder := tmp_path / "shoot").mkdir()
    (tmp_path / "out").mkdir()
    for shift, name in enumerate(("IMG_1.png", "IMG_9.PNG", "IMG_10.png")):
        user.file(photo + np.uint8(shift), f"shoot/{name}")
    for name in ("IMG_2.jpg", "notes.txt", "._IMG_1.png"):
        (folder / name).write_text("not a picture")
    return folder


@pytest.fixture
def worker(user, shoot):
    user.will_choose(shoot)
    user.key("Ctrl+Shift+O")
    user.session.choose("brush", "size", 40)
    return user


def name(user):
    return user.session.document.path.name


def click_on(user, row):
    strip = user.window.filmstrip
    at = strip.view.visualRect(strip.photos.index(row)).center()
    QTest.mouseClick(strip.view.viewport(), Qt.MouseButton.LeftButton, pos=at)
    user.wait()


def remove_the_square(user):
    user.drag((150, 100), wait=False)
    user.key("Return", wait=False)


@pytest.mark.parametrize("how", ["dialog", "dropped files", "dropped folder"])
def test_several_files_or_a_folder_give_a_filmstrip(user, shoot, how):
    assert not user.window.filmstrip.isVisible()
    chosen = [shoot / "IMG_1.png", shoot / "IMG_10.png"]
    if how == "dialog":
        user.will_choose(*chosen)
        user.key("Ctrl+O")
    else:
        user.drop(*(chosen if how == "dropped files" else [shoot]))
    whole = ["IMG_1.png", "IMG_2.jpg", "IMG_9.PNG", "IMG_10.png"]
    expected = whole if how == "dropped folder" else whole[::3]
    assert [photo.path.name for photo in user.editor.folder.photos] == expected
    assert user.window.filmstrip.isVisible() and name(user) == "IMG_1.png"
    user.until(lambda: len(user.window.filmstrip.thumbnails) == len(expected))
    assert user.window.filmstrip.thumbnails[chosen[0]].pixelColor(5, 5).green() > 120
    user.will_choose(chosen[1])
    user.key("Ctrl+O")
    assert not user.window.filmstrip.isVisible()


def test_one_key_exports_and_goes_on_past_what_cannot_be_read(worker, shoot, photo, tmp_path):
    worker.will_choose(tmp_path / "out")
    remove_the_square(worker)
    worker.key("N")
    assert name(worker) == "IMG_9.PNG"
    worker.will_choose(shoot)  # No dialog may ask again.
    worker.click("Export and next")
    assert worker.marks == ["done", "unreadable", "done", None]
    assert files.read_image(tmp_path / "out/IMG_1-edited.png").pixels[..., 0].max() < 100
    second = files.read_image(tmp_path / "out/IMG_9-edited.png").pixels
    np.testing.assert_array_equal(second, photo + 1)
    worker.key("N")
    assert "This is the last photo." in worker.notes and worker.marks[3] == "done"
    click_on(worker, 1)
    assert "IMG_2.jpg" in worker.errors[0] and name(worker) == "IMG_10.png"


def test_export_and_next_writes_over_nothing_but_its_own_export(worker, shoot):
    (shoot / "IMG_1-edited.png").write_text("someone's file")
    before = {path: path.read_bytes() for path in shoot.iterdir()}
    worker.key("N")
    worker.key("PgUp")
    remove_the_square(worker)
    worker.key("N")
    assert {path: path.read_bytes() for path in before} == before
    assert set(shoot.iterdir()) - set(before) == {shoot / "IMG_1-edited-2.png"}
    assert files.read_image(shoot / "IMG_1-edited-2.png").pixels[..., 0].max() < 100


@pytest.mark.parametrize("room", [True, False])
@pytest.mark.parametrize("kept", ["nowhere", "exported", "project"])
def test_work_survives_a_step_away_and_back(worker, photo, tmp_path, monkeypatch, room, kept):
    if not room:
        monkeypatch.setattr(folder_module, "MEMORY_LIMIT", 0)
    remove_the_square(worker)
    worker.wait()
    result = worker.read()
    if kept != "exported":
        worker.drag((40, 40))
    worker.will_choose(tmp_path / ("out" if kept == "exported" else "work.ora"))
    if kept == "project":
        worker.key("Ctrl+S")
    worker.key("N" if kept == "exported" else "PgDown")
    assert worker.marks[0] == ("done" if kept == "exported" else "unexported")
    assert bool(worker.editor.folder.photos[0].nbytes) == room
    click_on(worker, 0)
    np.testing.assert_array_equal(worker.read(), result)
    np.testing.assert_array_equal(worker.read("original"), photo)
    assert worker.read("selection").any() == (kept != "exported")
    assert worker.window.isWindowModified() == (kept != "exported")
    assert bool(worker.steps) == room


def test_a_failed_export_leaves_the_work_unexported(worker, tmp_path):
    worker.will_choose(tmp_path / "missing")
    remove_the_square(worker)
    worker.key("N")
    assert worker.errors and worker.marks[0] == "unexported"


def test_a_thousand_photos_open_with_only_those_in_view_read(user, photo, tmp_path, monkeypatch):
    monkeypatch.setattr(filmstrip, "_MOST_THUMBNAILS", 20)
    first = user.file(photo, "0.jpg")
    for number in range(1, 1000):
        os.link(first, tmp_path / f"{number}.jpg")
    user.drop(tmp_path)
    strip = user.window.filmstrip
    assert len(user.editor.folder.photos) == 1000 and 0 < len(strip.thumbnails) < 20
    bar = strip.view.horizontalScrollBar()
    for place in range(0, bar.maximum() // 25, strip.view.width()):
        bar.setValue(place)
        user.wait()
    assert len(strip.thumbnails) == 20


def test_a_name_is_shown_as_plain_text(user, photo):
    odd = "<h1>a&amp;b<img src=x>.png" if os.name == "posix" else "a&amp;b.png"
    user.drop(user.file(photo, odd), user.file(photo))
    photos, tip = user.window.filmstrip.photos, QTextDocument()
    tip.setHtml(photos.data(photos.index(0), Qt.ItemDataRole.ToolTipRole))
    assert tip.toPlainText() == odd and odd in user.window.windowTitle()


def test_a_folder_with_nothing_to_open_leaves_the_work_alone(worker, tmp_path):
    worker.will_choose(tmp_path / "out")
    worker.key("Ctrl+Shift+O")
    assert "no pictures" in worker.errors[0] and len(worker.editor.folder.photos) == 4
