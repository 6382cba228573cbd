"""Self-organising maps, after Parada and Ruiz-del-Solar (2001), trained in batches."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse

from ..job import Job
from . import axes as principal
from . import exact, tuning
from .layer import Layer, Window


def cell_sums(cells: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Add up the rows of `values` that share a cell: (count, columns)."""
    ones = np.ones(len(cells), np.float32)
    belongs = sparse.csc_array((ones, cells, np.arange(len(cells) + 1)), (count, len(cells)))
    return np.asarray(belongs @ values)


def _smoothed_means(cells: np.ndarray, values: np.ndarray, side: int, reach: float) -> np.ndarray:
    """Kohonen's batch rule: each unit moves to the mean of what it and those near it won."""
    sums = cell_sums(cells, np.column_stack([values, np.ones(len(values), np.float32)]), side**2)
    sums = ndimage.gaussian_filter(sums.reshape(side, side, -1), (reach, reach, 0), mode="constant")
    sums = sums.reshape(side**2, -1)
    prior = 1e-6  # a unit far from any winner returns to the mean of all
    return (sums[:, :-1] + prior * values.mean(axis=0)) / (sums[:, -1:] + prior)


def organize(points: np.ndarray, side: int, start: np.ndarray | None, job: Job) -> np.ndarray:
    """Train a map of `side` x `side` units from `start`, and return the unit that wins each point.

    With no start, the map is first spread over the two leading axes.
    """
    if start is None:
        ranks = points[:, :2].argsort(axis=0).argsort(axis=0) * side // len(points)
        cells = ranks[:, 0] * side + ranks[:, -1]
    else:
        cells = exact.nearest(points, exact.tables(start), job)
    for epoch, reach in enumerate(np.geomspace(*tuning.SOM_REACH, tuning.SOM_EPOCHS)):
        job.report(epoch / tuning.SOM_EPOCHS)
        units = np.rint(_smoothed_means(cells, points, side, reach))
        cells = exact.nearest(points, exact.tables(units), job)
    return cells


@dataclass(frozen=True)
class Prototypes:
    """A trained map as little pictures, from which the map of the next finer level starts."""

    patches: np.ndarray  # (units, side, side, channels)
    guide: np.ndarray | None  # (units, k)

    @classmethod
    def of(cls, layer: Layer, places: np.ndarray, cells: np.ndarray, side: int) -> "Prototypes":
        """The mean surroundings of the places that each unit won."""
        steps = np.arange(-2, 3)
        squares = layer.pixels[places[:, None, None] + steps[:, None] * layer.stride + steps]
        means = _smoothed_means(cells, squares.reshape(len(places), -1), side, 0.5)
        guide = None
        if layer.guide is not None:
            guide = _smoothed_means(cells, layer.guide[places], side, 0.5)
        return cls(means.reshape(side**2, *squares.shape[1:]), guide)

    def expand(self, layer: Layer, window: Window, axes: np.ndarray, side: int) -> np.ndarray:
        """Parada's Figure 6: double each prototype, and grow the map to `side` x `side` units."""
        units, reach = len(self.patches), self.patches.shape[1] // 2
        own = np.fix((np.arange(window.side) - window.radius) / 2).astype(int)
        own = own.clip(-reach, reach) + reach
        above = (np.arange(window.parent_side) - window.parent_side // 2).clip(
            -reach, reach
        ) + reach
        points = np.empty((units, axes.shape[1]), np.float32)
        step = layer.batch_size(window)
        for part in (slice(start, start + step) for start in range(0, units, step)):
            patches = self.patches[part]
            parts = [
                patches[:, own[: window.height, None], own, : layer.channels],
                patches[:, above[:, None], above],
                *([] if self.guide is None else [self.guide[part]]),
            ]
            vectors = np.hstack([values.reshape(len(patches), -1) for values in parts])
            points[part] = principal.project(np.rint(vectors), axes)
        old = round(units**0.5)
        grown = ndimage.zoom(points.reshape(old, old, -1), (side / old, side / old, 1), order=1)
        return np.rint(grown).reshape(side**2, -1)
