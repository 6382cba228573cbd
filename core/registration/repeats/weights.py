"""How much each homography counts at each node of the mesh.

A weight is a product of powers of several errors. The powers were fitted on holes that were cut at
random in photos of buildings, to bring the blend nearest to what was there.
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

_POWERS = {
    "cost": 1.65,  # The forecast's.
    "slopes nearby": 1.4,  # The misfit of the slopes, on the nearest part of the ring,
    "slopes afar": 1.7,  # on all of it,
    "slopes along": 1.05,  # and where the edge that the warp draws meets the ring.
    "slopes along a line": 1.5,  # The same again, as far as that edge is straight.
    "grey along": 0.33,
    "tint": 0.9,
    "dissent": 0.4,  # The difference from what the other warps draw.
    "bridge": 1.25,  # The difference from a step the other way, which spans the hole.
    "enlargement": 1.4,  # An enlarged copy is blurred.
}
_POINTS = 2500  # So many of the ring's points are judged, to bound the time.
_NEARBY, _BETWEEN, _AFAR = (6, 2.5), (6, 1.5), (20, 1)  # Kernels, for `Convolution.around`.
_DOUBT = 0.02  # So much of the ring is added, unmatched, to whatever part a warp could be seen on.
_NOISE = 2e-4  # A squared slope this small is noise.
_SMOOTHING = 0.6  # Weights are blurred over this many nodes, so that one fit serves a whole area.
_LEAST_WEIGHT = 0.01  # A fainter share is not worth sampling.


class _Warped(NamedTuple):
    """What warps show at some points. Each array is (warps, points), and zero where unseen."""

    seen: np.ndarray
    grey: np.ndarray
    down: np.ndarray  # The slopes, as they lie in the target.
    across: np.ndarray


def shortlist(expected: Forecast, count: int) -> Forecast:
    """The homographies that are among the best over most of the hole."""
    shares = _shares(expected.costs, 3).sum(axis=1)
    kept = np.argsort(-shares, kind="stable")[:count]
    return Forecast(expected.homographies[kept], expected.costs[kept], expected.sources[:, kept])


def weigh(ring: Ring, mesh: Mesh, expected: Forecast, most: int, job: Job) -> np.ndarray:
    """(homographies, nodes): weights of up to 1, of which at most `most` are above 0 at a node."""
    jacobian = jacobians(expected.homographies, *(each.mean() for each in mesh.nodes))
    rows, cols, light = mesh.spots(expected.sources)
    inside = _sample(ring, rows, cols, jacobian)
    areas = np.linalg.det(jacobian)[:, None]
    errors = _ring_errors(ring, mesh, expected.homographies, jacobian, inside)
    job.check()
    errors["cost"] = np.minimum(expected.costs, 1e3) + 1e-3
    colors = np.array([inside.grey + light, *np.moveaxis(ring.chroma_at(rows, cols), 2, 0)])
    errors["dissent"] = _dissent(mesh, expected.costs, colors, inside.seen)
    errors["bridge"] = np.where(areas > 0, _bridge(ring, mesh, expected.homographies, inside), 1)
    errors["enlargement"] = 1 / (np.abs(areas) + 1e-3)
    logs = -sum(power * np.log(errors[name]) for name, power in _POWERS.items())
    usable = np.isfinite(expected.costs)
    logs = np.where(usable, logs, -1e3)
    return _strongest(mesh, np.exp(logs - logs.max(axis=0)) * usable, usable, most)


def _ring_errors(
    ring: Ring, mesh: Mesh, homographies: np.ndarray, jacobian: np.ndarray, inside: _Warped
) -> dict[str, np.ndarray]:
    """The errors that are measured on the ring, each (warps, nodes)."""
    convolution = Convolution(ring, mesh, _POINTS)
    at = convolution.rows, convolution.cols
    rows, cols = project(homographies, *(each.astype(np.float32) for each in at))
    found = _sample(ring, rows, cols, jacobian)
    tint = ring.chroma_at(rows, cols) - ring.chroma_at(*at)
    tint = np.einsum("hpc,hpc->hp", tint, tint) / tint.shape[2]
    terms = [np.ones_like(tint), tint, np.square(found.grey - ring.soft[at])]
    terms += _slope_misfit(found, *ring.slopes(*at))
    seen, tint, grey, misfit, energy = convolution.bin(np.array(terms) * found.seen)
    # Each bin's misfit is taken over its own contrast, so that faint edges count as bold ones do.
    slopes = seen * misfit / (energy + _NOISE * seen + 1e-9)
    whole = convolution.whole

    def mean(term: np.ndarray, unseen: float, kernel: tuple[float, float]) -> np.ndarray:
        sums = convolution.around(np.vstack([whole, seen, term]), *kernel)
        return _doubtful_mean(sums[0], sums[1 : 1 + len(seen)], sums[1 + len(seen) :], unseen)

    directions, straightness = _edge_directions(mesh, inside)
    sums, stacked = np.ones((4, *directions.shape), "f4"), np.vstack([whole, seen, slopes, grey])
    for direction in np.unique(directions):
        nodes = np.flatnonzero((directions == direction).any(axis=0))
        streaks = convolution.along(stacked, int(direction), nodes)
        warps, among = np.nonzero(directions[:, nodes] == direction)
        sums[0, warps, nodes[among]] = streaks[0, among]
        sums[1:, warps, nodes[among]] = streaks[1:].reshape(3, len(seen), -1)[:, warps, among]
    along = _doubtful_mean(sums[0], sums[1], sums[2], 1) + 0.02
    return {
        "slopes nearby": mean(slopes, 1, _NEARBY) + 0.02,
        "slopes afar": mean(slopes, 1, _AFAR) + 0.02,
        "slopes along": along,
        "slopes along a line": along**straightness,
        "grey along": _doubtful_mean(sums[0], sums[1], sums[3], 0.01) + 1e-4,
        "tint": mean(tint, 0.005, _BETWEEN) + 1e-5,
    }


def _doubtful_mean(
    whole: np.ndarray, seen: np.ndarray, total: np.ndarray, unseen: float
) -> np.ndarray:
    """The mean over what was `seen` of the `whole` ring; it nears `unseen` as that shrinks."""
    return (total + _DOUBT * unseen * whole) / (seen + _DOUBT * whole)


def _edge_directions(mesh: Mesh, inside: _Warped) -> tuple[np.ndarray, np.ndarray]:
    """By the structure tensor: each warp's direction at each node, and its coherence."""
    seen, _, down, across = inside
    seen, down, across, both = mesh.pool(np.array([seen, down**2, across**2, down * across]), 1)
    turns = np.arctan2(2 * both, down - across) / (2 * np.pi)
    coherence = np.hypot(down - across, 2 * both) / (down + across + 1e-5 * seen + 1e-9)
    return np.rint(turns * DIRECTIONS).astype(int) % DIRECTIONS, coherence


def _dissent(mesh: Mesh, costs: np.ndarray, colors: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """How far each warp's (planes, warps, spots) colours are from the mean of the others."""
    shares = mesh.spots(_shares(costs, 1.5)) * seen
    weighted = colors * shares
    others = (weighted.sum(axis=1, keepdims=True) - weighted) / (shares.sum(axis=0) - shares + 1e-6)
    squares = np.square(colors - others)
    count, total = mesh.pool(np.array([seen, (squares[0] + squares[1:].mean(axis=0)) * seen]), 0)
    return total / (count + 1e-3) + 1e-4


def _bridge(ring: Ring, mesh: Mesh, homographies: np.ndarray, inside: _Warped) -> np.ndarray:
    """The misfit of the slopes between each warp and its inverse; 1 where that cannot be seen.

    If the two sides of the hole agree, then what lies between them is most likely the same.
    """
    inverses, nodes = np.linalg.inv(homographies), np.array(mesh.nodes)
    back = _sample(
        ring, *project(inverses, *mesh.spots(nodes)), jacobians(inverses, *nodes.mean(1))
    )
    seen = inside.seen * back.seen
    terms = np.array([np.ones_like(seen), *_slope_misfit(inside, back.down, back.across)]) * seen
    count, misfit, energy = mesh.pool(terms, 1.5)
    noise, whole = _NOISE * count + 1e-6, mesh.pool(np.ones_like(seen[0]), 1.5)
    return ((misfit + noise) / (energy + noise) + 0.03) ** (count / whole)


def _sample(ring: Ring, rows: np.ndarray, cols: np.ndarray, jacobian: np.ndarray) -> _Warped:
    grey, down, across = ring.source(rows, cols)
    lost = np.isnan(grey)
    grey[lost] = down[lost] = across[lost] = 0
    slopes = (down * jacobian[:, :1, axis] + across * jacobian[:, 1:, axis] for axis in (0, 1))
    return _Warped((~lost).astype(np.float32), grey, *slopes)


def _slope_misfit(found: _Warped, down: np.ndarray, across: np.ndarray) -> list[np.ndarray]:
    """The squared difference of two slopes, and what that would be if they were unrelated."""
    energy = found.down**2 + found.across**2 + (down**2 + across**2)
    return [np.maximum(energy - 2 * (found.down * down + found.across * across), 0), energy]


def _shares(costs: np.ndarray, power: float) -> np.ndarray:
    shares = costs ** np.float32(-power)
    return shares / (shares.sum(axis=0) + 1e-20)


def _strongest(mesh: Mesh, weights: np.ndarray, usable: np.ndarray, most: int) -> np.ndarray:
    planes = np.zeros((len(weights), *mesh.is_node.shape), np.float32)
    planes[:, mesh.is_node] = np.sqrt(weights / (weights.sum(axis=0) + 1e-20))
    planes = ndimage.gaussian_filter(planes, (0, _SMOOTHING, _SMOOTHING), radius=1)
    weights = np.square(planes[:, mesh.is_node]) * usable
    weights /= weights.max(axis=0) + 1e-20
    # Taking off the first weight that is left out keeps the others continuous from node to node.
    cut = 0.99 * np.partition(weights, -most - 1, axis=0)[-most - 1] if len(weights) > most else 0
    return np.maximum(weights - np.maximum(cut, _LEAST_WEIGHT), 0)
