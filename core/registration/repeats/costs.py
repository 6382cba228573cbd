"""How well each homography can be expected to do at each part of the hole.

What a homography gets wrong on the ring is carried into the hole by normalised convolution.
"""

from dataclasses import dataclass

import numpy as np

from ..homography import project
from .convolution import Convolution
from .flow import optical_flow
from .mesh import Mesh
from .ring import Ring

_POINTS = 1500  # So many of the ring's points are judged, to bound the time.
_KERNEL = 6, 1.5  # It is flat for this many pixels, then falls as this power.
_EXCUSED = 0.7  # This share of a difference in brightness is excused, since it will be matched.
_UNSEEN = 0.8  # Where a fit cannot be checked, it is taken to leave this share of the variance.
_NOISE = 2e-5  # A variance this small is rounding.
_LIGHT = 0.85  # Only this share of it is added, as the rest may be a difference of content.
_FLATNESS = 4.0  # A blank source has a small squared error, so the slope that it lacks counts too.
_SLIP = 3  # A fit must beat a plain shift of this many pixels, which is what patches can do.
_FLOW_DAMPING, _MOST_FLOW = 3.0, 1.5  # One step of optical flow holds for about a pixel.
_FLOW_CREDIT = 0.5  # The flow was fitted to the ring, so inside it gains less than it does there.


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

    terms = _residuals(ring, homographies, rows, cols)
    seen, *sums = convolve(terms)
    offsets, error, lacking, *moments = (each / (seen + 1e-6 * total) for each in sums)
    error = np.maximum(error - _EXCUSED * offsets**2, 0)
    flow_down, flow_across = optical_flow(moments, error / _FLOW_DAMPING, _MOST_FLOW)
    gain = flow_down * moments[3] + flow_across * moments[4]
    error = np.maximum(error - _FLOW_CREDIT * gain, error / 4)
    error += _FLATNESS * np.maximum(lacking, 0) ** 2
    share = seen / total
    error = share * error + (1 - share) * np.maximum(error, _UNSEEN * variance)
    y, x = project(homographies, *mesh.nodes)
    y, x = y + flow_down * share, x + flow_across * share
    variance = np.minimum(variance, _SLIP**2 * slip / total) + _NOISE
    costs = np.where(ring.may_copy(y, x), (error + _NOISE) / variance, np.inf)
    return Forecast(homographies, costs, np.array([y, x, _LIGHT * offsets * share]))


def _residuals(
    ring: Ring, homographies: np.ndarray, rows: np.ndarray, cols: np.ndarray
) -> np.ndarray:
    """(9, homographies, points): whether a point is seen, its errors, and the flow's moments."""
    y, x = project(homographies, rows.astype(np.float32), cols.astype(np.float32))
    values, down, across = ring.source(y, x)
    lost, residual = np.isnan(values), ring.soft[rows, cols] - values
    tint = ring.chroma_at(y, x) - ring.chroma_at(rows, cols)
    squares = residual * residual + np.einsum("hpc,hpc->hp", tint, tint) / tint.shape[2]
    residual[lost] = squares[lost] = down[lost] = across[lost] = 0
    own = np.hypot(*ring.slopes(rows, cols))
    lacking = (own - np.sqrt(down * down + across * across)) * ~lost
    moments = down * down, across * across, down * across, down * residual, across * residual
    return np.array([~lost, residual, squares, lacking, *moments], np.float32)
