"""Removing the steps in brightness where copied patches meet each other and the photo.

This is the paper's future work, matches that are a little lighter or darker, done afterwards: a
smooth correction gives each seam the slope that its two sides had in the source.
"""

from collections.abc import Iterator
from dataclasses import replace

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
    pulls = []
    for places, around in _sides(canvas, job):
        there = canvas.mask.take(around) | canvas.known.take(around)
        pulls.append(np.einsum("isc,is->ic", _steps(canvas, places, around), there))
    return _spread(canvas, np.concatenate(pulls), job) / np.float32(WORST)


def membrane(canvas: Canvas, job: Job) -> np.ndarray:
    """A smooth fill that joins the known pixels: float32 (places, channels), in levels."""
    pulls, counts = [], []
    for _, around in _sides(canvas, job):
        known = canvas.known.take(around)
        pulls.append((canvas.state[around, 0] * known[:, :, None]).sum(axis=1, dtype=np.float32))
        counts.append(known.sum(axis=1, keepdims=True, dtype=np.float32))
    pull, count = np.concatenate(pulls), np.concatenate(counts)
    mean = pull.sum(axis=0) / max(count.sum(), 1)
    return np.clip(
        mean + _spread(canvas, pull - count * mean, replace(job, progress=None)), 0, WORST
    )


def _sides(canvas: Canvas, job: Job) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The masked places in runs, with the four neighbours of each."""
    for places in pieces(canvas.places, _PIECE):
        job.check()
        yield places, canvas.around(places, canvas.adjacent[_SIDES])


def _spread(canvas: Canvas, pulls: np.ndarray, job: Job) -> np.ndarray:
    """Solve the screened Poisson equation on the mask for each column of `pulls`."""
    count = len(canvas.places)
    numbers = np.zeros(canvas.mask.size, np.int32)
    numbers[canvas.places] = np.arange(count)
    columns, entries = np.empty((count, 5), np.int32), np.empty((count, 5), np.float32)
    for places, around in _sides(canvas, job):
        rows, filled = numbers[places], canvas.mask.take(around)
        diagonal = (filled | canvas.known.take(around)).sum(axis=1) + tuning.LEVELING_REACH**-2
        columns[rows] = np.column_stack([rows, numbers.take(around)])
        entries[rows] = np.column_stack([diagonal, -1.0 * filled])
    starts = np.arange(0, 5 * count + 1, 5, dtype=np.int32 if 5 * count < 2**31 else np.int64)
    matrix = sparse.csr_array((entries.ravel(), columns.ravel(), starts), (count, count))
    shares = np.linspace(0, 1, pulls.shape[1] + 1)
    solved = [_solve(matrix, pull, job.part(*shares[i : i + 2])) for i, pull in enumerate(pulls.T)]
    return np.column_stack(solved)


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
    return total * np.maximum(1 - size * size, 0)[:, :, None]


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
