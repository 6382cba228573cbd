"""Self-organising maps, after Parada and Ruiz-del-Solar (2001), trained in batches.

A unit's *cell* is the training vectors that it wins.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse

from ..job import Job
from ..shared.nearest import BlockedBruteForce
from ..shared.threads import chunks
from . import pca, tuning
from .level import NeighborhoodShape, PaddedLevel

_PRIOR = 1e-6  # This tiny weight on the mean of all decides only for a unit far from any winner.


def organize(points: np.ndarray, side: int, start: np.ndarray | None, job: Job) -> np.ndarray:
    """Train a map of `side` × `side` units from `start`, and return the unit that wins each point.

    With no start, the map is first laid over the two leading principal axes.
    """
    if start is None:
        ranks = points[:, :2].argsort(axis=0).argsort(axis=0) * side // len(points)
        cells = ranks[:, 0] * side + ranks[:, -1]
    else:
        cells = BlockedBruteForce.among(start).nearest(points, job)
    for epoch, reach in enumerate(np.geomspace(*tuning.SOM_REACH, tuning.SOM_EPOCHS)):
        job.report(epoch / tuning.SOM_EPOCHS)
        units = np.rint(batch_update(cells, points, side, reach))
        cells = BlockedBruteForce.among(units).nearest(points, job)
    return cells


def batch_update(cells: np.ndarray, values: np.ndarray, side: int, reach: float) -> np.ndarray:
    """Kohonen's batch rule: each unit moves to the mean of what it and those near it won."""
    sums = cell_sums(cells, np.column_stack([values, np.ones(len(values), np.float32)]), side**2)
    sums = ndimage.gaussian_filter(sums.reshape(side, side, -1), (reach, reach, 0), mode="constant")
    sums = sums.reshape(side**2, -1)
    return (sums[:, :-1] + _PRIOR * values.mean(axis=0)) / (sums[:, -1:] + _PRIOR)


def cell_sums(cells: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Add up the rows of `values` that share a cell: (count, columns)."""
    ones = np.ones(len(cells), np.float32)
    belongs = sparse.csc_array((ones, cells, np.arange(len(cells) + 1)), (count, len(cells)))
    return np.asarray(belongs @ values)


@dataclass(frozen=True)
class Prototypes:
    """A trained map as little pictures, from which the map of the next finer level starts."""

    patches: np.ndarray  # (units, side, side, channels)
    guide: np.ndarray | None  # (units, k)

    @classmethod
    def of(
        cls, level: PaddedLevel, sources: np.ndarray, cells: np.ndarray, side: int
    ) -> "Prototypes":
        """The mean surroundings of the sources that each unit won."""
        size, reach = tuning.PROTOTYPE_SIDE, tuning.PROTOTYPE_REACH
        means = batch_update(cells, level.windows(level.pixels, sources, size, size), side, reach)
        guide = None
        if level.guide is not None:
            guide = batch_update(cells, level.guide[sources], side, reach)
        return cls(means.reshape(side**2, size, size, -1), guide)

    def expand(
        self, level: PaddedLevel, shape: NeighborhoodShape, axes: np.ndarray, side: int
    ) -> np.ndarray:
        """Parada's Figure 6: double each prototype, and grow the map to `side` × `side` units."""
        units, radius = len(self.patches), self.patches.shape[1] // 2
        halved = np.trunc((np.arange(shape.side) - shape.radius) / 2).astype(int)
        offsets = np.arange(shape.parent_side) - shape.parent_side // 2
        own, parent = (steps.clip(-radius, radius) + radius for steps in (halved, offsets))
        points = np.empty((units, axes.shape[1]), np.float32)
        for part in chunks(units, level.batch_size(shape)):
            patches = self.patches[part]
            parts = [
                patches[:, own[: shape.height, None], own, : level.channels],
                patches[:, parent[:, None], parent],
                *([] if self.guide is None else [self.guide[part]]),
            ]
            vectors = np.hstack([values.reshape(len(patches), -1) for values in parts])
            points[part] = pca.project(np.rint(vectors), axes)
        old = round(units**0.5)
        grown = ndimage.zoom(points.reshape(old, old, -1), (side / old, side / old, 1), order=1)
        return np.rint(grown).reshape(side**2, -1)
