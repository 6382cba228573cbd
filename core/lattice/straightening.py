"""The straight lattice that a result should have, and the warp that puts a sample on it."""

from itertools import product

import numpy as np
from scipy import sparse

from ..shared.resize import taps_matrix
from .lattice import Lattice, completed

_NEARLY_LEVEL = np.radians(4)  # Rows that slope less than this are meant to be level or upright.
_ROWS = np.array([(m, n) for m in range(4) for n in range(-3, 4) if (m, n) > (0, 0)])
_MESH = 8  # The drift is smooth, so it is undone at every so many pixels, and interpolated.
_ROUNDS = 4  # Each makes the error smaller by the drift's slope, which is a tenth at most.


def whole_repeats(
    waves: np.ndarray, shape: tuple[int, ...], wrap: tuple[bool, bool], most: float
) -> np.ndarray | None:
    """The nearest waves of which a tile holds whole cycles, with level rows kept level.

    There are none if they would change any length by more than the share `most`.
    """
    if not any(wrap):
        return waves
    level = _level_rows(waves)
    cycles = _levelled(waves, level) * shape[:2]
    offsets = [(-1, 0, 1) if wraps else (0,) for wraps in wrap] * len(waves)
    near = np.where(wrap, np.rint(cycles), cycles)
    tried = (near + np.reshape(list(product(*offsets)), (-1, *waves.shape))) / shape[:2]
    for axis, rows in level.items():
        tried = tried[np.abs(tried[:, :, 1 - axis] @ rows) < 1e-9]
    changes = np.array([np.linalg.solve(completed(waves), completed(each)) for each in tried])
    if not len(changes):
        return None
    best = np.square(changes - np.eye(2)).sum(axis=(1, 2)).argmin()
    stretches = np.linalg.svd(changes[best], compute_uv=False)
    return tried[best] if np.abs(stretches - 1).max() <= most else None


def _level_rows(waves: np.ndarray) -> dict[int, np.ndarray]:
    """For each axis that a simple sum of the waves nearly runs along, that sum's terms."""
    terms = _ROWS if len(waves) == 2 else np.ones((1, 1), int)
    sums, level = np.abs(terms @ waves), {}
    for axis in (0, 1):
        # Of many sums, some run along an axis by chance, so a higher one must do so more closely.
        slopes = np.arctan2(sums[:, 1 - axis], sums[:, axis])
        orders = np.abs(terms).max(axis=1)
        if (near := np.flatnonzero(slopes * np.maximum(orders - 1, 1) < _NEARLY_LEVEL)).size:
            level[axis] = terms[near[(orders + slopes)[near].argmin()]]
    return level


def _levelled(waves: np.ndarray, level: dict[int, np.ndarray]) -> np.ndarray:
    """`waves`, sheared so that the `level` sums run exactly along their axes."""
    straight = waves.copy()
    for axis, rows in level.items():
        wave = rows @ straight
        straight[:, 1 - axis] -= straight[:, axis] * wave[1 - axis] / wave[axis]
    return straight


def straightening(
    lattice: Lattice,
    size: tuple[int, ...],
    waves: np.ndarray,
    shape: tuple[int, ...] | None = None,
) -> tuple[np.ndarray, Lattice]:
    """Where each pixel of a straight copy lies in a picture of `size`, and that copy's lattice.

    The copy has `waves`. It has `shape` and is centred on the picture, or else holds all of it.
    The places are float32 (2, rows, cols).
    """
    matrix = np.linalg.solve(completed(lattice.waves), completed(waves))
    if shape is None:
        shape = tuple(np.rint(np.abs(np.linalg.inv(matrix)) @ size[:2]).astype(int))
    middle, centre = (np.array(size[:2]) - 1) / 2, (np.array(shape[:2]) - 1) / 2
    start = middle - matrix @ centre
    start += np.rint(middle - centre) - (middle - centre)  # An exact pattern keeps its pixels.
    mesh = np.indices([(side - 1) // _MESH + 2 for side in shape[:2]]) * _MESH
    linear = places = matrix @ mesh.reshape(2, -1) + start[:, None]
    mean = lattice.drift_at(linear).mean(axis=1, keepdims=True)
    for _ in range(_ROUNDS):
        places = linear - lattice.cell @ (lattice.drift_at(places) - mean)
    down, across = (_interpolation(side, n) for side, n in zip(shape, mesh.shape[1:], strict=False))
    planes = places.reshape(mesh.shape).astype(np.float32)
    straight = Lattice.straight(waves)
    straight.drift[:] = (lattice.waves @ start + mean[:, 0])[:, None, None]
    return np.array([down @ (across @ plane.T).T for plane in planes]), straight


def _interpolation(side: int, count: int) -> sparse.csr_array:
    before, beyond = np.divmod(np.arange(side), _MESH)
    shares = (beyond / _MESH).astype(np.float32)
    return taps_matrix(before[:, None] + (0, 1), np.column_stack([1 - shares, shares]), count)
