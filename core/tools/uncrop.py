"""Extending a picture beyond its edges."""

from numbers import Integral
from typing import Any

import numpy as np

from ..errors import OptionError
from ..framing.dark_edges import sound_box
from ..healing.context import Steering
from ..healing.sketches import check_sketch
from ..job import Cancel, Progress
from ..limits import uncrop_margin
from ..options import METHOD, QUALITY, SEED
from ..origins.sources import crop_record
from ..shared.checks import check_image, check_mask, check_shape
from ..shared.masks import shift
from ..stating.call import check_call
from .heal import heal_holes


def uncrop(
    image: np.ndarray,
    *,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    margins: tuple[int, int, int, int] | None = None,
    sample_from: np.ndarray | None = None,
    sketch: np.ndarray | None = None,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Extend the picture outward.

    Parameters
    ----------
    image : ndarray
        As for `heal`.
    margins : (top, right, bottom, left), optional
        How many pixels to add on each side.
    sample_from : ndarray, shape (rows, cols), optional
        A mask of what may be copied.
    sketch : ndarray, optional
        As for `heal`. It covers the whole result, margins included.
    method, quality, seed, progress, cancel
        As for `heal`.
    **options
        Without `margins`, `percent` is how much to add to the width and to the height.
        The options of every tool are listed under `heal`.

    Returns
    -------
    ndarray
        A larger picture that holds `image` unchanged, but for any dark last lines that a camera
        or scanner left along a side that is extended. They are filled too.

    References
    ----------
    .. [1] P. Harrison, "A non-hierarchical procedure for re-synthesis of complex textures", 2001.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import uncrop
    >>> sand = np.random.default_rng(0).integers(256, size=(48, 48, 3), dtype=np.uint8)
    >>> uncrop(sand, margins=(0, 12, 0, 0)).shape
    (48, 60, 3)
    """
    call = check_call("uncrop", method, quality, seed, progress, cancel, options)
    image = check_image(image, "image")
    rows, cols = image.shape[:2]
    if margins is None:
        down, across = (uncrop_margin(side, call.options["percent"]) for side in (rows, cols))
        margins = down, across, down, across
    sides = tuple(margins) if np.iterable(margins) else ()
    if len(sides) != 4 or not all(isinstance(side, Integral) and side >= 0 for side in sides):
        raise OptionError(
            f"margins must be (top, right, bottom, left), whole and 0 or more, not {margins!r}"
        )
    top, right, bottom, left = sides
    shape = check_shape((top + rows + bottom, left + cols + right))
    inside = slice(top, top + rows), slice(left, left + cols)
    canvas, mask = np.zeros(shape + image.shape[2:], image.dtype), np.ones(shape, bool)
    sound = sound_box(image, call.alpha, tuple(side > 0 for side in sides))
    canvas[inside], mask[shift(sound, top, left)] = image, False
    if sample_from is not None:
        allowed = check_mask(sample_from, "sample_from", image.shape, "image") > 0
        sample_from = np.pad(allowed, [(top, bottom), (left, right)])
    drawn = None if sketch is None else check_sketch(sketch, canvas, call)
    steering = Steering(sample_from, sketch=drawn)
    result = heal_holes(canvas, mask, call, steering=steering, removes=False)
    if call.sources is not None:
        crop_record(call.sources, top, left, image.shape)
    return call.finish(result)
