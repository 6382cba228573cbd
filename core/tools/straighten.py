"""Levelling a picture."""

from typing import Any

import numpy as np

from ..errors import OptionError
from ..framing.dark_edges import sound_box
from ..framing.turning import Turn, cropped_shape
from ..job import Cancel, Progress
from ..options import ANGLE, METHOD, QUALITY, SEED
from ..shared.checks import check_finite, check_image
from ..shared.masks import Box
from ..shared.pixels import has_alpha
from ..stating.call import check_call
from .heal import heal_holes

_TURNING = 0.4  # Its share of the progress, when corners are filled too.


def straighten(
    image: np.ndarray,
    angle: float,
    *,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Turn the picture about its centre, and fill the corners that come into the frame.

    Parameters
    ----------
    image : ndarray
        As for `heal`.
    angle : float
        How far to turn it, in degrees, anticlockwise.
    method, quality, seed, progress, cancel
        As for `heal`.
    **options
        With `crop`, nothing is filled, and the result is the largest picture of the same
        proportions that has no empty corner. The options of every tool are listed under `heal`.

    Returns
    -------
    ndarray
        A new array like `image`, or with `crop` a smaller one.

    References
    ----------
    .. [1] A. Paeth, "A fast algorithm for general raster rotation", 1986.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import straighten
    >>> wall = np.full((60, 90), 200, np.uint8)
    >>> int(straighten(wall, 5).min()), straighten(wall, 5, crop=True).shape
    (200, (53, 79))
    """
    call = check_call("straighten", method, quality, seed, progress, cancel, options)
    image, angle = check_image(image, "image"), ANGLE.check(angle)
    check_finite(image, "image")
    if call.sources is not None:
        raise OptionError("straighten has no sources to replay: it resamples every pixel")
    if angle == 0:
        return call.finish(image.copy())
    size, alpha = (len(image), image.shape[1]), call.alpha and has_alpha(image)
    crops = call.options["crop"]
    turn = Turn(size, cropped_shape(size, angle) if crops else size, angle)
    pixels = np.atleast_3d(image)
    sound = sound_box(pixels, alpha) if angle % 90 else np.s_[0 : size[0], 0 : size[1]]
    turned = turn.of(_held_within(pixels, sound), alpha, call.job.part(0, 1 if crops else _TURNING))
    turned = turned.reshape(turn.shape + image.shape[2:])
    if crops:
        return call.finish(turned)
    if call.preview is not None:
        call.preview(0, 0, np.atleast_3d(turned).copy())
    return call.finish(
        heal_holes(turned, ~turn.shows(sound), call.part(_TURNING, 1), removes=False)
    )


def _held_within(pixels: np.ndarray, box: Box) -> np.ndarray:
    """The picture with the edges of `box` in place of what lies outside it, which would bleed."""
    widths = [(span.start, side - span.stop) for span, side in zip(box, pixels.shape, strict=False)]
    return np.pad(pixels[box], [*widths, (0, 0)], "edge") if np.any(widths) else pixels
