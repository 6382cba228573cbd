"""Which parts of a grid an edit covers or copied from, coarsely enough to compare in a moment."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .extract import Extract, Scrap
from .frame import Frame

_CELL = 8  # It is about a patch wide, so what a copied pixel was matched by counts too.
_ROW = 2**32  # A cell's number is its row times this, plus its column.


def _cells(scrap: Scrap, frame: Frame, origins: bool) -> np.ndarray:
    where = scrap.where
    places = np.argwhere(where) + np.add(scrap.rect[:2], frame.rect[:2])
    rows, cols = ((places + scrap.values if origins else places) // _CELL).T
    numbers = rows.astype(np.int64) * _ROW + cols
    return np.unique(numbers[np.diff(numbers, prepend=numbers[:1] - 1) != 0])


def _block_cells(scrap: Scrap, frame: Frame) -> np.ndarray:
    top, left, bottom, right = scrap.rect.moved(*frame.rect[:2])
    rows = np.arange(top // _CELL, (bottom - 1) // _CELL + 1, dtype=np.int64)
    return (rows[:, None] * _ROW + np.arange(left // _CELL, (right - 1) // _CELL + 1)).ravel()


class Footprint(NamedTuple):
    cells: np.ndarray  # They are in rising order.

    @classmethod
    def of(cls, parts: Iterable[np.ndarray]) -> "Footprint":
        return cls(np.unique(np.concatenate([np.zeros(0, np.int64), *parts])))

    @classmethod
    def covered_by(cls, pixels: Extract, frame: Frame) -> "Footprint":
        return cls.of(
            _cells(scrap, frame, False) if scrap.solid is None else _block_cells(scrap, frame)
            for scrap in pixels
        )

    def with_sources(self, origins: Extract, frame: Frame) -> "Footprint":
        return self.of([self.cells, *(_cells(scrap, frame, True) for scrap in origins)])


def meetings(covers: list[Footprint], reads: list[Footprint]) -> list[np.ndarray]:
    """For each of `reads`, the indices of the `covers` that it meets."""
    cells = np.concatenate([np.zeros(0, np.int64), *(each.cells for each in covers)])
    owners = np.repeat(np.arange(len(covers)), [len(each.cells) for each in covers])
    order = np.argsort(cells, kind="stable")
    cells, owners, found = cells[order], owners[order], []
    for wanted in reads:
        first, end = (np.searchsorted(cells, wanted.cells, side) for side in ("left", "right"))
        counts = end - first
        steps = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        found.append(np.unique(owners[np.repeat(first, counts) + steps]))
    return found
