"""Removing the steps in brightness where copied patches meet each other and the photo.

This is the paper's future work, matches that are a little lighter or darker, done afterwards: a
smooth correction gives each seam the slope that its two sides had in the source.
"""

import numpy as np
from scipy import sparse

from ..job import Job
from . import tuning
from .arrays import pieces
from .canvas import Canvas
from .scene import WORST

_PIECE = 1 << 15
_SIDES = np.array([1, 3, 4, 6])  # above, left, right and below among the adjacent pixels
_SOLVED = 1e-3


def correction(canvas: Canvas, job: Job) -> np.ndarray:
    """What to add to each of `canvas.places`: float32 (places, colours), on the 0..1 scale."""
    count = len(canvas.places)
    numbers = np.zeros(canvas.mask.size, np.int32)
    numbers[canvas.places] = np.arange(count)
    columns = np.empty((count, 5), np.int32)
    entries = np.empty((count, 5), np.float32)
    pulls = np.empty((canvas.scene.colors, count), np.float32)
    for places in pieces(canvas.places, _PIECE):
        job.check()
        rows = numbers[places]
        around = canvas.around(places, canvas.adjacent[_SIDES])
        filled = canvas.mask.take(around)
        there = filled | canvas.known.take(around)
        columns[rows] = np.column_stack([rows, numbers.take(around)])
        diagonal = there.sum(axis=1) + tuning.LEVELING_REACH**-2
        entries[rows] = np.column_stack([diagonal, -1.0 * filled])
        pulls[:, rows] = np.einsum("isc,is->ci", _steps(canvas, places, around), there)
    starts = np.arange(0, 5 * count + 1, 5)
    matrix = sparse.csr_array((entries.ravel(), columns.ravel(), starts), (count, count))
    shares = np.linspace(0, 1, len(pulls) + 1)
    solved = [_solve(matrix, pull, job.part(*shares[i : i + 2])) for i, pull in enumerate(pulls)]
    return np.column_stack(solved) / np.float32(WORST)


def _steps(canvas: Canvas, places: np.ndarray, around: np.ndarray) -> np.ndarray:
    """How much lighter each side's neighbour is than the source suggests: (places, 4, colours)."""
    sample, colors = canvas.sample, canvas.scene.colors
    steps = sample.steps[canvas.adjacent[_SIDES]]
    own = canvas.state[places, None, 0, :colors]
    theirs = canvas.state.take(around, axis=0)[:, :, 0, :colors]
    total = np.zeros(theirs.shape, np.float32)
    votes = np.zeros(around.shape, np.float32)
    ahead = canvas.origins.take(places)[:, None] + steps  # what this pixel expects there
    behind = canvas.origins.take(around) - steps  # what the neighbour expects here
    for spots, real, sign in ((ahead, theirs, 1), (behind, own, -1)):
        usable = sample.usable.take(spots, mode="clip")
        expected = sample.values.take(spots, axis=0, mode="clip")[:, :, :colors]
        total += sign * (real - expected) * usable[:, :, None]
        votes += usable
    total /= np.maximum(votes, 1)[:, :, None]
    size = np.einsum("isc,isc->is", total, total) / (colors * tuning.STEP_LIMIT**2)
    return total * np.maximum(1 - size, 0)[:, :, None]


def _solve(matrix: sparse.csr_array, pull: np.ndarray, job: Job) -> np.ndarray:
    """Conjugate gradients. SciPy's sums through BLAS, whose rounding depends on its threads."""
    solution, residual, direction = np.zeros_like(pull), pull.copy(), pull.copy()
    error = np.square(residual).sum()
    for done in range(tuning.LEVELING_ROUNDS):
        job.report(done / tuning.LEVELING_ROUNDS)
        if error < _SOLVED:
            break
        pushed = matrix @ direction
        step = error / (direction * pushed).sum()
        solution += step * direction
        residual -= step * pushed
        previous, error = error, np.square(residual).sum()
        direction = residual + (error / previous) * direction
    return solution
