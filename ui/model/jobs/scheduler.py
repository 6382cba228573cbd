"""The order of gestures, changes, jobs and saves."""

from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any, TypeVar, cast

from PyQt6.QtCore import QObject

from ..document.document import Document
from ..document.image import NamedImage
from ..document.state import State
from ..signals import signal
from .worker import Handler, Task, Worker, explain

_JOB, _CHANGE, _SAVE, _AUTOSAVE = "job", "change", "save", "autosave"
_Method = TypeVar("_Method", bound=Callable[..., None])
Action = Callable[[], object]


@dataclass
class _JobInHand:
    """A job, from its start until its result is in the document."""

    task: Task
    start: State
    kind: Hashable
    resumes: bool  # It starts again by itself, so stopping it loses nothing.
    land: Action | None = None  # Once the work is done, this puts the result in.


class Scheduler(QObject):
    """Decides what runs when, and what gives way. Nothing else starts or stops a task.

    A *gesture* is one use of a tool. A *command* is what a key, a menu or a button asks for. A
    *change* is work that the next action must see, such as Invert or opening a file. A *job* is
    a slow call to the core. A *save* writes a file or the clipboard. Whatever the user asks for
    either takes effect, or the user is told why not. The rules are these:

    1. One change runs at a time. Pointer events and commands wait for it in a queue, in the order
       in which they came. What a waiting action itself asks for goes before the rest.
       Only a gesture of Select object may go ahead, since it joins the change that is running.
    2. A command first ends the gesture under way, which keeps what it has painted.
    3. Nothing alters the document under a change. A job that ends meanwhile keeps its result
       until that is over, and the queue moves only once the change's result is wholly in place.
    4. One job runs at a time. Another kind of job stops it, and so does anything that alters the
       document, and the user is told. Only what needs its result waits for it (`when_done`).
       A job that *resumes* by itself is stopped without a word, and other jobs wait for it.
    5. Saves run one after another, beside everything else, and cannot be cancelled. The document
       is dropped only after them, and not at all if something fails first.
    6. `cancel` (Esc) stops the job, the change, and any job that the queue was going to start. A
       failure is reported. After either, the rest of the queue goes on.
    7. Autosaves and derived values, such as thumbnails, wait for nothing and hold nothing up.
       Autosaves run one after another, and a newer derived value cancels the older.
    8. So does work that begins before it is asked for. A job or a change may then wait for its
       outcome in place of doing the same again; see `HeadStart`.
    """

    changed = signal()
    ending_gesture = signal()
    starting_due_jobs = signal()  # A job that would start by itself in a moment must start now.
    failed = signal(str)
    noted = signal(str)
    cancelled = signal()  # The user has stopped the job, so it must not resume.

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._worker = document, Worker(_JOB, _CHANGE, _SAVE)
        self.preview: NamedImage | None = None  # The running job's result so far.
        self._job: _JobInHand | None = None
        self._landing = self._closed = False
        self._queue: deque[Action] = deque()
        self._after_job: list[tuple[str, Action, bool]] = []
        self._after_saves: list[Action] = []
        self._derived_from: dict[Hashable, object] = {}
        self.tasks_changed = self._worker.changed
        self.tasks_changed.connect(self._on_tasks_changed)
        document.changed.connect(self._on_document_changed)
        self.failed.connect(lambda _: self._after_saves.clear())

    @property
    def job(self) -> Task | None:
        return self._job.task if self._job else None

    @property
    def job_kind(self) -> Hashable:
        """What the job was started as."""
        return self._job.kind if self._job else None

    @property
    def job_resumes(self) -> bool:
        return self._job is not None and self._job.resumes

    @property
    def change_task(self) -> Task | None:
        return self._worker.running(_CHANGE)

    @property
    def foreground(self) -> Task | None:
        """The oldest of the tasks that the user is waiting for."""
        return self._worker.running(_JOB, _CHANGE, _SAVE)

    @property
    def saving(self) -> bool:
        return self._worker.running(_SAVE) is not None

    @property
    def autosaving(self) -> bool:
        return self._worker.running(_AUTOSAVE) is not None

    @property
    def working(self) -> bool:
        """Whether any task at all is running."""
        return self._worker.running() is not None

    @property
    def idle(self) -> bool:
        """Whether no stroke, change or job is about to alter the document."""
        return not (self._document.mid_stroke or self.job or self.change_task)

    @property
    def queued(self) -> bool:
        """Whether anything waits for its turn."""
        return bool(self._queue)

    def in_turn(self, action: Action) -> None:
        """Call `action` once everything that was asked for before it has had its turn."""
        if self.change_task or self._queue:
            self._queue.append(action)
        else:
            action()

    def end_gesture(self) -> None:
        self.in_turn(self.ending_gesture.emit)

    def command(self, action: Action) -> None:
        """End any gesture, and call `action` in its turn."""
        self.end_gesture()
        self.in_turn(action)

    def when_done(self, title: str, action: Action, quietly: bool = False) -> None:
        """As a command, call `action` once the job's result is in. Without it, it is called off."""
        self.command(partial(self._wait, title, action, False, quietly))

    def when_caught_up(self, title: str, action: Action) -> None:
        """The same, but it waits only for the jobs that resume by themselves."""
        self.command(partial(self._wait, title, action, True))

    def change(self, title: str, change: Callable[[State], State]) -> None:
        """As a command, make one step of the history out of `change`, which runs on the worker."""

        def start() -> None:
            state = self._document.state
            self.start_change(title, lambda _: change(state))

        self.command(start)

    def start_change(
        self, title: str, work: Callable[[Task], State], ended: Action | None = None
    ) -> None:
        """Start a change, for a caller whose turn it is. It may finish the stroke that is shown.

        It is that caller's turn again in `ended`, which is called once it has landed or failed.
        """
        self._start_change(title, work, partial(self._document.commit, title), ended)

    def load(self, title: str, read: Callable[[Task], Any], done: Handler) -> None:
        """As a command, start a change that reads another document, for `done` to put in place."""
        self.command(partial(self._start_change, title, read, done))

    def start_job(
        self,
        title: str,
        work: Callable[[Task], Any],
        done: Handler,
        previewed: Handler | None = None,
        *,
        kind: Hashable = None,
        resumes: bool = False,
        ended: Action | None = None,
    ) -> None:
        """Start a job. Its previews go to `previewed` if that is given, or else to `preview`.

        It takes the place of one of the same `kind` without a word. `ended` is called
        just before its result or its failure is heard of.
        """

        def land(state: State) -> None:
            if ended:
                ended()
            done(state)

        def finished(state: State) -> None:
            job.land = partial(land, state)
            for note in task.notes:
                self.noted.emit(note)

        def failed(error: Exception) -> None:
            self._job = None
            if ended:
                ended()
            self._report(error)

        if self._job and (kind is None or self._job.kind != kind):
            self.cancel_job(f"{title} took its place")
        task = Task(title, work, finished, failed, previewed or self._show)
        job = self._job = _JobInHand(task, self._document.state, kind, resumes)
        self.preview = None
        self._worker.start(_JOB, task)

    def start_save(self, title: str, write: Callable[[], Any], done: Handler) -> None:
        self._worker.enqueue(_SAVE, Task(title, lambda _: write(), done, self._report))

    def start_ahead(self, task: Task) -> None:
        """Start a task that runs beside all others, until its own `cancel` is set."""
        self._worker.start(object(), task)

    def start_autosave(self, task: Task) -> None:
        self._worker.enqueue(_AUTOSAVE, task)

    def join_autosaves(self) -> None:
        """On the worker, wait until the autosaves that have been started are on disk."""
        self._worker.join(_AUTOSAVE)

    def wait_for_saves(self, action: Action) -> bool:
        """Say whether a save is running. If one is, `action` is called once all have succeeded."""
        self._after_saves = [action] if self.saving else []
        return self.saving

    def derive(self, owner: Hashable, inputs: object, task: Task) -> None:
        """Start `task`, unless the last one that `owner` asked for had the same `inputs`."""
        if owner not in self._derived_from or self._derived_from[owner] != inputs:
            self._derived_from[owner] = inputs
            self._worker.start(owner, task)

    def stop_deriving(self, owner: Hashable) -> None:
        self._derived_from.pop(owner, None)
        self._worker.cancel(owner)

    def cancel_job(self, because: str | None) -> None:
        """Stop the job, and tell the user why. Give None if they asked, or if it is done again."""
        job, self._job = self._job, None
        if job is None:
            return
        if because and not job.resumes:
            self.noted.emit(f"{job.task.title} was stopped, because {because}.")
        self._worker.cancel(_JOB)
        if job.land:  # The worker had finished with it, and so has announced nothing.
            self.tasks_changed.emit()

    def cancel(self) -> bool:
        """Stop the job and the change in hand, and say whether there was either."""
        busy = bool(self.job or self.change_task)
        if self._queue:
            self._queue.append(partial(self.cancel_job, "you pressed Esc"))
        self.cancelled.emit()
        self.cancel_job(None)
        if change := self.change_task:
            self.noted.emit(f"{change.title} was cancelled.")
            self._document.abandon()
            self._worker.cancel(_CHANGE)
        return busy

    def close(self) -> None:
        self._closed, self._job = True, None
        self._worker.shut_down()

    def _wait(self, title: str, action: Action, only_resuming: bool, told: bool = False) -> None:
        self.starting_due_jobs.emit()
        if self._job is None or (only_resuming and not self._job.resumes):
            action()
            return
        self._after_job.append((title, action, only_resuming))
        if not told:
            self.noted.emit(f"{title} will follow once {self._job.task.title} is done.")

    def _start_change(
        self, title: str, work: Callable[[Task], Any], done: Handler, ended: Action | None = None
    ) -> None:
        def end(put_in: Action) -> None:
            self._land(put_in)
            for note in task.notes:
                self.noted.emit(note)
            if ended:
                self._land(ended)

        def failed(error: Exception) -> None:
            end(self._document.abandon)
            self._report(error)

        task = Task(title, work, lambda value: end(partial(done, value)), failed)
        self._worker.start(_CHANGE, task)

    def _land(self, put_in: Action) -> None:
        """Putting a result in starts and stops other tasks, which must not move the queue."""
        self._landing = True
        try:
            put_in()
        finally:
            self._landing = False

    def _report(self, error: Exception) -> None:
        self.failed.emit(explain(error))

    def _show(self, preview: NamedImage) -> None:
        self.preview = preview
        self.changed.emit()

    def _on_document_changed(self) -> None:
        if self._job and self._document.state is not self._job.start:
            self.cancel_job("you changed the picture or what is painted on it")
        self.changed.emit()

    def _on_tasks_changed(self) -> None:
        if self._landing:
            return
        if self._job and (land := self._job.land) and not self.change_task:
            self._job = self.preview = None
            waiting = [partial(self._wait, *each, told=True) for each in self._after_job]
            self._queue.extendleft(partial(self.command, each) for each in waiting[::-1])
            self._after_job.clear()
            self._land(land)
            self.tasks_changed.emit()
            return
        if not self._job:
            self.preview = None
            called_off, self._after_job = self._after_job, []
            for title, *_ in called_off:
                self.noted.emit(f"{title} was called off, because the picture was not finished.")
        if self._after_saves and not self.saving:
            self._queue.append(self._after_saves.pop())
        self.changed.emit()
        self._run_queue()

    def _run_queue(self) -> None:
        while self._queue and not (self.change_task or self._closed):
            action, later = self._queue.popleft(), self._queue
            self._queue = deque()
            try:
                action()
            finally:
                self._queue.extend(later)


def command(method: _Method) -> _Method:
    """Make a method a command of its object's `scheduler`, so that each call waits its turn."""

    @wraps(method)
    def queued(self: Any, *args: object, **kwargs: object) -> None:
        self.scheduler.command(partial(method, self, *args, **kwargs))

    return cast(_Method, queued)
