"""Where a picture is darker than its calm surroundings, at every size that sensor dust has."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.masks import fill_nearest
from ..shared.pyramid import halve
from .cues import Cue
from .light import Light

BLACK = 0.03  # Added to the light before its log is taken, since the darkest tones are all noise.

_CELLS = 2_000_000  # A larger picture is searched on a smaller copy, as its dust is larger too.
_SIGMAS = (1.2, 1.7)  # The blurs of each octave, in cells.
_WIDEST, _WIDEST_SHARE = 24, 0.006  # The widest blur: in pixels, or a share of the longer side.
_FAINTEST = 0.003  # A dip of less than this share of the light cannot be seen.
_CALM = 0.0006  # No surroundings count as calmer, or a dip of one level would stand out.
_AROUND = (5, 6.5, 8)  # The surroundings are sampled on circles of so many blurs.
_TURNS = np.arange(16) * np.pi / 8
_CLUTTER = 0.75  # A quarter of the surroundings may be something else, such as a skyline.

_SALIENCE = Cue(strict=7, usual=4, loose=3)  # A dip's height, over that of the ripples around it.
_RIPPLES = Cue(strict=0.003, usual=0.006, loose=0.03)  # In rougher ground, dust does not show.


@dataclass(frozen=True)
class Dip:
    """A peak of the difference of Gaussians. Lengths are in the picture's pixels."""

    row: float
    col: float
    sigma: float
    sensitivity: float  # The least at which it stands out enough.


def find_dips(light: Light, sensitivity: float, job: Job) -> Iterator[Dip]:
    """The dips that stand out enough. One spot may give a dip at each of several sizes."""
    side = light.cell_side(_CELLS)
    grey, finest = light.grey(side, job), _SIGMAS[0] * side
    plane = np.log(np.nan_to_num(fill_nearest(grey, ~np.isnan(grey))) + np.float32(BLACK))
    while _SIGMAS[0] * side <= max(_WIDEST, _WIDEST_SHARE * max(light.shape)):
        for sigma in _SIGMAS:
            job.report(1 - finest / (sigma * side))
            places, needed = _peaks(plane, sigma)
            for index in np.flatnonzero(needed <= sensitivity):
                row, col = (places[:, index] + 0.5) * side - 0.5
                yield Dip(row, col, sigma * side, float(needed[index]))
        plane, side = halve(plane), 2 * side


def _peaks(plane: np.ndarray, sigma: float) -> tuple[np.ndarray, np.ndarray]:
    """The (2, n) places of the dips of one size, and the sensitivity that each needs."""
    smooth = ndimage.gaussian_filter(plane, sigma, mode="nearest", truncate=3)
    dip = ndimage.gaussian_filter(smooth, 1.7 * sigma, mode="nearest", truncate=3) - smooth
    places = np.array(np.nonzero((dip > _FAINTEST) & (dip == ndimage.maximum_filter(dip, 3))))
    circles = np.outer(_AROUND, sigma * np.exp(1j * _TURNS)).ravel()
    offsets = np.rint([circles.imag, circles.real]).astype(np.intp)
    rows, cols = (
        (places[axis, :, None] + offsets[axis]).clip(0, dip.shape[axis] - 1) for axis in (0, 1)
    )
    ripples = np.sort(np.abs(dip[rows, cols]))[:, int(_CLUTTER * len(circles))]
    salience = dip[*places] / (ripples + _CALM)
    return places, np.maximum(_SALIENCE.needs(salience), _RIPPLES.needs(ripples))
