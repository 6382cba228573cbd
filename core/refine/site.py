"""One hole and the part of the picture that refining it may look at."""

from dataclasses import dataclass

import numpy as np

from ..healing.holes import Hole
from ..limits import refine_reach
from ..shared.masks import Box, extent, shift, widen
from .colors import Exposure, choose_exposure

_THICKNESSES = 6  # A wire is measured by its width, but a figure with limbs still by its area.
_EXPOSURE_SAMPLES = 32  # So many rows and columns are enough to tell how bright a site is.


@dataclass(frozen=True)
class Site:
    """The box around a hole. Every array covers that box."""

    box: Box  # In the image.
    pixels: np.ndarray  # A view, (rows, cols, channels).
    painted: np.ndarray  # Every hole in the box, since several strokes may lie on one object.
    hole: np.ndarray
    hole_box: Box  # In the site.
    size: float  # The length in pixels that all others are measured by.
    exposure: Exposure


def hole_size(hole: Hole) -> float:
    """The side of a square of the hole's area, or less if the hole is thin."""
    return min(hole.area**0.5, _THICKNESSES * max(hole.thickness, 1))


def site_around(
    hole: Hole, image: np.ndarray, painted: np.ndarray, alpha: bool, margin: int
) -> Site:
    """The site of a hole in a (rows, cols, channels) image."""
    box = widen(hole.box, min(margin, refine_reach(extent(hole.box))), painted.shape)
    own = np.zeros(extent(box), bool)
    hole_box = shift(hole.box, -box[0].start, -box[1].start)
    own[hole_box] = hole.mask
    pixels = image[box]
    down, across = (max(side // _EXPOSURE_SAMPLES, 1) for side in own.shape)
    sample = pixels[::down, ::across].reshape(-1, image.shape[2])
    exposure = choose_exposure(sample, alpha)
    return Site(box, pixels, painted[box], own, hole_box, hole_size(hole), exposure)
