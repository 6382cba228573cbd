"""A mesh of square cells over a hole, on whose nodes the homographies are weighed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...job import Job
from ...shared.masks import block_any, bounds, widen
from ...shared.products import product
from ...shared.threads import chunks, parallel_map
from ...shared.windows import dilate

CELL = 4
"""A cell's side, in the ring's pixels. The weights change slowly, so a finer mesh gains nothing."""

RIM = 3
"""The mesh reaches this many of the ring's pixels beyond the hole, where the light is matched."""

_PIXELS_AT_ONCE = 16_000  # With all their samples, so many fit the processor's cache.

Sampler = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""Gives the (n, channels) values at n rows and columns, and whether each may be copied."""


@dataclass(frozen=True)
class Mosaic:
    """A blend of warps. Every array is (rows, cols, ...)."""

    colors: np.ndarray
    contrast: np.ndarray  # The mean second difference that the warps had before they were mixed.
    covered: np.ndarray
    origins: np.ndarray  # The row and column of the pixel that weighs most.


class Mesh:
    """The cells that touch a hole or its rim. Positions are in the ring's pixels."""

    def __init__(self, hole: np.ndarray) -> None:
        box = bounds(hole)
        assert box is not None
        self.box = widen(box, RIM, hole.shape)
        self.cells = block_any(dilate(hole[self.box], RIM), CELL)
        rows, cols = np.nonzero(self.cells)
        self.is_node = np.zeros(np.add(self.cells.shape, 1), bool)
        corners = rows[:, None] + (0, 0, 1, 1), cols[:, None] + (0, 1, 0, 1)
        self.is_node[corners] = True
        self.corners = (np.cumsum(self.is_node).reshape(self.is_node.shape) - 1)[corners]
        down, across = (
            np.float32(CELL) * each.astype(np.float32) for each in np.nonzero(self.is_node)
        )
        self.nodes = down + (self.box[0].start - 0.5), across + (self.box[1].start - 0.5)

    def interpolate(self, values: np.ndarray, scale: int) -> np.ndarray:
        """Values at the nodes, as a picture of the mesh's box, `scale` times the ring's size."""
        return self._lay(_between(values[self.corners], scale * CELL)[..., None])[..., 0]

    def spots(self, values: np.ndarray) -> np.ndarray:
        """(..., nodes) values at four spots in each cell, as (..., spots)."""
        corners = values.take(self.corners, axis=-1)
        return _between(corners.reshape(-1, 4), 2).reshape(*values.shape[:-1], -1)

    def pool(self, values: np.ndarray, sigma: float) -> np.ndarray:
        """The (..., nodes) sums of the (..., spots) values around each node, over `sigma` cells."""
        (rows, cols), spots = self.cells.shape, values.reshape(-1, len(self.corners), 4)
        planes = np.zeros((rows, cols, len(spots)), np.float32)
        planes[self.cells] = np.einsum("vcs->cv", spots)
        for side in (rows, cols):  # Each pass sums along the first axis, and then swaps the two.
            sums = product(_bell(side, sigma), planes.reshape(side, -1))
            planes = sums.reshape(side + 1, -1, len(spots)).swapaxes(0, 1)
        return planes[self.is_node].T.reshape(*values.shape[:-1], -1)

    def near(self, chosen: np.ndarray) -> np.ndarray:
        """The nodes that share a cell with one of the `chosen`."""
        near = np.zeros_like(chosen)
        near[self.corners[chosen[self.corners].any(axis=1)]] = True
        return near

    def blend(
        self,
        weights: np.ndarray,
        sources: np.ndarray,
        sampler: Sampler,
        scale: int,
        power: float,
        job: Job,
    ) -> Mosaic:
        """A weighted mean of warps, as a picture like `interpolate`'s.

        `weights` is (warps, nodes), and is raised to `power` at each pixel, to narrow the joins.
        `sources` is (3, warps, nodes): the row and column to copy from, and a brightness to add.
        """
        side = scale * CELL

        def render(part: slice) -> np.ndarray:
            corners = self.corners[part]
            used = weights[:, corners].max(axis=2).T > 0
            used[~used.any(axis=1), 0] = True  # Every cell needs an entry, if only of no weight.
            cells, warps = np.nonzero(used)
            starts, at = (
                np.flatnonzero(np.diff(cells, prepend=-1)),
                (warps[:, None], corners[cells]),
            )
            rows, cols, offsets = (_between(each[at], side) for each in sources)
            values, valid = sampler(rows.ravel(), cols.ravel())
            values[~valid] = 0
            channels, valid = values.T.reshape(-1, *rows.shape), valid.reshape(rows.shape)
            shares = _between(weights[at], side) * valid
            shares /= np.maximum.reduceat(shares, starts)[cells] + 1e-20
            strongest = np.maximum.reduceat(
                (shares > 0.999) * np.arange(len(cells))[:, None], starts
            )
            origins = [np.take_along_axis(each, strongest, 0) for each in (rows, cols)]
            shares **= power
            contrast = _contrast(channels.mean(axis=0), side) * valid.all(axis=1)
            terms = [*((channels + offsets) * shares), contrast[:, None] * shares, shares]
            sums = np.add.reduceat(terms, starts, axis=1)
            sums[:-1] /= np.maximum(sums[-1], 1e-20)
            return np.stack([*sums, *(np.floor((each + 0.5) * scale) for each in origins)], axis=2)

        parts = chunks(len(self.corners), _PIXELS_AT_ONCE // side**2)
        picture = self._lay(np.concatenate(parallel_map(render, parts, job)))
        return Mosaic(
            picture[..., :-4], picture[..., -4], picture[..., -3] > 0.5, picture[..., -2:]
        )

    def _lay(self, blocks: np.ndarray) -> np.ndarray:
        """(cells, pixels, channels) blocks as one picture, which is zero where there is no cell."""
        side, (rows, cols) = round(blocks.shape[1] ** 0.5), self.cells.shape
        picture = np.zeros((rows, side, cols, side, blocks.shape[2]), np.float32)
        picture.swapaxes(1, 2)[self.cells] = blocks.reshape(len(blocks), side, side, -1)
        return picture.reshape(rows * side, cols * side, -1)


def _bell(cells: int, sigma: float) -> np.ndarray:
    """(cells + 1, cells): the weight of each cell of a row at each of its nodes."""
    away = np.subtract.outer(np.arange(cells + 1), np.arange(cells) + 0.5)
    bell = np.exp(-(away**2) / (2 * sigma**2 + 0.5))
    return (bell * (bell > 0.01)).astype(np.float32)


def _contrast(blocks: np.ndarray, side: int) -> np.ndarray:
    """The mean second difference, down plus across, of each of (n, side * side) blocks."""
    blocks = blocks.reshape(-1, side, side)
    down, across = (np.abs(np.diff(blocks, 2, axis=axis)).mean(axis=(1, 2)) for axis in (1, 2))
    return down + across


def _between(corners: np.ndarray, side: int) -> np.ndarray:
    """(n, side * side): bilinear interpolation between the (n, 4) corners of cells."""
    far = (np.arange(side, dtype=np.float32) + 0.5) / side
    line = np.array([1 - far, far])
    return product(corners, np.kron(line, line))
