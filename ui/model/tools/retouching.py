"""The tools that copy pixels by hand: Restore, Clone and Heal brushes, and Drag to source."""

from functools import partial

from ..document.raster import Offset
from ..document.state import State
from ..edits import making
from ..jobs.cloning import NO_ORIGINAL, PixelSource
from ..jobs.review import Reviewer
from ..jobs.worker import Task
from ..session import Session
from .brush import Brush
from .gestures import Gesture, Pointer, Press, SourceDrag
from .paint import Stroke

PICK_A_SOURCE = "Alt-click or Ctrl-click the place to copy from, and then paint."


class Retouching:
    """The Clone and Heal brushes share one source, which keeps its offset from stroke to stroke."""

    def __init__(self, session: Session, reviewer: Reviewer, brush: Brush) -> None:
        self._session, self._reviewer, self._brush = session, reviewer, brush
        self.picked: tuple[int, int] | None = None  # This is the source's row and column.
        self._offset: Offset | None = None  # The first stroke after a pick sets it.
        session.document.replaced.connect(self._forget)

    def offset_at(self, pixel: tuple[int, int]) -> Offset | None:
        """From a brush at `pixel` to what it would copy, if a source has been picked."""
        if self.picked is None:
            return None
        return self._offset or (self.picked[0] - pixel[0], self.picked[1] - pixel[1])

    def begin_stroke(self, kind: str, press: Press) -> Gesture | None:
        """Start an edit of `kind`. It shows as a plain copy, and is made when the stroke ends."""
        session, title, pointer = self._session, press.title, press.pointer
        source = self._original() if kind == "restore" else self._picked_source(pointer)
        if source is None:
            return None
        session.scheduler.cancel_job("you went on painting")
        self._reviewer.accept()
        start = session.state

        def show(stroke: Stroke) -> None:
            session.document.show(start.with_raster("picture", stroke.raster))

        def make(stroke: Stroke, task: Task) -> State:
            values = {} if source.restores else {"offset": list(source.offset)}
            recipe = making.recipe_for(kind, start, session.choices, stroke.coverage, **values)
            return making.carry_out(start, recipe, task)

        def keep(stroke: Stroke) -> None:
            if session.state is not start:
                session.scheduler.start_change(title, partial(make, stroke))
            elif source.restores:
                session.noted.emit(f"{title} changed nothing: that is the original.")
            else:
                why = "the source is the same, or lies outside the picture"
                session.noted.emit(f"{title} changed nothing: {why}.")

        return self._brush.begin("picture", start["picture"], source.mix, pointer, show, keep)

    def begin_drag(self, pointer: Pointer) -> Gesture | None:
        """Take hold of the selection, if the pointer is on it."""
        selection = self._session.state["selection"]
        if selection.bounds is None or not selection.value_at(pointer.pixel):
            return None

        def keep(offset: Offset) -> None:
            if not any(offset):
                self._session.noted.emit("The picture has no room for the source on that side.")
                return
            state, review = self._session.state, self._reviewer.review
            number = state.opened and state.opened.number
            if number is None and review and review.operation.name == "drag":
                number = state.edits[-1].number  # Another source takes the place of the last.
            values = {"offset": list(offset)}
            self._reviewer.touch_up(making.edit_operation("drag", values=values, number=number))

        return SourceDrag(pointer, selection.bounds, selection.rect, keep)

    def _original(self) -> PixelSource | None:
        if (source := PixelSource.original(self._session.state)) is None:
            self._session.noted.emit(NO_ORIGINAL)
        return source

    def _picked_source(self, pointer: Pointer) -> PixelSource | None:
        """The source for a stroke that starts here. A click with a modifier picks it instead."""
        session, picture = self._session, self._session.state["picture"]
        if pointer.subtract and picture.rect.holds(pointer.pixel):
            self.picked, self._offset = pointer.pixel, None
            session.changed.emit()
            return None
        offset = self.offset_at(pointer.pixel)
        if offset is None or pointer.subtract:
            session.noted.emit(PICK_A_SOURCE)
            return None
        self._offset = offset if any(offset) else None
        return PixelSource.within(session.state, offset)

    def _forget(self) -> None:
        self.picked = self._offset = None
