"""Slow work runs on threads, and its answers come back on the GUI thread."""

import logging
import threading
import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from PyQt6.QtCore import QObject, pyqtSlot

from texweave.core.errors import Cancelled, ReferenceWarning, ScarceLabelWarning, TexweaveError

from ..signals import signal

Handler = Callable[[Any], object]
_LOG = logging.getLogger(__name__)
_IGNORED_REFERENCE = "The second photo was ignored: it does not seem to show the same scene."
_on_thread = threading.local()


def _ignore(_: Any) -> None:
    pass


@dataclass(eq=False)
class Task:
    """One piece of work. `work` gets the task, to report on and to ask whether to stop.

    `work` runs on a thread. `done`, `failed` and `previewed` are called on the GUI thread.
    """

    title: str
    work: Callable[["Task"], Any]
    done: Handler
    failed: Callable[[Exception], object] = _ignore
    previewed: Handler = _ignore
    fraction: float | None = None
    cancel: threading.Event = field(default_factory=threading.Event)
    preview: Handler = _ignore  # The worker sets this, for `work` to call.
    notes: list[str] = field(default_factory=list)  # The user is told these when it ends.

    def progress(self, fraction: float) -> None:
        self.fraction = fraction

    def let_go(self) -> None:
        """Its functions refer to it and to a document, which would stay until a full collection."""
        self.work = self.done = self.failed = self.previewed = self.preview = _ignore


def explain(error: Exception) -> str:
    """One line for the user about an error."""
    if isinstance(error, MemoryError):
        return "There is not enough memory for that. Try a smaller area or size."
    if not isinstance(error, TexweaveError | OSError):
        return f"Texweave ran into a fault of its own ({type(error).__name__}: {error})."
    text = str(error)
    first = text.partition(" ")[0]
    return text[0].upper() + text[1:] if first.isalpha() else text


class _WarningRouter:
    """Hands the core's warnings to the task that caused them, and any others on to `show`.

    `warnings.catch_warnings` cannot do that, since it is the whole process's and tasks overlap.
    """

    def __init__(self, show: Callable[..., None]) -> None:
        self._show = show

    def __call__(self, message: Warning | str, *more: Any, **keywords: Any) -> None:
        if isinstance(message, ReferenceWarning) and hasattr(_on_thread, "task"):
            _on_thread.task.notes.append(_IGNORED_REFERENCE)
        elif not isinstance(message, ScarceLabelWarning):  # The palette names that region.
            self._show(message, *more, **keywords)

    @classmethod
    def install(cls) -> None:
        warnings.simplefilter("always", ReferenceWarning)
        if not isinstance(warnings.showwarning, cls):
            warnings.showwarning = cls(warnings.showwarning)


class Worker(QObject):
    """Runs tasks in lanes, each on a thread of its own. The scheduler says which, and when."""

    changed = signal()
    _posted = signal(object)

    def __init__(self, *announced: Hashable) -> None:
        """The end of any task is a change, and so is a start or a stop in these lanes."""
        super().__init__()
        self._announced = announced
        self._live: dict[Task, Hashable] = {}
        self._threads: dict[threading.Thread, Hashable] = {}
        self._stopped = False
        _WarningRouter.install()
        self._posted.connect(self._deliver)  # Qt queues it, as only other threads emit it.

    def running(self, *lanes: Hashable) -> Task | None:
        """A task that is still awaited in one of `lanes`, or in any lane."""
        return next((t for t, lane in self._live.items() if not lanes or lane in lanes), None)

    def start(self, lane: Hashable, task: Task) -> None:
        """Start `task` at once, in place of whatever runs in `lane`."""
        self._drop(lane)
        self._launch(lane, task, [])

    def enqueue(self, lane: Hashable, task: Task) -> None:
        """Start `task` when the earlier tasks of `lane` have ended."""
        self._launch(lane, task, [thread for thread, own in self._threads.items() if own == lane])

    def join(self, lane: Hashable) -> None:
        """Wait for the threads of another lane. Any thread may call this."""
        for thread, own in list(self._threads.items()):
            if own == lane and thread.ident is not None:
                thread.join()

    def cancel(self, *lanes: Hashable) -> None:
        """Ask these lanes to stop. Nothing more is heard from their tasks."""
        if self.running(*lanes):
            self._drop(*lanes)
            self._announce(*lanes)

    def shut_down(self) -> None:
        """Stop what can be stopped, and wait for every thread, so no file is left half made."""
        self._stopped = True
        self._drop(*self._live.values())
        for thread in self._threads:
            thread.join()

    def _launch(self, lane: Hashable, task: Task, earlier: list[threading.Thread]) -> None:
        if self._stopped:
            return
        self._threads = {thread: own for thread, own in self._threads.items() if thread.is_alive()}
        task.preview = lambda value: self._posted.emit((task, task.previewed, value, False))
        thread = threading.Thread(target=self._run, args=(task, earlier), name=f"texweave-{lane}")
        self._live[task], self._threads[thread] = lane, lane
        thread.start()
        self._announce(lane)

    def _announce(self, *lanes: Hashable) -> None:
        if any(lane in self._announced for lane in lanes):
            self.changed.emit()

    def _drop(self, *lanes: Hashable) -> None:
        for task in [task for task, lane in self._live.items() if lane in lanes]:
            task.cancel.set()
            del self._live[task]

    def _run(self, task: Task, earlier: list[threading.Thread]) -> None:
        for thread in earlier:
            thread.join()
        _on_thread.task = task
        try:
            self._posted.emit((task, task.done, task.work(task), True))
        except Exception as error:
            if not isinstance(error, TexweaveError | MemoryError | OSError):
                _LOG.exception("%s failed", task.title)
            handler = _ignore if isinstance(error, Cancelled) else task.failed
            self._posted.emit((task, handler, error, True))

    @pyqtSlot(object)
    def _deliver(self, message: tuple[Task, Handler, Any, bool]) -> None:
        task, handler, value, last = message
        if last:
            task.let_go()
        if task not in self._live:
            return
        if last:
            del self._live[task]
        try:
            handler(value)
        finally:
            if last:
                self.changed.emit()
