"""Asking before an optional model is downloaded, and showing how that goes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QDialog, QFileDialog, QProgressBar, QWidget

from ..model.editor import Editor
from ..model.jobs.scheduler import Action
from ..model.jobs.worker import Task, explain
from ..panels.controls import sentence
from ..panels.widgets import button, column, label, row, set_content

_POLL_MS = 100
_STEPS = 1000  # The bar has more steps than pixels.
_WIDTH = 460


class DownloadDialog(QDialog):
    """The editor can be used while it is open. `then` is called once the model is in its place."""

    def __init__(self, parent: QWidget, editor: Editor, name: str, then: Action) -> None:
        from texweave.vision import catalog, download

        super().__init__(parent)
        self._editor, self.then, self.model = editor, then, catalog.MODELS[name]
        self._task: Task | None = None
        self.setWindowTitle("Download a model")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        lacks = "whose file is damaged" if name in editor.models.damaged else "that is not here yet"
        why = label(f"{sentence(self.model.purpose)} needs a model {lacks}.", "strong", wrap=True)
        terms = [label(line, wrap=True) for line in self.model.terms.splitlines()]
        self._status, self._bar = label(wrap=True), QProgressBar()
        self._bar.setRange(0, _STEPS)
        self._bar.setTextVisible(False)
        self._bar.hide()
        fetch = partial(self._start, "Downloading", partial(download.download, self.model))
        tip = "Take the model from a copy of its file that you already have"
        self._offers = (
            button("Use a file…", tip, partial(self._choose, download.adopt)),
            button("Download", f"Fetch it from {self.model.source}", fetch, role="primary"),
        )
        cancel = button("Cancel", "Go on without it", self.reject)
        buttons = row(self._offers[0], None, cancel, self._offers[1])
        parts = (why, column(*terms, gap=3), self._status, self._bar, buttons)
        set_content(self, column(*parts, margins=(16,), gap=12))
        self.setFixedWidth(_WIDTH)
        self._poll = QTimer(self)
        self._poll.timeout.connect(self._show_progress)
        self.finished.connect(self._stop)
        self._offers[1].setFocus()
        self._say("")

    def _choose(self, adopt: Callable[..., Path]) -> None:
        title = f"Choose the model.safetensors of {self.model.repository}"
        name, _ = QFileDialog.getOpenFileName(self, title, "", "Models (*.safetensors);;All (*)")
        if name:
            self._start("Checking", partial(adopt, self.model, Path(name)))

    def _start(self, title: str, get: Callable[..., Path]) -> None:
        def work(task: Task) -> Path:
            return get(progress=task.progress, cancel=task.cancel)

        self._task = Task(title, work, self._arrived, self._failed)
        self._editor.scheduler.derive(self, self._task, self._task)
        self._show_busy(True)
        self._show_progress()

    def _show_busy(self, busy: bool) -> None:
        self._bar.setVisible(busy)
        for offer in self._offers:
            offer.setEnabled(not busy)
        if busy:
            self._poll.start(_POLL_MS)
        else:
            self._poll.stop()

    def _show_progress(self) -> None:
        if task := self._task:
            self._bar.setValue(round((task.fraction or 0) * _STEPS))
            self._say(f"{task.title}: {task.fraction or 0:.0%}. You can go on working meanwhile.")

    def _say(self, text: str) -> None:
        self._status.setText(text)
        self._status.setVisible(bool(text))
        self.setFixedHeight(self.heightForWidth(_WIDTH))

    def _failed(self, error: Exception) -> None:
        self._show_busy(False)
        self._say(explain(error))

    def _arrived(self, _: Path) -> None:
        self._editor.models.damaged.discard(self.model.name)
        self._editor.session.noted.emit(f"The model for {self.model.purpose} is ready.")
        self.accept()
        self.then()

    def _stop(self) -> None:
        self._editor.scheduler.stop_deriving(self)


def offer_download(window: QWidget, editor: Editor, name: str, then: Action) -> None:
    """Show the dialog for a model, or bring forward the one that is open already."""
    shown = (each for each in window.findChildren(DownloadDialog) if each.isVisible())
    dialog = next((each for each in shown if each.model.name == name), None)
    dialog = dialog or DownloadDialog(window, editor, name, then)
    dialog.then = then
    dialog.show()
    dialog.activateWindow()
