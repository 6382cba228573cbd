"""Making a wall or a floor flat, from a photo that was taken at an angle."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..job import Cancel, Job, watch
from ..shared.checks import as_array, check_image, check_shape, size_text
from ..shared.strips import strips
from ..stating.flat_colors import has_flat_colors
from ..stating.remap import Remap

_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
_LENSES = np.linspace(-1.5, 2, 141)  # Focal lengths to try, as logarithms of the photo's diagonal,
_USUAL_LENS, _LENS_SPREAD = -0.2, 0.6  # of which about 35 mm is the likeliest.
_SKEW = 0.05  # Corners are placed by hand, so the cosine of a right angle is off by about so much.


def rectify(
    image: np.ndarray,
    corners: Any,
    *,
    shape: tuple[int, int] | None = None,
    exact: bool = False,
    alpha: bool = True,
    cancel: Cancel | None = None,
) -> np.ndarray:
    """Show a rectangle in a photo, such as a part of a wall, as if from straight ahead.

    Parameters
    ----------
    image : ndarray
        As for `heal`. The vectors of a normal map turn with it.
    corners : four pairs of (x, y)
        The rectangle's top left, top right, bottom right and bottom left in the photo. The
        photo's own are (0, 0), (width, 0), (width, height) and (0, height).
    shape : (rows, cols), optional
        The size of the result. By default it has as many pixels as the rectangle covers, in the
        proportions that its perspective implies.
    exact : bool
        Whether to interpolate no value, as a map of IDs needs. Pixel art is never interpolated.
    alpha, cancel
        As for `heal`.

    Returns
    -------
    ndarray
        A picture with the dtype and channels of `image`.

    References
    ----------
    .. [1] Z. Zhang and L.-W. He, "Whiteboard scanning and image enhancement", 2007.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import rectify
    >>> photo = np.zeros((300, 400, 3), np.uint8)
    >>> rectify(photo, [(50, 40), (350, 90), (350, 210), (50, 260)], shape=(200, 500)).shape
    (200, 500, 3)
    """
    job, image = watch(cancel=cancel), check_image(image, "image")
    remap = flattening(corners, image.shape, job, shape)
    pixels = np.atleast_3d(image)
    finite = np.isfinite(pixels).all(axis=2)
    flat = remap.picture(pixels, finite, alpha, job, exact or has_flat_colors(pixels, finite))
    return flat.reshape(flat.shape[:2] + image.shape[2:])


def flattening(corners: Any, size: tuple[int, ...], job: Job, shape: Any = None) -> Remap:
    """The remap that `rectify` makes of a picture of `size`."""
    corners = check_corners(corners, size)
    rows, cols = check_shape(flat_shape(corners, size) if shape is None else shape)
    matrix, places = from_square(corners), np.empty((2, rows, cols), np.float32)
    across = matrix[:, 0, None, None] * (np.arange(cols) + 0.5) / cols + matrix[:, 2, None, None]
    for run in strips((rows, cols), job):
        points = across + matrix[:, 1, None, None] * (np.arange(rows)[run, None] + 0.5) / rows
        places[:, run] = points[1::-1] / points[2] - 0.5
    return Remap(places, (size[0], size[1]))


def check_corners(value: Any, size: tuple[int, ...]) -> np.ndarray:
    """`value` as the (4, 2) corners of a rectangle in perspective, in a picture of `size`."""
    corners = as_array(value, "corners").astype(float)
    if corners.shape != (4, 2):
        raise InputError(f"corners must be four pairs of (x, y), not of shape {corners.shape}")
    for x, y in corners:
        if not (0 <= x <= size[1] and 0 <= y <= size[0]):
            raise InputError(f"the corner {x:g},{y:g} lies outside the {size_text(size)} picture")
    sides = np.roll(corners, -1, axis=0) - corners
    following = np.roll(sides, -1, axis=0)
    if (sides[:, 0] * following[:, 1] - sides[:, 1] * following[:, 0]).min() < 1:
        raise InputError(
            "the corners must go clockwise round an outline with no dent: top left, top right, "
            "bottom right, bottom left"
        )
    return corners


def from_square(corners: np.ndarray) -> np.ndarray:
    """The homography from (x, y, 1) in the unit square to the picture."""
    points = np.column_stack([_SQUARE, np.ones(4)])
    terms = np.zeros((4, 2, 8))
    terms[:, 0, :3] = terms[:, 1, 3:6] = points
    terms[:, :, 6:] = -corners[:, :, None] * _SQUARE[:, None]
    return np.append(np.linalg.solve(terms.reshape(8, 8), corners.ravel()), 1).reshape(3, 3)


def flat_shape(corners: np.ndarray, size: tuple[int, ...]) -> tuple[int, int]:
    """The rows and columns of the flat rectangle.

    Its proportions follow from the lens, which is the one that makes its corners right angles.
    Many do if two sides are parallel in the photo, and then a usual one is taken.
    """
    centred = (corners - np.array(size[1::-1]) / 2) / np.hypot(size[0], size[1])
    sides = np.tile(from_square(centred)[:, :2], (len(_LENSES), 1, 1))  # In space, for each lens.
    sides[:, 2] *= np.exp(_LENSES)[:, None]
    lengths = np.linalg.norm(sides, axis=1)
    skews = np.vecdot(sides[..., 0], sides[..., 1]) / lengths.prod(axis=1)
    unlikeliness = (skews / _SKEW) ** 2 + ((_LENSES - _USUAL_LENS) / _LENS_SPREAD) ** 2
    width, height = lengths[unlikeliness.argmin()]
    area = np.linalg.det(corners[2:] - corners[:2]) / 2
    rows, cols = np.sqrt(abs(area) * np.array([height / width, width / height]))
    return max(round(rows), 1), max(round(cols), 1)
