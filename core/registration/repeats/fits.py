"""Growing matches into homographies that fit as much of the ring as they can."""

import math

import numpy as np

from ...job import Job
from ..homography import fit, project
from .ring import Ring

# Each stage fits this many points within this radius of a seed, and keeps this share of the fits.
_STAGES = ((100, 18, 0.6), (160, 32, 0.7), (220, 60, 0.8), (320, 160, 1.0))
_LOCAL_STAGE = 1  # Its fits are kept too, since a hole may span several planes.
_STEPS = 3  # Gauss–Newton steps in a stage.
_STIFFNESS = 0.3  # For each point; any less lets a short edge twist a fit.
_COMPOSED = 12  # So many of the best fits are also inverted, and applied twice.
_SAME = 1.5  # Fits that differ by fewer pixels than this, all over the hole, are one.


def fit_ring(ring: Ring, homographies: np.ndarray, seeds: np.ndarray, job: Job) -> np.ndarray:
    """The (n, 3, 3) fits that grow from these first guesses, each around its seed."""
    rows, cols, values = ring.telling
    centres, owners = np.unique(seeds, axis=0, return_inverse=True)
    distances = np.hypot(rows - centres[:, :1], cols - centres[:, 1:])
    local = homographies[:0]
    for stage, (count, radius, share) in enumerate(_STAGES):
        job.check()
        if not len(homographies):
            return local
        near = np.array([np.resize(np.flatnonzero(each <= radius), count) for each in distances])
        chosen = near[owners.ravel()]
        points = rows[chosen], cols[chosen], values[chosen]
        homographies, misfits = fit(homographies, points, ring.source, _STEPS, _STIFFNESS * count)
        kept = np.argsort(misfits, kind="stable")[: math.ceil(share * len(misfits))]
        kept = kept[np.isfinite(misfits[kept])]
        kept = kept[_distinct(ring, homographies[kept])]
        homographies, owners = homographies[kept], owners[kept]
        if stage == _LOCAL_STAGE:
            local = homographies
    found = np.concatenate([_composed(ring, homographies[:_COMPOSED]), homographies, local])
    return found[_distinct(ring, found)]


def _composed(ring: Ring, homographies: np.ndarray) -> np.ndarray:
    """Steps back, and double steps, which reach past the hole where a single one lands in it."""
    inverses, count = np.linalg.inv(homographies), _STAGES[-1][0]
    composed = np.concatenate([inverses, homographies @ homographies, inverses @ inverses])
    rows, cols, values = (np.resize(each, count) for each in ring.telling)
    depths = composed[:, 2] @ (rows.mean(), cols.mean(), 1)
    composed = composed[depths > 1e-3] / depths[depths > 1e-3, None, None]
    if not len(composed):
        return composed
    rows, cols, values = (np.tile(each, (len(composed), 1)) for each in (rows, cols, values))
    return fit(composed, (rows, cols, values), ring.source, _STEPS - 1, _STIFFNESS * count)[0]


def _distinct(ring: Ring, homographies: np.ndarray) -> np.ndarray:
    """Which homographies differ, somewhere in the hole's box, from all those before them."""
    rows, cols = (np.array([side.start, side.stop], np.float32) for side in ring.box)
    corners = np.hstack(project(homographies, rows.repeat(2), np.tile(cols, 2))).T.copy()
    same = np.abs(corners[:, :, None] - corners[:, None]).max(axis=0) < _SAME
    return ~np.tril(same, -1).any(axis=1)
