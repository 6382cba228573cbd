"""A pattern's lattice, as the phase of every point: how many cells it lies from the origin."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage


@dataclass(frozen=True)
class Lattice:
    """The phases are `waves @ (row, col)`, plus a smooth drift. Planks have one, and bricks two."""

    waves: np.ndarray  # (directions, 2): the cycles in a step of one pixel down, and one across
    drift: np.ndarray  # (directions, rows, cols): the coefficients of a cubic B-spline
    spacing: float = np.inf  # The pixels between its knots, of which the second is at pixel 0.

    @classmethod
    def straight(cls, waves: np.ndarray) -> "Lattice":
        """A lattice with no drift."""
        return cls(waves, np.zeros((len(waves), 4, 4)))

    @property
    def periods(self) -> np.ndarray:
        """The pixels from one row of cells to the next, in each direction."""
        return 1 / np.hypot(*self.waves.T)

    @property
    def cell(self) -> np.ndarray:
        """(2, directions): the rows and columns that one cycle of each phase spans."""
        return np.linalg.inv(completed(self.waves))[:, : len(self.waves)]

    def phases(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """float32 (directions, rows, cols): the phases over a grid."""
        down, across = (
            splines(places / self.spacing, count)
            for places, count in zip((rows, cols), self.drift.shape[1:], strict=True)
        )
        lines = down @ self.drift @ across.T
        lines += self.waves[:, :1, None] * rows[:, None]
        lines += self.waves[:, 1:, None] * cols
        return lines.astype(np.float32)

    def drift_at(self, points: np.ndarray) -> np.ndarray:
        """(directions, n): the drift at (2, n) points. Beyond its knots it stays as it is."""
        places = points / self.spacing + 1
        return np.array(
            [
                ndimage.map_coordinates(plane, places, mode="nearest", prefilter=False)
                for plane in self.drift
            ]
        )


def splines(places: np.ndarray, count: int) -> np.ndarray:
    """(n, count): the weight of each coefficient at n places, which are counted in knots."""
    away = np.abs(places.clip(0, count - 3)[:, None] + 1 - np.arange(count))
    return (np.maximum(2 - away, 0) ** 3 - 4 * np.maximum(1 - away, 0) ** 3) / 6


def completed(waves: np.ndarray) -> np.ndarray:
    """(2, 2) waves. Rows alone get a second wave, which runs along them."""
    return waves if len(waves) == 2 else np.vstack([waves, waves[:, ::-1] * (1, -1)])
