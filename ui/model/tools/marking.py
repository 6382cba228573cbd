"""The tools that mark a layer, and what they do to a result under review."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..document.raster import Raster
from ..document.sketch import picked_color, with_color
from ..document.state import LAYERS, REFINING, SKETCH, State
from ..jobs.drafting import Drafting
from ..jobs.review import Reviewer
from ..jobs.scheduler import Action
from ..jobs.worker import Task
from ..session import Session
from . import whole_layers
from .brush import Brush
from .completing import Completing
from .gestures import Drag, Gesture, Pointer, Press, Shape
from .paint import ADD, INTERSECT, SUBTRACT, Ink, Stroke, with_loops_filled
from .sampling import AutoSampling, automatic_sampling

_PICKED = 0.2  # A colour is picked within this share of the brush: past a glint, but not a thing.
Change = Callable[[State, Raster, Task], State]
"""Takes the state to start from and the layer as the user sees it. It runs on the worker."""


def _sparing(state: State, erased: Raster | None = None) -> State:
    """Refining does not add again what is `erased`, for as long as anything is selected."""
    if not state.painted("selection"):
        return state.cleared(*REFINING)
    return state.with_raster("spared", state["spared"].joined(erased)) if erased else state


def marked(
    state: State, name: str, layer: Raster, ink: Ink, mark: Callable[[Raster, Ink], Raster]
) -> State:
    """`state` with `layer` marked as its layer `name`. Refining respects an erasure."""
    state = state.with_raster(name, mark(layer, ink))
    if name == "selection" and ink.mode == SUBTRACT:
        return _sparing(state, mark(layer.cleared(), Ink()))
    return state


class Marking:
    """Every method is for a caller whose turn it is."""

    def __init__(
        self,
        session: Session,
        reviewer: Reviewer,
        sampling: AutoSampling,
        brush: Brush,
        completing: Completing,
        drafting: Drafting,
    ) -> None:
        self._session, self._reviewer = session, reviewer
        self._sampling, self._brush, self._completing = sampling, brush, completing
        self._drafting = drafting
        self._color: np.ndarray | None = None  # The last stroke of the sketch had it.

    def stroke(self, press: Press) -> Gesture:
        session, (title, name, ink, pointer) = self._session, press
        if LAYERS[name].image == "picture":  # Its result must not land under the stroke.
            session.scheduler.cancel_job("you went on painting. Press Enter to start it again")
        start, layer = self._starting_state(name, ink.mode == SUBTRACT), self._as_seen(name)
        if name == SKETCH and ink.mode == ADD:
            start, value = self._with_color(start, pointer)
            ink = ink._replace(value=value)

        def show(stroke: Stroke) -> None:
            session.document.show(start.with_raster(name, stroke.raster))

        def keep(stroke: Stroke) -> None:
            state, scheduler = session.state, session.scheduler
            if name == "selection" and ink.mode == ADD:
                self._completing.add(stroke.coverage)
            if name == "selection" and ink.mode == ADD and session.choices["brush", "loops"]:
                fill = partial(with_loops_filled, stroke.raster, layer)
                scheduler.start_change(title, lambda _: state.with_raster(name, fill()))
            elif name == "selection" and ink.mode == SUBTRACT:
                scheduler.start_change(title, lambda _: _sparing(state, stroke.coverage))
            else:
                session.document.commit(title, state)
                if name == SKETCH:
                    self._drafting.stroked()
                    session.changed.emit()

        return self._brush.begin(name, layer, ink.mix_part, pointer, show, keep)

    def shape_keeper(self, press: Press) -> Callable[[Shape], object]:
        """What puts a shape on the layer, once it has been drawn."""
        return self._keeper(press, whole_layers.shape)

    def gradient(self, press: Press) -> Gesture:
        return Drag(press.pointer, self._keeper(press, whole_layers.gradient))

    def bucket(self, press: Press) -> None:
        if self._session.state[press.layer].rect.holds(at := press.pointer.pixel):
            self._keeper(press, whole_layers.bucket, spares=False)(at)

    def wand(self, press: Press) -> None:
        """With no image under the layer, it goes by what is painted."""
        state, at, image = self._session.state, press.pointer.pixel, LAYERS[press.layer].image
        if image not in state:
            self.bucket(press)
        elif state[press.layer].rect.holds(at):
            self._keeper(press, whole_layers.wand)(at, state.image(image), self._session.choices)

    def _keeper(
        self, press: Press, mark: Callable[..., Raster], spares: bool = True
    ) -> Callable[..., None]:
        """What marks the layer with its arguments. If it `spares`, refining respects an erasure."""
        title, name, ink, _ = press
        corrects = ink.mode in (SUBTRACT, INTERSECT)
        if not corrects:
            self._starting_state(name, corrects)

        def keep(*arguments: object) -> None:
            def change(state: State, layer: Raster, _: Task) -> State:
                if spares:
                    return marked(state, name, layer, ink, lambda *each: mark(*each, *arguments))
                return state.with_raster(name, mark(layer, ink, *arguments))

            self.change(title, name, change, corrects)

        return keep

    def change(
        self, title: str, name: str, change: Change, corrects: bool, ended: Action | None = None
    ) -> None:
        """Change the layer `name` on the worker. See `_starting_state` for `corrects`."""
        state, layer = self._starting_state(name, corrects), self._as_seen(name)
        self._session.scheduler.start_change(
            title, lambda task: _sparing(change(state, layer, task)), ended
        )

    def _with_color(self, state: State, pointer: Pointer) -> tuple[State, int]:
        """The sketch's value for a stroke that starts here. A void has no colour, and rubs out."""
        if not self._brush.goes_on(SKETCH, pointer):
            reach = int(self._session.choices["brush", "size"] * _PICKED)
            self._color = picked_color(state, pointer.pixel, reach)
        return (state, 0) if self._color is None else with_color(state, self._color)

    def _starting_state(self, name: str, corrects: bool) -> State:
        """A new selection applies the result under review, and a correction takes it back.

        Other layers steer the next try, and the selection of an open edit is that edit's mask.
        """
        if name == "selection" and not self._session.state.opened:
            if corrects and (state := self._reviewer.taken_back()):
                self._session.noted.emit(
                    "The result is taken back while you correct its selection. "
                    "Press Enter to make it again."
                )
                return state
            self._reviewer.accept()
        return self._session.state

    def _as_seen(self, name: str) -> Raster:
        """The layer as the user sees it, which for a blank sampling area is the automatic one."""
        state = self._session.state
        if name != "sampling" or state.painted(name):
            return state[name]
        area = self._sampling.current
        return area or automatic_sampling(state["selection"], self._session.choices)
