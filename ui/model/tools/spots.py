"""Spot heal and the Refill brush: each stroke becomes an edit as soon as those before it have."""

from collections import deque
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from PyQt6.QtCore import QObject

from ..choices import Choices
from ..document.raster import Raster
from ..document.state import State
from ..edits import making
from ..jobs.operations import Operation
from ..jobs.refining import missed_by
from ..jobs.review import Reviewer
from ..jobs.worker import Task
from ..session import Session
from ..signals import single_shot
from .additions import Additions
from .brush import Brush
from .gestures import Gesture, Pointer
from .paint import Ink, Stroke, with_loops_filled


class Spot(NamedTuple):
    marks: Raster
    refills: bool


class Spots(QObject):
    """A spot waits until it has healed. If other work stops its job, that is started again."""

    def __init__(
        self,
        session: Session,
        reviewer: Reviewer,
        brush: Brush,
        additions: Additions,
        in_gesture: Callable[[], bool],
    ) -> None:
        super().__init__()
        self._session, self._reviewer, self._brush = session, reviewer, brush
        self._additions, self._in_gesture = additions, in_gesture
        self._waiting: deque[Spot] = deque()
        self._waiting_marks: Raster | None = None
        self._stroke: Raster | None = None
        self._timer = single_shot(self._start, self)
        session.scheduler.starting_due_jobs.connect(self._start)
        session.scheduler.cancelled.connect(self._forget)
        session.document.replaced.connect(self._forget)
        session.changed.connect(self._start_soon)

    @property
    def painting(self) -> bool:
        return self._stroke is not None

    @property
    def marks(self) -> Raster | None:
        """All that is marked, and has not healed yet."""
        waiting, stroke = self._waiting_marks, self._stroke
        return waiting.joined(stroke) if waiting and stroke else waiting or stroke

    def begin(self, pointer: Pointer, refills: bool) -> Gesture:
        session = self._session
        if not session.scheduler.job_resumes:
            session.scheduler.cancel_job("you went on painting")
        if not refills:
            self._reviewer.accept()

        def show(stroke: Stroke) -> None:
            self._stroke = stroke.raster

        def keep(stroke: Stroke) -> None:
            if stroke.raster.tiles:
                self._waiting.append(Spot(stroke.raster, refills))
                self._recount()
            self._start()
            self._stroke = None

        blank = self._stroke = session.state["selection"].cleared()
        return self._brush.begin("spots", blank, Ink().mix_part, pointer, show, keep)

    def cancel_stroke(self) -> None:
        """Forget the stroke under way, but not the ones before it."""
        self._stroke = None

    def take_back(self) -> bool:
        """Forget the last spot that has not healed yet, and say whether there was one."""
        if not self._waiting:
            return False
        self._waiting.pop()
        self._recount()
        if not self._waiting and self._session.scheduler.job_resumes:
            self._session.scheduler.cancel_job(None)
        self._session.changed.emit()
        return True

    def _start_soon(self) -> None:
        if self._waiting:
            self._timer.start(0)

    def _start(self) -> None:
        """No result may land under another tool's gesture, which builds on the state before it."""
        blocked = self._in_gesture() and not self.painting
        if self._waiting and self._session.scheduler.idle and not blocked:
            spot = self._waiting[0]
            start = self._reviewer.touch_up if spot.refills else self._reviewer.start
            start(self._operation(spot), self._ended)

    def _operation(self, spot: Spot) -> Operation:
        kind, loops = "refill" if spot.refills else "spot", self._session.choices["brush", "loops"]
        first = True  # A later variation may be made unasked, and must then show nothing.

        def run(state: State, choices: Choices, task: Task) -> State:
            nonlocal first
            marks = with_loops_filled(spot.marks) if loops else spot.marks
            if spot.refills:
                return making.carry_out(state, making.refilling(state, choices, marks), task)
            if first and choices["refine", "refine"]:
                first = False
                self._additions.found_for_spot.emit(missed_by(marks, state.image("picture"), task))
            return making.edit_operation(kind, marks).run(state, choices, task)

        return making.edit_operation(kind, spot.marks)._replace(run=run)

    def _ended(self) -> None:
        self._waiting.popleft()
        self._recount()

    def _forget(self) -> None:
        self._waiting.clear()
        self._recount()

    def _recount(self) -> None:
        marks = [spot.marks for spot in self._waiting]
        self._waiting_marks = reduce(Raster.joined, marks) if marks else None
