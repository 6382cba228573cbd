"""What must be redrawn when a picture's map of labels changes, what may be, and what stays."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..shared.masks import fill_nearest
from ..shared.windows import dilate

MARGIN = 12
"""So many pixels round a stroke are filled with it, since no map follows an outline exactly."""

_HELD = 2  # So many pixels on each side of a border that was not painted stay as they are.


class Strokes(NamedTuple):
    """Each array is (rows, cols)."""

    mask: np.ndarray  # What a method is to fill.
    nearest: np.ndarray  # The label of the nearest stroke.
    optional: np.ndarray  # Here the old pixel stays, unless the fill gives it that label.


def read_strokes(old: np.ndarray, new: np.ndarray, mask: np.ndarray) -> Strokes:
    """The strokes that turned the `old` map into the `new`, for a fill of `mask`."""
    painted = old != new
    nearest = fill_nearest(new, painted)
    receding = np.zeros_like(mask)  # An outline may fall short of its stroke, for a natural shape.
    for label in np.unique(old[painted]):
        receding |= (old == label) & dilate((old == label) & (new == label), MARGIN)
    holes = ndimage.label(mask)[0]
    stroked = np.isin(
        holes, np.unique(holes[dilate(painted, MARGIN)])
    )  # Any other hole is plainly filled.
    held = stroked & dilate(_borders(old, ~painted), _HELD) & ~dilate(painted, _HELD)
    optional = stroked & (nearest >= 0) & np.where(painted, receding, old != nearest)
    return Strokes(mask & ~held, nearest, optional)


def without_slivers(old: np.ndarray, new: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The `new` map, less the slivers that a hurried stroke left of what it was meant to cover."""
    painted, slivers = (old != new) & mask, np.zeros_like(mask)
    for label in np.unique(old[painted]):
        was = old == label
        slivers |= _thick(was) & ~_thick(was & ~painted) & dilate(was & painted, _HELD)
    slivers &= mask & ~painted
    return np.where(slivers, fill_nearest(new, painted), new) if slivers.any() else new


def _thick(mask: np.ndarray) -> np.ndarray:
    """The parts of a mask that are at least three pixels wide."""
    return dilate(~dilate(~mask, 1), 1)


def _borders(labels: np.ndarray, among: np.ndarray) -> np.ndarray:
    """The pixels with a neighbour of another label, where both are `among` the chosen."""
    found = np.zeros(labels.shape, bool)
    for before, after in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        differ = (labels[before] != labels[after]) & among[before] & among[after]
        found[before] |= differ
        found[after] |= differ
    return found
