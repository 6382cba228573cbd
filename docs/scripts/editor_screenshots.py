"""Make the screenshots of the editor, by doing each workspace in a real window.

It needs the selecting model.

xvfb-run -s "-screen 0 1366x768x24" python docs/scripts/editor_screenshots.py [FOLDER]
"""

import sys
import tempfile
from pathlib import Path

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QApplication

from texweave.files import sample_path
from texweave.ui.model.storage.settings import Settings
from texweave.ui.panels.edits import EditsView
from texweave.ui.window.application import application
from texweave.ui.window.main_window import MainWindow

LEFT = Qt.MouseButton.LeftButton
FIR = ((764, 280), (740, 345), (720, 455), (750, 425), (796, 364), (785, 330), (764, 280))
OTHER_TREE = 880, 380


class Tour:
    """A new user's window, and the hand that works it."""

    def __init__(self, folder: Path, settings: Path) -> None:
        self.folder = folder
        self.window = MainWindow(Settings(settings))
        self.session = self.window.editor.session
        self.window.setGeometry(0, 0, 1366, 728)
        self.window.show()
        self.window.activateWindow()
        self.settle()

    def settle(self) -> None:
        QTest.qWait(100)
        while self.session.scheduler.working:
            QTest.qWait(100)
        QTest.qWait(100)

    def click(self, name: str) -> None:
        buttons = self.window.findChildren(QAbstractButton)
        found = [b for b in buttons if b.isVisible() and b.accessibleName() == name]
        QTest.mouseClick(found[-1], LEFT)
        self.settle()

    def press(self, key: Qt.Key) -> None:
        QTest.keyClick(self.window.canvases.main, key)
        self.settle()

    def drag(self, *points: tuple[float, float]) -> None:
        canvas = self.window.canvases.main
        places = [canvas.view.to_screen(x, y).toPoint() for x, y in points]
        QTest.mousePress(canvas, LEFT, pos=places[0])
        for place in places[1:]:
            QTest.mouseMove(canvas, place)
        QTest.mouseRelease(canvas, LEFT, pos=places[-1])
        self.settle()

    def start(self, workspace: str, theme: str) -> None:
        self.session.choose("view", "theme", theme)
        self.window.editor.storage.open_example(workspace)
        self.settle()

    def shoot(self, name: str, pointing: bool = False) -> None:
        if not pointing:
            QApplication.sendEvent(self.window.canvases.main, QEvent(QEvent.Type.Leave))
        self.window.grab().save(str(self.folder / f"{name}.jpg"), quality=82)


def remove(tour: Tour) -> None:
    tour.start("remove", "dark")
    tour.drag((668, 205), (700, 211), (680, 232), (668, 245), (668, 215))  # It misses a corner.
    tour.shoot("editor-remove")
    tour.start("fill", "dark")
    tour.window.editor.set_workspace("remove")
    tour.drag(*FIR)
    tour.press(Qt.Key.Key_Return)
    tour.click("Compare")
    tour.shoot("editor-review")


def select(tour: Tour) -> None:
    tour.start("fill", "light")
    tour.window.editor.set_workspace("remove")
    tour.press(Qt.Key.Key_S)
    tour.drag((757, 370))
    canvas = tour.window.canvases.main
    QTest.mouseMove(canvas, canvas.view.to_screen(*OTHER_TREE).toPoint())
    tour.settle()
    tour.shoot("editor-select", pointing=True)
    tour.press(Qt.Key.Key_B)


def sketch(tour: Tour) -> None:
    tour.start("fill", "dark")
    tour.window.editor.set_workspace("remove")
    tour.click("Lasso")
    tour.drag((230, 230), (470, 230), (470, 400), (230, 400))
    tour.press(Qt.Key.Key_I)
    tour.session.choose("brush", "size", 60)
    tour.drag((170, 335), (300, 320), (400, 290))
    tour.click("Show it over the result")
    tour.shoot("editor-sketch")


def crop(tour: Tour) -> None:
    tour.start("fill", "dark")
    tour.window.editor.set_workspace("remove")
    tour.click("Crop")
    tour.drag((100, 410), (900, 450))
    tour.session.choose("crop", "ratio", "16:9")
    tour.settle()
    tour.shoot("editor-crop")


def folder(tour: Tour) -> None:
    tour.session.choose("view", "theme", "light")
    names = ("sky.jpg", "meadow.jpg", "lawn.png", "gravel.png", "brick.png")
    tour.window.editor.folder.open([sample_path(name) for name in names])
    tour.settle()
    tour.window.editor.folder.set_destination(tour.window.editor.settings.folder)
    tour.drag((668, 205), (716, 214), (690, 236), (668, 252), (668, 215))
    tour.press(Qt.Key.Key_N)
    tour.drag(*FIR)
    tour.press(Qt.Key.Key_Return)
    tour.click("Spot heal")
    for spot in ((340, 642), (645, 665)):
        tour.drag(spot)
    tour.click("Clone brush")
    canvas = tour.window.canvases.main
    source = canvas.view.to_screen(345, 642).toPoint()
    QTest.mouseClick(canvas, LEFT, Qt.KeyboardModifier.AltModifier, source)
    tour.drag((500, 640), (510, 640))
    tour.window.editor.edits.toggle(2)
    tour.click("Brush")
    edits = tour.window.findChild(EditsView)
    QTest.mouseMove(edits.viewport(), edits.visualRect(edits.rows.index(0)).center())
    tour.window.banner.hide()
    tour.settle()
    tour.shoot("editor-folder")
    QApplication.sendEvent(edits.viewport(), QEvent(QEvent.Type.Leave))


def fill(tour: Tour) -> None:
    tour.start("fill", "light")
    tour.click("Lasso")
    near = [(300, 690), (400, 610), (520, 555), (590, 510), (610, 464)]
    far = [(632, 466), (640, 515), (610, 570), (570, 625), (560, 690)]
    tour.drag(*near, *far)
    tour.press(Qt.Key.Key_Return)
    tour.shoot("editor-fill")


def regions(tour: Tour) -> None:
    tour.start("regions", "dark")
    tour.click("Auto regions")
    tour.click("Reshape photo")
    tour.click("Brush")
    tour.session.choose("brush", "size", 70)
    labels = tour.session.state["sample_labels"].read()
    tour.window.editor.toolbox.set_label(int(labels[340, 150]) - 1)
    tour.drag((250, 290), (400, 290), (520, 325), (620, 385), (500, 375), (350, 335))
    tour.window.editor.toolbox.set_label(int(labels[200, 500]) - 1)
    tour.drag((10, 170), (70, 110), (130, 75), (200, 110), (130, 125), (60, 160))
    tour.press(Qt.Key.Key_Return)
    tour.shoot("editor-regions")


def texture(tour: Tour) -> None:
    tour.start("texture", "light")
    for side in ("width", "height"):
        tour.session.choose("texture", side, 256)
    tour.press(Qt.Key.Key_Return)
    tour.shoot("editor-texture")


def main() -> None:
    images = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent / "images"
    application()
    with tempfile.TemporaryDirectory() as settings:
        tour = Tour(images, Path(settings))
        for workspace in (remove, select, crop, folder, fill, regions, texture, sketch):
            workspace(tour)
        tour.window.editor.close()


if __name__ == "__main__":
    main()
