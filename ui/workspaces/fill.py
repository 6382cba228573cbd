"""Fill: cover a selection with any texture."""

from typing import ClassVar

from PyQt6.QtWidgets import QWidget

from texweave.core.options import Option

from ..model.choices import Choices
from ..model.document.state import MASK, Layer, State
from ..model.editor import Editor
from ..model.edits.making import edit_operation
from ..model.jobs.operations import Operation
from ..panels.controls import OptionForm
from ..panels.samples import SamplePicker
from ..panels.widgets import column, set_content
from .tab import Tab, WorkspacePanel, heading

_FILL = edit_operation("fill")


class FillPanel(WorkspacePanel):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._modes = self._mode_buttons(
            "fill",
            sample=("A sample", "A file, the clipboard or a generator"),
            part=("This picture", "A part of this picture that you paint over"),
        )
        self._modes.buttons["part"].clicked.connect(self._offer_the_part)
        self._picker = SamplePicker(editor, "fill_sample", options="fill")
        self._layers = self._layer_buttons("selection", "source")
        self._part = column(heading("Paint on"), self._layers)
        set_content(self, column(heading("Fill from"), self._modes, 2, self._picker, self._part))

    def _offer_the_part(self) -> None:
        state = self._session.state
        if state.painted("selection") and not state.painted("source"):
            self._editor.toolbox.set_layer("source")

    def refresh(self) -> None:
        mode = self._session.choices["mode", "fill"]
        self._modes.show_value(mode)
        self._layers.show_value(self._editor.toolbox.layer)
        self._picker.setVisible(mode == "sample")
        self._part.setVisible(mode == "part")


class Fill(Tab):
    name, title, icon = "fill", "Fill", "texture-box"
    summary, selects = "Fill a selection with any texture.", "the area to fill"
    cover, example = "lawn.png", ("meadow.jpg", "gravel.png")
    sample = "fill_sample"
    layers: ClassVar = {
        "source": Layer(
            "part to copy", MASK, "picture", "Part to copy", "The part of the picture to fill with",
            "Paint over the part of the picture to copy from.", 0.4,
        ),
    }  # fmt: skip
    options: ClassVar = {
        "mode": (
            Option(
                "fill", "Fill from", str, "sample", "what to fill with", choices=("sample", "part")
            ),
        ),
    }

    def paintable(self, choices: Choices) -> tuple[str, ...]:
        return ("selection", "source") if choices["mode", "fill"] == "part" else ("selection",)

    def operation(self, choices: Choices) -> Operation:
        return _FILL

    def missing(self, state: State, choices: Choices) -> str | None:
        if choices["mode", "fill"] == "sample" and "fill_sample" not in state:
            return "Choose a sample: a file, the clipboard, or a generator under “More”."
        if choices["mode", "fill"] == "part" and not state.painted("source"):
            return "Choose “Part to copy”, and paint over the part to copy from."
        return None

    def for_sample(self, choices: Choices) -> Choices:
        return choices.with_value("mode", "fill", "sample")

    def panel(self, editor: Editor) -> QWidget:
        return FillPanel(editor)

    def advanced(self, editor: Editor) -> QWidget:
        return OptionForm(editor.session, "fill")
