"""Boxes in a picture whose opposite edges may join, as a panorama's do."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..shared.masks import Box, extent

_CLOSED = 16  # A narrower gap between a hole's two ends is too little context for each of them.


@dataclass(frozen=True)
class Domain:
    """A picture's size and joins. A box may run over a join, but is never longer than the side."""

    shape: tuple[int, ...]
    wrap: tuple[bool, bool] = (False, False)  # Whether top joins bottom, and left joins right.

    def widen(self, box: Box, margin: int) -> Box:
        """`box` with a margin, which stops at an edge, or where it meets itself."""
        spans = []
        for span, side, wraps in zip(box, self.shape, self.wrap, strict=True):
            start, stop = span.start - margin, span.stop + margin
            if not wraps:
                start, stop = max(start, 0), min(stop, side)
            elif stop - start > side:
                start = (span.start + span.stop - side + 1) // 2
                stop = start + side
            spans.append(slice(start, stop))
        return spans[0], spans[1]

    def closes(self, box: Box, context: Box) -> tuple[bool, bool]:
        """On which axes `box` goes so nearly all the way round that its `context` must wrap."""
        down, across = (
            wraps and whole == side and side - length < _CLOSED
            for length, whole, side, wraps in zip(
                extent(box), extent(context), self.shape, self.wrap, strict=True
            )
        )
        return down, across

    def pieces(self, box: Box) -> list[tuple[Box, Box]]:
        """The parts into which the joins cut `box`: each in the picture, and within `box`."""
        down, across = (_runs(span, side) for span, side in zip(box, self.shape, strict=True))
        return [((rows[0], cols[0]), (rows[1], cols[1])) for rows, cols in product(down, across)]

    def read(self, array: np.ndarray, box: Box) -> np.ndarray:
        """`array[box]`: a view, or a copy if the box runs over a join."""
        pieces = self.pieces(box)
        if len(pieces) == 1:
            return array[pieces[0][0]]
        joined = np.empty(extent(box) + array.shape[2:], array.dtype)
        for there, here in pieces:
            joined[here] = array[there]
        return joined

    def write(self, array: np.ndarray, box: Box, where: np.ndarray, values: Any) -> None:
        """`array[box][where] = values`, for a box that may run over a join."""
        pieces = self.pieces(box)
        if len(pieces) == 1:
            array[pieces[0][0]][where] = values
        else:
            corner = box[0].start, box[1].start
            array[tuple(self.fold(np.argwhere(where) + corner).T)] = values

    def fold(self, positions: np.ndarray) -> np.ndarray:
        """The picture's own rows and columns, for (n, 2) positions that may lie past a join."""
        return positions % self.shape if any(self.wrap) else positions


def _runs(span: slice, side: int) -> list[tuple[slice, slice]]:
    start, length = span.start % side, span.stop - span.start
    first = min(length, side - start)
    runs = [(slice(start, start + first), slice(0, first))]
    return runs if first == length else [*runs, (slice(0, length - first), slice(first, length))]
