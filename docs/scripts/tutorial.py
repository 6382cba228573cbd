"""Make the pictures in docs/tutorial.md, by following it in a real window.

It needs the selecting model.

xvfb-run -s "-screen 0 1366x768x24" python docs/scripts/tutorial.py
"""

import tempfile
from pathlib import Path

import numpy as np
from editor_screenshots import Tour
from PIL import ImageQt
from PyQt6.QtCore import QEvent, QRect, Qt
from PyQt6.QtWidgets import QAbstractButton, QApplication
from tools import DOCS, save

from texweave.files import sample_path
from texweave.ui.window.application import application


def close_up(tour: Tour) -> np.ndarray:
    """The part of the canvas that shows the meadow's fir."""
    canvas = tour.window.canvases.main
    QApplication.sendEvent(canvas, QEvent(QEvent.Type.Leave))
    corners = (canvas.view.to_screen(*at).toPoint() for at in ((630, 240), (880, 500)))
    return np.asarray(ImageQt.fromqpixmap(canvas.grab(QRect(*corners))).convert("RGB"))


def remove(tour: Tour) -> None:
    tour.start("remove", "light")
    tour.press(Qt.Key.Key_S)
    tour.drag((686, 219))
    tour.shoot("tutorial-remove")


def mend(tour: Tour) -> None:
    tour.window.editor.storage.open(sample_path("meadow.jpg"))
    tour.settle()
    tour.window.canvases.main.zoom_to(1)
    tour.press(Qt.Key.Key_S)
    tour.drag((757, 370))
    row = {"A click": close_up(tour)}
    tour.press(Qt.Key.Key_Return)
    tour.press(Qt.Key.Key_T)
    row["Enter, and T"] = close_up(tour)
    tour.press(Qt.Key.Key_I)
    tour.drag((850, 372), (810, 365), (772, 372))
    tour.press(Qt.Key.Key_Return)
    row["A stroke of sketch"] = close_up(tour)
    tour.press(Qt.Key.Key_A)
    tour.drag((676, 455), (690, 450), (708, 458))
    tour.press(Qt.Key.Key_Return)
    row["The Refill brush"] = close_up(tour)
    save("tutorial-mend.jpg", 260, row)
    tour.window.canvases.fit()


def reshape(tour: Tour) -> None:
    tour.window.editor.set_workspace("regions")
    tour.session.choose("regions", "count", 4)
    tour.settle()
    tour.click("Auto regions")
    tour.press(Qt.Key.Key_3)
    tour.drag((68, 158), (129, 93), (190, 51), (263, 93), (312, 117), (214, 117), (166, 93))
    tour.drag((202, 80), (117, 149))
    tour.press(Qt.Key.Key_1)
    tour.drag((20, 410), (93, 361), (190, 337), (312, 366), (458, 434), (312, 402), (190, 373))
    tour.drag((190, 373), (93, 397), (263, 417))
    tour.shoot("tutorial-reshape")


def tile(tour: Tour) -> None:
    tour.start("texture", "light")
    buttons = tour.window.findChildren(QAbstractButton)
    more = next(b for b in buttons if b.isVisible() and b.accessibleName() == "More").menu()
    next(action for action in more.actions() if action.text() == "Brick").trigger()
    for side in ("width", "height"):
        tour.session.choose("texture", side, 256)
    tour.settle()
    tour.press(Qt.Key.Key_Return)
    tour.shoot("tutorial-tile")


def main() -> None:
    application()
    with tempfile.TemporaryDirectory() as settings:
        tour = Tour(DOCS / "images", Path(settings))
        tour.window.resize(1100, 690)
        for lesson in (remove, mend, reshape, tile):
            lesson(tour)
        tour.window.editor.close()


if __name__ == "__main__":
    main()
