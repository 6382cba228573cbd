"""The edits that work on the whole picture, such as Uncrop."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from texweave import core
from texweave.core.limits import uncrop_margin
from texweave.core.tools.tile import TOO_FEW_REPEATS, PatternFit, pattern_fit
from texweave.files import spare_no_data

from ..choices import Choices
from ..document.raster import Raster
from ..document.state import State
from ..edits.laying import Made
from .filling import sample_like_picture
from .framing import extended
from .operations import call_keywords, previewer
from .worker import Task


class Preset(NamedTuple):
    title: str
    icon: str
    help: str
    inputs: tuple[str, ...] = ()
    resizes: bool = False


PRESETS = {
    "heal_transparency": Preset(
        "Heal transparency", "checkerboard",
        "Fills whatever has been erased, so that the picture is opaque.",
    ),
    "uncrop": Preset(
        "Uncrop", "arrow-expand-all",
        "Adds a margin all round, and carries the picture on into it.", resizes=True,
    ),
    "tile": Preset(
        "Make tileable", "view-grid-outline",
        "Changes the edges, so that copies of the picture join.",
    ),
    "style": Preset(
        "Redraw in a style", "brush-variant",
        "Redraws the picture with the texture of a sample.", ("fill_sample",),
    ),
    "enlarge": Preset(
        "Enlarge", "resize",
        "Makes the picture larger, with detail taken from itself.", resizes=True,
    ),
}  # fmt: skip
"""Each goes by the name of its function in the core, which is also its group of options."""


def make(tool: str, state: State, choices: Choices, _: Mapping[str, Any], task: Task) -> Made:
    picture, fmt, frame = state["picture"], state.formats["picture"], state.stack.frame
    keywords = call_keywords(tool, fmt, choices, task)
    samples = [sample_like_picture(state) for _ in PRESETS[tool].inputs]
    pixels, start = picture.read(), state.image("picture")
    if tool == "tile":
        keywords["fit_pattern"] = fit = choices[tool, "fit_pattern"]  # Its default here is on.
        if fit and pattern_fit(pixels, choices[tool, "axes"], not fmt.cmyk) is PatternFit.TOO_FEW:
            task.notes.append(f"The picture {TOO_FEW_REPEATS}.")
    if tool == "uncrop":
        down, across = (uncrop_margin(side, choices[tool, "percent"]) for side in picture.size)
        widths = [(down, down), (across, across), (0, 0)][: pixels.ndim]
        start = start._replace(raster=Raster.image(np.pad(pixels, widths, mode="edge")))
    if tool != "enlarge":
        keywords["preview"] = previewer(task, start)
    formats = [state.formats[name] for name in PRESETS[tool].inputs]
    result = spare_no_data(getattr(core, tool), fmt, *formats)(pixels, *samples, **keywords)
    if result.shape == picture.shape:
        return Made(picture.write(picture.rect, result))
    made = Raster.image(result)
    if tool != "uncrop":
        return Made(made, Raster.full(made.size), frame=frame.resampled(made.size))
    wider = frame.padded_to(made.size)
    return extended(picture, result, picture.rect.moved(*frame.shift_to(wider)), wider)
