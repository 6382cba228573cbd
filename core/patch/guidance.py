"""How far a source patch's map is from what a target patch asks for."""

import numpy as np

from ..problem import Guide
from .grid import Grid
from .pyramid import Level

# What a squared difference between the maps costs, as a multiple of the source's variance.
# At full size it is less, doubling with each level up, so that detail answers to the texture.
_LABEL_COSTS, _RAMP_COSTS = (1.2, 0.36), (60.0, 5.0)
_WHOLLY_WRONG = (
    30  # a border may stray cheaply, but a patch from another region is this much dearer
)


class Guidance:
    """The maps of one level, read at up to 3×3 points of each patch."""

    def __init__(self, guide: Guide, level: Level, grid: Grid) -> None:
        some = np.flatnonzero(level.usable)
        pixels = level.source.reshape(level.usable.size, -1)[some[:: 1 + len(some) // 2000]]
        full, finest = _LABEL_COSTS if guide.labelled else _RAMP_COSTS
        cost = min(full, finest * 2**level.number) * guide.strength
        cost *= pixels.var(axis=0).sum() + 1e-4
        self.guide, self.scale = guide, np.float32(np.sqrt(cost))

        taps = np.unique((np.array([0.1, 0.5, 0.9]) * grid.size).astype(int))
        self._taps = (taps[:, None] * level.usable.shape[1] + taps).ravel()
        self._source = guide.source.reshape(level.usable.size, -1) * self.scale
        places = grid.corners[:, None] + (taps[:, None] * grid.width + taps).ravel()
        wanted = grid.cut(guide.target).reshape(grid.free.size, -1).take(places, axis=0)
        self.wanted = wanted.reshape(grid.count, -1) * self.scale  # (patches, taps * k)
        self.painted = None
        if not guide.painted.all():
            painted = grid.cut(guide.painted).take(places).astype(np.float32)
            self.painted = painted.repeat(guide.target.shape[2], axis=1)

    def offered(self, corners: np.ndarray) -> np.ndarray:
        """The map under source patches, laid out like `wanted`."""
        return self._source.take(corners[:, None] + self._taps, axis=0).reshape(len(corners), -1)

    def of_own_label(self, drawn: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """For each patch, one of the `drawn` sources that is richest in the label it wants most.

        Likeness of colour would never suggest one for a stroke too thin for the coarse levels.
        """
        labels = self._source.shape[1]
        offered = self.offered(drawn).reshape(len(drawn), -1, labels).sum(axis=1)
        richest = np.argsort(-offered, axis=0, kind="stable")
        counts = np.count_nonzero(offered >= 0.8 * offered.max(axis=0), axis=0)
        wanted = np.einsum("ntk->nk", self.wanted.reshape(len(self.wanted), -1, labels)).argmax(1)
        return drawn[richest[rng.integers(counts[wanted]), wanted]]

    def costs(self, owners: np.ndarray, corners: np.ndarray) -> np.ndarray:
        """The cost per pixel of giving target patches `owners` these sources."""
        gaps = self.offered(corners)
        gaps -= self.wanted.take(owners, axis=0)
        if self.painted is not None:
            gaps *= self.painted.take(owners, axis=0)
        costs = np.einsum("nd,nd->n", gaps, gaps) / len(self._taps)
        if self.guide.labelled:
            wrong = costs / (2 * self.scale**2)
            costs *= 1 + _WHOLLY_WRONG * wrong * wrong
        return costs
