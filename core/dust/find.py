"""The public function, and the same search with each spot kept apart."""

import numpy as np

from ..job import Cancel, Progress, watch
from ..shared.checks import check_image
from ..stating.call import ALPHA
from .cues import SENSITIVITY
from .film import find_specks_and_hairs
from .light import light_of
from .shadows import find_shadows
from .spots import DustSpot, mask_of_spots, without_repeats


def find_dust(
    image: np.ndarray,
    *,
    sensitivity: float = SENSITIVITY.default,
    alpha: bool = True,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> np.ndarray:
    """Find the soft spots of sensor dust, and the specks and hairs of a film scan.

    Parameters
    ----------
    image : ndarray of uint8, uint16 or float, shape (rows, cols) or (rows, cols, 1..4)
        The picture. Pixels that are transparent, or hold NaN or infinity, are ignored.
    sensitivity : float
        From 0, which takes only the plainest dust, to 1, which also takes stars, birds and
        freckles. Whatever one value finds, every higher one finds too.
    alpha : bool
        Whether a second or fourth channel is opacity. Pass False for CMYK.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.
    cancel : callable or threading.Event, optional
        Once it returns true, or is set, the work stops with `Cancelled`.

    Returns
    -------
    ndarray of bool, shape (rows, cols)
        A mask of the dust, with the margin that `heal` needs. It is empty if there is none.

    Raises
    ------
    InputError
        If the image is unusable.
    OptionError
        If the value of a keyword is not allowed.

    See Also
    --------
    heal : Fills the mask.

    Examples
    --------
    A soft spot takes 12 levels from a plain sky.

    >>> import numpy as np
    >>> from texweave.core import find_dust, heal
    >>> rows, cols = np.ogrid[-100:100, -100:100]
    >>> sky = np.uint8(200.5 - 12 * np.exp(-(rows**2 + cols**2) / 100))
    >>> int(sky.min()), int(heal(sky, find_dust(sky)).min())
    (188, 200)
    """
    spots = find_spots(
        image, sensitivity=sensitivity, alpha=alpha, progress=progress, cancel=cancel
    )
    return mask_of_spots(spots, np.shape(image))


def find_spots(
    image: np.ndarray,
    *,
    sensitivity: float = SENSITIVITY.default,
    alpha: bool = True,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[DustSpot]:
    """What `find_dust` finds, as separate spots, the surest first.

    Those whose own `sensitivity` is at most some lower value are just what that value finds, so
    a slider needs only one search.
    """
    job = watch(progress, cancel)
    light = light_of(check_image(image, "image"), ALPHA.check(alpha))
    sensitivity = SENSITIVITY.check(sensitivity)
    spots = find_shadows(light, sensitivity, job.part(0, 0.5))
    spots += find_specks_and_hairs(light, sensitivity, job.part(0.5, 1))
    job.report(1)
    return without_repeats(spots, light.shape)
