"""Healing what has been erased."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..job import Cancel, Progress
from ..options import METHOD, QUALITY, SEED
from ..shared.checks import check_finite, check_image
from ..shared.pixels import split_alpha, white
from ..stating.call import check_call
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
