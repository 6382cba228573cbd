"""Congealing: each warp is bent toward the mean of them all, so that their blend ghosts less."""

from collections.abc import Sequence

import numpy as np

from ...job import Job
from .mesh import Mesh
from .ring import Ring

_STEPS = 2  # Each moves a warp by about a pixel.
_BLURRED_STEPS = 2  # These reach further, but among dense edges they would make lines wavy.
_WINDOW = 2.5  # The flow is smooth over this many cells.
_RIM_WEIGHT = 6  # A known pixel counts this much more than the mean does.
_DAMPING, _MOST_FLOW = 0.1, 1.5
_NOISE = 2e-5  # A squared slope this small is rounding.
_BLURRED_DAMPING, _MOST_BLURRED_FLOW = 0.01, 3.0


def congeal(
    ring: Ring, mesh: Mesh, sources: np.ndarray, weights: np.ndarray, job: Job
) -> np.ndarray:
    """The (3, warps, nodes) `sources` of a blend by `weights`, brought into line."""
    steps = [(ring.source, _DAMPING, _MOST_FLOW)] * _STEPS
    if not ring.is_dense:
        steps = [(ring.blurred(), _BLURRED_DAMPING, _MOST_BLURRED_FLOW)] * _BLURRED_STEPS + steps
    sources, shares, spots = sources.copy(), mesh.spots(weights), mesh.spots(np.array(mesh.nodes))
    for picture, damping, most in steps:
        job.check()
        found = picture(*mesh.spots(sources[:2]))
        squares, *moments = _moments(mesh, picture(*spots)[0], shares, *found)
        moved = sources[:2] + _optical_flow(moments, damping * squares, most)
        np.copyto(sources[:2], moved, where=ring.may_copy(*moved))
    return sources


def _moments(
    mesh: Mesh,
    own: np.ndarray,
    shares: np.ndarray,
    grey: np.ndarray,
    down: np.ndarray,
    across: np.ndarray,
) -> np.ndarray:
    """(6, warps, nodes): each warp's squared error, and then its moments for `_optical_flow`.

    The error is from the picture's `own` values where those are not NaN, and else from the mean.
    """
    known, lost = ~np.isnan(own), np.isnan(grey)
    grey[lost] = down[lost] = across[lost] = 0
    shares = shares * ~lost
    mean = np.einsum("ws,ws->s", grey, shares) / (shares.sum(axis=0) + 1e-9)
    weight = ~lost * np.where(known, np.float32(_RIM_WEIGHT), shares.any(axis=0))
    error = np.where(known, own, mean) - grey
    count, total = mesh.pool(np.array([weight, weight * error]), _WINDOW)
    count += 1e-3
    error -= mesh.spots(total / count)  # A difference of light is no reason to move.
    pairs = (error, error), (down, down), (across, across), (down, across)
    products = [a * b * weight for a, b in (*pairs, (down, error), (across, error))]
    return mesh.pool(np.array(products), _WINDOW) / count


def _optical_flow(moments: Sequence[np.ndarray], damping: np.ndarray, most: float) -> np.ndarray:
    """One step of Lucas and Kanade: the shifts, of up to `most` pixels, that explain an error.

    `moments` holds the local means of five products of the slopes and the error: down², across²,
    down × across, down × error and across × error.
    """
    down2, across2, both, down_error, across_error = moments
    down2, across2 = down2 + damping + _NOISE, across2 + damping + _NOISE
    determinant = np.maximum(down2 * across2 - both * both, _NOISE**2)
    down = across2 * down_error - both * across_error
    across = down2 * across_error - both * down_error
    return (np.array([down, across]) / determinant).clip(-most, most)
