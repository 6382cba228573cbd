"""The window, as a photographer meets it."""

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, QPoint, Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QApplication, QFileDialog

from texweave import files
from texweave.ui.panels.rail import Rail


def rail(user):
    buttons = user.window.findChild(Rail).findChildren(QAbstractButton)
    shown = sorted((b for b in buttons if b.isVisible()), key=lambda b: b.mapToGlobal(QPoint()).y())
    return [button.accessibleName() for button in shown]


def test_the_rail_has_the_tools_that_suit_the_layer(user, photo):
    user.open(photo)
    assert rail(user)[0] == "Select object" and {"Clone brush", "Heal brush"} < set(rail(user)[1:8])
    assert not {"Bucket", "Gradient"} & set(rail(user))
    assert (
        user.find("Method").mapToGlobal(QPoint()).y()
        < user.find("Steer the fill").mapToGlobal(QPoint()).y()
    )
    user.click("Steer the fill")
    user.click("Regions")
    assert "Bucket" in rail(user) and not {"Clone brush", "Gradient"} & set(rail(user))
    user.click("Depth")
    assert "Gradient" in rail(user)
    user.key("Alt+4")
    assert rail(user) == ["Hand"]


@pytest.mark.parametrize("color", [(230, 20, 20), (255, 45, 120), (60, 140, 70), (90, 170, 250)])
def test_a_selection_shows_on_any_colour_and_nothing_round_it_is_tinted(user, color):
    user.open(np.full((200, 300, 3), color, np.uint8), brush=40)
    user.drag((150, 100))
    user.mouse("Move", (5, 5), button=Qt.MouseButton.NoButton)
    assert np.linalg.norm(user.sees(150, 100) - color) > 80
    assert user.editor.sampling.current.value_at((100, 185))
    np.testing.assert_array_equal(user.sees(185, 100), color)


def test_the_picture_gets_the_room_that_the_panels_do_not_need(user, photo):
    user.drop(user.file(photo), user.file(photo, "other.png"))
    assert user.canvas.height() > 0.65 * user.window.height()


def test_the_rows_of_the_list_stay_under_the_pointer(user, photo):
    user.open(photo, brush=40)
    user.drag((150, 100))
    user.keys("Return", "T")
    place = user.find("Edits").mapToGlobal(QPoint())
    user.click_edit(1, "eye")
    assert user.find("Edits").mapToGlobal(QPoint()) == place


def test_tab_hides_the_panels_unless_a_field_has_the_focus(user, photo):
    user.open(photo)
    usual = user.canvas.size()
    user.key("Tab")
    assert user.canvas.width() == user.window.width() and user.canvas.height() > usual.height() + 80
    user.key("R")
    user.drag((135, 85), (165, 115))
    user.keys("Return", "Tab")
    assert user.canvas.size() == usual and user.read()[..., 0].max() < 100
    user.key("B")
    user.find("Size").setFocus()
    user.key("Tab")
    assert user.canvas.size() == usual and not user.find("Size").hasFocus()


def test_actual_size_goes_to_the_pointer_or_else_to_the_result(user, photo):
    user.open(np.tile(photo, (8, 8, 1)), brush=40)
    user.drag((2250, 1300))
    user.key("Return")
    view, at = user.canvas.view, user.canvas.view.to_screen(300, 200)
    user.mouse("Move", at, button=Qt.MouseButton.NoButton)
    user.key("Ctrl+1")
    assert view.zoom == 1 and (view.to_screen(300, 200) - at).manhattanLength() < 2
    QApplication.sendEvent(user.canvas, QEvent(QEvent.Type.Leave))
    user.keys("Ctrl+0", "Ctrl+1")
    middle = user.canvas.rect().toRectF().center()
    assert view.zoom == 1 and (view.to_screen(2250, 1300) - middle).manhattanLength() < 4


def test_drag_to_source_cuts_no_wave_straight_through(user):
    rows, cols = np.mgrid[:240, :400]
    waves = (128 + 80 * np.sin(rows / 4 + 1.5 * np.sin(cols / 23))).astype(np.uint8)
    marred = waves.copy()
    marred[100:140, 80:120] = 255
    user.open(marred)
    user.key("R")
    user.drag((60, 80), (140, 160))
    user.key("D")
    user.drag((100, 120), (290, 131))
    made = user.read().astype(int)
    assert made.max() < 235 and np.abs(np.diff(made, axis=1)).max() < 45
    plain = marred.astype(int)
    plain[80:160, 60:140] = waves[91:171, 250:330]
    assert np.abs(np.diff(plain, axis=1)).max() > 120
    np.testing.assert_array_equal(made[:, 170:], marred[:, 170:])


def test_drag_to_source_fades_over_no_neighbour(user, photo):
    photo[80:120, 183:220] = 20, 20, 230
    photo[52:58, 112:125] = 255  # The selection cuts through this, so its end is to go too.
    user.open(photo)
    user.key("R")
    user.drag((120, 50), (180, 150))
    user.key("D")
    user.drag((150, 100), (60, 100))
    np.testing.assert_array_equal(user.read()[80:120, 183:], photo[80:120, 183:])
    assert user.read()[53:57, 119].max() < 170
    assert (user.read()[60:70, 183] != photo[60:70, 183]).any() and user.read()[100, 150, 0] < 100


@pytest.mark.parametrize(
    ("typed", "picked", "written"),
    [
        ("out.png", "TIFF", "out.tif"), ("out", "TIFF", "out.tif"), ("out.bmp", "TIFF", "out.bmp"),
        ("out.tiff", "PNG", "out.tiff"), ("out", "PNG", "out.png"), ("out", "JPEG XL", "out.jxl"),
    ],
)  # fmt: skip
def test_export_lists_each_type_and_writes_the_one_picked(
    user, photo, monkeypatch, typed, picked, written
):
    def dialog(_parent, _title, _suggestion, listed, first):
        assert first.startswith("PNG (")
        if written.endswith(".jxl"):
            user.will_answer("Export", **{"Or set it to": 30})
        return str(user.folder / typed), next(
            n for n in listed.split(";;") if n.startswith(f"{picked} (")
        )

    user.open(photo)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", dialog)
    user.key("Ctrl+E")
    assert np.array_equal(
        files.read_image(user.folder / written).pixels, photo
    ) != written.endswith(".jxl")


@pytest.mark.parametrize("command", ["grow", "quality"])
def test_what_is_typed_in_a_dialog_replaces_its_number(user, photo, command):
    def type_two():
        (dialog := QApplication.activeModalWidget()).activateWindow()
        user.until(lambda: QApplication.activeWindow() is dialog)
        QTest.keyClicks(QApplication.focusWidget(), "2")
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)

    user.open(photo)
    user.drag((150, 100))
    QTimer.singleShot(0, type_two)
    user.command(command)
    assert (
        user.session.choices[("grow", "pixels") if command == "grow" else ("export", "quality")]
        == 2
    )


def test_what_is_typed_in_a_clicked_field_replaces_its_number(user, photo):
    user.open(photo, brush=10)
    user.press_on(user.find("Size").lineEdit(), QPoint(40, 8))
    user.keys("2", "Return")
    assert user.session.choices["brush", "size"] == 2
