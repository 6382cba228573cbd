"""How far a source patch's map is from what a target patch asks for."""

import numpy as np

from ..problem import Guide, Layout
from ..shared.resize import centres, scale_map
from .grid import PatchGrid
from .levels import Level
from .variants import unsigned

# A squared difference between the maps costs a multiple of the source's variance. The multiple
# starts at the second number and doubles with each level up to the first, so that the map settles
# the layout and the texture settles the detail.
_LABEL_COSTS, _CONTINUOUS_COSTS = (1.2, 0.36), (60.0, 5.0)
_LAYOUT_SIDE = 110  # The layout is followed at levels where the pictures are about this small.
_FIRMER_BORDERS = 2  # A layout comes with more coherence, which would round off thin strokes.
_WRONG_REGION = 30  # A border may stray cheaply, but a patch from another region may not.
_VARIANCE_PIXELS = 2000  # So many estimate the variance well enough.
_TAPS = (0.1, 0.5, 0.9)  # Maps are smooth, so each side of a patch is read only at these shares.
_NEARLY_RICHEST = 0.8  # Drawing among all patches this rich in a label keeps some variety.


class Guidance:
    """The maps of one level, read at up to 3×3 points of each patch.

    At coarse levels, the guide's layout is read with them, as further channels.
    """

    def __init__(
        self, guide: Guide, level: Level, grid: PatchGrid, source_shape: tuple[int, ...]
    ) -> None:
        usable = np.flatnonzero(level.usable)
        some = usable[:: 1 + len(usable) // _VARIANCE_PIXELS]
        coarsest, finest = _LABEL_COSTS if guide.labelled else _CONTINUOUS_COSTS
        if guide.layout is not None:
            finest *= _FIRMER_BORDERS
        cost = min(coarsest, finest * 2**level.number) * guide.strength
        cost *= level.source.reshape(level.usable.size, -1)[some].var(axis=0).sum() + 1e-4
        self.labelled, self.scale = guide.labelled, np.float32(np.sqrt(cost))
        self.periodic = guide.cell is not None
        self._maps = guide.source.shape[2]  # So many channels come before the layout's.

        # These two are not yet multiplied by `scale`, so that one-hot labels stay small.
        self.source, self.target = guide.source, guide.target
        self.weights = None if guide.painted.all() else guide.painted[..., None]
        if guide.layout is not None and _follows_layout(level):
            self._add_layout(guide.layout, guide.painted, level, source_shape)

        taps = np.unique((np.array(_TAPS) * grid.size).astype(int))
        self._taps = (taps[:, None] * level.usable.shape[1] + taps).ravel()
        self._source = self.source.reshape(level.usable.size, -1)
        indices = grid.indices[:, None] + (taps[:, None] * grid.width + taps).ravel()

        def read(image: np.ndarray) -> np.ndarray:
            return grid.cut(image).reshape(grid.free.size, -1).take(indices, axis=0)

        wanted = read(self.target)
        self.wanted = wanted.reshape(grid.count, -1) * self.scale  # (patches, taps * k)
        self.painted = None  # The weight of each entry of `wanted`, unless all are 1.
        if self.weights is not None:
            weights = np.broadcast_to(read(self.weights), wanted.shape)
            self.painted = weights.astype(np.float32).reshape(grid.count, -1)

    def offered(self, sources: np.ndarray) -> np.ndarray:
        """The map under source patches, laid out like `wanted`."""
        taps = self._source.take(sources[:, None] + self._taps, axis=0)
        return taps.reshape(len(sources), -1) * self.scale

    def of_own_label(self, drawn: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """For each patch, one of the `drawn` sources that is richest in the label it wants most.

        Likeness of colour would never suggest one for a stroke too thin for the coarse levels.
        """
        offered = self._labels(self.offered(drawn)).sum(axis=1)
        richest = np.argsort(-offered, axis=0, kind="stable")
        counts = np.count_nonzero(offered >= _NEARLY_RICHEST * offered.max(axis=0), axis=0)
        wanted = np.einsum("ntk->nk", self._labels(self.wanted)).argmax(1)
        return drawn[richest[rng.integers(counts[wanted]), wanted]]

    def costs(self, targets: np.ndarray, sources: np.ndarray) -> np.ndarray:
        """The cost per pixel of giving these target patches these sources."""
        differences = self.offered(sources)
        differences -= self.wanted.take(targets, axis=0)
        if self.painted is not None:
            differences *= self.painted.take(targets, axis=0)
        costs = np.einsum("nd,nd->n", differences, differences) / len(self._taps)
        if self.labelled:
            labels, own = self._labels(differences), costs
            if labels.size < differences.size:
                own = np.einsum("ntk,ntk->n", labels, labels) / len(self._taps)
            wrong = own / (2 * self.scale**2)  # The share of the patch that has a wrong label.
            costs += _WRONG_REGION * wrong * wrong * own
        return costs

    def _labels(self, taps: np.ndarray) -> np.ndarray:
        """(patches, taps, labels), from an array that is laid out like `wanted`."""
        return taps.reshape(len(taps), len(self._taps), -1)[..., : self._maps]

    def _add_layout(
        self, layout: Layout, painted: np.ndarray, level: Level, source_shape: tuple[int, ...]
    ) -> None:
        if level.origins is None:
            source = scale_map(layout.source, level.usable.shape)
        else:
            rows, cols = np.divmod(unsigned(level.origins), source_shape[1])
            down, across = layout.source.shape[:2]
            source = layout.source[
                centres(rows, source_shape[0], down), centres(cols, source_shape[1], across)
            ]
        self.source = np.dstack([self.source, source])
        self.target = np.dstack([self.target, scale_map(layout.target, painted.shape)])
        weight = scale_map(layout.weight, painted.shape) * painted
        repeats = self._maps, source.shape[2]
        self.weights = np.dstack([painted, weight]).repeat(repeats, axis=2)


def _follows_layout(level: Level) -> bool:
    """Broad colour is settled at the coarse levels. At fine ones it would only limit the choice."""
    return level.mask.size * level.usable.size <= _LAYOUT_SIDE**4
