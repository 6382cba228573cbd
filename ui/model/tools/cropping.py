"""The Crop tool: a box whose sides go inward or outward, over a picture that can be levelled."""

from collections.abc import Callable
from typing import NamedTuple

from PyQt6.QtCore import QObject

from texweave.core import InputError
from texweave.core.framing.turning import cropped_shape

from ..choices import METHOD_GROUPS, MOST_TILT, Choices
from ..document.raster import Offset, Rect
from ..document.state import LAYERS, State
from ..edits import making
from ..edits.originals import CROP, STRAIGHTEN
from ..jobs.operations import Operation
from ..jobs.review import Reviewer
from ..jobs.worker import Task
from ..session import Session
from . import boxes
from .gestures import Drag, Gesture, Point, Pointer

_ANGLE, _INWARD, _RATIO = (STRAIGHTEN, "angle"), (STRAIGHTEN, "crop"), (CROP, "ratio")
_FIXED = "GIMP's picture cannot change its size, though it can be levelled"


class Framing(NamedTuple):
    """The picture is turned about its centre by `angle`, and then `box` is what is kept."""

    box: Rect
    angle: float


class _BoxDrag(Gesture):
    """The box is `follow`ed from how far the pointer has come. Only `keep` makes that last."""

    def __init__(
        self, pointer: Pointer, follow: Callable[[Offset], Rect], keep: Callable[[Rect], object]
    ) -> None:
        self._start, self._follow, self._keep = pointer, follow, keep
        self.box = follow((0, 0))

    def move(self, pointer: Pointer) -> None:
        self.box = self._follow(
            (round(pointer.y - self._start.y), round(pointer.x - self._start.x))
        )

    def finish(self) -> None:
        self.over = True
        self._keep(self.box)


class Cropping(QObject):
    """`in_hand` says whether the tool is. The box shows while no result is under review."""

    def __init__(self, session: Session, reviewer: Reviewer, in_hand: Callable[[], bool]) -> None:
        super().__init__()
        self._session, self._reviewer, self._in_hand = session, reviewer, in_hand
        self.fixed_size = False  # The picture is another program's.
        self._box: Rect | None = None  # Until the user has moved it, it follows the options.
        self._drawn_on: object = None  # The box and the angle are for this work, so framed.
        session.changed.connect(self._update)
        session.chosen.connect(self._option_changed)

    @property
    def showing(self) -> bool:
        return self._in_hand() and not (self._reviewer.review or self._session.scheduler.job)

    @property
    def box(self) -> Rect:
        if self._box is not None:
            return self._box
        ratio, inward = self._ratio, self._session.choices[_INWARD]
        return self._level if ratio is None else boxes.with_ratio(self._level, ratio, inward)

    @property
    def pending(self) -> bool:
        """Whether a box or an angle is shown that Enter has yet to carry out."""
        return self.showing and bool(self._session.choices[_ANGLE] or self.box != self._level)

    def framing(self, gesture: Gesture | None) -> Framing | None:
        """What to show, with the gesture that is under way."""
        if not self.showing:
            return None
        box = gesture.box if isinstance(gesture, _BoxDrag) else self.box
        return Framing(box, self._session.choices[_ANGLE])

    @property
    def operation(self) -> Operation:
        """Level the picture as one edit, and crop or extend it as another."""
        box, level, own = self.box, self._level, self._session.choices

        def run(state: State, choices: Choices, task: Task) -> State:
            if self.fixed_size and box.size != state["picture"].size:
                raise InputError(_FIXED)
            start, choices = state, choices.with_groups([STRAIGHTEN], own)
            if own[_ANGLE]:
                state = making.edit_operation(STRAIGHTEN).run(state, choices, task)
            if box != level:
                rect = box.moved(-level.top, -level.left).moved(*state.stack.frame.rect[:2])
                state = making.edit_operation(CROP, values={"rect": list(rect)}).run(
                    state, choices, task
                )
            painted = (name for name, layer in LAYERS.items() if layer.image == "picture")
            return state if state is start else state.cleared(*painted)

        return Operation(CROP, "Crop", "picture", run, METHOD_GROUPS)

    def begin(self, pointer: Pointer) -> Gesture | None:
        """A side resizes the box, and its inside moves it. Any other drag is along the horizon."""
        self._session.scheduler.cancel_job(
            "you went on with its box. Press Enter to start it again"
        )
        if self._reviewer.review:
            self._reviewer.accept()
            return None
        box, level, ratio, scale = self.box, self._level, self._ratio, pointer.scale
        if handle := boxes.handle_at(box, pointer):
            return _BoxDrag(
                pointer, lambda by: boxes.resized(box, handle, by, level, ratio, scale), self._keep
            )
        if box != level and box.holds(pointer.pixel) and not pointer.subtract:
            return _BoxDrag(pointer, lambda by: boxes.shifted(box, by, level, scale), self._keep)
        return Drag(pointer, self._level_along)

    def reset(self) -> bool:
        """Put the box and the angle back, and say whether either was changed."""
        session = self._session
        plain = session.choices.with_groups([".".join(_ANGLE), CROP], Choices())
        changed, self._box = self._box is not None or plain != session.choices, None
        if changed:
            session.set_choices(plain)
        return changed

    @property
    def _level(self) -> Rect:
        """The picture as levelling alone would leave it."""
        whole, choices = self._session.state["picture"].rect, self._session.choices
        size = cropped_shape(whole.size, choices[_ANGLE]) if choices[_INWARD] else whole.size
        return Rect.whole(size).moved(
            *((old - new) // 2 for old, new in zip(whole.size, size, strict=True))
        )

    @property
    def _ratio(self) -> float | None:
        name, (rows, cols) = self._session.choices[_RATIO], self._session.state["picture"].size
        if name == "free":
            return None
        width, height = (cols, rows) if name == "original" else map(int, name.split(":"))
        return width / height

    def _keep(self, box: Rect) -> None:
        self._box = None if box == self._level and self._ratio is None else box

    def _level_along(self, line: tuple[Point, Point]) -> None:
        angle = self._session.choices[_ANGLE] + boxes.levelling(*line)
        self._session.choose(*_ANGLE, round(min(max(angle, -MOST_TILT), MOST_TILT), 2))

    def _option_changed(self, group: str, name: str) -> None:
        if (group, name) not in (_ANGLE, _INWARD, _RATIO) or not self._in_hand():
            return
        if (group, name) != _ANGLE and self._session.choices[_RATIO] != "free":
            self._box = None
        if self._session.scheduler.job_kind == CROP:
            self._session.scheduler.cancel_job("its options changed. Press Enter to start it again")
        if (review := self._reviewer.review) and review.operation.name == CROP:
            self._reviewer.discard()
        self._session.changed.emit()

    def _update(self) -> None:
        """A result that is discarded brings its box back. One that is applied has used it up."""
        if not self._in_hand():
            self._drawn_on = None
        elif self.showing:
            edits = self._session.state.stack.edits
            now = (
                self._session.document.record,
                [e.stamp for e in edits if e.frame != e.recipe.frame],
            )
            if now != self._drawn_on:
                self._drawn_on = now
                self.reset()
