"""Making a texture of its own, grown from a sample or drawn by a generator."""

import numpy as np

from texweave import core
from texweave.core import InputError, models
from texweave.files import Picture, spare_no_data, to_display

from ..choices import METHOD_GROUPS, Choices
from ..document.image import NamedImage
from ..document.raster import Raster, Size
from ..document.state import State
from .operations import Operation, call_keywords, previewer
from .worker import Task

GRAY = "grey"
SEAMED_MODELS = ("ar",)  # These generators are not periodic, so their edges are healed to join.
_SMALLEST_SEAMED = 8  # A smaller texture leaves too little to heal its edges from.


def texture_size(choices: Choices) -> Size:
    return choices["texture", "height"], choices["texture", "width"]


def _texture_sample(state: State) -> Picture:
    if "texture_sample" not in state:
        raise InputError("there is no sample yet: choose a file or paste one")
    return state.picture("texture_sample")


def _grow(state: State, choices: Choices, task: Task) -> State:
    sample, size = _texture_sample(state), texture_size(choices)
    blank = Raster.image(np.zeros(size + sample.pixels.shape[2:], sample.pixels.dtype))
    preview = previewer(task, NamedImage("texture_result", blank, sample))
    keywords = call_keywords("synthesize", sample, choices, task)
    keywords["tile"] = choices["synthesize", "tile"]
    grown = spare_no_data(core.synthesize, sample)(sample.pixels, size, preview=preview, **keywords)
    return state.with_image("texture_result", sample.with_pixels(grown))


def generate(size: Size, choices: Choices, task: Task, like: np.ndarray | None = None) -> Picture:
    """A picture from the chosen generator."""
    model, ramp = choices["generator", "model"], choices["generator", "ramp"]
    pixels = models.generate(
        model, size, like=like, ramp=None if ramp == GRAY else ramp, seed=choices["common", "seed"],
        progress=task.progress, cancel=task.cancel, **choices.changed.get(model, {}),
    )  # fmt: skip
    return Picture(pixels)


def _generate(state: State, choices: Choices, task: Task) -> State:
    like = None
    if choices["generator", "fit"] and choices["generator", "model"] in models.FITTED_MODELS:
        sample = _texture_sample(state)
        like = to_display(sample.pixels, sample)[..., :3] if sample.cmyk else sample.pixels
    made = generate(texture_size(choices), choices, task, like)
    seamed = choices["synthesize", "tile"] and choices["generator", "model"] in SEAMED_MODELS
    if seamed and min(texture_size(choices)) >= _SMALLEST_SEAMED:
        axes, seed = choices["synthesize", "axes"], choices["common", "seed"]
        made = Picture(core.tile(made.pixels, axes=axes, seed=seed, cancel=task.cancel))
    return state.with_image("texture_result", made)


_GROUPS = ("synthesize", "texture", "mode.texture")
GROW = Operation("grow", "Grow texture", "texture_result", _grow, (*_GROUPS, *METHOD_GROUPS))
GENERATE = Operation(
    "generate", "Generate", "texture_result", _generate,
    (*_GROUPS, "common.seed", "generator", *models.MODEL_OPTIONS),
)  # fmt: skip
