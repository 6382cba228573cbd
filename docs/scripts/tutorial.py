"""Make the pictures in docs/tutorial.md, by following it in a real window.

xvfb-run -s "-screen 0 1366x768x24" python docs/scripts/tutorial.py
"""

import tempfile
from pathlib import Path

import numpy as np
from editor_screenshots import Tour, texture
from PIL import ImageQt
from PyQt6.QtCore import QEvent, QRect, Qt
from PyQt6.QtWidgets import QApplication
from tools import DOCS, save

from texweave.ui.window.application import application


def close_up(tour: Tour) -> np.ndarray:
    """The part of the canvas that shows the meadow's fir."""
    canvas = tour.window.canvases.main
    QApplication.sendEvent(canvas, QEvent(QEvent.Type.Leave))
    corners = (canvas.view.to_screen(*at).toPoint() for at in ((640, 240), (870, 500)))
    return np.asarray(ImageQt.fromqpixmap(canvas.grab(QRect(*corners))).convert("RGB"))


def remove(tour: Tour) -> None:
    tour.start("remove", "light")
    tour.drag((667, 203), (719, 213), (689, 232), (666, 253), (667, 212))
    tour.shoot("tutorial-remove")


def mend(tour: Tour) -> None:
    tour.start("fill", "light")
    tour.window.editor.set_workspace("remove")
    tour.window.canvases.main.zoom_to(1)
    tour.drag((742, 350), (723, 415), (720, 459), (745, 421), (796, 364), (785, 350), (742, 350))
    row = {"The top is missed": close_up(tour)}
    tour.press(Qt.Key.Key_Return)
    row["A poor fill"] = close_up(tour)
    tour.drag((764, 280), (740, 335), (738, 365), (785, 355), (785, 330), (764, 280))
    row["Painted again"] = close_up(tour)
    tour.press(Qt.Key.Key_Return)
    row["Mended, but soft"] = close_up(tour)
    tour.click("Compare")
    tour.click("Use Harrison")
    row["With Harrison"] = close_up(tour)
    tour.press(Qt.Key.Key_Return)
    tour.session.choose("common", "method", "patch")
    save("tutorial-mend.jpg", 260, row)


def reshape(tour: Tour) -> None:
    tour.start("regions", "light")
    tour.click("Auto regions")
    tour.click("Reshape photo")
    tour.press(Qt.Key.Key_3)
    tour.drag((68, 158), (129, 93), (190, 51), (263, 93), (312, 117), (214, 117), (166, 93))
    tour.drag((202, 80), (117, 149))
    tour.press(Qt.Key.Key_1)
    tour.drag((20, 410), (93, 361), (190, 337), (312, 366), (458, 434), (312, 402), (190, 373))
    tour.drag((190, 373), (93, 397), (263, 417))
    tour.press(Qt.Key.Key_Return)
    tour.shoot("tutorial-reshape")


def tile(tour: Tour) -> None:
    texture(tour, "tutorial-tile")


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
