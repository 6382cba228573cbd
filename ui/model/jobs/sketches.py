"""The sketch that a removal follows: what was painted, over what the model has guessed."""

import math
import threading
import zlib

import numpy as np
from PIL import Image

from texweave.core.shared.pixels import split_alpha, white
from texweave.files import to_display
from texweave.files.pixels import join_alpha, to_depth

from ..choices import Choices
from ..document.conversions import stretched
from ..document.image import NamedImage
from ..document.raster import Raster, Rect
from ..document.sketch import core_sketch, packed
from ..document.state import SKETCH, State
from .cloning import bridged
from .worker import Task

GUESSED = "sketch", "guessed"
"""The option that says whether a result follows a guess."""
_MOST_PIXELS = 10**6  # Only broad colour counts, so strokes are read at no larger a size.
_guessing = threading.Lock()
_last: dict[tuple[object, ...], np.ndarray] = {}  # Another seed or stroke needs no new guess.


def guess_for(image: NamedImage, holes: Raster, task: Task) -> np.ndarray | None:
    """The model's sketch of the whole picture, unless the holes are too thin to be guessed."""
    from texweave.vision import guess_sketch

    pixels, mask, alpha = image.raster.read(), holes.read() > 0, not image.format.cmyk
    key = pixels.shape, pixels.dtype, alpha, zlib.crc32(pixels.data), zlib.crc32(mask.data)
    with _guessing:
        if key not in _last:
            sketch = guess_sketch(
                bridged(pixels, image.format), mask, alpha=alpha, cancel=task.cancel
            )
            _last.clear()
            _last[key] = sketch
        sketch = _last[key]
    return sketch if _said(sketch, alpha).any() else None


def _said(sketch: np.ndarray, alpha: bool) -> np.ndarray:
    """Where a guess says anything."""
    return sketch[..., -1] > 0 if alpha else np.isfinite(sketch[..., 0])


def sketch_for(
    state: State, holes: Raster, rect: Rect, choices: Choices, task: Task
) -> tuple[Rect, np.ndarray | None]:
    """The block to heal, which is `rect` or else the whole picture, and any sketch of it."""
    guess = guess_for(state.image("picture"), holes, task) if choices[GUESSED] else None
    if guess is not None:
        rect, size = holes.rect, (guess.shape[0], guess.shape[1])
    else:
        step = math.ceil(math.sqrt(math.prod(rect.size) / _MOST_PIXELS))
        size = math.ceil(rect.size[0] / step), math.ceil(rect.size[1] / step)
    return rect, core_sketch(state, rect, size, guess) if state.painted(SKETCH) else guess


def as_layer(guess: np.ndarray, image: NamedImage) -> tuple[Raster, tuple[int, ...]]:
    """A guess as a layer of the picture, with the colour of each of its values on the screen."""
    raster, alpha = image.raster, not image.format.cmyk
    said, colors = _said(guess, alpha), np.nan_to_num(split_alpha(guess, alpha)[0])
    colors = to_depth(colors[said][None], raster.dtype)
    if colors.shape[2] < math.prod(raster.shape[2:]):
        colors = join_alpha(colors, np.full_like(colors[..., :1], white(raster.dtype)))
    rgb = to_display(colors.reshape(1, -1, *raster.shape[2:]), image.format)[..., :3]
    indexed, values = Image.fromarray(rgb).quantize(255), np.zeros(said.shape, np.uint8)
    values[said] = np.asarray(indexed)[0] + 1
    palette = np.reshape(indexed.getpalette() or (), (-1, 3))[:255]
    return Raster.layer(stretched(values, raster.size)), packed(palette)
