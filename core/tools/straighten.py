"""Levelling a picture."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import OptionError
from ..framing.dark_edges import sound_box
from ..framing.turning import Turn, cropped_shape
from ..job import Cancel, Job, Progress
from ..options import ANGLE, METHOD, QUALITY, SEED
from ..origins.sources import Sources
from ..shared.checks import check_finite, check_image
from ..shared.masks import Box
from ..shared.pixels import has_alpha
from ..shared.strips import by_strips
from ..stating.call import Call, check_call
from ..stating.flat_colors import has_flat_colors
from ..stating.normals import as_normals
from .heal import heal_holes

_TURNING = 0.4  # Its share of the progress, when corners are filled too.


def straighten(
    image: np.ndarray,
    angle: float,
    *,
    exact: bool = False,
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
        As for `heal`. The vectors of a normal map turn with it.
    angle : float
        How far to turn it, in degrees, anticlockwise.
    exact : bool
        Whether to blend no values, as a map of IDs needs. Pixel art is never blended.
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
    size, crops, pixels = (len(image), image.shape[1]), call.options["crop"], np.atleast_3d(image)
    turn = Turn(size, cropped_shape(size, angle) if crops else size, angle)
    exact = exact or has_flat_colors(pixels, np.broadcast_to(True, size))
    job, sound = call.job.part(0, 1 if crops else _TURNING), np.s_[0 : size[0], 0 : size[1]]
    if exact:
        turned = turn.nearest(pixels, job)
    else:
        alpha = call.alpha and has_alpha(image)
        sound = sound_box(pixels, alpha) if angle % 90 else sound
        turned = turn.of(_held_within(pixels, sound), alpha, job)
    if not crops:
        turned = _with_corners(turned, ~turn.shows(sound), exact, call.part(_TURNING, 1))
    if call.alpha:  # Four inks are no vector.
        turned = _with_true_normals(turned, pixels, turn, Job(cancel=job.cancel))
    return call.finish(turned.reshape(turn.shape + image.shape[2:]))


def _with_corners(turned: np.ndarray, corners: np.ndarray, exact: bool, call: Call) -> np.ndarray:
    if call.preview is not None:
        call.preview(0, 0, turned.copy())
    sources = Sources() if exact else None
    healed = heal_holes(turned, corners, replace(call, sources=sources), removes=False)
    return healed if sources is None else sources.replay(turned)


def _with_true_normals(turned: np.ndarray, old: np.ndarray, turn: Turn, job: Job) -> np.ndarray:
    if (normals := as_normals(old)) is None:
        return turned
    return by_strips(
        lambda part: normals.restored(normals.turned(part, turn.jacobian)), job, turned
    )


def _held_within(pixels: np.ndarray, box: Box) -> np.ndarray:
    """The picture with the edges of `box` in place of what lies outside it, which would bleed."""
    widths = [(span.start, side - span.stop) for span, side in zip(box, pixels.shape, strict=False)]
    return np.pad(pixels[box], [*widths, (0, 0)], "edge") if np.any(widths) else pixels
