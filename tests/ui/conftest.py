"""A window with settings of its own, and a user to work it with real mouse and key events."""

import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest
from PyQt6 import sip
from PyQt6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QMouseEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLabel, QWidget
from scipy import ndimage

from texweave import core
from texweave.files import Picture, write_image
from texweave.ui.canvas.qimages import to_rgba
from texweave.ui.model.jobs import head_start
from texweave.ui.model.storage.settings import Settings
from texweave.ui.panels.edits import EditsView
from texweave.ui.window.main_window import MainWindow

LEFT, NO_BUTTON = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
NO_KEYS = Qt.KeyboardModifier.NoModifier


@pytest.fixture(autouse=True)
def private_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("TEXWEAVE_CONFIG_DIR", str(tmp_path / "settings"))


@pytest.fixture(autouse=True)
def only_models_that_are_asked_for(request):
    """With the selecting model, each stroke on a selection would take seconds to complete."""
    if "need_model" not in request.fixturenames:
        request.getfixturevalue("no_models")


@pytest.fixture(autouse=True)
def only_head_starts_that_are_asked_for(request, monkeypatch):
    """Each result would be made twice, and a test that holds a job would hold that work too."""
    monkeypatch.setattr(head_start, "REST_MS", 0 if "eager" in request.fixturenames else 10**8)


@pytest.fixture
def eager():
    """The editor works ahead, and at once."""


@pytest.fixture
def photo():
    """Noisy green, 300×200, with a red square whose middle is at x=150, y=100."""
    pixels = np.random.default_rng(0).integers(-12, 13, (200, 300, 3)) + np.array([60, 140, 70])
    pixels[90:110, 140:160] = (230, 20, 20)
    return pixels.astype(np.uint8)


@pytest.fixture
def coast():
    """Grainy blue over grainy orange, 160×120."""
    colors = np.where(np.arange(120)[:, None, None] < 60, (60, 110, 210), (210, 140, 60))
    return (colors + np.random.default_rng(0).integers(-20, 21, (120, 160, 1))).astype(np.uint8)


class User:
    """Places on a canvas are given as x and y in the image's pixels."""

    def __init__(self, window, folder=None, monkeypatch=None):
        self.window, self.folder, self.monkeypatch = window, folder, monkeypatch
        self.editor, self.session = window.editor, window.editor.session
        self.canvas = window.canvases.main
        self.errors, self.notes = [], []
        self.session.noted.connect(self.notes.append)
        self.session.failed.connect(self.errors.append)
        window.resize(1366, 728)
        window.show()
        self.activate()

    def activate(self, wait=True):
        QApplication.processEvents()
        self.window.activateWindow()
        QTest.qWaitForWindowActive(self.window)
        if wait:
            self.wait()

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "gave up waiting"
            QApplication.processEvents()
            time.sleep(0.002)

    def wait(self):
        """Wait until nothing is running, and nothing is about to."""

        def quiet():
            for _ in range(3):
                QApplication.processEvents()
                if self.session.scheduler.working:
                    return False
            return True

        self.until(quiet)

    def read(self, name="picture"):
        return self.session.state[name].read()

    @property
    def steps(self):
        return [step.title for step in self.session.document.history.done]

    @property
    def marks(self):
        """The mark on each photo of the filmstrip."""
        return [self.window.filmstrip.photos.mark(photo) for photo in self.editor.folder.photos]

    def file(self, picture, name="photo.png"):
        path = self.folder / name
        write_image(path, picture if isinstance(picture, Picture) else Picture(picture))
        return path

    def will_choose(self, path, *more):
        """Answer the next file dialogs with `path`, and with `more` if they take several."""
        names = [str(each) for each in (path, *more)]
        self.monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))
        self.monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
        for dialog in ("getOpenFileName", "getSaveFileName"):
            self.monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))

    def will_answer(self, text, then=None, **values):
        """In the next modal dialog, set options by name and click the button that says `text`.

        `then` answers the dialog after that. The list that is returned gets what each one says.
        """
        asked = []

        def answer(text, then):
            if (dialog := QApplication.activeModalWidget()) is None:
                if not sip.isdeleted(self.window) and self.window.isVisible():
                    QTimer.singleShot(5, lambda: answer(text, then))
                return
            for name, value in values.items():
                self.find(name, QWidget, dialog).setValue(value)
            buttons = dialog.findChildren(QAbstractButton)
            wanted = next(b for b in buttons if b.text().replace("&", "") == text)
            self.until(wanted.isEnabled)
            asked.append(" ".join(label.text() for label in dialog.findChildren(QLabel)))
            wanted.click()
            if then:
                QTimer.singleShot(0, lambda: answer(then, None))

        QTimer.singleShot(0, lambda: answer(text, then))
        return asked

    def open(self, picture, name="photo.png", brush=30):
        self.will_choose(self.file(picture, name))
        self.key("Ctrl+O")
        self.session.choose("brush", "size", brush)

    def find(self, name, kind=QWidget, inside=None):
        found = (inside or self.window).findChildren(kind)
        return [w for w in found if w.isVisible() and w.accessibleName() == name][-1]

    def click(self, name, wait=True):
        button = self.find(name, QAbstractButton)
        QTest.mouseClick(button, LEFT, pos=QPoint(10, button.height() // 2))
        if wait:
            self.wait()

    def press_on(self, widget, point, twice=False):
        QTest.mouseClick(widget, LEFT, pos=point)
        if twice:
            QTest.mouseDClick(widget, LEFT, pos=point)
        self.wait()

    @property
    def edit_rows(self):
        return self.window.findChild(EditsView).rows.rows

    def _place_in_list(self, number, part):
        view = self.find("Edits")
        index = view.rows.index([row.number for row in self.edit_rows].index(number))
        view.scrollTo(index)
        rect = view.visualRect(index)
        x = {"eye": rect.left() + 10, "name": rect.center().x(), "mark": rect.right() - 10}[part]
        return view.viewport(), QPoint(x, rect.center().y())

    def click_edit(self, number, part="name", twice=False):
        """Click the "eye", the "name" or the "mark" of an edit in the list."""
        self.press_on(*self._place_in_list(number, part), twice)

    def point_at_edit(self, number):
        viewport, at = self._place_in_list(number, "name")
        how = (QPointF(at), QPointF(viewport.mapToGlobal(at)), NO_BUTTON, NO_BUTTON, NO_KEYS)
        QApplication.sendEvent(viewport, QMouseEvent(QEvent.Type.MouseMove, *how))

    def type(self, name, text):
        field = self.find(name)
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.wait()

    def pick(self, name, value):
        menu = self.find(name)
        menu.setCurrentIndex(menu.findData(value))
        self.wait()

    def command(self, name):
        self.window.menus.by_name[name].trigger()
        self.activate()

    def key(self, keys, wait=True):
        combination = QKeySequence(keys)[0]
        target = QApplication.focusWidget() or self.window
        QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
        if wait:
            self.wait()

    def keys(self, *several):
        for keys in several:
            self.key(keys)

    def mouse(self, kind, point, canvas=None, button=LEFT, keys=NO_KEYS):
        canvas = canvas or self.canvas
        at = point if isinstance(point, QPointF) else canvas.view.to_screen(*point)
        held = NO_BUTTON if kind == "ButtonRelease" else button
        cause = NO_BUTTON if kind == "Move" else button
        event = QMouseEvent(
            QEvent.Type[f"Mouse{kind}"], at, canvas.mapToGlobal(at), cause, held, keys
        )
        QApplication.sendEvent(canvas, event)

    def drag(self, *points, wait=True, **how):
        self.mouse("ButtonPress", points[0], **how)
        for point in points[1:]:
            self.mouse("Move", point, **how)
        self.mouse("ButtonRelease", points[-1], **how)
        if wait:
            self.wait()

    def point(self, point, **how):
        self.mouse("Move", point, button=NO_BUTTON, **how)

    def drop(self, *paths, onto=None):
        data, onto = QMimeData(), onto or self.window
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        how = (Qt.DropAction.CopyAction, data, LEFT, NO_KEYS)
        QApplication.sendEvent(onto, QDragEnterEvent(QPoint(20, 20), *how))
        QApplication.sendEvent(onto, QDropEvent(QPointF(20, 20), *how))
        self.wait()

    def labels(self):
        return [label.text() for label in self.window.findChildren(QLabel) if label.isVisible()]

    def sees(self, x, y):
        """The colour on screen over a place in the image."""
        self.until(lambda: self.canvas.grab() and self.canvas.renderer.complete)
        shot = self.canvas.grab().toImage()
        at = self.canvas.view.to_screen(x + 0.5, y + 0.5) * shot.devicePixelRatio()
        return to_rgba(shot)[int(at.y()), int(at.x()), :3].astype(int)


@pytest.fixture
def new_user(qapp, tmp_path, monkeypatch):
    """Makes users, each with a new window unless one is given. All share one settings folder."""
    own = []

    def make(window=None, guest=False):
        if window is None:
            own.append(window := MainWindow(Settings(), guest))
        return User(window, tmp_path, monkeypatch)

    def give_up():
        if dialog := QApplication.activeModalWidget():
            dialog.close()
            raise AssertionError(f"nobody answered the dialog {dialog.windowTitle()!r}")

    watchdog = QTimer()
    watchdog.timeout.connect(give_up)
    watchdog.start(30_000)
    yield make
    watchdog.stop()
    for window in own:
        window.editor.close()
        window.hide()
        window.guest = False
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.clipboard().clear()


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def new_guest(new_user):
    """Makes a user of the window that GIMP opens on some pixels."""

    def make(pixels):
        guest = new_user(guest=True)
        guest.editor.storage.open_picture(lambda _: Picture(pixels))
        guest.wait()
        return guest

    return make


@pytest.fixture
def gate(monkeypatch):
    """Holds each `core.heal` at its start until `.set()` is called or the job is cancelled."""
    opened, heal = threading.Event(), core.heal

    def held(image, mask, **keywords):
        keywords["preview"](0, 0, np.full_like(image, 7))
        while not opened.wait(0.002) and not keywords["cancel"].is_set():
            pass
        return heal(image, mask, **{**keywords, "cancel": None})  # It is too late to stop it.

    monkeypatch.setattr(core, "heal", held)
    return opened


class Pace:
    """Decides when each job, edit and save ends, by holding back what its thread has to say."""

    def __init__(self, user):
        self._user, self._worker, self._held = user, user.session.scheduler._worker, []

    def hold(self):
        self._worker._posted.disconnect()
        self._worker._posted.connect(self._receive, Qt.ConnectionType.QueuedConnection)

    def release(self):
        """End what is held, and let later tasks end by themselves."""
        while self.end_one(np.random.default_rng(0)):
            pass
        self._worker._posted.disconnect()
        self._worker._posted.connect(self._worker._deliver)
        self._user.wait()

    def end(self, lane, first=lambda: None):
        """End the oldest task of "job", "change" or "save", straight after calling `first`."""
        task = self._worker.running(lane)
        self._user.until(lambda: any(message[0] is task for message in self._held))
        first()
        self._worker._deliver(next(message for message in self._held if message[0] is task))

    def end_one(self, rng):
        """End a task in any lane, and say whether there was one."""
        self._user.until(lambda: QApplication.processEvents() or self._all_reported())
        lanes = [lane for lane in ("job", "change", "save") if self._worker.running(lane)]
        if lanes:
            self.end(rng.choice(lanes))
        return bool(lanes)

    def _all_reported(self):
        return set(self._worker._live) <= {message[0] for message in self._held}

    def _receive(self, message):
        task, _, _, last = message
        if last and self._worker._live.get(task) in ("job", "change", "save"):
            self._held.append(message)
        else:
            self._worker._deliver(message)


@pytest.fixture
def pace(user):
    return Pace(user)


class ColorModel:
    """Stands in for the selecting model's two networks, and answers at once.

    A thing is a patch that is unlike the ground, and its parts are its plain colours. Encoding
    waits while `going` is clear.
    """

    def __init__(self):
        self.going, self.encodings = threading.Event(), 0
        self.going.set()

    def encode(self, colors, job):
        self.encodings += 1
        while not self.going.wait(0.002):
            job.check()
        return colors[2::4, 2::4]

    def decode(self, cells, points, roles):
        (col, row), *corner = (points * len(cells)).astype(int).clip(0, len(cells) - 1)
        foreign = np.abs(cells - np.median(cells, axis=(0, 1))).max(axis=2) > 0.2
        things, parts = (
            ndimage.label(foreign & alike)[0]
            for alike in (True, np.abs(cells - cells[row, col]).max(axis=2) < 0.2)
        )
        whole, part = ((each == each[row, col]) & (each > 0) for each in (things, parts))
        if corner:
            boxed = things[row : corner[0][1] + 1, col : corner[0][0] + 1]
            whole = part = np.isin(things, boxed) & foreign
        logits = np.where([whole, whole, part, part], np.float32(8), np.float32(-8))
        return logits, np.ones(4)


@pytest.fixture
def color_model(monkeypatch):
    from texweave.vision import catalog, store, view
    from texweave.vision.decoder import Decoded

    model, is_present = ColorModel(), store.is_present
    decoder = SimpleNamespace(decode=lambda *asked: Decoded(*model.decode(*asked)))
    monkeypatch.setattr(view, "networks", lambda _: (model, decoder))
    monkeypatch.setattr(store, "is_present", lambda m: m is catalog.SELECT or is_present(m))
    return model
