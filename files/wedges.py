"""The wedges of flat colour that straightening leaves along a picture's sides."""

from typing import NamedTuple

import numpy as np

from texweave.core.shared.windows import dilate

# A distance is the largest difference from the wedges' colour in any channel, in 8-bit levels.
_FLAT = 24  # JPEG keeps the inside of a wedge this near.
_ALIKE = 64  # A wedge's edge is taken to lie where the picture gets further off than this.
_ON_LINE = 1.5  # A measured depth is within so many pixels of its wedge's edge.
_LEAST_LENGTH, _LEAST_DEPTH = 0.15, 3  # Its share of its side, and the depth that shows a slope.
_TRIALS = 48  # So many evenly spaced columns are paired, to try a line through each pair.
_SAME_SLOPE = 0.25  # The wedges' slopes agree to within this share.
_FAINTEST = 0.2  # A wedge is followed until it is this share of a pixel deep.
_BLUR = 3  # Resampling and JPEG smear a wedge so many pixels into the picture.


class _Wedge(NamedTuple):
    """In a view that has its side at the top, it lies above the line start + slope * column."""

    start: float
    slope: float
    depth: int  # How much deeper one end is than the other.

    def mask(self, shape: tuple[int, ...], margin: float) -> np.ndarray:
        depths = self.start + self.slope * np.arange(shape[1]) + margin * np.hypot(1, self.slope)
        return np.arange(shape[0])[:, None] < depths


def turned_corners(distance: np.ndarray) -> np.ndarray | None:
    """A turned picture's corners, to their tips, given each pixel's distance from their colour.

    It is None unless wedges of one slope lie on two sides or more. A wedge that is lost against
    a like colour is the twin of the one on the opposite side.
    """
    views = [np.rot90(distance, turns) for turns in range(4)]
    found = [_fit(view) for view in views]
    slopes = [wedge.slope for wedge in found if wedge is not None and wedge.depth >= _LEAST_DEPTH]
    if len(slopes) < 2 or np.ptp(slopes) > _SAME_SLOPE * np.abs(slopes).max():
        return None
    mask = np.zeros(distance.shape, bool)
    for turns, view in enumerate(views):
        wedge = found[turns] or found[turns - 2]
        if wedge is not None and _is_flat(view, wedge):
            np.rot90(mask, turns)[wedge.mask(view.shape, -_FAINTEST)] = True
    return dilate(mask, _BLUR)


def _fit(distance: np.ndarray) -> _Wedge | None:
    """The wedge along the top, whose edge is the line that most depths of its colour lie on."""
    if len(distance) < _LEAST_DEPTH or min(distance[0, [0, -1]]) > _FLAT:
        return None
    depths = (distance[: len(distance) * 3 // 4] > _ALIKE).argmax(axis=0)
    cols = np.flatnonzero(depths)
    if len(cols) < max(_LEAST_LENGTH * len(depths), 2):
        return None
    depths, tried = depths[cols], np.unique(np.linspace(0, len(cols) - 1, _TRIALS).astype(int))
    first, second = (tried[each] for each in np.triu_indices(len(tried), 1))
    slopes = (depths[second] - depths[first]) / (cols[second] - cols[first])
    lines = depths[first, None] + slopes[:, None] * (cols - cols[first, None])
    fits = np.abs(lines - depths) <= _ON_LINE
    on = fits[fits.sum(axis=1).argmax()]
    if on.sum() < _LEAST_LENGTH * distance.shape[1]:
        return None
    # The two pixels at the edge are each in part the wedge's, by how near they are to its colour.
    near = distance[(depths[on] + np.arange(-1, 2)[:, None]).clip(0, len(distance) - 1), cols[on]]
    shares = 1 - near[:2] / np.maximum(near[1:].max(axis=0), 1)
    slope, start = np.polyfit(cols[on], depths[on] - 1 + shares.sum(axis=0), 1)
    wedge = _Wedge(float(start), float(slope), int(np.ptp(depths[on])))
    return wedge if _is_flat(distance, wedge) else None


def _is_flat(distance: np.ndarray, wedge: _Wedge) -> bool:
    inside = distance[wedge.mask(distance.shape, -_ON_LINE)]
    return inside.size > 0 and bool(np.mean(inside <= _FLAT) > 0.95)
