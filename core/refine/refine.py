"""The public function: check, make feathered holes solid, and refine each hole."""

import numpy as np

from ..healing.holes import SPECK, find_holes
from ..job import Cancel, Job, Progress, watch
from ..shared.checks import check_image, check_mask
from ..shared.masks import bounds
from ..shared.pixels import has_alpha
from ..stating.call import ALPHA
from .fringe import find_fringe
from .gaps import find_gaps
from .leftovers import find_leftovers, margin_for
from .site import hole_size, site_around
from .skirts import LONGEST_DAB, find_skirts

_FAINTEST_HOLE = 0.1  # A hole that is nowhere stronger is noise in the mask, and is left as it is.


def refine_mask(
    image: np.ndarray,
    mask: np.ndarray,
    *,
    alpha: bool = True,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> np.ndarray:
    """Add to a painted mask what it missed of its object, so that `heal` leaves nothing behind.

    It takes in gaps between strokes, bits that stick out, the soft fringe of a tight mask,
    the skirt of a spot of dust and the faint side of a feathered mask. A generous mask comes back
    much as it was, and a thing that touches the object but goes on far beyond it is left alone.

    Parameters
    ----------
    image : ndarray of uint8, uint16 or float, shape (rows, cols) or (rows, cols, 1..4)
        The picture, with the object still in it. Pixels that hold NaN or infinity are ignored.
    mask : ndarray, shape (rows, cols)
        True or non-zero where the object was painted. A float mask runs from 0 to 1.
    alpha : bool
        Whether a second or fourth channel is opacity. Pass False for CMYK.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.
    cancel : callable or threading.Event, optional
        Once it returns true, or is set, the work stops with `Cancelled`.

    Returns
    -------
    ndarray, shape (rows, cols)
        A new mask that is nowhere less than `mask`. A float mask keeps its dtype, and is 1 over
        the object. Any other comes back as bool.

    Raises
    ------
    InputError
        If an array is unusable.
    OptionError
        If the value of a keyword is not allowed.

    See Also
    --------
    heal : Fills the mask.

    Examples
    --------
    The stroke misses the last four columns of a dark square.

    >>> import numpy as np
    >>> from texweave.core import heal, refine_mask
    >>> photo = np.full((128, 128), 200, np.uint8)
    >>> photo[44:84, 44:84] = 0
    >>> stroke = np.zeros((128, 128), bool)
    >>> stroke[38:90, 38:80] = True
    >>> int(heal(photo, stroke).min())
    0
    >>> int(heal(photo, refine_mask(photo, stroke)).min())
    200
    """
    job = watch(progress, cancel)
    image = check_image(image, "image")
    mask = check_mask(mask, "mask", image.shape, "image")
    alpha = ALPHA.check(alpha) and has_alpha(image)
    job.check()
    result = np.zeros(mask.shape, mask.dtype)
    if (box := bounds(mask)) is not None:
        painted = mask
        result[box] = mask[box]
        if mask.dtype.kind == "f":
            _firm_up(result[box], job)
            painted = np.zeros(mask.shape, bool)
            painted[box] = result[box] == 1
        _add_missed(np.atleast_3d(image), painted, alpha, result, job)
    if job.progress is not None:
        job.progress(1.0)
    return result


def _firm_up(mask: np.ndarray, job: Job) -> None:
    """Make each hole of a float mask solid out to half its strength, where it was outlined."""
    for hole in find_holes(mask > 0):
        job.check()
        part = mask[hole.box]
        strength = part.max(where=hole.mask, initial=0)
        if strength >= _FAINTEST_HOLE:
            np.copyto(part, np.minimum(2 * part / strength, 1), where=hole.mask)


def _add_missed(
    image: np.ndarray, painted: np.ndarray, alpha: bool, result: np.ndarray, job: Job
) -> None:
    """Set in `result` what the holes missed. Each sees only `painted`, so order does not matter."""
    holes = find_holes(painted)
    dabs = [hole for hole in holes if max(hole.mask.shape) <= LONGEST_DAB]
    for batch in find_skirts(dabs, image, painted, alpha):
        job.check()
        for box, missed in batch:
            np.maximum(result[box], missed, out=result[box])
    # What follows would take too long on each of a thousand specks.
    holes = [hole for hole in holes if max(hole.mask.shape) > SPECK]
    done, total = 0, sum(hole.area for hole in holes)
    for hole in holes:
        job.report(done / total)
        site = site_around(hole, image, painted, alpha, margin_for(hole_size(hole)))
        for found in (find_gaps(site), find_fringe(site), find_leftovers(site, job)):
            if found is not None:
                np.maximum(result[site.box], found, out=result[site.box])
        done += hole.area
