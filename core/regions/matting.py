"""A copied region is cut from the background that came with it."""

import numpy as np
from scipy import ndimage

from ..shared.windows import dilate

_NOISE = 0.02  # Two sides that differ by less than this, in each channel, have no edge between.
_CONTRAST = 4  # An edge is half believed if its square is so many times the sides' variance.
_FAINT = 0.05  # So little of a copy cannot be seen, and the old pixel stays as it is.
_TOE = 0.15  # A pixel this near to one side's colour, as a share of the edge, is all of that side.


def cut_out(new: np.ndarray, inside: np.ndarray, outside: np.ndarray, width: int) -> np.ndarray:
    """The opacity that cuts the `outside` from a picture, which is changed in place.

    Within `width` pixels of the line between `inside` and `outside`, the opacity follows the edge
    that `new` shows there, if any, and the colour of the old background is taken out.
    """
    opacity = (~outside).astype(np.float32)
    near_inside, near_outside = dilate(inside, width), dilate(outside, width)
    band = near_inside & near_outside & (inside | outside)
    if band.any():
        ring = dilate(band, width) & ~band
        front, front_variance = _moments(new, inside & ring, band, width)
        back, back_variance = _moments(new, outside & ring, band, width)
        edge = front - back
        square = np.vecdot(edge, edge)
        noise = front_variance + back_variance + new.shape[2] * _NOISE**2
        belief = (square / (_CONTRAST * noise)) ** 2
        belief /= 1 + belief
        share = (np.vecdot(new[band] - back, edge) / (square + 1e-12)).clip(0, 1)
        drawn = ndimage.gaussian_filter(opacity, 0.5)[band]
        opacity[band] = drawn + belief * (((share - _TOE) / (1 - 2 * _TOE)).clip(0, 1) - drawn)
        new[band] += (belief * (1 - share))[:, None] * edge
    opacity[opacity < _FAINT] = 0
    return opacity


def _moments(
    picture: np.ndarray, side: np.ndarray, band: np.ndarray, width: int
) -> tuple[np.ndarray, np.ndarray]:
    """The mean colour and the variance of the part of a `side` near each pixel of the `band`.

    Where there is none, the variance is too large for any edge to be believed.
    """
    colors, places = picture[side], np.argwhere(side) // width
    terms = np.column_stack([colors, np.vecdot(colors, colors), np.ones(len(colors))])
    cells = np.zeros((*-(-np.array(side.shape) // width), terms.shape[1]))
    np.add.at(cells, tuple(places.T), terms)
    cells = ndimage.gaussian_filter(cells, 1.2, axes=(0, 1), truncate=3)
    sums = cells[tuple((np.argwhere(band) // width).T)]
    count = sums[:, -1] + 1e-6
    mean = sums[:, :-2] / count[:, None]
    return mean, (sums[:, -2] + 1e-3) / count - np.vecdot(mean, mean)
