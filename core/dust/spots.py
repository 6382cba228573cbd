"""Found dust as separate things, which can be ringed, dropped and joined into a mask."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..shared.masks import Box


@dataclass(frozen=True, eq=False)
class DustSpot:
    """One shadow of sensor dust, one speck or one hair."""

    box: Box  # In the image.
    mask: np.ndarray  # bool, over the box, with the margin that a clean fill needs
    sensitivity: float  # The least at which it is found.

    @property
    def centre(self) -> tuple[float, float]:
        """The (x, y) of its ring, where the top left pixel reaches from 0 to 1."""
        rows, cols = self.box
        return (cols.start + cols.stop) / 2, (rows.start + rows.stop) / 2

    @property
    def radius(self) -> float:
        """The radius of a ring about `centre` that holds all of it, in pixels."""
        rows, cols = np.nonzero(self.mask)
        height, width = self.mask.shape
        return float(np.hypot(rows - (height - 1) / 2, cols - (width - 1) / 2).max()) + 0.5


def mask_of_spots(spots: Iterable[DustSpot], shape: tuple[int, ...]) -> np.ndarray:
    """The bool mask that covers some spots of a picture of this `shape`."""
    mask = np.zeros(shape[:2], bool)
    for spot in spots:
        mask[spot.box] |= spot.mask
    return mask


def without_repeats(spots: list[DustSpot], shape: tuple[int, int]) -> list[DustSpot]:
    """The spots, surest first, less those that lie mostly under surer ones."""
    kept, covered = [], np.zeros(shape, bool)
    for spot in sorted(spots, key=lambda spot: spot.sensitivity):
        if covered[spot.box][spot.mask].mean() < 0.5:
            kept.append(spot)
            covered[spot.box] |= spot.mask
    return kept
