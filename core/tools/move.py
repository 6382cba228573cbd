"""Moving a thing within its picture."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, OptionError
from ..framing.things import Cutout, places_of
from ..healing.domain import Domain
from ..job import Cancel, Progress
from ..limits import FRINGE
from ..options import MAX_PIXELS, METHOD, QUALITY, SEED
from ..origins.sources import start_record
from ..shared.checks import check_finite, check_image, check_mask
from ..shared.masks import bounds, widen
from ..shared.pixels import has_alpha
from ..shared.strips import parallel_copy
from ..shared.threads import parallel_map
from ..shared.windows import dilate
from ..stating.call import Call, check_call
from ..stating.flat_colors import has_flat_colors
from .heal import heal_holes
from .normal_samples import mend_normals, watch_normals

_HEALING = 0.9  # Its share of the progress.


def move(
    image: np.ndarray,
    mask: np.ndarray,
    offset: tuple[int, int],
    *,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Move the thing under `mask`, and heal the place that it leaves.

    The mask may be generous: the old background in it gives way to the new one. Pixel art gains
    no colour, and the vectors of a normal map are flipped with the thing.

    Parameters
    ----------
    image, mask : ndarray
        As for `heal`.
    offset : (x, y)
        How many pixels to move it right and down. It may go partly off the picture.
    method, quality, seed, progress, cancel
        As for `heal`.
    **options
        `duplicate` leaves the thing where it was too. `factor` scales it about its centre, and
        `flip` is "none", "across", "down" or "both". Turn `trim` off if a part of the thing that
        looks like its background is left behind. `wrap` and the options of every tool are listed
        under `heal`.

    Returns
    -------
    ndarray
        A new array like `image`, which differs from it only at and just round the two places.

    References
    ----------
    .. [1] Y. Boykov and M.-P. Jolly, "Interactive graph cuts for optimal boundary and region
       segmentation of objects in N-D images", 2001.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import move
    >>> photo, mask = np.full((64, 96), 200, np.uint8), np.zeros((64, 96), bool)
    >>> photo[20:30, 20:30], mask[15:35, 15:35] = 0, True
    >>> move(photo, mask, (40, 0))[25, [25, 65]].tolist()
    [200, 0]
    """
    call = check_call("move", method, quality, seed, progress, cancel, options)
    image = check_image(image, "image")
    mask = check_mask(mask, "mask", image.shape, "image")
    across, down = _check_offset(offset)
    check_finite(image, "image")
    domain, alpha = Domain(mask.shape, call.wrap), call.alpha and has_alpha(image)
    normals, call = watch_normals(image, call)
    if not mask.any():
        return call.finish(_vacated(image, mask, call))
    # The two take about as long. The old place is healed apart, so the thing cannot be copied back.
    steps: list[Callable[[], Any]] = [
        partial(_vacated, image, mask, call),
        partial(_placed, image, mask, (down, across), domain, call),
    ]
    result, thing = parallel_map(operator.call, steps, call.job)
    coordinates = None if call.sources is None else call.sources.coordinates
    thing.lay_on(np.atleast_3d(result), domain, alpha, coordinates)
    mend_normals(result, normals, call.sources)
    return call.finish(result)


def _check_offset(offset: Any) -> tuple[int, int]:
    try:
        across, down = (round(float(step)) for step in offset)
    except (TypeError, ValueError, OverflowError):
        raise OptionError(f"offset must be (x, y), in pixels, not {offset!r}") from None
    return across, down


def _vacated(image: np.ndarray, mask: np.ndarray, call: Call) -> np.ndarray:
    """The picture on which the thing is laid: without it, unless it is to be duplicated."""
    if mask.any() and not call.options["duplicate"]:
        return heal_holes(image, _with_fringe(mask), call.part(0, _HEALING))
    if call.sources is not None:
        start_record(call.sources, mask > 0, [image.shape], in_place=True, wrap=call.wrap)
    return parallel_copy(image, call.job)


def _placed(
    image: np.ndarray, mask: np.ndarray, steps: tuple[int, int], domain: Domain, call: Call
) -> Cutout:
    """The thing as it will lie."""
    factor, flip = call.options["factor"], call.options["flip"]
    pixels = np.atleast_3d(image)
    thing = Cutout.lifted(pixels, mask, call.options["trim"], call.job)
    if thing.share.size * factor**2 > MAX_PIXELS:
        raise OptionError(f"a factor of {factor:g} makes the thing too large to hold")
    near = pixels[widen(thing.box, FRINGE, mask.shape)]
    if exact := has_flat_colors(near, np.ones(near.shape[:2], bool)):
        thing = thing.crisp(pixels)
    thing = thing.flipped(flip in ("down", "both"), flip in ("across", "both"))
    thing = thing.scaled(factor, call.alpha and has_alpha(image), exact, call.job).moved(*steps)
    if not any(thing.share[here].any() for _, here in places_of(thing.box, domain)):
        raise InputError(
            f"an offset of {steps[1]},{steps[0]} takes the thing wholly off the picture"
        )
    return thing


def _with_fringe(mask: np.ndarray) -> np.ndarray:
    """All that the mask touches is healed in full, or a feathered one would leave a ghost."""
    wider = mask > 0
    if (box := bounds(wider)) is not None:
        box = widen(box, FRINGE, mask.shape)
        wider[box] = dilate(wider[box], FRINGE)
    return wider
