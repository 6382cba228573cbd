"""Principal axes, which shrink a neighbourhood of any size to a few numbers."""

import numpy as np

from ..job import Job
from . import tuning
from .layer import Layer, Window

_UNIT = 512  # the length of an axis, whose entries are whole numbers so that products are exact
_MOST_VALUES = 2_000_000


def _orthonormal(rows: np.ndarray) -> np.ndarray:
    """Gram-Schmidt, by hand since LAPACK's rounding varies with threads. Spare rows become 0."""
    result = np.zeros_like(rows)
    for number, row in enumerate(rows):
        earlier = result[:number]
        rest = row - np.einsum("i,ij->j", np.einsum("ij,j->i", earlier, row), earlier)
        length = np.square(rest).sum()
        if length > 1e-16 * np.square(row).sum():
            result[number] = rest / length**0.5
    return result


def find(layer: Layer, window: Window, places: np.ndarray, count: int, job: Job) -> np.ndarray:
    """The axes along which these neighbourhoods vary most: float32 (length, count or fewer)."""
    rng = np.random.default_rng(0)
    length = layer.length(window)
    chosen = rng.permutation(places)[: min(tuning.AXIS_WINDOWS, _MOST_VALUES // length)]
    vectors = layer.read(window, chosen).astype(np.float64)
    vectors -= np.rint(vectors.mean(axis=0))
    axes = rng.integers(-8, 9, (min(count, length), length)).astype(np.float64)
    for _ in range(tuning.AXIS_ROUNDS):  # subspace iteration
        job.check()
        axes = np.rint(_orthonormal((axes @ vectors.T) @ vectors) * _UNIT)
    return np.ascontiguousarray(axes.T, np.float32)


def project(vectors: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """Whole-number vectors as whole-number points along the axes."""
    return np.rint(vectors @ axes / _UNIT)


def points_of(
    layer: Layer, window: Window, places: np.ndarray, axes: np.ndarray, job: Job
) -> np.ndarray:
    """Project the neighbourhoods of `places`, without ever holding them all."""
    points = np.empty((len(places), axes.shape[1]), np.float32)
    step = layer.batch_size(window)
    for start in range(0, len(places), step):
        job.check()
        part = slice(start, start + step)
        points[part] = project(layer.read(window, places[part]), axes)
    return points
