"""Immutable tiled arrays. An edit copies only the tiles it touches, so a snapshot is free."""

from collections.abc import Iterator, Mapping
from functools import cache, cached_property, partial, reduce
from typing import NamedTuple

import numpy as np

from texweave.core.shared import masks

TILE = 256  # A dab copies little, and a camera photo still has only a few hundred tiles.
Key = tuple[int, int]
Size = tuple[int, int]
Offset = tuple[int, int]  # It is rows down, and columns across.


class Rect(NamedTuple):
    """A rectangle of pixels; `bottom` and `right` lie just outside it."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def whole(cls, shape: tuple[int, ...]) -> "Rect":
        return cls(0, 0, shape[0], shape[1])

    @classmethod
    def of(cls, box: tuple[slice, slice]) -> "Rect":
        """The inverse of `slices`."""
        rows, cols = box
        return cls(int(rows.start), int(cols.start), int(rows.stop), int(cols.stop))

    @classmethod
    def around(cls, points: np.ndarray, margin: float = 0) -> "Rect":
        """The smallest rectangle holding `points`, (n, 2) as x and y, with `margin` to spare."""
        left, top = np.floor(points.min(axis=0) - margin)
        right, bottom = np.ceil(points.max(axis=0) + margin)
        return cls(int(top), int(left), int(bottom), int(right))

    @property
    def size(self) -> Size:
        return self.bottom - self.top, self.right - self.left

    @property
    def empty(self) -> bool:
        return self.bottom <= self.top or self.right <= self.left

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def holds(self, pixel: tuple[int, int]) -> bool:
        return self.top <= pixel[0] < self.bottom and self.left <= pixel[1] < self.right

    def inside(self, outer: "Rect") -> tuple[slice, slice]:
        """Where this rectangle lies in an array that covers `outer`."""
        return self.moved(-outer.top, -outer.left).slices

    def moved(self, down: int, across: int) -> "Rect":
        return Rect(self.top + down, self.left + across, self.bottom + down, self.right + across)

    def grown(self, margin: int) -> "Rect":
        top, left, bottom, right = self
        return Rect(top - margin, left - margin, bottom + margin, right + margin)

    def overlap(self, other: "Rect") -> "Rect":
        return Rect(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def union(self, other: "Rect") -> "Rect":
        return Rect(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def tile_keys(self) -> Iterator[Key]:
        """The tiles that this rectangle touches."""
        if not self.empty:
            for row in range(self.top // TILE, (self.bottom - 1) // TILE + 1):
                for col in range(self.left // TILE, (self.right - 1) // TILE + 1):
                    yield row, col


def bounds_of(values: np.ndarray) -> Rect | None:
    """The rectangle around the non-zero entries of a 2-D array."""
    found = masks.bounds(values)
    return found and Rect.of(found)


class Raster:
    """An array kept as tiles that are never changed. A sparse one leaves out its zero tiles."""

    def __init__(
        self, shape: tuple[int, ...], dtype: np.dtype, tiles: Mapping[Key, np.ndarray], sparse: bool
    ) -> None:
        self.shape, self.dtype, self.tiles, self.sparse = shape, dtype, tiles, sparse
        self.size: Size = (shape[0], shape[1])
        self.rect = Rect.whole(shape)

    @classmethod
    def image(cls, pixels: np.ndarray) -> "Raster":
        """Wrap `pixels` without copying them. The caller must not change them afterwards."""
        tiles = {
            (row, col): pixels[row * TILE : (row + 1) * TILE, col * TILE : (col + 1) * TILE]
            for row, col in Rect.whole(pixels.shape).tile_keys()
        }
        return cls(pixels.shape, pixels.dtype, tiles, sparse=False)

    @classmethod
    def blank(cls, size: Size) -> "Raster":
        """A layer of bytes, all zero."""
        return cls(size, np.dtype(np.uint8), {}, sparse=True)

    @classmethod
    def layer(cls, values: np.ndarray) -> "Raster":
        """A layer with a copy of `values`, uint8 (rows, cols)."""
        blank = cls.blank(values.shape)
        return blank.write(blank.rect, values)

    @classmethod
    def full(cls, size: Size) -> "Raster":
        """A layer that is 255 everywhere. Tiles of one size are shared, so it is quick."""
        blank, tile = cls.blank(size), cache(partial(np.full, fill_value=255, dtype=np.uint8))
        tiles = {key: tile(blank.tile_rect(key).size) for key in blank.rect.tile_keys()}
        return cls(size, blank.dtype, tiles, sparse=True)

    def tile_rect(self, key: Key) -> Rect:
        top, left = key[0] * TILE, key[1] * TILE
        return Rect(top, left, min(top + TILE, self.shape[0]), min(left + TILE, self.shape[1]))

    def read(self, rect: Rect | None = None) -> np.ndarray:
        """A new array with the values in `rect`, or all of them."""
        rect = self.rect if rect is None else rect
        values = np.zeros(rect.size + self.shape[2:], self.dtype)
        for key in rect.overlap(self.rect).tile_keys():
            if key in self.tiles:
                area = self.tile_rect(key)
                part = rect.overlap(area)
                values[part.inside(rect)] = self.tiles[key][part.inside(area)]
        return values

    def __getitem__(self, box: tuple[slice, slice]) -> np.ndarray:
        return self.read(Rect.of(box))

    def value_at(self, pixel: tuple[int, int]) -> int:
        """A layer's value at a row and column, which is zero outside it."""
        return int(self.read(Rect(*pixel, pixel[0] + 1, pixel[1] + 1))[0, 0])

    def write(self, rect: Rect, values: np.ndarray) -> "Raster":
        """A raster with `values` in `rect`; this very one if that changes nothing."""
        tiles, changed = dict(self.tiles), False
        for key in rect.tile_keys():
            area = self.tile_rect(key)
            part = rect.overlap(area)
            new, old = values[part.inside(rect)], tiles.get(key)
            if not new.any() if old is None else np.array_equal(old[part.inside(area)], new):
                continue
            tile = np.zeros(area.size + self.shape[2:], self.dtype) if old is None else old.copy()
            tile[part.inside(area)] = new
            tiles[key], changed = tile, True
            if self.sparse and not tile.any():
                del tiles[key]
        return Raster(self.shape, self.dtype, tiles, self.sparse) if changed else self

    def joined(self, other: "Raster") -> "Raster":
        """The union of two masks."""
        ours, tiles = self.tiles, dict(self.tiles)
        for key, tile in other.tiles.items():
            if key not in ours:
                tiles[key] = tile
            elif (tile > ours[key]).any():
                tiles[key] = np.maximum(tile, ours[key])
        same = all(tile is ours.get(key) for key, tile in tiles.items())
        return self if same else Raster(self.shape, self.dtype, tiles, self.sparse)

    def cleared(self) -> "Raster":
        return Raster.blank(self.size) if self.tiles else self

    @cached_property
    def tile_bounds(self) -> Rect:
        """The rectangle around the stored tiles."""
        if not self.tiles:
            return Rect(0, 0, 0, 0)
        rows, cols = zip(*self.tiles, strict=True)
        return self.tile_rect((min(rows), min(cols))).union(self.tile_rect((max(rows), max(cols))))

    @cached_property
    def bounds(self) -> Rect | None:
        """The rectangle around a layer's non-zero values. Only its outermost tiles are read."""
        inner, found = self.tile_bounds.grown(-1), []
        for key, tile in self.tiles.items():
            area = self.tile_rect(key)
            if area.overlap(inner) != area and (rect := bounds_of(tile)):
                found.append(rect.moved(area.top, area.left))
        return reduce(Rect.union, found) if found else None

    def bytes_apart_from(self, other: "Raster | None") -> int:
        """The memory in tiles that this raster has and `other` does not share."""
        shared = {} if other is None else other.tiles
        own = {id(tile): tile for key, tile in self.tiles.items() if shared.get(key) is not tile}
        return sum(tile.nbytes for tile in own.values())
