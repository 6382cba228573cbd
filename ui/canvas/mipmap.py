"""A mipmap: a raster in screen colours at every power of two, updated a tile at a time."""

import math
import mmap
import time
from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QPainter

from ..model.document.raster import TILE, Key, Raster, Rect, Size
from .qimages import NATIVE, to_qimage, to_uint32, wrap

Colorize = Callable[[np.ndarray], np.ndarray]
"""Turns a tile into uint8 RGBA (rows, cols, 4), with straight alpha."""

MOST_WHOLE = 26 * 10**6  # A level of more pixels is converted only where it is looked at.
_SCREENS = 6  # Such a level starts afresh once it holds so many times what a frame has needed.
_FRAME_BUDGET = 0.006  # A frame converts for so many seconds, and leaves the rest to a thread.
_COARSEST_SIDE = 256  # No canvas shows an image much smaller than this.
_MOST_LEVELS = 8  # A tile is two pixels wide at the last of them.
_LEVEL_BIAS = 0.15  # A level enlarged by a tenth still looks sharp, and is quicker to draw.
# What is on the screen must not wait behind what is only being got ready.
_for_now, _for_later = (ThreadPoolExecutor(1, "texweave-display") for _ in range(2))


def _blank_argb(rows: int, cols: int) -> np.ndarray:
    """Zeros that take memory only where they are written.

    numpy's own would ask for huge pages, and clearing those would stall the first stroke.
    """
    memory = mmap.mmap(-1, 4 * rows * cols, access=mmap.ACCESS_COPY)
    return np.frombuffer(memory, np.uint32).reshape(rows, cols)


class _Levels:
    """Levels that are converted together. A tile needs that only when it is a different object."""

    def __init__(self, size: Size, colorize: Colorize, levels: range) -> None:
        self._colorize = colorize
        self._argb = {n: _blank_argb(-(-size[0] >> n), -(-size[1] >> n)) for n in levels}
        self.held: dict[Key, np.ndarray] = {}
        self.wanted: Raster | None = None  # With none, any work in the background stops.
        self._within: Collection[Key] | None = None
        self._complete: Raster | None = None
        self._pending: Future[None] | None = None

    def update(self, raster: Raster, visible: Rect, only: bool = False) -> bool:
        """Convert what a frame has time for, from `visible` on or `only` that. Say if it is all."""
        if raster is self._complete:
            return True
        deadline, urgent = time.perf_counter() + _FRAME_BUDGET, set(visible.tile_keys())
        self.wanted, self._within, self._complete = raster, urgent if only else None, None
        if self._pending is not None and not self._pending.done():
            return False
        for key in sorted(self._stale(raster), key=lambda key: key not in urgent):
            if time.perf_counter() > deadline:
                self._pending = _for_now.submit(self._catch_up)
                return False
            self._convert(raster, key)
        self._complete = None if only else raster
        return True

    def update_later(self, raster: Raster) -> None:
        if raster is not self.wanted:
            self.wanted, self._complete = raster, None
            self._pending = _for_later.submit(self._catch_up)

    def holds(self, keys: Collection[Key]) -> bool:
        return all(key in self.held for key in keys)

    def draw(self, painter: QPainter, rect: Rect, level: int) -> None:
        step, top, left = 1 << level, rect.top >> level, rect.left >> level
        part = self._argb[level][top : -(-rect.bottom >> level), left : -(-rect.right >> level)]
        place = QRectF(left * step, top * step, part.shape[1] * step, part.shape[0] * step)
        painter.drawImage(place, wrap(part, NATIVE))

    def _stale(self, raster: Raster) -> list[Key]:
        held, tiles, within = dict(self.held), raster.tiles, self._within
        keys = {*held, *tiles} if within is None else within
        return sorted(key for key in keys if held.get(key) is not tiles.get(key))

    def _catch_up(self) -> None:
        while (raster := self.wanted) is not None and (stale := self._stale(raster)):
            for key in stale:
                if (newest := self.wanted) is None:
                    return
                self._convert(newest, key)

    def _convert(self, raster: Raster, key: Key) -> None:
        tile = raster.tiles.get(key)
        image = None if tile is None else to_qimage(self._colorize(tile))
        for level, argb in self._argb.items():
            side = TILE >> level
            slot = argb[key[0] * side : (key[0] + 1) * side, key[1] * side : (key[1] + 1) * side]
            if image is not None and level:
                image = image.scaled(
                    slot.shape[1], slot.shape[0],
                    transformMode=Qt.TransformationMode.SmoothTransformation,
                )  # fmt: skip
            slot[:] = 0 if image is None else to_uint32(image)
        if tile is None:
            self.held.pop(key, None)
        else:
            self.held[key] = tile


class Mipmap:
    """The fine levels of a very large raster follow the screen, so its memory stays small."""

    def __init__(self, size: Size, colorize: Colorize) -> None:
        self._size, self._colorize = size, colorize
        self._last = min(max(0, math.ceil(math.log2(max(size) / _COARSEST_SIDE))), _MOST_LEVELS - 1)
        self._first = min(max(0, math.ceil(math.log(math.prod(size) / MOST_WHOLE, 4))), self._last)
        self._whole = _Levels(size, colorize, range(self._first, self._last + 1))
        self._fine: dict[int, _Levels] = {}
        self._most_seen: dict[int, int] = {}  # A frame has needed so many tiles of each of them.

    @property
    def raster(self) -> Raster | None:
        """What it was last asked for."""
        return self._whole.wanted

    def prepare(self, raster: Raster) -> None:
        """Convert in the background, at no cost to the frame."""
        self._whole.update_later(raster)

    def drop(self) -> None:
        """Stop any work in the background."""
        for levels in (self._whole, *self._fine.values()):
            levels.wanted = None

    def draw(self, painter: QPainter, raster: Raster, rect: Rect, zoom: float) -> bool:
        """Draw `rect` with a painter that `zoom`s the image's pixels. Say if it was up to date."""
        complete = self._whole.update(raster, rect)
        if rect.empty:
            return complete
        level = min(max(0, math.floor(-math.log2(zoom) + _LEVEL_BIAS)), self._last)
        if level < self._first and (fine := self._fine_at(level, rect)).update(raster, rect, True):
            fine.draw(painter, rect, level)
            return complete
        self._whole.draw(painter, rect, max(level, self._first))
        return complete and level >= self._first

    def _fine_at(self, level: int, rect: Rect) -> _Levels:
        needed = set(rect.tile_keys())
        self._most_seen[level] = seen = max(self._most_seen.get(level, 0), len(needed))
        fine = self._fine.get(level)
        # A view that is already sharp stays so.
        if fine is None or (len(fine.held) > _SCREENS * seen and not fine.holds(needed)):
            fine = self._fine[level] = _Levels(self._size, self._colorize, range(level, level + 1))
        return fine
