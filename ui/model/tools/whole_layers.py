"""Changes to whole layers and to the palette. They run on the worker."""

from dataclasses import replace

import numpy as np
from PIL import Image, ImageFilter

from texweave.core.shared.masks import grow
from texweave.files import to_display

from ..choices import Choices
from ..document.conversions import core_mask, mask_bytes, ramp_bytes
from ..document.image import NamedImage
from ..document.raster import Raster, Rect, Size
from ..document.state import LABELS, LAYERS, MASK, Label, State, new_label
from .gestures import Point, Shape
from .paint import Ink, connected_to, ramp_between


def select_all(layer: Raster) -> Raster:
    return Raster.full(layer.size)


def invert(layer: Raster) -> Raster:
    return Raster.layer(255 - layer.read())


def resize_mask(layer: Raster, pixels: int) -> Raster:
    """Grow a mask by `pixels`, or shrink it if they are negative."""
    if layer.bounds is None:
        return layer
    rect = layer.bounds.grown(abs(pixels) + 1).overlap(layer.rect)
    return layer.write(rect, mask_bytes(grow(core_mask(layer, rect), pixels)))


def feather(layer: Raster, pixels: int) -> Raster:
    """Soften a mask's edge, over about `pixels` on each side of it."""
    if layer.bounds is None:
        return layer
    rect = layer.bounds.grown(2 * pixels + 2).overlap(layer.rect)  # The blur ends at four sigmas.
    blurred = Image.fromarray(layer.read(rect)).filter(ImageFilter.GaussianBlur(pixels / 2))
    return layer.write(rect, np.asarray(blurred))


def _similar_colors(image: NamedImage, row: int, col: int, tolerance: int) -> np.ndarray:
    """Where the image, as displayed, is within `tolerance` levels of one of its pixels."""
    raster, color = image.raster, image.to_display(Rect(row, col, row + 1, col + 1))[0, 0]
    alike = np.empty(raster.size, bool)
    for key, tile in raster.tiles.items():
        shown = to_display(tile, image.format)
        near = np.abs(shown - color.astype(np.int16)) <= tolerance
        same = near[..., 0] & near[..., 1] & near[..., 2] & near[..., 3]
        alike[raster.tile_rect(key).slices] = same if color[3] else shown[..., 3] == 0
    return alike


def wand(layer: Raster, ink: Ink, at: Size, image: NamedImage, choices: Choices) -> Raster:
    """Mark the pixels whose colour is like that `at` a row and column."""
    alike = _similar_colors(image, *at, choices["wand", "tolerance"])
    coverage = connected_to(alike, *at) if choices["wand", "contiguous"] else mask_bytes(alike)
    return ink.put(layer, layer.rect, coverage)


def bucket(layer: Raster, ink: Ink, at: Size) -> Raster:
    """Mark the area `at` a row and column, as far as what is painted around it."""
    values = layer.read() == 255 if ink.kind == MASK else layer.read()
    return ink.put(layer, layer.rect, connected_to(values == values[at], *at))


def shape(layer: Raster, ink: Ink, cover: Shape) -> Raster:
    return ink.put(layer, *cover(layer.rect))


def gradient(layer: Raster, ink: Ink, ends: tuple[Point, Point]) -> Raster:
    """Lay a ramp from 0 to 1 between two points, or fade a mask out between them."""
    ramp = ramp_between(layer.rect, *ends)
    if ink.kind == MASK:
        return ink.put(layer, layer.rect, mask_bytes(1 - ramp))
    return Raster.layer(ramp_bytes(ramp))


def with_label(state: State, index: int, label: Label) -> State:
    """Put `label` at `index` in the palette, which may be just past its end."""
    return replace(state, palette=(*state.palette[:index], label, *state.palette[index + 1 :]))


def with_new_label(state: State) -> State:
    return with_label(state, len(state.palette), new_label(state.palette))


def without_label(state: State, index: int) -> State:
    """Take a label out of the palette, and out of every layer that is painted with it."""
    if len(state.palette) == 1:
        return state
    table = np.arange(256, dtype=np.uint8)
    table[index + 1] = 0
    table[index + 2 :] -= 1
    painted = [n for n, layer in LAYERS.items() if layer.kind == LABELS and state.painted(n)]
    state = state.with_rasters({n: Raster.layer(table[state[n].read()]) for n in painted})
    return replace(state, palette=state.palette[:index] + state.palette[index + 1 :])
