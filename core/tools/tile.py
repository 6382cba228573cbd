"""Making a picture seamless."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import OptionError
from ..job import Cancel, Progress
from ..options import METHOD, QUALITY, SEED
from ..origins.sources import start_record
from ..shared.checks import check_finite, check_image, size_text
from ..shared.pixels import visible
from ..stating.call import check_call
from ..stating.light import even_light
from ..stating.raw import RawProblem, solve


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
