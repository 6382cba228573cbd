"""The sample, the target and their maps in Paint by regions."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from texweave import core
from texweave.core.job import Job
from texweave.core.options import SAMPLE_SCALE
from texweave.core.regions.bands import grown_bands
from texweave.files import Picture, to_display

from ..choices import HEIGHT, MAX_SIDE, WIDTH, Choices
from ..document.conversions import ramp_bytes, stretched, values_present
from ..document.raster import Raster, Rect, Size
from ..document.state import HALF, State, padded_palette
from ..edits import reshaped
from ..edits.photo_map import BARRED, MAPS, OWN_LAYERS, RESULT, SAMPLE, with_picture_as_sample
from .naming import named_by_color
from .small_copies import Reduction
from .worker import Task

_MAPS = tuple(MAPS.items())
_NAMING_SIDE = 256  # A copy of the sample this large is enough to tell each region's colour.


def with_sample(state: State, picture: Picture) -> State:
    """Put in a sample with blank maps. The target takes its shape, unless it has been drawn on."""
    state = with_reshaping(state, False)
    drawn = any(_is_drawn(state, *pair) for pair in _MAPS)
    if state.rough or not drawn:  # A rough result cannot be finished without its own sample.
        state = _without_result(state).cleared(*(() if drawn else dict(_MAPS).values()))
    size = target_size(state) if drawn else _first_size(picture.pixels.shape)
    state = state.with_image(SAMPLE, picture).cleared(*OWN_LAYERS)
    return state.with_layers(RESULT, size)


def with_cropped_sample(state: State, rect: Rect) -> State:
    """Keep a part of the sample, and of its maps."""
    state = with_reshaping(state, False)
    maps = {own: Raster.layer(state[own].read(rect)) for own in OWN_LAYERS}
    picture = state.formats[SAMPLE].with_pixels(state[SAMPLE].read(rect))
    cropped = with_sample(state, picture).with_rasters(maps)
    for own, wanted in _MAPS:
        if state.painted(wanted) and not _is_drawn(state, own, wanted):
            cropped = cropped.with_raster(wanted, _stretched(maps[own], target_size(cropped)))
    return cropped


def with_reshaping(state: State, reshaping: bool) -> State:
    """Make the picture itself the sample and the target, or go back to painting a new one.

    A document with no picture takes its sample as that. No reshaping may be rough.
    """
    if reshaping == state.reshaping:
        return state
    if not reshaping:
        return replace(_without_result(reshaped.ended(state)), reshaping=False)
    if "picture" not in state:
        state = state.with_original(state.picture(SAMPLE))
    picture, sample = state["picture"], state.rasters.get(SAMPLE)
    if sample is None or not alike(sample, picture):
        return with_picture_as_sample(state, dict.fromkeys(MAPS, Raster.blank(picture.size)))
    drawn = {new: state[new] for own, new in _MAPS if _is_drawn(state, own, new)}
    fitting = {name: layer for name, layer in drawn.items() if layer.size == picture.size}
    own = {name: state[name] for name in OWN_LAYERS}
    return with_picture_as_sample(state, own).with_rasters(fitting)


def alike(one: Raster, other: Raster) -> bool:
    """Whether two images have the same pixels."""
    pairs = ((tile, other.tiles[key]) for key, tile in one.tiles.items())
    same = (a is b or np.array_equal(a, b, equal_nan=True) for a, b in pairs)
    return one.shape == other.shape and all(same)


def with_target_size(state: State, size: Size) -> State:
    """Stretch the target's maps. The result no longer fits, and goes."""
    if size == target_size(state):
        return state
    state = with_reshaping(state, False)
    maps = {  # The sample's own layout is stretched afresh, so that no step's rounding is kept.
        new: _stretched(
            state[new if _is_drawn(state, own, new) or not state.painted(new) else own], size
        )
        for own, new in _MAPS
    }
    return _without_result(state).with_rasters(maps)


def with_side(state: State, side: str, length: int) -> State:
    """Change the target's "width" or "height"."""
    rows, cols = target_size(state)
    return with_target_size(state, (rows, length) if side == "width" else (length, cols))


def auto_regions(state: State, choices: Choices, task: Task) -> State:
    """Label the sample. A blank target starts with the same layout."""
    labels = _find(state, choices, task, count=choices["regions", "count"])
    state = replace(state, palette=padded_palette(state.palette, int(labels.max())))
    step = max(1, max(labels.shape) // _NAMING_SIDE)
    shown = state.image(SAMPLE).to_display(step=step)[..., :3]
    state = replace(state, palette=named_by_color(state, shown, labels[::step, ::step]))
    return _with_labels(state, labels)


def grow_scribbles(state: State, choices: Choices, task: Task) -> State:
    """Spread the labels that are painted on the sample over all of it."""
    scribbles = state["sample_labels"].read().astype(np.int16) - 1
    return _with_labels(state, _find(state, choices, task, scribbles=scribbles))


def with_perspective(state: State, layers: tuple[str, ...], horizon: float) -> State:
    """Lay the ramp of level ground over each of `layers`."""
    ramps = {name: core.perspective_ramp(state[name].size, horizon) for name in layers}
    return state.with_rasters({n: Raster.layer(ramp_bytes(ramp)) for n, ramp in ramps.items()})


def target_size(state: State) -> Size:
    """The size of the target, or the size that it will get once there is a sample."""
    target = state.rasters.get("target_labels")
    return target.size if target else (HEIGHT.default, WIDTH.default)


def sample_scale(state: State, choices: Choices) -> float:
    """The chosen scale. By default, a sample that is larger than the target shrinks to its area."""
    ratio = math.sqrt(math.prod(target_size(state)) / math.prod(state[SAMPLE].size))
    automatic = min(max(ratio, SAMPLE_SCALE.low or 0), 1)
    return 1 if state.reshaping else choices["regions", "sample_scale"] or automatic


def inputs(state: State, kind: str) -> dict[str, Raster]:
    """What the result is made from, with maps of a `kind`. Empty if any of it is missing."""
    own, wanted = f"sample_{kind}", f"target_{kind}"
    ready = all(map(state.painted, (SAMPLE, own, wanted)))
    return {name: state[name] for name in (SAMPLE, own, BARRED, wanted)} if ready else {}


def is_stale(state: State, kind: str) -> bool:
    """Whether the result lags behind the maps."""
    return any(state.painted_from.get(n) is not now for n, now in inputs(state, kind).items())


def scarce_labels(state: State, choices: Choices) -> list[int]:
    """The palette indices of labels that the sample has too little of for their painted area."""
    if not inputs(state, "labels"):
        return []
    reduction = reduction_for(state, choices)
    offered, barred = (reduction.layer(state[name]) for name in ("sample_labels", BARRED))
    wanted = reduction.unscaled.layer(state["target_labels"])
    mask = wanted != offered if state.reshaping else wanted > 0
    usable = barred < HALF
    bands = grown_bands(offered.astype(int) - 1, usable, wanted.astype(int) - 1, mask, Job())
    gone = values_present(wanted[mask]) & values_present(offered) & ~values_present(offered[usable])
    return [band.label for band in bands if band.is_scarce] + np.flatnonzero(gone[1:]).tolist()


def reduction_for(state: State, choices: Choices) -> Reduction:
    """How the sample is made small for painting live."""
    return Reduction.of_sample(state[SAMPLE].size, target_size(state), sample_scale(state, choices))


def _find(state: State, choices: Choices, task: Task, **what: Any) -> np.ndarray:
    sample = state.picture(SAMPLE)
    pixels = to_display(sample.pixels, sample) if sample.cmyk else sample.pixels
    seed = choices["common", "seed"]
    found = core.find_regions(pixels, seed=seed, progress=task.progress, cancel=task.cancel, **what)
    return (found + 1).astype(np.uint8)


def _with_labels(state: State, labels: np.ndarray) -> State:
    layer = Raster.layer(labels)
    if not _is_drawn(state, "sample_labels", "target_labels"):
        state = state.with_raster("target_labels", _stretched(layer, target_size(state)))
    return state.with_raster("sample_labels", layer)


def _is_drawn(state: State, own: str, wanted: str) -> bool:
    """Whether the target's map holds anything but the sample's own layout."""
    if not state.painted(wanted):
        return False
    return not np.array_equal(
        state[wanted].read(), stretched(state[own].read(), state[wanted].size)
    )


def _stretched(layer: Raster, size: Size) -> Raster:
    return layer if layer.size == size else Raster.layer(stretched(layer.read(), size))


def _first_size(shape: tuple[int, ...]) -> Size:
    """The sample's size, except that a small sample leaves too little room to paint."""
    longest = max(shape[:2])
    factor = min(max(longest, WIDTH.default), MAX_SIDE) / longest
    return max(round(shape[0] * factor), 1), max(round(shape[1] * factor), 1)


def _without_result(state: State) -> State:
    rasters = {name: raster for name, raster in state.rasters.items() if name != RESULT}
    return replace(state, rasters=rasters, painted_from={}, rough=None)
