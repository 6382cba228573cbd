"""Texture: grow or generate a seamless tile."""

import math
from dataclasses import replace
from functools import partial
from typing import ClassVar

from PyQt6.QtWidgets import QWidget

from texweave.core.models import MODEL_OPTIONS, RAMPS
from texweave.core.options import SAMPLE_OPTIONS, TILE, Option

from ..canvas.content import Content, caption, shown_image
from ..model.choices import HEIGHT, WIDTH, Choices
from ..model.document.state import State
from ..model.editor import Editor
from ..model.jobs.operations import Operation
from ..model.jobs.textures import GENERATE, GRAY, GROW, SEAMED_MODELS, texture_size
from ..panels.controls import OptionForm, SizeRow
from ..panels.generator import GeneratorForm
from ..panels.samples import SamplePicker
from ..panels.widgets import column, set_content
from .tab import Tab, WorkspacePanel, heading

_LARGEST_AUTOMATIC = 2048**2  # A larger texture is slow, so it is made only when asked for.


class TexturePanel(WorkspacePanel):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        session = self._session
        self._modes = self._mode_buttons(
            "texture",
            grow=("Grow a sample", "Grow a sample to any size"),
            generate=("Generator", "Generate a texture from a few numbers"),
        )
        self._picker = SamplePicker(editor, "texture_sample")
        self._generator = GeneratorForm(session, can_fit=True)
        self._size = SizeRow(partial(session.choose, "texture"))
        self._tiling = OptionForm(session, "synthesize", "tile", "axes")
        self._prepare = OptionForm(session, "synthesize", *(each.name for each in SAMPLE_OPTIONS))
        self._retouch = self._retouch_button()
        content = column(
            heading("Source"), self._modes, 2, self._generator, self._picker, self._prepare,
            heading("Result"), self._size, self._tiling,
            OptionForm(session, "view", "repeat"), self._retouch,
        )  # fmt: skip
        set_content(self, content)

    def refresh(self) -> None:
        choices = self._session.choices
        mode = choices["mode", "texture"]
        self._modes.show_value(mode)
        self._generator.setVisible(mode == "generate")
        self._picker.setVisible(mode == "grow" or choices["generator", "fit"])
        self._prepare.setVisible(mode == "grow")
        self._retouch.setEnabled("texture_result" in self._session.state)
        self._size.show_size(*texture_size(choices))
        self._tiling.setVisible(mode == "grow" or choices["generator", "model"] in SEAMED_MODELS)


class Texture(Tab):
    name, title, icon = "texture", "Texture", "view-grid-outline"
    summary, cover, example = "Grow or generate a seamless tile.", "gravel.png", ("gravel.png",)
    sample, result = "texture_sample", "texture_result"
    options: ClassVar = {
        **MODEL_OPTIONS,
        "texture": (WIDTH, HEIGHT),
        "synthesize": (replace(TILE, default=True),),  # In the editor, a texture tiles by default.
        "generator": (
            Option(
                "model", "Model", str, "ar", "the kind of texture", choices=tuple(MODEL_OPTIONS)
            ),
            Option(
                "ramp", "Colours", str, "sky", "colours from dark to light", choices=(GRAY, *RAMPS)
            ),
            Option("fit", "Fit to the sample", bool, False, "take the parameters from the sample"),
        ),
        "mode": (
            Option("texture", "Make", str, "grow", "how to make it", choices=("grow", "generate")),
        ),
        "view": (
            Option(
                "repeat", "3×3 tiled preview", bool, True, "show nine copies, to check the joins"
            ),
        ),
    }  # fmt: skip

    def paintable(self, choices: Choices) -> tuple[str, ...]:
        return ()

    def operation(self, choices: Choices) -> Operation:
        return GROW if self.uses_method(choices) else GENERATE

    def missing(self, state: State, choices: Choices) -> str | None:
        lacking = self.uses_method(choices) and "texture_sample" not in state
        return "Choose a sample to grow, or drop one here." if lacking else None

    def hint(self, state: State, choices: Choices) -> str:
        return f"Press Enter to {choices['mode', 'texture']}."

    def follows_options(self, choices: Choices) -> bool:
        return math.prod(texture_size(choices)) <= _LARGEST_AUTOMATIC

    def starts_unasked(self, choices: Choices) -> bool:
        return not self.uses_method(choices)

    def uses_method(self, choices: Choices) -> bool:
        return choices["mode", "texture"] == "grow"

    def panel(self, editor: Editor) -> QWidget:
        return TexturePanel(editor)

    def contents(self, editor: Editor) -> tuple[None, Content]:
        if (result := shown_image(editor, "texture_result")) is None:
            waiting = (
                "Choose a sample, or drop one here"
                if editor.missing_input
                else "Press Enter to make it"
            )
            return None, Content(placeholder=waiting)
        size, repeat = result.raster.size, editor.session.choices["view", "repeat"]
        return None, Content(size, result, repeat=repeat, caption=caption("Texture", size))
