"""Normalised convolution, which carries what is measured on the ring to the nodes in the hole."""

from functools import cache

import numpy as np

from ...shared.products import product
from .mesh import Mesh
from .ring import Ring

DIRECTIONS = 8
"""An edge's direction is rounded to one of so many."""

_BIN = 6  # The points in a square of this side count as one, to bound the time.
_NEAR = 3  # A point this far from the hole counts half.
_STREAK = 5  # A kernel along an edge is this many pixels wide, and as many times as long.
_FARTHEST = 127  # Kernels are tabulated up to this many steps each way, and constant beyond.
_STEP = 2


class Convolution:
    """`count` points of a ring, at `rows` and `cols`, and their way to the nodes of a mesh."""

    def __init__(self, ring: Ring, mesh: Mesh, count: int) -> None:
        rows, cols, distance = (each[:count] for each in ring.points)
        bins = rows // _BIN * ring.hole.shape[1] + cols // _BIN
        order = np.argsort(bins, kind="stable")
        self.rows, self.cols = rows[order], cols[order]
        self._weights = 1 / (1 + distance[order] / _NEAR)
        self._starts = np.flatnonzero(np.diff(bins[order], prepend=-1))
        self.whole = self.bin(np.ones((1, len(rows)), np.float32))  # Each bin's weight.
        down, across = (
            np.rint((self.bin(each.astype(np.float32)) / self.whole).T / _STEP - nodes / _STEP)
            .clip(-_FARTHEST, _FARTHEST)
            .astype(np.intp)
            for each, nodes in zip((self.rows, self.cols), mesh.nodes, strict=True)
        )
        self._offsets = (down + _FARTHEST) * (2 * _FARTHEST + 1) + across + _FARTHEST

    def bin(self, terms: np.ndarray) -> np.ndarray:
        """The (..., bins) sums of float32 (..., points) terms."""
        return np.add.reduceat(terms * self._weights, self._starts, axis=-1)

    def around(self, binned: np.ndarray, soft: float, fall: float) -> np.ndarray:
        """(..., nodes) sums by a kernel that is flat for `soft` pixels, and falls as a power."""
        return _apply(binned, _round_kernel(soft, fall).take(self._offsets))

    def along(self, binned: np.ndarray, direction: int, nodes: np.ndarray) -> np.ndarray:
        """The sums at some nodes, by a kernel that follows an edge through each."""
        return _apply(binned, _streak_kernel(direction).take(self._offsets[:, nodes]))


def _apply(binned: np.ndarray, kernel: np.ndarray) -> np.ndarray:
    return product(binned.reshape(-1, len(kernel)), kernel).reshape(*binned.shape[:-1], -1)


def _offsets() -> tuple[np.ndarray, np.ndarray]:
    line = _STEP * np.arange(-_FARTHEST, _FARTHEST + 1, dtype=np.float32)
    return line[:, None], line


@cache
def _round_kernel(soft: float, fall: float) -> np.ndarray:
    down, across = _offsets()
    return (1 + (down**2 + across**2) / soft**2) ** -fall


@cache
def _streak_kernel(direction: int) -> np.ndarray:
    """`direction` is that of the slope, which lies across the edge."""
    (down, across), angle = _offsets(), np.float32(np.pi * direction / DIRECTIONS)
    aside = down * np.cos(angle) + across * np.sin(angle)
    return (1 + ((down**2 + across**2) / _STREAK**2 + aside**2) / _STREAK**2) ** -2
