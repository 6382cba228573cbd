"""A hole's surroundings at one scale, and the ring of known pixels that homographies must fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from ...shared.judges import Judge
from ...shared.masks import Box, bounds, widen
from ...shared.windows import binomial_blur, dilate, erode, reduce_windows
from ..homography import Bilinear

WIDTH = 14
"""The ring is this many pixels wide, which holds a good part of a repeated thing."""

BRIGHTEST = 4
"""Highlights are held to this many whites, or one would outweigh the whole ring."""

_BAND = 12  # A square of this radius is quicker to draw than the ring, and covers about as much.
_STRAIGHT = 7  # An edge counts as straight if it keeps its direction over this many pixels.
_FLAT_CHANCE = 0.3  # Flat parts are drawn for a fit too, with this share of the mean chance.
_NEAR = 8  # A point this far from the hole is half as likely to be drawn.
_BLUR = 2  # The sigma of `blurred`.
_DENSE = 0.26  # With this share of the ring on edges, patches lose their way.
_EDGE = 0.04  # A step of this share of white is an edge, and not noise or a gradient.


@dataclass(frozen=True)
class Ring:
    """The arrays cover the whole reduced picture, and the points are in its pixels."""

    colors: np.ndarray  # float32 (rows, cols, channels), about 0..1
    known: np.ndarray
    usable: np.ndarray
    hole: np.ndarray
    side: int  # How many of the picture's pixels lie along one of these.
    black: np.float32  # The picture's values are `black + span * colors`.
    span: np.float32
    seed: int
    judges: Sequence[Judge] = ()  # They say what may be copied where.

    @cached_property
    def box(self) -> Box:
        """The box that holds the hole and the ring."""
        box = bounds(self.hole)
        assert box is not None
        return widen(box, WIDTH, self.hole.shape)

    @cached_property
    def grey(self) -> np.ndarray:
        """The mean of the channels."""
        return np.einsum("rcf->rc", self.colors) / np.float32(self.colors.shape[2])

    @cached_property
    def soft(self) -> np.ndarray:
        """`grey`, slightly blurred so that its slopes reach from one pixel to the next."""
        total, weight = self.grey * self.known, self.known.astype(np.float32)
        return binomial_blur(total) / np.maximum(binomial_blur(weight), np.float32(1e-6))

    @cached_property
    def source(self) -> Bilinear:
        """What may be copied, to fit against."""
        return Bilinear(self.soft, self.usable)

    def blurred(self) -> Bilinear:
        """`source`, blurred so that its slopes reach over a few pixels."""
        total, weight = (
            ndimage.gaussian_filter(each, _BLUR, truncate=2.5)
            for each in (self.soft * self.usable, self.usable.astype(np.float32))
        )
        return Bilinear(total / np.maximum(weight, np.float32(1e-6)), self.usable)

    @cached_property
    def points(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The ring's rows, columns and distances from the hole, in a fixed random order."""
        distance = ndimage.distance_transform_edt(~self.hole[self.box]).astype(np.float32)
        rows, cols = np.nonzero(self.known[self.box] & (distance <= WIDTH) & (distance > 0))
        order = np.random.default_rng(self.seed).permutation(len(rows))
        rows, cols = rows[order], cols[order]
        return rows + self.box[0].start, cols + self.box[1].start, distance[rows, cols]

    @cached_property
    def telling(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The ring's float32 rows, columns and grey values, in an order that favours edges."""
        rows, cols, distance = self.points
        slope = np.abs(self.slopes(rows, cols)).sum(axis=0)
        chance = (slope + _FLAT_CHANCE * slope.mean() + 1e-6) / (1 + distance / _NEAR)
        order = np.argsort(np.random.default_rng(self.seed).exponential(size=len(rows)) / chance)
        rows, cols = rows[order], cols[order]
        return rows.astype(np.float32), cols.astype(np.float32), self.soft[rows, cols]

    @cached_property
    def edge_share(self) -> float:
        """The share of the ring that lies on an edge."""
        down, across, band = self._band
        edges = band & (down * down + across * across > _EDGE**2)
        return int(np.count_nonzero(edges)) / max(int(np.count_nonzero(band)), 1)

    @property
    def is_dense(self) -> bool:
        """Whether the ring is full of edges, as on a façade, and not crossed by a few."""
        return self.edge_share > _DENSE

    @cached_property
    def coherence(self) -> float:
        """The structure tensor's coherence on the ring's edges: 1 for lines, and 0 for a jumble."""
        down, across, _ = self._band
        down, across = down[:-1, :-1] + down[:-1, 1:], across[:-1, :-1] + across[1:, :-1]
        down, across, both = (
            reduce_windows(each, _STRAIGHT, np.add)[::3, ::3]
            for each in (down * down, across * across, down * across)
        )
        strength = np.sqrt(down + across + 1e-9)
        return float((np.hypot(down - across, 2 * both) / strength).sum() / strength.sum())

    @cached_property
    def _band(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Over the box: the slopes down and across, which are zero off the ring, and the ring."""
        known, soft = self.known[self.box], self.soft[self.box]
        band = known & dilate(self.hole[self.box], _BAND)
        down, across = np.zeros_like(soft), np.zeros_like(soft)
        down[:-1] = (soft[1:] - soft[:-1]) * (band[:-1] & known[1:])
        across[:, :-1] = (soft[:, 1:] - soft[:, :-1]) * (band[:, :-1] & known[:, 1:])
        return down, across, band

    def slopes(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """(2, n): the slopes of `soft` down and across at some known pixels."""
        last, slopes = np.subtract(self.hole.shape, 1), np.zeros((2, len(rows)), np.float32)
        for slope, (down, across) in zip(slopes, ((1, 0), (0, 1)), strict=True):
            at = np.minimum(rows + down, last[0]), np.minimum(cols + across, last[1])
            slope[:] = (self.soft[at] - self.soft[rows, cols]) * self.known[at]
        return slopes

    def chroma_at(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """(..., channels): the colours less their mean, at the pixels nearest these points."""
        return self._chroma.take(_nearest(rows, cols, self.hole.shape), axis=0)

    def may_copy(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Whether all that cubic sampling reads around these points is usable."""
        return self._inland.take(_nearest(rows, cols, self.hole.shape))

    @cached_property
    def _chroma(self) -> np.ndarray:
        return (self.colors - self.grey[..., None]).reshape(self.hole.size, -1)

    @cached_property
    def _inland(self) -> np.ndarray:
        return np.ascontiguousarray(erode(self.usable, 2))


def _nearest(rows: np.ndarray, cols: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    down, across = (rows + 0.5).clip(0, shape[0] - 1), (cols + 0.5).clip(0, shape[1] - 1)
    return down.astype(np.intp) * shape[1] + across.astype(np.intp)
