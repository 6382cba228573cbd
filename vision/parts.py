"""A mask that is kept as a box of a picture and the part of the mask inside that box."""

from dataclasses import dataclass

import numpy as np

from texweave.core.shared.masks import Box, bounds, extent, overlap, shift


@dataclass(frozen=True, eq=False)
class MaskPart:
    """A bool `mask` that lies in the (rows, cols) slices `box`, and is false everywhere else."""

    box: Box
    mask: np.ndarray

    @classmethod
    def filling(cls, box: Box) -> "MaskPart":
        """All of `box`."""
        return cls(box, np.broadcast_to(True, extent(box)))

    @classmethod
    def of(cls, mask: np.ndarray) -> "MaskPart":
        """The true part of a mask over the whole picture."""
        return cls((slice(0, mask.shape[0]), slice(0, mask.shape[1])), mask).trimmed()

    def trimmed(self) -> "MaskPart":
        """The same mask in the smallest box, which is empty if the mask is."""
        box = bounds(self.mask) or (slice(0, 0), slice(0, 0))
        return MaskPart(shift(box, self.box[0].start, self.box[1].start), self.mask[box])

    def within(self, box: Box) -> np.ndarray:
        """The mask over another box of the picture, such as all of it."""
        result = np.zeros(extent(box), bool)
        if shared := overlap(self.box, box):
            result[_relative(shared, box)] = self.mask[_relative(shared, self.box)]
        return result

    def on_grid(self, box: Box, side: int) -> np.ndarray:
        """Which cells of a square grid over `box` hold a true pixel."""
        cells = self.within(box)
        for axis, length in enumerate(extent(box)):
            cells = np.logical_or.reduceat(cells, np.arange(side) * length // side, axis)
        return cells


def _relative(box: Box, outer: Box) -> Box:
    return shift(box, -outer[0].start, -outer[1].start)
