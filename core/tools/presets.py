"""Tools that are a heal with a particular mask."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import InputError, OptionError
from ..healing.context import Steering
from ..healing.sketches import check_sketch
from ..job import Cancel, Progress
from ..limits import uncrop_margin
from ..options import METHOD, QUALITY, SEED
from ..origins.sources import crop_record, start_record
from ..shared.checks import check_finite, check_image, check_shape, size_text
from ..shared.pixels import split_alpha, visible, white
from ..stating.call import check_call
from ..stating.light import even_light
from ..stating.raw import RawProblem, solve
from .heal import heal_holes

_ALPHA_NOISE = 0.03  # Lossy codecs and cut-out tools leave solid areas this far short of opaque.


def heal_transparency(
    image: np.ndarray,
    *,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Fill what has been erased, so that the picture is opaque.

    Parameters
    ----------
    image : ndarray, shape (rows, cols, 2) or (rows, cols, 4)
        A picture with opacity. Partly erased pixels are laid over the fill, and are not copied.
    method, quality, seed, progress, cancel
        As for `heal`.
    **options
        `context` and the options of every tool, as for `heal`.

    Returns
    -------
    ndarray
        A new, opaque array like `image`.

    References
    ----------
    .. [1] P. Harrison, "A non-hierarchical procedure for re-synthesis of complex textures", 2001.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import heal_transparency
    >>> layer = np.full((48, 48, 2), 255, np.uint8)
    >>> layer[20:30, 20:30] = 0
    >>> int(heal_transparency(layer).min())
    255
    """
    call = check_call("heal_transparency", method, quality, seed, progress, cancel, options)
    image = check_image(image, "image")
    color, opacity = split_alpha(image, call.alpha)
    if opacity is None:
        raise InputError("the image has no alpha channel, so there is no transparency to heal")
    check_finite(opacity, "alpha")
    if opacity.max() <= 0:
        raise InputError("there is no usable source to copy from: the image is wholly transparent")
    erased = 1 - (opacity[..., 0].astype(np.float32) / np.float32(opacity.max())).clip(0, 1)
    nearly_whole = erased <= _ALPHA_NOISE
    if 2 * np.count_nonzero(erased == 0) < np.count_nonzero(nearly_whole):
        erased[nearly_whole] = 0

    def opaque(pixels: np.ndarray) -> np.ndarray:
        return np.dstack([pixels, np.full_like(pixels[..., :1], white(image.dtype))])

    if (show := call.preview) is not None:
        call = replace(call, preview=lambda top, left, block: show(top, left, opaque(block)))
    return call.finish(opaque(heal_holes(color, erased, call)))


def uncrop(
    image: np.ndarray,
    *,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    margins: tuple[int, int, int, int] | None = None,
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
        A larger picture that holds `image` unchanged.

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
    canvas[inside], mask[inside] = image, False
    steering = Steering(sketch=None if sketch is None else check_sketch(sketch, canvas, call))
    result = heal_holes(canvas, mask, call, steering=steering, removes=False)
    if call.sources is not None:
        crop_record(call.sources, top, left, image.shape)
    return call.finish(result)


def tile(
    image: np.ndarray,
    *,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Make the picture seamless, by filling a band along its edges again.

    Parameters
    ----------
    image : ndarray
        As for `heal`.
    method, quality, seed, progress, cancel
        As for `heal`.
    **options
        `band` is the band's width in pixels, and `axes` is "both", "across" or "down".
        `even_light` first removes broad light and shade from the whole picture.
        The options of every tool are listed under `heal`.

    Returns
    -------
    ndarray
        A new array like `image`, whose opposite edges join.

    References
    ----------
    .. [1] P. Harrison, "A non-hierarchical procedure for re-synthesis of complex textures", 2001.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import tile
    >>> sand = np.random.default_rng(0).integers(256, size=(48, 48, 3), dtype=np.uint8)
    >>> np.array_equal(tile(sand, band=6)[6:-6, 6:-6], sand[6:-6, 6:-6])
    True
    """
    call = check_call("tile", method, quality, seed, progress, cancel, options)
    image = check_image(image, "image")
    check_finite(image, "image")
    mask = _edge_band(image.shape[:2], call.options["band"], call.wrap)
    if call.options["even_light"]:
        seen = visible(image, call.alpha)
        image = even_light(np.atleast_3d(image), seen, call.alpha, call.job).reshape(image.shape)
    # Rolled by half, each join lies mid-picture, where light is evened out across it.
    half = np.array(mask.shape) // 2 * call.wrap

    def roll(array: np.ndarray, way: int) -> np.ndarray:
        return np.roll(array, tuple(way * half), (0, 1))

    rolled, hole = roll(image, 1), roll(mask, 1)
    pixels, kept = np.atleast_3d(rolled), ~hole

    def unroll(top: int, left: int, block: np.ndarray) -> None:
        shown = pixels.copy()
        shown[top : top + block.shape[0], left : left + block.shape[1]] = block
        if call.preview is not None:
            call.preview(0, 0, roll(shown, -1))

    raw = RawProblem.in_one_picture(pixels, hole, known=kept, usable=kept, wrap=call.wrap)
    previews = None if call.preview is None else (0, 0)
    pixels[hole], origins = solve(raw, replace(call, preview=unroll), previews)
    if call.sources is not None:
        start_record(call.sources, mask, [image.shape], in_place=True, wrap=call.wrap)
        filled, copied = (
            (np.column_stack(np.divmod(indices, mask.shape[1])) - half) % mask.shape
            for indices in (np.flatnonzero(hole), origins)
        )
        call.sources.coordinates[filled[:, 0], filled[:, 1], 1:] = copied
    return call.finish(roll(rolled, -1))


def _edge_band(shape: tuple[int, ...], band: int | None, wrap: tuple[bool, bool]) -> np.ndarray:
    shortest = min(side for side, wraps in zip(shape, wrap, strict=True) if wraps)
    band = band or max(1, shortest // 10)
    if 2 * band >= shortest:
        raise OptionError(
            f"a band of {band} px leaves nothing of a {size_text(shape)} picture to copy from; "
            f"it must be under half of {shortest}"
        )
    mask = np.zeros(shape, bool)
    if wrap[0]:
        mask[:band] = mask[-band:] = True
    if wrap[1]:
        mask[:, :band] = mask[:, -band:] = True
    return mask
