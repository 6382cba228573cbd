"""Work that begins before it is asked for, and that is taken over once it is."""

import math
import traceback
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

from PyQt6.QtCore import QObject

from texweave.core.errors import Cancelled

from ..document.raster import Raster
from ..signals import single_shot
from .scheduler import Scheduler
from .worker import Task

Work = Callable[[Task], Any]
REST_MS = 120  # A hand that is still for so long is not between two quick dabs.
MOST_PIXELS = 64 * 10**6  # Few cameras take more. Work on more may need gigabytes.
_RELAY_SECONDS = 0.02  # Progress, previews and Esc are passed on about once a frame.
_GIVING_WAY_SECONDS = 0.2  # This outlasts the rest, so that the work has begun.


def affordable(image: Raster) -> bool:
    """Whether work on an image of this size may begin unasked."""
    return math.prod(image.size) <= MOST_PIXELS


class _Begun:
    """A task that nobody waits for yet. It keeps all that it has to say."""

    def __init__(self, work: Work, ended: Callable[[Any], object]) -> None:
        self._work, self.outcome = work, Future[Any]()
        self._preview: Any = None
        self.task = Task("Working ahead", self._run, ended)

    @property
    def failed(self) -> bool:
        return self.outcome.done() and self.outcome.exception() is not None

    def _run(self, task: Task) -> Any:
        task.preview = lambda image: setattr(self, "_preview", image)
        try:
            self.outcome.set_result(self._work(task))
        except Cancelled:
            self.outcome.set_exception(Cancelled())  # Its own traceback holds the work's arrays.
            raise
        except Exception as error:
            traceback.clear_frames(error.__traceback__)
            self.outcome.set_exception(error)
            raise Cancelled from error  # It is for the heir to report.
        return self.outcome.result()

    def finish(self, heir: Task) -> Any:
        """On the thread of `heir`, wait for the outcome, as if the work were its own."""
        shown = None
        while not wait([self.outcome], _RELAY_SECONDS).done:
            if heir.cancel.is_set():
                self.task.cancel.set()
                raise Cancelled
            heir.fraction = self.task.fraction
            if self._preview is not shown:
                heir.preview(shown := self._preview)
        heir.notes += self.task.notes
        return self.outcome.result()


class HeadStart(QObject):
    """Does the one piece of work that is expected next. Equal *requests* give equal outcomes.

    Nothing is heard of it unless it is asked for, so it cannot alter what the user gets.
    """

    def __init__(self, scheduler: Scheduler) -> None:
        super().__init__()
        self._scheduler = scheduler
        self.ready: Any = None  # The outcome of the expected work, once there is one.
        self._expected: tuple[object, Work] | None = None
        self._begun: _Begun | None = None
        self._asked: object = None  # If this failed or was cancelled, it must not begin by itself.
        self._rest = single_shot(self._begin, self)

    def expect(self, request: object, work: Work) -> None:
        """Begin `work` in a moment, in place of that of any other request."""
        if request == self._asked:
            self.drop()
        elif self._expected is None or self._expected[0] != request:
            self.forget()
            self._expected = request, work
            self._rest.start(REST_MS)

    def drop(self) -> None:
        """Nothing is expected for now."""
        self._rest.stop()
        if self._begun:
            self._begun.task.cancel.set()
        self._expected = self._begun = self.ready = None

    def forget(self) -> None:
        self.drop()
        self._asked = None

    def take(self, request: object, work: Work) -> Work:
        """`work`, or else what is left of it, if it has begun. What failed unasked is done anew."""
        begun, expected = self._begun, self._expected
        if begun and expected and expected[0] == request and not begun.failed:
            work, self._begun = begun.finish, None
        self.drop()
        self._asked = request
        return work

    def give_way(self, task: Task) -> None:
        """On the thread of a `task` that can wait, let the expected work go first."""
        while not task.cancel.wait(_GIVING_WAY_SECONDS):
            if (begun := self._begun) is None or begun.outcome.done():
                return
        raise Cancelled

    def _begin(self) -> None:
        def ended(outcome: Any) -> None:
            if self._begun is begun:
                self.ready = outcome

        if self._expected:
            begun = self._begun = _Begun(self._expected[1], ended)
            self._scheduler.start_ahead(begun.task)
