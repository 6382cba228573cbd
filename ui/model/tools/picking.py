"""Select object: each click, box or loop becomes a mask as soon as those before it have."""

from collections import deque
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..document.raster import Raster, Rect
from ..document.state import LAYERS, MASK, State
from ..jobs.worker import Task
from ..session import Session
from .gestures import Encircling, Gesture, Press
from .marking import Marking, marked
from .paint import INTERSECT, SUBTRACT, polygon_coverage
from .pointing import Pointing, Silhouette

if TYPE_CHECKING:
    from ..jobs.seeing import Views

STEP_KEY = "X"
_STRAY = 40  # A pointer within so many screen pixels of the last loop is still about that.


@dataclass(frozen=True, eq=False)
class Pick:
    """A click, which means the thing of some `rank` there, or else a closed `loop` of (x, y).

    A loop means the things in it, or with an odd rank all of its inside.
    """

    press: Press
    loop: np.ndarray | None = None
    rank: int = 0
    silhouette: Silhouette | None = None  # This stands for it until it has been traced.


def _picked(
    pick: Pick, views: "Views", seen: Rect, state: State, layer: Raster, task: Task
) -> State:
    """On the worker, mark the thing that was picked while the part `seen` was on the screen."""
    from ..jobs import seeing

    title, name, ink, pointer = pick.press
    image, thing, mark = LAYERS[name].image, None, None
    erased = layer if ink.mode == SUBTRACT and ink.kind == MASK else None
    drawn = None if pick.loop is None else polygon_coverage(pick.loop, layer.rect)
    if drawn and not drawn[0].empty:
        mark = drawn
        if image in state and pick.rank % 2 == 0:
            thing = seeing.enclosed(views, state.image(image), drawn, task)
            if thing is None:
                task.notes.append(f"{title} found no thing in there, and took it as you drew it.")
    elif not drawn and image in state and layer.rect.holds(pointer.pixel):
        click = seeing.Click(pointer.pixel[::-1], seen, pick.rank)
        thing = seeing.clicked(views, state.image(image), click, erased, task)
    if not (mark := seeing.traced(thing, name == "selection", erased, task) if thing else mark):
        task.notes.append(f"{title} changed nothing: it found no thing there. Drag round it.")
        return state
    rect, coverage = mark
    new = marked(state, name, layer, ink, lambda onto, own: own.put(onto, rect, coverage))
    if new is state:
        was = "not" if ink.mode == SUBTRACT else "already"
        task.notes.append(f"{title} changed nothing: that thing is {was} marked.")
    return new


class Picking:
    """Tracing takes seconds, so the user may go on picking meanwhile. All else waits for that."""

    def __init__(self, session: Session, marking: Marking, pointing: Pointing) -> None:
        self._session, self._marking, self._pointing = session, marking, pointing
        self.waiting: deque[Pick] = deque()
        self._last: tuple[Pick, State] | None = None  # The last pick made this state.
        self._awaited = False  # Keys were pressed while it was traced, and so were about it.
        session.scheduler.cancelled.connect(self.waiting.clear)
        session.document.replaced.connect(self._forget)

    @property
    def last(self) -> Pick | None:
        """The pick that the last step of the history was."""
        return self._last[0] if self._last and self._last[1] is self._session.state else None

    def begin(self, press: Press) -> Gesture:
        layer, pixel, pointing = press.layer, press.pointer.pixel, self._pointing
        shown = pointing.outlined(layer)
        shown = shown if shown and shown.holds(pixel) else None
        click = Pick(press, None, pointing.rank_at(layer, pixel), shown)
        return Encircling(
            press.pointer, lambda loop: self._add(click if loop is None else Pick(press, loop))
        )

    def step(self) -> None:
        """Step between a whole and its parts: for the last pick, or else under the pointer."""
        session = self._session
        if (last := self.last) and (self._awaited or self._still_at(last)):
            session.document.undo()
            self._pointing.step()
            shown = self._pointing.outlined(last.press.layer) if last.loop is None else None
            self._add(replace(last, rank=last.rank + 1, silhouette=shown))
        elif not self._pointing.step():
            session.noted.emit("Point at a thing that has parts, and then press that key.")

    def _still_at(self, pick: Pick) -> bool:
        """Whether the pointer has not gone on to another thing."""
        layer, pointer = pick.press.layer, pick.press.pointer
        if pick.loop is None:
            shown = self._pointing.outlined(layer)
            return shown is None or shown.holds(pointer.pixel)
        pixel = self._pointing.pixel_on(layer)
        return pixel is None or Rect.around(pick.loop, _STRAY / pointer.scale).holds(pixel)

    def _forget(self) -> None:
        self._last = None

    def _add(self, pick: Pick) -> None:
        self.waiting.append(pick)
        if len(self.waiting) == 1:
            self._start()

    def _start(self) -> None:
        pick, pointing, made = self.waiting[0], self._pointing, list[State]()
        title, name, ink, pointer = pick.press
        views, seen = pointing.views, pointing.seen(name)

        def change(state: State, layer: Raster, task: Task) -> State:
            if (new := _picked(pick, views, seen, state, layer, task)) is not state:
                made.append(new)
            return new

        def ended() -> None:
            self.waiting.popleft()
            self._last = (pick, self._session.state) if made else None
            self._awaited = self._session.scheduler.queued
            if self.waiting:
                self._start()

        if LAYERS[name].image == "picture":
            why = "you went on selecting. Press Enter to start it again"
            self._session.scheduler.cancel_job(why)
        corrects = pointer.shift or ink.mode in (SUBTRACT, INTERSECT)
        self._marking.change(title, name, change, corrects, ended)
