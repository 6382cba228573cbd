"""How well each homography can be expected to do at each part of the hole.

What a homography gets wrong on the ring is carried into the hole by normalised convolution.
"""

from dataclasses import dataclass

import numpy as np

from ..homography import project
from .convolution import Convolution
from .mesh import Mesh
from .ring import Ring

_POINTS = 1500  # So many of the ring's points are judged, to bound the time.
_KERNEL = 6, 1.5  # It is flat for this many pixels, then falls as this power.
_EXCUSED = 0.7  # This share of a difference in brightness is excused, since it will be matched.
_UNSEEN = 0.8  # Where a fit cannot be checked, it is taken to leave this share of the variance.
_NOISE = 2e-5  # A variance this small is rounding.
_LIGHT = 0.85  # Only this share of it is added, as the rest may be a difference of content.
_SLIP = 3  # A fit must beat a plain shift of this many pixels, which is what patches can do.


@dataclass(frozen=True)
class Forecast:
    """What each homography gives at each node of a mesh."""

    homographies: np.ndarray
    costs: np.ndarray  # (homographies, nodes): the expected error, over the ring's variance
    sources: np.ndarray  # (3, homographies, nodes): the row and column, and the light to add


def forecast(ring: Ring, mesh: Mesh, homographies: np.ndarray) -> Forecast:
    """The forecast for (n, 3, 3) homographies."""
    convolution = Convolution(ring, mesh, _POINTS)
    rows, cols = convolution.rows, convolution.cols

    def convolve(terms: np.ndarray) -> np.ndarray:
        return convolution.around(convolution.bin(terms), *_KERNEL)

    grey, chroma = ring.soft[rows, cols], ring.chroma_at(rows, cols)
    squares = grey**2 + np.square(chroma).mean(axis=1)
    slip = np.square(ring.slopes(rows, cols)).sum(axis=0)
    own = np.vstack([np.ones_like(grey), slip, squares, grey, chroma.T])
    total, slip, square, mean, *tints = convolve(own)
    variance = np.maximum(square - (mean**2 + np.square(tints).mean(axis=0)) / total, 0) / total

    seen, *sums = convolve(_residuals(ring, homographies, rows, cols))
    offsets, error = (each / (seen + 1e-6 * total) for each in sums)
    error = np.maximum(error - _EXCUSED * offsets**2, 0)
    share = seen / total
    error = share * error + (1 - share) * np.maximum(error, _UNSEEN * variance)
    y, x = project(homographies, *mesh.nodes)
    variance = np.minimum(variance, _SLIP**2 * slip / total) + _NOISE
    costs = np.where(ring.may_copy(y, x), (error + _NOISE) / variance, np.inf)
    for judge in ring.judges:
        costs += judge.costs(mesh.nodes[0] + 1j * mesh.nodes[1], (y + 1j * x)[None], ring.side)
    return Forecast(homographies, costs, np.array([y, x, _LIGHT * offsets * share]))


def _residuals(
    ring: Ring, homographies: np.ndarray, rows: np.ndarray, cols: np.ndarray
) -> np.ndarray:
    """(3, homographies, points): whether a point is seen, its grey error, and its squared error."""
    y, x = project(homographies, rows.astype(np.float32), cols.astype(np.float32))
    values = ring.source(y, x)[0]
    lost, residual = np.isnan(values), ring.soft[rows, cols] - values
    tint = ring.chroma_at(y, x) - ring.chroma_at(rows, cols)
    squares = residual * residual + np.einsum("hpc,hpc->hp", tint, tint) / tint.shape[2]
    residual[lost] = squares[lost] = 0
    return np.array([~lost, residual, squares], np.float32)
