"""Paint by regions works on small copies of a large sample and target, so that it stays live."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from texweave.core.job import Job
from texweave.core.origins.upscale import shrink
from texweave.core.shared.resize import centres
from texweave.core.stating.scaling import scale_picture, scaled_shape

from ..document.conversions import sampled
from ..document.raster import Raster, Rect, Size, bounds_of

_LIVE_AREA = 720**2  # A target of this many pixels fills its canvas, and is refined in a second.
_SMALLEST_SAMPLE = 128  # A copy with a shorter side than this would lose the sample's pattern.
_COPIES: WeakKeyDictionary[Raster, tuple["Reduction", np.ndarray]] = WeakKeyDictionary()


class Reduction(NamedTuple):
    """An image is resized by `scale`, and then each `cell`×`cell` block becomes one pixel."""

    scale: float
    cell: int

    @classmethod
    def of_sample(cls, sample: Size, target: Size, scale: float) -> "Reduction":
        cell = math.ceil(math.sqrt(math.prod(target) / _LIVE_AREA))
        most = math.sqrt(math.prod(scaled_shape(sample, scale))) / _SMALLEST_SAMPLE
        return cls(scale, max(min(cell, int(most)), 1))

    @property
    def unscaled(self) -> "Reduction":
        """The reduction of the target that goes with this one of the sample."""
        return Reduction(1, self.cell)

    def scaled(self, raster: Raster, alpha: bool, job: Job) -> np.ndarray:
        """An image at its scale, but not yet reduced."""
        if self.scale == 1:
            return raster.read()
        pixels, size = np.atleast_3d(raster.read()), scaled_shape(raster.size, self.scale)
        pixels = scale_picture(pixels, np.isfinite(pixels).all(axis=2), size, alpha, job)[0]
        return pixels.reshape(size + raster.shape[2:])

    def image(self, raster: Raster, alpha: bool, job: Job) -> np.ndarray:
        """The small copy of an image. It is kept for the next stroke, so it must not be changed."""
        if self == (1, 1):
            return raster.read()
        if (known := _COPIES.get(raster)) and known[0] == self:
            return known[1]
        pixels = self.scaled(raster, alpha, job)
        small = pixels if self.cell == 1 else shrink(pixels, self.cell, alpha, job)
        self.remember(raster, small)
        return small

    def remember(self, raster: Raster, small: np.ndarray) -> None:
        """Note the small copy of a raster, for as long as the raster lasts."""
        if self != (1, 1):
            _COPIES[raster] = self, small

    def layer(self, raster: Raster) -> np.ndarray:
        """The small copy of a map: the value at the centre of each cell."""
        if self == (1, 1):
            return raster.read()
        if (known := _COPIES.get(raster)) and known[0] == self:
            return known[1]
        lines = []
        for side, own in zip(scaled_shape(raster.size, self.scale), raster.size, strict=True):
            middles = np.minimum(np.arange(0, side, self.cell) + self.cell // 2, side - 1)
            lines.append(centres(middles, side, own))
        small = sampled(raster, *lines)
        self.remember(raster, small)
        return small

    def enlarged(self, small: np.ndarray, size: Size) -> np.ndarray:
        """Each pixel of `small` as a whole cell, cut off at `size`."""
        wide = small.repeat(self.cell, axis=1)[:, : size[1]]
        return wide.repeat(self.cell, axis=0)[: size[0]]

    def pasted(self, onto: Raster, source: np.ndarray | Raster, cells: np.ndarray) -> Raster:
        """`onto`, with the chosen `cells` taken from a small copy or from a full-size image."""
        tiles = dict(onto.tiles)
        if (bounds := bounds_of(cells)) is None:
            return onto
        for key in Rect(*(side * self.cell for side in bounds)).overlap(onto.rect).tile_keys():
            area = onto.tile_rect(key)
            rows, cols = (np.arange(run.start, run.stop) // self.cell for run in area.slices)
            under = cells[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1]
            if not under.any():
                continue
            if isinstance(source, Raster):
                new = source.read(area)
            else:
                new = source[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1]
                new = new.take(cols - cols[0], axis=1).take(rows - rows[0], axis=0)
            if not under.all():
                kept = (~under).take(cols - cols[0], axis=1).repeat(np.atleast_3d(new).shape[2], 1)
                np.putmask(new, kept.take(rows - rows[0], axis=0), tiles[key])
            tiles[key] = new
        return Raster(onto.shape, onto.dtype, tiles, onto.sparse)
