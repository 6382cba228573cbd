"""Starting the editor."""

import gc
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Any

import numpy as np
from PyQt6.QtCore import QEvent, QEventLoop, QTimer
from PyQt6.QtGui import QColorSpace, QFileOpenEvent, QSurfaceFormat
from PyQt6.QtWidgets import QApplication

from texweave.core.shared.checks import check_image, check_mask
from texweave.files import Picture

from ..model.document.conversions import mask_bytes
from ..model.document.document import Record
from ..model.document.raster import Raster
from ..model.jobs.worker import explain
from ..model.signals import signal as qt_signal
from ..model.storage.project import Snapshot
from ..model.storage.settings import Settings
from .main_window import MainWindow

_SWITCH_INTERVAL = 0.0002  # A frame takes the GIL back often, and must not wait 5 ms each time.
_SIGNAL_POLL_MS = 250  # Ctrl-C feels prompt, and an idle editor hardly wakes.
_SIGNALS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_applications: list[QApplication] = []  # Qt needs its application to outlive every widget.


class _Application(QApplication):
    """macOS passes Open With, and a drop on the Dock icon, as an event and not as an argument."""

    file_opened = qt_signal(Path)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QFileOpenEvent):
            self.file_opened.emit(Path(event.file()))
        return super().event(event)


def _tag_windows_as_srgb() -> None:
    """The canvas draws sRGB. Told so, macOS and Wayland convert it by the monitor's profile.

    Untagged, macOS takes the pixels to be the monitor's own, and a P3 screen oversaturates them.
    """
    surface: QSurfaceFormat = QSurfaceFormat.defaultFormat()
    surface.setColorSpace(QColorSpace(QColorSpace.NamedColorSpace.SRgb))
    QSurfaceFormat.setDefaultFormat(surface)


def application() -> QApplication:
    """The running application, made if there is none."""
    app: object = QApplication.instance()
    if not isinstance(app, QApplication):
        _tag_windows_as_srgb()
        app = _Application(["texweave"])
        app.setApplicationName("Texweave")
        app.setDesktopFileName("texweave")
        _applications.append(app)
    return app


@contextmanager
def responsive() -> Iterator[None]:
    """Keep Python's own pauses out of the way of the frames."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        sys.setswitchinterval(interval)


@contextmanager
def _guarded(window: MainWindow) -> Iterator[None]:
    """Show a fault instead of letting PyQt abort."""
    hook = sys.excepthook

    def report(kind: type[BaseException], error: BaseException, tb: TracebackType | None) -> None:
        sys.__excepthook__(kind, error, tb)
        if isinstance(error, Exception):
            window.editor.session.failed.emit(explain(error))

    sys.excepthook = report
    try:
        yield
    finally:
        sys.excepthook = hook


@contextmanager
def _handling_signals(window: MainWindow) -> Iterator[None]:
    """Ctrl-C asks to close the window. A logout or a kill leaves unsaved work to be recovered."""

    def end(number: int) -> None:
        try:
            window.editor.recovery.rescue()
        finally:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    def handle(number: int, _: object) -> None:
        QTimer.singleShot(0, window.close if number == signal.SIGINT else partial(end, number))

    poll = QTimer()  # Python handles a signal only while it is running.
    poll.timeout.connect(lambda: None)
    poll.start(_SIGNAL_POLL_MS)
    main = threading.current_thread() is threading.main_thread()
    handled = [n for n in _SIGNALS if main and signal.getsignal(n) != signal.SIG_IGN]
    handlers = {number: signal.signal(number, handle) for number in handled}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)


@contextmanager
def _heeding_the_desktop(window: MainWindow) -> Iterator[None]:
    """Open the files that it passes. Windows announces a logout to Qt, and sends no signal."""
    app: Any = application()  # PyQt6's stubs lack the form of `disconnect` that takes a link.
    recovery = window.editor.recovery
    links = [app.commitDataRequest.connect(lambda _: recovery.copy_now())]
    if isinstance(app, _Application):
        links.append(app.file_opened.connect(window.files.open_path))
    try:
        yield
    finally:
        for link in links:
            app.disconnect(link)


def _show_until_closed(window: MainWindow) -> None:
    loop = QEventLoop()
    window.closed.connect(loop.quit)
    window.show()
    with responsive(), _guarded(window), _handling_signals(window), _heeding_the_desktop(window):
        loop.exec()
    window.deleteLater()


def run_editor(*paths: str) -> int:
    application()
    window = MainWindow(Settings())
    if paths:
        window.files.open_paths([Path(path) for path in paths])
    _show_until_closed(window)
    return 0


def edit_unsaved(work: Picture | Snapshot) -> None:
    """Open an ordinary editor on work that the program it came from can no longer take."""
    application()
    window = MainWindow(Settings())
    editor = window.editor
    if isinstance(work, Picture):
        work = editor.storage.new_snapshot(work, editor.session.home, "picture")
    editor.storage.adopt(work, Record(saved=None))
    editor.recovery.autosave()
    editor.session.noted.emit("GIMP has stopped waiting, so export this picture to keep it.")
    _show_until_closed(window)


def edit_picture(
    picture: Picture, selection: np.ndarray | None, host_gone: Callable[[], bool]
) -> np.ndarray | None:
    shape = check_image(picture.pixels, "picture").shape
    mask = None if selection is None else check_mask(selection, "selection", shape, "picture")
    application()
    window = MainWindow(Settings(), guest=True)
    editor = window.editor
    state, choices, workspace = editor.storage.new_snapshot(picture, editor.session.home, "picture")
    if mask is not None:
        state = state.with_raster("selection", Raster.layer(mask_bytes(mask)))
    editor.storage.adopt(Snapshot(state, choices, workspace))
    document, stranded = editor.session.document, list[Snapshot]()

    def watch() -> None:
        if host_gone() and not (document.mid_stroke or QApplication.activeModalWidget()):
            stranded.extend([editor.storage.snapshot] * document.modified)
            document.record.saved = document.state  # Closing then asks no question.
            window.close()

    timer = QTimer(window)
    timer.timeout.connect(watch)
    timer.start(_SIGNAL_POLL_MS)
    _show_until_closed(window)
    timer.stop()
    if stranded:
        edit_unsaved(stranded[0])
        return None
    return editor.session.document.settled["picture"].read() if window.handed_back else None
