"""What the surroundings say must lie in a hole, before any patch is matched."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..grid import Grid
from ..pyramid import halve
from ..windows import Windows


@dataclass(frozen=True)
class Prior:
    """A partly transparent sketch that is laid over the votes, at its own level and above."""

    number: int  # of the level that it is drawn at
    paint: np.ndarray  # float32 (rows, cols, features), premultiplied by `trust`
    trust: np.ndarray  # float32 (rows, cols), 0..1

    def over(self, other: "Prior | None") -> "Prior":
        """This sketch on top of another of the same level."""
        if other is None:
            return self
        through = 1 - self.trust
        paint = self.paint + through[..., None] * other.paint
        return Prior(self.number, paint, self.trust + through * other.trust)

    def at(self, number: int) -> "Prior":
        """The sketch at a coarser level."""
        if number == self.number:
            return self
        return Prior(self.number + 1, halve(self.paint), halve(self.trust)).at(number)

    def on_cells(self, number: int, grid: Grid) -> tuple[np.ndarray, np.ndarray] | None:
        """For a grid's open cells: the paint to add to votes, and the share of them to keep."""
        if number < self.number:
            return None
        scaled = self.at(number)
        paint = Windows(grid.cut(scaled.paint), grid.stride)[grid.cell_corners]
        trust = Windows(grid.cut(scaled.trust)[..., None], grid.stride)[grid.cell_corners]
        return paint, (1 - trust).repeat(self.paint.shape[2], axis=1)


def fade(values: Any, full: float, none: float) -> Any:
    """Trust: 1 for values up to `full`, falling to 0 at `none`."""
    return np.clip((none - values) / (none - full), 0, 1).astype(np.float32)
