"""Crisp outlines: where the patches over a pixel give it different labels, one label wins.

A plain vote would mix a sky into a hill over the whole width of a patch.
"""

import numpy as np

from ..problem import Guide
from ..shared.windows import Windows
from .grid import PatchGrid
from .levels import Level

_SHARPNESS = 3  # A label's weight is raised to this power, which leaves about one soft pixel.
_PAINTED = 2  # The label that was painted on a pixel counts so many times.
_NEAR, _FAR = 1, 6  # The step across a border is measured from so many pixels back on each side.
_CRISP = 0.55  # An outline is crisp if the near step is this share of the far one.


class Outlines:
    """The commonest label of each pixel of a level. Labels with soft outlines count as one."""

    def __init__(self, guide: Guide, level: Level, grid: PatchGrid) -> None:
        source, count = _commonest(guide.source), guide.source.shape[2]
        soft = _are_soft(level, source, count)
        merged = np.where(soft, soft.argmax(), np.arange(count)).astype(np.uint8)
        source = merged.take(source)[..., None]
        target = grid.cut(merged.take(_commonest(guide.target)))[..., None]
        self._offered, self._patches = Windows(source, grid.stride), Windows(source, grid.size)
        self._wanted = Windows(target, grid.stride)[grid.cell_indices]
        self._straddling = np.flatnonzero(_mixed(Windows(target, grid.size)[grid.indices]))

    def cut_patches(self, nnf: np.ndarray) -> np.ndarray:
        """The patches that a painted border runs through, though their sources have none."""
        return self._straddling[~_mixed(self._patches[nnf[self._straddling]])]

    def sharpen(
        self, sources: np.ndarray, weights: np.ndarray, part: slice
    ) -> tuple[np.ndarray, np.ndarray]:
        """The cells of `part` whose voters disagree, and new (cells, voters, pixels) weights.

        `sources` are the (cells, voters) that are voted, and `weights` what each counts so far.
        """
        offered = self._offered[sources]
        disputed = np.flatnonzero((offered != offered[:, :1]).any(axis=(1, 2)))
        offered, weights = offered[disputed], weights[disputed]
        support = np.zeros(offered.shape, np.float32)
        for voter in range(offered.shape[1]):
            support += (offered == offered[:, voter, None]) * weights[:, voter, None]
        support[offered == self._wanted[part][disputed, None]] *= _PAINTED
        weights = weights * support**_SHARPNESS
        return disputed, weights / weights.sum(axis=1, keepdims=True)


def _mixed(patches: np.ndarray) -> np.ndarray:
    return (patches != patches[:, :1]).any(axis=1)


def _commonest(labels: np.ndarray) -> np.ndarray:
    """A loop over the labels is far quicker than `argmax` along them."""
    most, found = labels[..., 0], np.zeros(labels.shape[:2], np.uint8)
    for label in range(1, labels.shape[2]):
        found[labels[..., label] > most] = label
        most = np.maximum(most, labels[..., label])
    return found


def _are_soft(level: Level, labels: np.ndarray, count: int) -> np.ndarray:
    """For each label, whether its borders in the source are blurred, or lie on no edge."""
    excess = np.zeros(count)
    for axis in (0, 1):
        lines, colors = labels.swapaxes(0, axis), level.source.swapaxes(0, axis)[..., :-1]
        rows, cols = np.nonzero(lines[:-1] != lines[1:])
        reach = np.array([[_NEAR], [_FAR]])
        before, after = (
            (at.clip(0, len(lines) - 1), cols) for at in (rows - reach, rows + 1 + reach)
        )
        usable = level.usable.swapaxes(0, axis)
        near, far = colors[after] - colors[before]
        terms = np.vecdot(near - _CRISP * far, far) * (usable[before] & usable[after]).all(axis=0)
        for side in (0, 1):
            excess += np.bincount(lines[rows + side, cols], terms, count)
    return excess < 0
