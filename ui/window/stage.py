"""The canvases, and the messages that float over them."""

from functools import partial

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QSizePolicy, QSplitter, QWidget

from ..canvas.canvas import Canvas
from ..canvas.scene import Scene, scenes
from ..model.editor import Editor
from ..model.signals import signal
from ..panels.widgets import button, fill_window, label, named, row

_NOTE_MS, _NOTE_MS_PER_LETTER = 2500, 60


class Banner(QWidget):
    """A note fades by itself. An error stays until it is closed, or the work goes on."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__()
        QWidget.setParent(self, parent)
        self._parent = parent
        self.message = label(wrap=True)
        self.message.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        close = button("", "Close this message", self.hide, "close", "flat")
        self._frame = named("banner", row(self.message, close, margins=(14, 6, 6, 6)))
        fill_window(self, self._frame)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.hide)
        self.hide()

    def say(self, text: str, error: bool = False) -> None:
        self.message.setText(text)
        self._frame.setProperty("error", error)
        if style := self._frame.style():
            style.polish(self._frame)
        self._timer.stop()
        if not error:
            self._timer.start(_NOTE_MS + _NOTE_MS_PER_LETTER * len(text))
        self.show()  # first, since a layout that has never been shown has no height
        self.place()
        self.raise_()

    def clear_error(self) -> None:
        if self._frame.property("error"):
            self.hide()

    def place(self) -> None:
        wanted = self.fontMetrics().horizontalAdvance(self.message.text()) + 80
        width = min(wanted, 680, self._parent.width() - 32)
        height = self.heightForWidth(width)
        self.setGeometry((self._parent.width() - width) // 2, 56, width, height)


class Stage(QSplitter):
    """The main canvas, with the sample's beside it in Paint by regions."""

    zoomed = signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self.sample, self.main = Canvas(editor, "Sample"), Canvas(editor, "Picture")
        self.active = self.main
        self.setHandleWidth(1)
        self.setChildrenCollapsible(False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        for canvas in (self.sample, self.main):
            self.addWidget(canvas)
            canvas.zoomed.connect(self.zoomed)
            canvas.used.connect(partial(self._activate, canvas))
        self.setSizes([10_000, 10_000])
        editor.session.changed.connect(self.refresh)
        editor.session.document.replaced.connect(self._start_afresh)

    def refresh(self) -> None:
        sample, main = scenes(self._editor)
        self.sample.setVisible(sample is not None)
        self.sample.set_scene(sample or Scene())
        self.main.set_scene(main)
        if sample is None:
            self._activate(self.main)

    def zoom_by(self, factor: float) -> None:
        self.active.zoom_to(self.active.view.zoom * factor)

    def show_actual_size(self) -> None:
        self.active.zoom_to(1)

    def fit(self) -> None:
        self.sample.fit()
        self.main.fit()

    def toggle_split(self) -> None:
        self.main.split = 0.5 if self.main.split is None else None
        self.main.refresh()

    def hold(self, *, space: bool | None = None, peek: bool | None = None) -> None:
        """Note that Space, or the key that shows the original, is down or up."""
        for canvas in (self.sample, self.main):
            canvas.space_held = canvas.space_held if space is None else space
            canvas.peeking = canvas.peeking if peek is None else peek
            canvas.refresh()

    def clear(self) -> None:
        for canvas in (self.sample, self.main):
            canvas.renderer.clear()

    def _activate(self, canvas: Canvas) -> None:
        if canvas is not self.active:
            self.active = canvas
            self.zoomed.emit()

    def _start_afresh(self) -> None:
        self.clear()
        self.main.split = None
        self.fit()
