"""What a stage of a heal comes back with: the pixels that it filled, or why it stood aside."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .masks import Box


@dataclass(frozen=True)
class Transfer:
    """Pixels for a hole or a part of one, already matched to the light of its rim."""

    covered: np.ndarray  # bool (rows, cols), within the mask
    pixels: np.ndarray  # (covered pixels in raster order, channels), in the picture's dtype
    origins: np.ndarray  # (covered pixels, 2): the rows and columns that were copied
    sample: int = 0  # Whose they are: 0 for the picture's own, or a reference's number from 1.
    top_left: tuple[int, int] = (0, 0)  # Where `covered` lies in the picture.

    @property
    def box(self) -> Box:
        """The box of `covered`."""
        (top, left), (rows, cols) = self.top_left, self.covered.shape
        return slice(top, top + rows), slice(left, left + cols)

    def out_of(self, crop: Box) -> "Transfer":
        """This transfer, which was made in a crop of the picture, in the picture itself."""
        top, left = crop[0].start, crop[1].start
        origins = self.origins if self.sample else self.origins + np.array([top, left], np.int32)
        top_left = top + self.top_left[0], left + self.top_left[1]
        return replace(self, origins=origins, top_left=top_left)


@dataclass(frozen=True)
class Skipped:
    """A stage stood aside, and left the hole to the next."""

    reason: str


Outcome = Sequence[Transfer] | Skipped
