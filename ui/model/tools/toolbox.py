"""The tool in hand, the layer that it paints on, and the gesture under way."""

from collections.abc import Callable
from functools import partial

from ..document.raster import Raster
from ..document.state import LABELS, LAYERS, MASK, SKETCH, State
from ..edits.originals import CROP
from ..jobs.drafting import Drafting
from ..jobs.refining import refine_selection
from ..jobs.review import Reviewer
from ..jobs.scheduler import Action, command
from ..jobs.worker import Task
from ..models import SELECT, Models
from ..session import Session
from .additions import Additions
from .brush import Brush
from .catalog import TOOLS
from .completing import Completing
from .cropping import Cropping
from .dusting import DUST, Dusting
from .gestures import Gesture, Pointer, Polygon, Press
from .marking import Marking
from .moving import Moving
from .paint import ADD, INTERSECT, SUBTRACT, Ink
from .picking import Picking
from .pointing import Pointing
from .retouching import Retouching
from .sampling import AutoSampling
from .spots import Spots
from .tool import Kit, Tool

_LEVELS_PER_PERCENT = 2.54  # A ramp runs from 1 to 255.


class Toolbox:
    """Hands the pointer's events to the tool in hand. They wait their turn, like commands."""

    def __init__(
        self,
        session: Session,
        reviewer: Reviewer,
        sampling: AutoSampling,
        additions: Additions,
        models: Models,
        drafting: Drafting,
    ) -> None:
        self._session, self.scheduler, self._models = session, session.scheduler, models
        self._reviewer = reviewer
        self._tool, self._layer = TOOLS["brush"], "selection"
        self._image = "picture"  # The last gesture was on this image's canvas.
        self.mode = ADD
        self._label = 0
        self.gesture: Gesture | None = None
        self.gesture_layer = ""
        brush = Brush(session)
        completing = Completing(session, reviewer, models, additions)
        marking = Marking(session, reviewer, sampling, brush, completing, drafting)
        pointing = Pointing(session, models, lambda: self.tool.points)
        self.kit = Kit(
            marking,
            Spots(session, reviewer, brush, additions, lambda: self.gesture is not None),
            Retouching(session, reviewer, brush),
            pointing,
            Picking(session, marking, pointing),
            Dusting(session, reviewer, lambda: self.tool is TOOLS[DUST]),
            Moving(session, reviewer),
            Cropping(session, reviewer, lambda: self.tool is TOOLS[CROP]),
        )
        self.scheduler.ending_gesture.connect(self._finish)
        session.document.replaced.connect(self._start_afresh)
        reviewer.selection_applied.connect(lambda: self._set(_layer="selection"))
        reviewer.reopened.connect(partial(self._take_layer, "selection"))

    @property
    def layer(self) -> str | None:
        """The layer in hand. With a canvas for each, it is the one that was painted last."""
        layers = [name for name in self._session.paintable if name in self._session.state]
        if self._layer in layers:
            return self._layer
        on_last = (name for name in layers if LAYERS[name].image == self._image)
        return next(on_last, layers[0] if layers else None)

    @property
    def tool(self) -> Tool:
        return next(filter(self.offers, (self._tool, TOOLS["brush"], TOOLS["hand"])))

    @property
    def label(self) -> int:
        """The palette index of the label in hand."""
        return min(self._label, len(self._session.state.palette) - 1)

    def offers(self, tool: Tool) -> bool:
        """Whether `tool` can be taken in hand."""
        layer = self.layer
        if layer is None or tool.begin is None:
            return tool.begin is None
        if tool.retouches:
            return "selection" in self._session.paintable
        return LAYERS[layer].kind in tool.works

    def suits(self, tool: Tool) -> bool:
        """Whether `tool` is one for the layer in hand, and so has a place on the rail."""
        layer = self.layer or "selection"
        fits = layer == "selection" if tool.retouches else LAYERS[layer].kind in tool.suits
        return tool is self.tool or (fits and self.offers(tool))

    def mode_for(self, pointer: Pointer) -> str:
        """What a press would do to a mask, with the keys that are held."""
        if self.tool.round:
            return SUBTRACT if pointer.subtract != self.tool.erases else ADD
        if pointer.subtract:
            return INTERSECT if pointer.shift else SUBTRACT
        return ADD if pointer.shift else self.mode

    @command
    def set_tool(self, name: str) -> None:
        tool, state = TOOLS[name], self._session.state
        if tool.points and not self._models.has(SELECT):
            # A user who has gone on working during the download keeps the tool in hand.
            self._models.require(
                SELECT, lambda: self._session.state is state and self.set_tool(name)
            )
        else:
            if tool.operation and tool is not self.tool:  # It goes on from the picture as shown.
                self._reviewer.accept()
            self._set(_tool=tool, _layer="selection" if tool.retouches else self._layer)

    def set_layer(self, layer: str) -> None:
        self.scheduler.command(partial(self._take_layer, layer))

    @command
    def toggle_sketch(self) -> None:
        """Take the brush to the sketch, or go back to the selection."""
        if self.layer == SKETCH:
            self._set(_layer="selection")
        else:
            self._set(_layer=SKETCH, _tool=TOOLS["brush"])

    def set_mode(self, mode: str) -> None:
        self.scheduler.command(lambda: self._set(mode=mode))

    def set_label(self, index: int) -> None:
        self.scheduler.command(lambda: self._set(_label=index))

    def press(self, layer: str, pointer: Pointer) -> None:
        """Press on the canvas that now shows `layer`."""
        session, record = self._session, self._session.document.record

        def act() -> None:
            if session.document.record is record and (own := self._on_same_image(layer)):
                self._press(own, pointer)
            else:
                session.noted.emit("That stroke was left out: its picture is no longer shown.")

        self._in_turn(act)

    def move(self, layer: str, pointer: Pointer) -> None:
        self._in_turn(lambda: self._send(layer, lambda gesture: gesture.move(pointer)))

    def release(self, layer: str, pointer: Pointer) -> None:
        self._in_turn(lambda: self._send(layer, lambda gesture: gesture.release(pointer)))

    def take_back(self) -> None:
        """Drop a polygon's last corner."""

        def act() -> None:
            if isinstance(polygon := self.gesture, Polygon):
                self._send(self.gesture_layer, lambda _: polygon.take_back())

        self.scheduler.in_turn(act)

    def cancel(self) -> bool:
        """Drop the gesture under way, and say whether there was one."""
        if self.gesture is None:
            return False
        self.gesture = None
        self._session.document.abandon()
        self.kit.spots.cancel_stroke()
        self._session.changed.emit()
        return True

    @command
    def change_mask(
        self, title: str, change: Callable[[Raster], Raster], *, corrects: bool = False
    ) -> None:
        """Change the whole of the layer in hand, as the user sees it.

        A change that `corrects` the selection takes back the result under review.
        """
        if (name := self.layer) is None:
            return

        def changed(state: State, layer: Raster, _: Task) -> State:
            return state.with_raster(name, change(layer))

        self.kit.marking.change(title, name, changed, corrects)

    @command
    def refine(self) -> None:
        """Add to the selection what it missed of its object."""

        def refined(state: State, _: Raster, task: Task) -> State:
            if (result := refine_selection(state, task)) is state:
                self._session.noted.emit("Refining found nothing to add.")
            return result

        self.kit.marking.change("Refine", "selection", refined, corrects=True)

    @property
    def _joins_picks(self) -> bool:
        """Whether a gesture need not wait, since only earlier picks are before it."""
        return bool(self.kit.picking.waiting) and self.tool.points and not self.scheduler.queued

    def _in_turn(self, action: Action) -> None:
        if self._joins_picks:
            action()
        else:
            self.scheduler.in_turn(action)

    def _set(self, **values: object) -> None:
        vars(self).update(values)
        self._session.changed.emit()

    def _start_afresh(self) -> None:
        """The next scan has dust too."""
        if self._tool is not TOOLS[DUST]:
            self._take_layer("selection")

    def _take_layer(self, layer: str) -> None:
        self._set(_layer=layer, _tool=TOOLS["brush"] if self._tool.retouches else self._tool)

    def _on_same_image(self, layer: str) -> str | None:
        """The layer that the canvas of `layer` paints on by now, after the commands before."""
        session = self._session
        usable = (n for n in (self.layer, *session.paintable) if n and n in session.state)
        return next((name for name in usable if LAYERS[name].image == LAYERS[layer].image), None)

    def _finish(self) -> None:
        self._send(self.gesture_layer, lambda gesture: gesture.finish())

    def _send(self, layer: str, event: Callable[[Gesture], object]) -> None:
        gesture = self.gesture
        if gesture is None or gesture.over:
            return
        if LAYERS[layer].image == LAYERS[self.gesture_layer].image:
            event(gesture)
            if gesture.over:
                self.gesture = None
            self._session.changed.emit()

    def _press(self, layer: str, pointer: Pointer) -> None:
        if self.gesture is not None and layer == self.gesture_layer:
            self._send(layer, lambda gesture: gesture.press(pointer))
        elif self._joins_picks:
            self._begin(layer, pointer)
        else:
            self.scheduler.command(partial(self._begin, layer, pointer))

    def _begin(self, layer: str, pointer: Pointer) -> None:
        tool, self._image, self.gesture_layer = self.tool, LAYERS[layer].image, layer
        press = Press(tool.title, layer, self._ink(layer, pointer), pointer)
        self.gesture = tool.begin(self.kit, press) if tool.begin else None
        self._send(layer, lambda gesture: gesture.move(pointer))

    def _ink(self, layer: str, pointer: Pointer) -> Ink:
        kind, mode = LAYERS[layer].kind, self.mode_for(pointer)
        if kind == MASK:
            return Ink(kind, mode)
        level = 1 + round(self._session.choices["brush", "level"] * _LEVELS_PER_PERCENT)
        value = self.label + 1 if kind == LABELS else level
        return Ink(kind, SUBTRACT if mode == SUBTRACT else ADD, value)
