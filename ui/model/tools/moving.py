"""The Move tool: the selected thing follows the pointer, and is moved in earnest on release."""

from typing import NamedTuple

from ..document.image import NamedImage
from ..document.raster import Offset, Raster, Rect
from ..edits import making
from ..edits.edit import Edit
from ..edits.laying import with_visible
from ..jobs.review import Reviewer
from ..jobs.worker import Task
from ..session import Session
from .gestures import Gesture, Pointer, SourceDrag

MOVE = "move"


class Lifted(NamedTuple):
    """What is `selected` of the `picture` without the move, shown `offset` away."""

    picture: NamedImage
    selected: Raster
    offset: Offset
    factor: float
    flip: str


class Moving:
    def __init__(self, session: Session, reviewer: Reviewer) -> None:
        self._session, self._reviewer = session, reviewer
        self._held: tuple[NamedImage, Offset, SourceDrag] | None = None
        self._job: Task | None = None  # It moves what was last held.
        reviewer.selection_applied.connect(self._start_plain)

    @property
    def edit(self) -> Edit | None:
        """The move that is under review or open, which a drag or an option changes."""
        state, review = self._session.state, self._reviewer.review
        edit = state.edit(review.number if review else state.opened and state.opened.number)
        return edit if edit and edit.recipe.kind == MOVE else None

    def lifted(self, gesture: Gesture | None) -> Lifted | None:
        """What to show during a drag, and until its result is there."""
        session, job = self._session, self._session.scheduler.job
        if self._held is None or not (gesture is self._held[2] or (job and job is self._job)):
            self._held = None
            return None
        picture, (down, across), drag = self._held
        offset, options = (down + drag.offset[0], across + drag.offset[1]), session.choices
        selected = session.state["selection"]
        return Lifted(picture, selected, offset, options[MOVE, "factor"], options[MOVE, "flip"])

    def begin(self, pointer: Pointer) -> Gesture | None:
        """Take hold of the thing, if the pointer is on it where it now lies."""
        session, edit = self._session, self.edit
        if edit is None:
            self._reviewer.accept()
        state, flying = session.state, self.lifted(None)
        if (bounds := state["selection"].bounds) is None:
            return None
        down, across = flying.offset if flying else edit.recipe.values["offset"] if edit else (0, 0)
        growth = max(session.choices[MOVE, "factor"] - 1, 0) / 2 if edit else 0
        lying = bounds.moved(down, across)
        if not lying.grown(round(max(bounds.size) * growth)).holds(pointer.pixel):
            return None
        if not flying:
            session.scheduler.cancel_job("you took hold of the selection")
        whole = state["picture"].rect
        below = with_visible(state, edit.number, False) if edit else state

        def keep(by: Offset) -> None:
            values = {"offset": [down + by[0], across + by[1]]}
            number = last.number if (last := self.edit) else None  # It may have landed meanwhile.
            self._reviewer.touch_up(making.edit_operation(MOVE, values=values, number=number))
            self._held, self._job = held, session.scheduler.job

        (rows, cols), (top, left, *_) = lying.size, lying
        middle = Rect._make((top + rows // 2, left + cols // 2) * 2)  # That stays on the picture.
        held = self._held = (
            below.image("picture"),
            (down, across),
            SourceDrag(pointer, middle, whole, keep),
        )
        return held[2]

    def _start_plain(self) -> None:
        """The next thing is not flipped or scaled just because the last one was."""
        self._session.set_choices(self._session.choices.with_group(MOVE, {}))
