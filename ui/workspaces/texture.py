"""Texture: grow or generate a seamless tile."""

import math
from dataclasses import replace
from functools import lru_cache, partial
from typing import ClassVar

import numpy as np
from PyQt6.QtWidgets import QWidget

from texweave.core.models import MODEL_OPTIONS, RAMPS
from texweave.core.options import FIT_PATTERN, KEEP_PATTERN, SAMPLE_OPTIONS, TILE, Option

from ..canvas.content import Content, caption, shown_image
from ..model.choices import HEIGHT, WIDTH, Choices
from ..model.document import material
from ..model.document.material import COLOR, MAPS, MOST_SAMPLES, RESULT, SAMPLE, image_name
from ..model.document.raster import Raster
from ..model.document.state import State
from ..model.editor import Editor
from ..model.jobs.materials import lacking_map
from ..model.jobs.operations import Operation
from ..model.jobs.textures import GENERATE, GRAY, GROW, SEAMED_MODELS, texture_size, tile_count
from ..panels.controls import OptionForm, SizeRow
from ..panels.generator import GeneratorForm
from ..panels.material import MaterialPicker, in_hand
from ..panels.widgets import column, set_content
from .tab import Tab, WorkspacePanel, heading

_LARGEST_AUTOMATIC = 2048**2  # A larger texture is slow, so it is made only when asked for.
_LARGEST_MIXED = 2048**2  # Nine larger variants in one picture would take too much memory.


class TexturePanel(WorkspacePanel):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        session = self._session
        self._modes = self._mode_buttons(
            "texture",
            grow=("Grow a sample", "Grow a sample to any size"),
            generate=("Generator", "Generate a texture from a few numbers"),
        )
        self._picker = MaterialPicker(editor)
        self._generator = GeneratorForm(session, can_fit=True)
        self._size = SizeRow(partial(session.choose, "texture"))
        self._tiling = OptionForm(session, "synthesize", "tile", "axes")
        self._variants = OptionForm(session, "texture", "variants")
        preparing = (each.name for each in (*SAMPLE_OPTIONS, KEEP_PATTERN))
        self._prepare = OptionForm(session, "synthesize", *preparing)
        self._retouch = self._retouch_button()
        content = column(
            heading("Source"), self._modes, 2, self._generator, self._picker, self._prepare,
            heading("Result"), self._size, self._tiling, self._variants,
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
        self._variants.setVisible(mode == "grow" and choices["synthesize", "tile"])
        self._retouch.setEnabled(RESULT in self._session.state)
        self._size.show_size(*texture_size(choices))
        self._tiling.setVisible(mode == "grow" or choices["generator", "model"] in SEAMED_MODELS)


class Texture(Tab):
    name, title, icon = "texture", "Texture", "view-grid-outline"
    summary, cover, example = "Grow or generate a seamless tile.", "gravel.png", ("gravel.png",)
    sample, result = SAMPLE, RESULT
    images: ClassVar = (*material.SAMPLES, *material.RESULTS)
    options: ClassVar = {
        **MODEL_OPTIONS,
        "texture": (
            WIDTH, HEIGHT,
            Option(
                "variants", "Variants", int, 1, "how many tiles to make, which differ inside and "
                "all join each other", 1, material.MOST_TILES,
            ),
        ),
        "tile": (replace(FIT_PATTERN, default=True),),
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
            Option("texture_sample", "Sample", int, 0, "the one shown", 0, MOST_SAMPLES - 1),
            Option("texture_map", "Map", str, COLOR, "the one shown", choices=(COLOR, *MAPS)),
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
        if not self.uses_method(choices):
            return None
        return (
            lacking_map(state) if SAMPLE in state else "Choose a sample to grow, or drop one here."
        )

    def hint(self, state: State, choices: Choices) -> str:
        return f"Press Enter to {choices['mode', 'texture']}."

    def follows_options(self, choices: Choices) -> bool:
        return math.prod(texture_size(choices)) * tile_count(choices) <= _LARGEST_AUTOMATIC

    def starts_unasked(self, choices: Choices) -> bool:
        return not self.uses_method(choices)

    def uses_method(self, choices: Choices) -> bool:
        return choices["mode", "texture"] == "grow"

    def panel(self, editor: Editor) -> QWidget:
        return TexturePanel(editor)

    def contents(self, editor: Editor) -> tuple[None, Content]:
        state, choices = editor.session.state, editor.session.choices
        kind = in_hand(state, choices)[1] if self.uses_method(choices) else COLOR
        if editor.scheduler.preview is not None:
            kind = COLOR
        if (result := shown_image(editor, image_name(RESULT, 0, kind))) is None:
            absent = self.uses_method(choices) and SAMPLE not in state
            waiting = "Choose a sample, or drop one here" if absent else editor.missing_input
            return None, Content(placeholder=waiting or "Press Enter to make it")
        size, repeat = result.raster.size, choices["view", "repeat"]
        title = "Texture" if kind == COLOR else f"{kind.capitalize()} map"
        names = [
            image_name(RESULT, number, kind) for number in range(material.count(state, RESULT))
        ]
        if len(names) < 2 or editor.scheduler.preview is not None:
            return None, Content(size, result, repeat=repeat, caption=caption(title, size))
        if not repeat or math.prod(size) > _LARGEST_MIXED:
            title += f", variant 1 of {len(names)}"
            return None, Content(size, result, repeat=repeat, caption=caption(title, size))
        mixed = result._replace(raster=_mixed(*(state[name] for name in names)))
        title += f", {len(names)} variants"
        return None, Content(mixed.raster.size, mixed, caption=caption(title, size))


@lru_cache(maxsize=1)
def _mixed(*tiles: Raster) -> Raster:
    """Three rows of three tiles, in which each of a few meets each other."""
    pixels = [tile.read() for tile in tiles]
    shift = len(tiles) % 3 == 0 and len(tiles) < 9  # Or a column would hold only one or two.
    rows = [
        [pixels[(3 * row + col + row * shift) % len(tiles)] for col in range(3)] for row in range(3)
    ]
    return Raster.image(np.concatenate([np.concatenate(row, axis=1) for row in rows]))
