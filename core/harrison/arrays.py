"""Small array helpers."""

from collections.abc import Iterator

import numpy as np


def pieces(items: np.ndarray, size: int) -> Iterator[np.ndarray]:
    """`items` in runs of at most `size`."""
    size = max(size, 1)
    for start in range(0, len(items), size):
        yield items[start : start + size]


def spread(mask: np.ndarray, radius: int) -> np.ndarray:
    """`mask` grown by a square."""
    grown = mask.copy()
    for _ in range(radius):
        for view in (grown, grown.T):
            view[1:] |= view[:-1]
            view[:-1] |= view[1:]
    return grown


def window_offsets(radius: int) -> np.ndarray:
    """The paper's set of offsets, as (side * side, 2) rows and columns in reading order.

    The centre is in the middle, and reversing the order negates every offset.
    """
    return np.mgrid[-radius : radius + 1, -radius : radius + 1].reshape(2, -1).T


def ring(radius: int, distance: int) -> np.ndarray:
    """Where in a window the eight pixels lie that are `distance` away, straight or diagonally."""
    steps = np.delete(window_offsets(1), 4, axis=0) * distance + radius
    return steps[:, 0] * (2 * radius + 1) + steps[:, 1]
