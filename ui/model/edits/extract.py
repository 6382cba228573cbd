"""The values of some pixels of an image, in as much memory as those pixels take."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, reduce
from typing import NamedTuple
from weakref import ref

import numpy as np

from texweave.core.shared.windows import dilate

from ..document.raster import TILE, Key, Offset, Raster, Rect, Size, bounds_of


class Scrap(NamedTuple):
    """What an extract has of one tile: the pixels of `rect` whose bit is set, in reading order."""

    rect: Rect
    bits: np.ndarray
    values: np.ndarray

    @property
    def where(self) -> np.ndarray:
        count = math.prod(self.rect.size)
        return np.unpackbits(self.bits, count=count).view(bool).reshape(self.rect.size)

    @property
    def solid(self) -> np.ndarray | None:
        """The values as a block, if they fill their rectangle."""
        whole = len(self.values) == math.prod(self.rect.size)
        return self.values.reshape(self.rect.size + self.values.shape[1:]) if whole else None

    def lay(self, block: np.ndarray, rect: Rect) -> None:
        """Write the values that fall within `rect` into `block`, which covers it."""
        part = self.rect.overlap(rect)
        if part.empty:
            return
        target, own = block[part.inside(rect)], part.inside(self.rect)
        if (solid := self.solid) is not None:
            target[:] = solid[own]
            return
        where, values = self.where, self.values
        if part != self.rect:
            within = np.zeros_like(where)
            within[own] = True
            values = values[within[where]]
        target[where[own]] = values


class Extract:
    """It never changes. Its scraps go by the tiles of the image that it was taken from."""

    def __init__(self, scraps: Mapping[Key, Scrap]) -> None:
        self.scraps = scraps
        self._layer: Callable[[], Raster | None] = lambda: None

    @classmethod
    def take(cls, covered: Raster, read: Callable[[Rect], np.ndarray]) -> "Extract":
        """The values that `read` gives, wherever the layer `covered` is painted."""
        scraps = {}
        for key, tile in sorted(covered.tiles.items()):
            if (inner := bounds_of(tile)) is not None:
                rect = inner.moved(key[0] * TILE, key[1] * TILE)
                where, block = tile[inner.slices] > 0, read(rect)
                values = block.reshape(-1, *block.shape[2:]) if where.all() else block[where]
                scraps[key] = Scrap(rect, np.packbits(where), values)
        return cls(scraps)

    @classmethod
    def of_layer(cls, layer: Raster) -> "Extract":
        extract = cls.take(layer, layer.read)
        extract._layer = ref(layer)
        return extract

    @classmethod
    def from_arrays(cls, rects: np.ndarray, bits: np.ndarray, values: np.ndarray) -> "Extract":
        """The inverse of `to_arrays`. It raises ValueError if they do not agree."""
        scraps, bit, value = {}, 0, 0
        if bits.dtype != np.uint8 or bits.ndim != 1 or rects.dtype.kind != "i":
            raise ValueError("an edit's area is not one")
        for rect in map(Rect._make, rects.tolist()):
            key = rect.top // TILE, rect.left // TILE
            tile = Rect(0, 0, TILE, TILE).moved(key[0] * TILE, key[1] * TILE)
            if rect.empty or rect.overlap(tile) != rect or key in scraps:
                raise ValueError("an edit's area is not one")
            scrap = Scrap(rect, bits[bit : (bit := bit + -(-math.prod(rect.size) // 8))], values)
            end = value + int(np.count_nonzero(scrap.where))
            scraps[key], value = scrap._replace(values=values[value:end]), end
        if (bit, value) != (len(bits), len(values)):
            raise ValueError("an edit's values do not fit its area")
        return cls(scraps)

    def to_arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each scrap's rectangle as int32 (n, 4), and all their bits and values in a row."""
        if not self.scraps:
            return np.zeros((0, 4), np.int32), np.zeros(0, np.uint8), np.zeros(0, np.uint8)
        rects, bits, values = zip(*self.scraps.values(), strict=True)
        return np.array(rects, np.int32), np.concatenate(bits), np.concatenate(values)

    def __iter__(self) -> Iterator[Scrap]:
        return iter(self.scraps.values())

    @cached_property
    def bounds(self) -> Rect | None:
        return reduce(Rect.union, (scrap.rect for scrap in self)) if self.scraps else None

    @cached_property
    def nbytes(self) -> int:
        return sum(scrap.bits.nbytes + scrap.values.nbytes for scrap in self)

    def lay(self, block: np.ndarray, rect: Rect) -> None:
        """Write the values that fall within `rect` into `block`, which covers it."""
        for key in rect.tile_keys():
            if key in self.scraps:
                self.scraps[key].lay(block, rect)

    def over(self, layer: Raster, shift: Offset = (0, 0)) -> Raster:
        """`layer` with these values laid over it, moved by `shift`."""
        for scrap in self:
            rect = scrap.rect.moved(*shift).overlap(layer.rect)
            if not rect.empty:
                block = layer.read(rect)
                scrap.lay(block, rect.moved(-shift[0], -shift[1]))
                layer = layer.write(rect, block)
        return layer

    def as_layer(self, size: Size, shift: Offset = (0, 0)) -> Raster:
        """While the layer that it was taken from lasts, it is that one, and so meets its caches."""
        known = self._layer()
        if known is not None and known.size == size and not any(shift):
            return known
        return self.over(Raster.blank(size), shift)

    def area(self, size: Size, shift: Offset = (0, 0)) -> Raster:
        """A mask of the pixels that it has."""
        full = {
            key: scrap._replace(values=np.full(len(scrap.values), 255, np.uint8))
            for key, scrap in self.scraps.items()
        }
        return Extract(full).as_layer(size, shift)


def changed_area(before: Raster, after: Raster) -> Raster:
    """A mask of where two images differ, with the pixels in between that agree by chance."""
    tiles = {}
    for key, new in after.tiles.items():
        if new is not (old := before.tiles[key]):
            differs = np.atleast_3d(old.view(f"u{old.itemsize}") != new.view(f"u{new.itemsize}"))
            if differs.any():
                differs = reduce(np.logical_or, np.moveaxis(differs, 2, 0))
                tiles[key] = ~dilate(~dilate(differs, 1), 1) * np.uint8(255)
    return Raster(after.size, np.dtype(np.uint8), tiles, sparse=True)
