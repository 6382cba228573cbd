"""Remove: paint over an object, and it is gone."""

from typing import ClassVar

from PyQt6.QtWidgets import QWidget

from texweave.core.options import Option

from ..model.choices import GROUPS, Choices
from ..model.document.state import COLORS, LABELS, MASK, RAMP, SKETCH, SKETCH_COLORS, Layer
from ..model.editor import Editor
from ..model.edits.making import edit_operation
from ..model.jobs.operations import Operation
from ..panels.controls import OptionForm, make_control, show_value
from ..panels.guidance import GuidancePanel
from ..panels.palette import Palette
from ..panels.widgets import Fold, column, set_content, show_only
from .tab import Tab, WorkspacePanel, note

_REMOVE = edit_operation("remove")


class SteeringPanel(WorkspacePanel):
    """It unfolds when one of its layers comes into use, so that nothing steers a fill unseen."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        session = self._session
        self._pages = {
            "selection": OptionForm(session, "view", "sampling"),
            "sampling": column(
                note("Only what is green is copied. The brush adds, and the eraser takes away."),
                OptionForm(session, "heal", "context", "direction"),
                self._clear_button("Reset the area", "Let Texweave choose it again", "sampling"),
            ),
            SKETCH: column(
                note("Each stroke has the photo's colour where it starts."),
                OptionForm(session, "view", "sketch"),
                self._clear_button("Clear the sketch", "Rub out every stroke", SKETCH),
            ),
            "labels": column(
                Palette(editor, "labels", "outside the selection, so there is nothing to copy"),
                self._clear_button("Clear the regions", "Rub out every region", "labels"),
            ),
            "ramp": column(
                note("Each part is filled from parts at the same depth."),
                self._perspective("ramp"),
                self._clear_button("Clear the depth", "Rub out the whole ramp", "ramp"),
            ),
        }
        self._layers, self._in_use = self._layer_buttons(*self._pages), False
        content = column(self._layers, *self._pages.values())
        self._fold = Fold("Steer the fill", "Paint what to copy from, or what goes where", content)
        set_content(self, column(self._fold, GuidancePanel(editor)))

    def refresh(self) -> None:
        state, layer = self._session.state, self._editor.toolbox.layer or "selection"
        self.setEnabled("picture" in state)
        self._layers.show_value(None if self._editor.toolbox.tool.retouches else layer)
        show_only(self._pages, layer)
        was_in_use = self._in_use
        self._in_use = any(name == layer or state.painted(name) for name in Remove.layers)
        if self._in_use and not was_in_use:
            self._fold.set_open(True)


class GuessSwitch(WorkspacePanel):
    """It stays off until its model is there."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._switch = make_control(GROUPS["view"]["guess"], self._turn)
        set_content(self, self._switch)

    def _turn(self, on: bool) -> None:
        self._editor.guessing.switch(on)
        self.refresh()

    def refresh(self) -> None:
        show_value(self._switch, self._editor.guessing.on)


class Remove(Tab):
    name, title, icon = "remove", "Remove", "shimmer"
    summary, selects = "Click or paint over an object, and it is gone.", "what you want gone"
    cover, example = "sky.jpg", ("sky.jpg",)
    images = ("reference", SKETCH_COLORS)
    layers: ClassVar = {
        "sampling": Layer(
            "sampling area", MASK, "picture", "Sampling area", "What may be copied from",
            "Green may be copied from. Paint to add to it, and erase what must not appear.",
        ),
        SKETCH: Layer(
            "sketch", COLORS, "picture", "Sketch", "Draw what belongs in the selection (I)",
            "Drag from a thing into the selection, and the fill carries it on.", 0.8,
        ),
        "labels": Layer(
            "regions", LABELS, "picture", "Regions", "Say what belongs where, across the selection",
            "Paint each region outside the selection, and on across it where it should go.", 0.3,
        ),
        "ramp": Layer(
            "depth", RAMP, "picture", "Depth",
            "Say how far away things are, so that sizes come out right",
            "Drag with the Gradient tool (G) from far to near, across the selection.", 0.25,
        ),
    }  # fmt: skip
    options: ClassVar = {
        "refine": (
            Option(
                "refine", "Refine the selection", bool, True,
                "also remove gaps, fringes and bits that stick out, shown in amber",
            ),
        ),
        "view": (
            Option("sampling", "Show the sampling area", bool, True, "outline what may be copied"),
            Option(
                "guess", "Guess what is behind it", bool, False,
                "also offer a fill that follows a model's guess at the shapes that were hidden",
            ),
            Option(
                "sketch", "Show it over the result", bool, False,
                "keep the sketch in view, with any guess under your strokes",
            ),
        ),
        "sketch": (Option("guessed", "Guessed", bool, False, "follow a guessed sketch"),),
    }  # fmt: skip

    def operation(self, choices: Choices) -> Operation:
        return _REMOVE

    def panel(self, editor: Editor) -> QWidget:
        advice = note("Paint over the whole object and its shadow, or press S and click it.")
        return column(4, advice, OptionForm(editor.session, "refine"), GuessSwitch(editor))

    def lower_panel(self, editor: Editor) -> QWidget:
        return SteeringPanel(editor)
