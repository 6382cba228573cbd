"""What people expect from the other programs that they use."""

import fnmatch
import sys

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QInputDevice, QNativeGestureEvent, QPointingDevice, QWheelEvent
from PyQt6.QtWidgets import QApplication, QFileDialog

from texweave import files
from texweave.ui.canvas.qimages import to_rgba


@pytest.fixture
def user(user, photo):
    user.open(photo, brush=40)
    return user


@pytest.mark.parametrize("works", [True, False])
def test_the_question_about_unsaved_work_offers_export(user, tmp_path, works):
    user.drag((150, 100))
    user.key("Return")
    user.drag((20, 20))
    user.will_choose(path := tmp_path / ("out.png" if works else "missing/out.png"))
    user.will_answer("Export…")
    user.window.close()
    user.wait()
    assert user.window.isVisible() != works
    if works:
        assert files.read_image(path).pixels[..., 0].max() < 100


def test_export_asks_for_the_quality_of_a_lossy_format_and_remembers_it(user, photo, tmp_path):
    for name, values in (("usual", {}), ("coarse", {"Or set it to": 20}), ("again", {})):
        user.will_choose(tmp_path / f"{name}.jpg")
        user.will_answer("Export", **values)
        user.key("Ctrl+E")
        user.activate()
        expected = tmp_path / "expected.jpg"
        files.write_image(expected, files.Picture(photo), quality=None if name == "usual" else 20)
        assert (tmp_path / f"{name}.jpg").read_bytes() == expected.read_bytes()
    user.will_choose(tmp_path / "never.webp")
    user.will_answer("Cancel")
    user.key("Ctrl+E")
    assert not (tmp_path / "never.webp").exists()


@pytest.mark.parametrize("tab", ["Alt+1", "Alt+2"])
def test_delete_removes_the_selected_object(user, tab):
    user.key(tab)
    user.drag((150, 100))
    user.key("Del")
    assert user.steps == ["Brush", "Remove"] and user.read()[..., 0].max() < 100


def test_copy_takes_the_selection_if_one_shows(user, photo):
    user.drag((150, 100))
    user.key("Ctrl+C")
    copy, selected = (
        to_rgba(QApplication.clipboard().image()),
        user.read("selection")[80:120, 130:170],
    )
    np.testing.assert_array_equal(copy[..., 3], selected)
    np.testing.assert_array_equal(copy[selected > 0, :3], photo[80:120, 130:170][selected > 0])
    user.key("Return")
    user.key("Ctrl+C")
    np.testing.assert_array_equal(to_rgba(QApplication.clipboard().image())[..., :3], user.read())


def test_the_arrow_keys_pan_unless_a_result_is_under_review(user):
    view = user.canvas.view
    for key, way in {"Left": (1, 0), "Right": (-1, 0), "Up": (0, 1), "Down": (0, -1)}.items():
        origin = view.origin
        user.key(key)
        moved = view.origin - origin
        assert (np.sign(moved.x()), np.sign(moved.y())) == way
    user.drag((150, 100))
    user.key("Return")
    origin = view.origin
    user.key("Left")
    assert view.origin == origin


def test_a_trackpad_scrolls_to_pan_and_pinches_to_zoom(user):
    view, keys = user.canvas.view, Qt.KeyboardModifier
    at, zoom, origin = view.to_screen(60, 40), view.zoom, view.origin

    def scroll(held):
        how = (Qt.MouseButton.NoButton, held, Qt.ScrollPhase.ScrollUpdate, False)
        QApplication.sendEvent(
            user.canvas, QWheelEvent(at, at, QPoint(7, 30), QPoint(14, 60), *how)
        )

    scroll(keys.NoModifier)
    assert (view.zoom, view.origin) == (zoom, origin + QPointF(7, 30))
    under, pad = view.to_image(at), QPointingDevice.primaryPointingDevice()
    kind = Qt.NativeGestureType.ZoomNativeGesture
    QApplication.sendEvent(
        user.canvas, QNativeGestureEvent(kind, pad, 2, at, at, at, 0.5, QPointF())
    )
    assert view.zoom == 1.5 * zoom and (view.to_image(at) - under).manhattanLength() < 1
    scroll(keys.ControlModifier)
    assert view.zoom > 1.5 * zoom


@pytest.mark.parametrize(("system", "zooms"), [("darwin", True), ("linux", False)])
def test_a_macs_wheel_still_zooms_after_a_swipe(user, monkeypatch, system, zooms):
    kind, at, zoom = QInputDevice.DeviceType.TouchPad, QPointF(99, 99), user.canvas.view.zoom
    device = QPointingDevice(
        "pad", 9, kind, QPointingDevice.PointerType.Generic, QInputDevice.Capability.Scroll, 1, 3
    )
    how = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    event = QWheelEvent(at, at, QPoint(0, 2), QPoint(0, 120), *how, False, device=device)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        user.canvas.wheelEvent(event)
    assert (user.canvas.view.zoom > zoom) == zooms


def test_a_dialog_that_matches_case_lists_a_cameras_names(user, monkeypatch):
    asked = []
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *a: asked.append(a[3]) or ([], ""))
    user.key("Ctrl+O")
    patterns = asked[0].partition("(")[2].partition(")")[0].split()
    for name in ("IMG_0001.JPG", "IMG_0002.HEIC", "photo.jpg"):
        assert any(fnmatch.fnmatchcase(name, pattern) for pattern in patterns)
