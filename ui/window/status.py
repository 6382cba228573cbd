"""What the window tells the user: the status line, with its hints and its messages."""

from collections.abc import Mapping

from PyQt6.QtCore import QTimer
from PyQt6.QtGui import QAction, QResizeEvent
from PyQt6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from ..model.editor import Editor
from ..model.hints import hint
from ..model.signals import signal, single_shot
from ..panels.widgets import Panel, action_button, button, label, named, row, set_content, stretch
from .canvas_area import CanvasArea

_POLL_MS = 80  # A task that ends before the first tick never shows a bar, so none flickers.
_ZOOM_ACTIONS = ("zoom_out", "zoom_in", "fit", "actual")
_STEPS = 1000  # The bar has more steps than pixels.
_NOTE_MS, _NOTE_MS_PER_LETTER = 2500, 60  # There is time to notice a note, and then to read it.
_MOST_MESSAGES = 3


class Banner(QWidget):
    """A note fades by itself, and an error stays until it is closed. Both go if the work goes on.

    A message that comes before the last could be noticed goes after it, and not in its place.
    """

    toggled = signal()

    def __init__(self) -> None:
        super().__init__()
        self._messages: list[str] = []
        self._giving_way = False
        self.message = label(wrap=True)
        self.message.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        close = button("", "Close this message", self.hide, "close", "flat")
        self._frame = named("banner", row(self.message, close, margins=(8, 1, 2, 1)))
        set_content(self, self._frame)
        self._timer = single_shot(self.hide, self)
        self._unread = single_shot(lambda: None, self)
        self.hide()

    def show_message(self, text: str, error: bool = False) -> None:
        earlier = []
        if self._unread.isActive() and not self.isHidden():
            earlier = [each for each in self._messages if each != text]
            error = error or self._frame.property("error")
        self._unread.start(_NOTE_MS)
        self._show([*earlier, text][-_MOST_MESSAGES:])
        self._frame.setProperty("error", error)
        if style := self._frame.style():
            style.polish(self._frame)
        self._timer.stop()
        self._giving_way = False
        if not error:
            self._timer.start(_NOTE_MS + _NOTE_MS_PER_LETTER * len(self.message.text()))

    def withdraw(self, text: str) -> None:
        """Take one message away, and leave any others."""
        if text in self._messages and not self.isHidden():
            self._show([each for each in self._messages if each != text])

    def setVisible(self, visible: bool) -> None:
        super().setVisible(visible)
        self.toggled.emit()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._make_room()

    def give_way(self) -> None:
        """The work goes on, so the hint comes back once the message has had time to be noticed."""
        if not self._giving_way:
            self._giving_way = True
            self._timer.start(2 * max(self._unread.remainingTime(), 0))

    def _show(self, messages: list[str]) -> None:
        self._messages = messages
        self.message.setText("   ".join(messages))
        self.setVisible(bool(messages))
        self._make_room()

    def _make_room(self) -> None:
        """The window's layout does not ask how high wrapped text is."""
        self.message.setMinimumHeight(0)
        self.message.setMinimumHeight(max(self.message.heightForWidth(self.message.width()), 0))


class StatusLine(Panel):
    """A message takes the hint's place, where it covers nothing. Only a long one takes room."""

    def __init__(
        self, editor: Editor, canvases: CanvasArea, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__(editor)
        self._canvases = canvases
        self.hint, self.banner = label(), Banner()
        self.banner.toggled.connect(lambda: self.hint.setVisible(self.banner.isHidden()))
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._task, self._bar, self._zoom = label(role="muted"), QProgressBar(), label(center=True)
        self._bar.setFixedWidth(140)
        self._bar.setTextVisible(False)
        self._cancel = button("Cancel", "Stop (Esc)", editor.scheduler.cancel, role="flat")
        self._progress = row(self._task, self._bar, self._cancel, 12, gap=10)
        self._progress.hide()
        self._zoom.setMinimumWidth(self.fontMetrics().horizontalAdvance("6400%"))
        out, *rest = (action_button(actions[name], 16) for name in _ZOOM_ACTIONS)
        self._zooming = row(out, self._zoom, *rest, gap=2)
        line = row(
            self.hint, self.banner, 8, self._progress, self._zooming, margins=(12, 2, 8, 2), gap=2
        )
        stretch(line, self.hint, self.banner)
        line.setMinimumHeight(self.fontMetrics().height() + 18)
        set_content(self, named("status", line))
        self._poll = QTimer(self)
        self._poll.timeout.connect(self._show_progress)
        canvases.zoomed.connect(self._show_zoom)

    def refresh(self) -> None:
        self.hint.setText(hint(self._editor) if self._editor.begun else "")
        self._zooming.setVisible(self._editor.begun)
        self.hint.setToolTip(self.hint.text())
        if not self._scheduler.foreground:
            self._show_progress()
        elif not self._poll.isActive():
            self._poll.start(_POLL_MS)

    def _show_zoom(self) -> None:
        canvas = self._canvases.active
        self._zoom.setText(f"{canvas.view.zoom:.0%}" if canvas.content.size else "")

    def _show_progress(self) -> None:
        scheduler = self._scheduler
        task = scheduler.foreground
        self._progress.setVisible(task is not None)
        if task is None:
            self._poll.stop()
            return
        self._task.setText(task.title)
        self._cancel.setVisible(bool(scheduler.job or scheduler.change_task))
        self._bar.setMaximum(0 if task.fraction is None else _STEPS)
        self._bar.setValue(round((task.fraction or 0) * _STEPS))
