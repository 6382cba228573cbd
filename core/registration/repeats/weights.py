"""How much each homography counts at each node of the mesh.

A weight falls with the product of a few errors, each of which measures the fit in another way.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...job import Job
from ..homography import jacobians, project
from .convolution import DIRECTIONS, Convolution
from .costs import Forecast
from .mesh import Mesh
from .ring import Ring

_POWER = 1.5  # Of each error. A higher one picks a single fit, and a lower one blurs.
_SHORTLIST_POWER = 3  # A fit is worth a close look only if it is nearly the best somewhere.
_POINTS = 2500  # So many of the ring's points are judged, to bound the time.
_NEARBY, _AFAR = (6, 2.5), (20, 1)  # Kernels, for `Convolution.around`.
_DOUBT = 0.02  # So much of the ring is added, unmatched, to whatever part a warp could be seen on.
_CLOSE = 0.02  # Slopes that miss by less than this share are as good as exact.
_NOISE = 2e-4  # A squared slope this small is noise.
_SMOOTHING = 0.6  # Weights are blurred over this many nodes, so that one fit serves a whole area.
_LEAST_WEIGHT = 0.01  # A fainter share is not worth sampling.


class _Warped(NamedTuple):
    """What warps show at some points. Each array is (warps, points), and zero where unseen."""

    seen: np.ndarray
    down: np.ndarray  # The slopes, as they lie in the target.
    across: np.ndarray


def shortlist(expected: Forecast, count: int) -> Forecast:
    """The homographies that are among the best over most of the hole."""
    shares = expected.costs ** np.float32(-_SHORTLIST_POWER)
    shares = (shares / (shares.sum(axis=0) + 1e-20)).sum(axis=1)
    kept = np.argsort(-shares, kind="stable")[:count]
    return Forecast(expected.homographies[kept], expected.costs[kept], expected.sources[:, kept])


def weigh(ring: Ring, mesh: Mesh, expected: Forecast, most: int, job: Job) -> np.ndarray:
    """(homographies, nodes): weights of up to 1, of which at most `most` are above 0 at a node."""
    jacobian = jacobians(expected.homographies, *(each.mean() for each in mesh.nodes))
    rows, cols = mesh.spots(expected.sources[:2])
    inside = _sample(ring, rows, cols, jacobian)
    errors = _slope_errors(ring, mesh, expected.homographies, jacobian, inside)
    job.check()
    errors.append(np.minimum(expected.costs, 1e3) + 1e-3)
    errors.append(
        1 / (np.abs(np.linalg.det(jacobian))[:, None] + 1e-3)
    )  # An enlarged copy is soft.
    usable = np.isfinite(expected.costs)
    logs = np.where(usable, -_POWER * sum(map(np.log, errors)), -1e3)
    return _strongest(mesh, np.exp(logs - logs.max(axis=0)) * usable, usable, most)


def _slope_errors(
    ring: Ring, mesh: Mesh, homographies: np.ndarray, jacobian: np.ndarray, inside: _Warped
) -> list[np.ndarray]:
    """How far each warp's slopes are from the ring's, each (warps, nodes).

    They are measured on the nearest part of the ring, on all of it, and where the edge that the
    warp draws through a node meets it.
    """
    convolution = Convolution(ring, mesh, _POINTS)
    at = convolution.rows, convolution.cols
    found = _sample(
        ring, *project(homographies, *(each.astype(np.float32) for each in at)), jacobian
    )
    down, across = ring.slopes(*at)
    energy = found.down**2 + found.across**2 + (down**2 + across**2)
    misfit = np.maximum(energy - 2 * (found.down * down + found.across * across), 0)
    seen, misfit, energy = convolution.bin(np.array([found.seen, misfit, energy]) * found.seen)
    # Each bin's misfit is taken over its own contrast, so that faint edges count as bold ones do.
    misfit *= seen / (energy + _NOISE * seen + 1e-9)
    stacked, count = np.vstack([convolution.whole, seen, misfit]), len(seen)

    def mean(sums: np.ndarray) -> np.ndarray:
        """Over what was seen of the whole ring. It nears 1 as that shrinks."""
        doubt, seen, misfit = _DOUBT * sums[0], sums[1 : 1 + count], sums[1 + count :]
        return (misfit + doubt) / (seen + doubt) + _CLOSE

    directions, straightness = _edge_directions(mesh, inside)
    along = np.ones(directions.shape, np.float32)
    for direction in np.unique(directions):
        nodes = np.flatnonzero((directions == direction).any(axis=0))
        streaks = mean(convolution.along(stacked, int(direction), nodes))
        along[:, nodes] = np.where(directions[:, nodes] == direction, streaks, along[:, nodes])
    around = [mean(convolution.around(stacked, *kernel)) for kernel in (_NEARBY, _AFAR)]
    return [*around, along ** (1 + straightness)]  # A straight edge says twice as much.


def _edge_directions(mesh: Mesh, inside: _Warped) -> tuple[np.ndarray, np.ndarray]:
    """By the structure tensor: each warp's direction at each node, and its coherence."""
    seen, down, across = inside
    seen, down, across, both = mesh.pool(np.array([seen, down**2, across**2, down * across]), 1)
    turns = np.arctan2(2 * both, down - across) / (2 * np.pi)
    coherence = np.hypot(down - across, 2 * both) / (down + across + 1e-5 * seen + 1e-9)
    return np.rint(turns * DIRECTIONS).astype(int) % DIRECTIONS, coherence


def _sample(ring: Ring, rows: np.ndarray, cols: np.ndarray, jacobian: np.ndarray) -> _Warped:
    grey, down, across = ring.source(rows, cols)
    lost = np.isnan(grey)
    down[lost] = across[lost] = 0
    slopes = (down * jacobian[:, :1, axis] + across * jacobian[:, 1:, axis] for axis in (0, 1))
    return _Warped((~lost).astype(np.float32), *slopes)


def _strongest(mesh: Mesh, weights: np.ndarray, usable: np.ndarray, most: int) -> np.ndarray:
    planes = np.zeros((len(weights), *mesh.is_node.shape), np.float32)
    planes[:, mesh.is_node] = np.sqrt(weights / (weights.sum(axis=0) + 1e-20))
    planes = ndimage.gaussian_filter(planes, (0, _SMOOTHING, _SMOOTHING), radius=1)
    weights = np.square(planes[:, mesh.is_node]) * usable
    weights /= weights.max(axis=0) + 1e-20
    # Taking off the first weight that is left out keeps the others continuous from node to node.
    cut = 0.99 * np.partition(weights, -most - 1, axis=0)[-most - 1] if len(weights) > most else 0
    return np.maximum(weights - np.maximum(cut, _LEAST_WEIGHT), 0)
