"""Making a texture of its own, grown from a sample or drawn by a generator."""

from functools import partial

import numpy as np

from texweave import core
from texweave.core import InputError, models
from texweave.core.job import watch
from texweave.files import Picture, convert_like, spare_no_data, to_display
from texweave.files.measurements import holds_labels
from texweave.files.textures import as_sample

from ..choices import METHOD_GROUPS, Choices
from ..document import material
from ..document.image import NamedImage
from ..document.material import COLOR, RESULT, SAMPLE, image_name
from ..document.raster import Raster, Size
from ..document.state import State
from .materials import lacking_map
from .operations import Operation, call_keywords, previewer
from .worker import Task

GRAY = "grey"
SEAMED_MODELS = ("ar",)  # These generators are not periodic, so their edges are healed to join.
_SMALLEST_SEAMED = 8  # A smaller texture leaves too little to heal its edges from.


def texture_size(choices: Choices) -> Size:
    return choices["texture", "height"], choices["texture", "width"]


def tile_count(choices: Choices) -> int:
    """How many variants are grown. Only tiles have any."""
    return choices["texture", "variants"] if choices["synthesize", "tile"] else 1


def _require_sample(state: State) -> None:
    if SAMPLE not in state:
        raise InputError("there is no sample yet: choose a file or paste one")


def _samples(state: State, kind: str) -> tuple[list[Picture], Picture]:
    """Each sample's image of one kind, and the one whose colours and file a result takes."""
    names = (image_name(SAMPLE, number, kind) for number in range(material.count(state, SAMPLE)))
    samples = [as_sample(state.picture(name)) for name in names]
    in_color = (each for each in samples if np.atleast_3d(each.pixels).shape[2] >= 3)
    return samples, next(in_color, samples[0])


def _grow(state: State, choices: Choices, task: Task) -> State:
    _require_sample(state)
    if lacking := lacking_map(state):
        raise InputError(lacking)
    (samples, leader), size = _samples(state, COLOR), texture_size(choices)
    blank = Raster.image(np.zeros(size + leader.pixels.shape[2:], leader.pixels.dtype))
    keywords = call_keywords("synthesize", leader, choices, task)
    keywords["tile"] = choices["synthesize", "tile"]
    keywords["preview"] = previewer(task, NamedImage(RESULT, blank, leader))
    pixels = [convert_like(sample, leader) for sample in samples]
    grow = partial(spare_no_data(core.synthesize, *samples), pixels, size)
    kinds, tiles = material.maps_of(state, SAMPLE), tile_count(choices)
    made, first = material.without(state, material.RESULTS), dict[str, np.ndarray]()
    for number in range(tiles):
        sources = core.Sources() if kinds else None
        keywords["seed"] = (choices["common", "seed"] + number) % 2**63
        keywords["progress"] = lambda done, number=number: task.progress((number + done) / tiles)
        tile = {
            COLOR: leader.with_pixels(grow(joins=first.get(COLOR), sources=sources, **keywords))
        }
        for kind in kinds:
            assert sources is not None
            watch(cancel=task.cancel).check()
            tile[kind] = _replayed(sources, *_samples(state, kind), first.get(kind))
        for kind, picture in tile.items():
            first.setdefault(kind, picture.pixels)
            made = made.with_image(image_name(RESULT, number, kind), picture)
    return made


def _replayed(
    sources: core.Sources, maps: list[Picture], leader: Picture, joins: np.ndarray | None
) -> Picture:
    """A tile's map. Neither flat levels nor the value that marks a void are blended."""
    exact = any(holds_labels(each.pixels) or each.no_data is not None for each in maps)
    alike = [convert_like(each, leader) for each in maps]
    return leader.with_pixels(sources.replay(alike, joins, blend=not exact))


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
        _require_sample(state)
        sample = state.picture(SAMPLE)
        like = to_display(sample.pixels, sample)[..., :3] if sample.cmyk else sample.pixels
    made = generate(texture_size(choices), choices, task, like)
    seamed = choices["synthesize", "tile"] and choices["generator", "model"] in SEAMED_MODELS
    if seamed and min(texture_size(choices)) >= _SMALLEST_SEAMED:
        axes, seed = choices["synthesize", "axes"], choices["common", "seed"]
        made = Picture(core.tile(made.pixels, axes=axes, seed=seed, cancel=task.cancel))
    return material.without(state, material.RESULTS).with_image(RESULT, made)


_GROUPS = ("synthesize", "texture", "mode.texture")
GROW = Operation("grow", "Grow texture", RESULT, _grow, (*_GROUPS, *METHOD_GROUPS))
GENERATE = Operation(
    "generate", "Generate", RESULT, _generate,
    (*_GROUPS, "common.seed", "generator", *models.MODEL_OPTIONS),
)  # fmt: skip
