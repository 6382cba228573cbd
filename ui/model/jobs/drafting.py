"""A result follows its sketch by itself: each stroke starts a draft, as part of its own step."""

from collections.abc import Callable

from PyQt6.QtCore import QObject

from ..document.image import Inputs
from ..document.state import SKETCH
from ..session import Session
from ..signals import single_shot
from .operations import Operation
from .review import Reviewer


class Drafting(QObject):
    """`first` gives the operation to start if there is no result yet, once nothing is missing."""

    def __init__(
        self, session: Session, reviewer: Reviewer, first: Callable[[], Operation | None]
    ) -> None:
        super().__init__()
        self._session, self._reviewer, self._first = session, reviewer, first
        self._stroked: Inputs | None = None  # The last stroke left this sketch, with no draft yet.
        self._given_up: Inputs | None = None  # The draft of this one failed, or was cancelled.
        self._timer = single_shot(self._start, self)
        session.changed.connect(self._start_soon)
        session.scheduler.starting_due_jobs.connect(self._start)
        session.scheduler.cancelled.connect(self._ended)

    @property
    def behind(self) -> bool:
        """Whether the result under review was made with another sketch than the present one."""
        review = self._reviewer.review
        if review is None or SKETCH not in review.operation.inputs:
            return False
        return review.variations[review.index].state.inputs([SKETCH]) != self._sketch

    def stroked(self) -> None:
        self._stroked = self._sketch

    def begin(self) -> bool:
        """Start the draft that is to be the first result, and say whether it is on its way."""
        self._start()
        scheduler, first = self._session.scheduler, self._stroked and self._first()
        return bool(first and scheduler.job_kind == first.name)

    @property
    def _sketch(self) -> Inputs:
        return self._session.state.inputs([SKETCH])

    def _start_soon(self) -> None:
        if self._stroked or self.behind:
            self._timer.start(0)
        else:
            self._given_up = None

    def _start(self) -> None:
        if not self._session.scheduler.idle:
            return
        if self._reviewer.review:
            self._stroked = None
            if self.behind and self._sketch != self._given_up:
                self._reviewer.follow(self._ended)
        elif self._stroked == self._sketch and (operation := self._first()):
            self._reviewer.start(operation, self._ended)
        else:
            self._stroked = None

    def _ended(self) -> None:
        self._stroked, self._given_up = None, self._sketch
