"""Marks on layers. Every tool makes a rectangle and a coverage, and `Ink.put` writes it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from ..document.raster import TILE, Raster, Rect
from ..document.state import HALF, MASK, RAMP

ADD, SUBTRACT, REPLACE, INTERSECT = "add", "subtract", "replace", "intersect"
_HALF_DIAGONAL = math.sqrt(0.5)  # A brush of a smaller radius could slip between pixels.
Mix = Callable[[Rect, np.ndarray, np.ndarray], np.ndarray]
"""Takes a rectangle, the old values in it and a brush's coverage of it, and returns new values."""


class Ink(NamedTuple):
    """How coverage changes a layer of some `kind`. `value` is what a layer but a mask gets."""

    kind: str = MASK
    mode: str = ADD
    value: int = 255

    def mix(self, old: np.ndarray, coverage: np.ndarray) -> np.ndarray:
        """New values from `old` ones and a `coverage` of the same shape, both uint8."""
        if self.kind == MASK:
            if self.mode == SUBTRACT:
                return np.minimum(old, 255 - coverage)
            return (np.minimum if self.mode == INTERSECT else np.maximum)(old, coverage)
        value = np.uint8(0 if self.mode == SUBTRACT else self.value)
        stamped = np.where(coverage >= HALF, value, old)
        if self.kind != RAMP or self.mode == SUBTRACT:
            return stamped
        blended = old + (np.float32(value) - old) * (coverage / np.float32(255))
        return np.where(old > 0, np.rint(blended).astype(np.uint8), stamped)

    def mix_part(self, _: Rect, old: np.ndarray, coverage: np.ndarray) -> np.ndarray:
        """`mix` as a `Mix`: ink is the same everywhere."""
        return self.mix(old, coverage)

    def put(self, layer: Raster, rect: Rect, coverage: np.ndarray) -> Raster:
        """Mark `layer` with `coverage`, which lies in `rect`."""
        base = layer.cleared() if self.mode in (REPLACE, INTERSECT) else layer
        if rect.empty:
            return base
        old = (base if self.mode == REPLACE else layer).read(rect)
        return base.write(rect, self.mix(old, coverage))


class Dab(NamedTuple):
    """The brush at one place, in pixels of the image."""

    x: float
    y: float
    radius: float


def _distances(xs: np.ndarray, ys: np.ndarray, start: Dab, end: Dab) -> tuple[np.ndarray, ...]:
    """How far points lie from the segment, and how far along it, from 0 to 1."""
    dx, dy = end.x - start.x, end.y - start.y
    xs, ys = xs - start.x, ys - start.y
    length = max(dx * dx + dy * dy, 1e-9)
    along = np.clip(xs * (dx / length) + ys * (dy / length), 0, 1)
    return np.sqrt((xs - along * dx) ** 2 + (ys - along * dy) ** 2), along


def _sweep(rect: Rect, start: Dab, end: Dab, hardness: float) -> np.ndarray:
    """The coverage in `rect` of a round brush dragged from `start` to `end`."""
    xs = np.arange(rect.left, rect.right, dtype=np.float32) + 0.5
    ys = np.arange(rect.top, rect.bottom, dtype=np.float32)[:, None] + 0.5
    distance, along = _distances(xs, ys, start, end)
    radius: float | np.ndarray = end.radius
    if start.radius != end.radius and start[:2] != end[:2]:
        radius = start.radius + along * (end.radius - start.radius)
    if hardness >= 1:  # Whole pixels keep any of a removed object from being blended back in.
        return (distance <= np.maximum(radius, _HALF_DIAGONAL)) * np.uint8(255)
    share = np.clip((radius + 0.5 - distance) / (radius * (1 - hardness) + 1), 0, 1)
    return (share * 255 + 0.5).astype(np.uint8)


class Stroke:
    """One drag of the brush. It sweeps whole segments, so a fast hand leaves no gaps."""

    def __init__(self, raster: Raster, mix: Mix, hardness: float, start: Dab) -> None:
        self.raster = self._base = raster
        self.last, self.coverage = start, Raster.blank(raster.size)
        self._mix, self._hardness = mix, hardness

    def extend(self, end: Dab) -> None:
        """Drag the brush to `end`."""
        start, self.last = self.last, end
        reach = max(start.radius, end.radius) + 1
        rect = Rect.around(np.array([start[:2], end[:2]]), reach).overlap(self.raster.rect)
        for key in rect.tile_keys():
            centre = (np.array(key) + 0.5) * TILE
            if _distances(centre[1], centre[0], start, end)[0] <= reach + TILE * _HALF_DIAGONAL:
                self._mark(rect.overlap(self.raster.tile_rect(key)), start, end)

    def _mark(self, part: Rect, start: Dab, end: Dab) -> None:
        covered = self.coverage.read(part)
        if covered.min() < 255:
            covered = np.maximum(covered, _sweep(part, start, end, self._hardness))
            self.coverage = self.coverage.write(part, covered)
            self.raster = self.raster.write(part, self._mix(part, self._base.read(part), covered))


def _enclosed(values: np.ndarray) -> np.ndarray:
    """Where a mask's `values` are under half, with no way out to the array's edge."""
    parts, count = ndimage.label(np.pad(values < HALF, 1, constant_values=True))
    return parts[1:-1, 1:-1] > 1 if count > 1 else np.zeros(values.shape, bool)


def with_loops_filled(layer: Raster, before: Raster | None = None) -> Raster:
    """A mask with the inside of each loop filled, but for those that were closed `before`."""
    if (rect := layer.bounds) is None:
        return layer
    values = layer.read(rect)
    inside = _enclosed(values)
    if before is not None and inside.any():
        inside &= ~_enclosed(before.read(rect))
    if not inside.any():
        return layer
    if np.count_nonzero(values) > np.count_nonzero(values == 255):
        # A soft brush fades towards the inside too, which would leave a ring half selected.
        with_fringe = ndimage.binary_propagation(inside, mask=values < 255)
        inside = inside if (values[with_fringe & ~inside] < HALF).any() else with_fringe
    values[inside] = 255
    return layer.write(rect, values)


def polygon_coverage(points: np.ndarray, within: Rect) -> tuple[Rect, np.ndarray]:
    """The pixels inside the polygon through `points`, (n, 2) as x and y."""
    rect = Rect.around(points).overlap(within)
    if rect.empty:
        return rect, np.zeros((0, 0), np.uint8)
    stencil = Image.new("L", rect.size[::-1])
    corners = np.floor(points - (rect.left, rect.top))
    ImageDraw.Draw(stencil).polygon(corners.ravel().tolist(), fill=255)
    return rect, np.asarray(stencil)


def rectangle_coverage(points: np.ndarray, within: Rect) -> tuple[Rect, np.ndarray]:
    """The pixels of the rectangle around `points`."""
    rect = Rect.around(np.rint(points)).overlap(within)
    return rect, np.full((0, 0) if rect.empty else rect.size, 255, np.uint8)


def ellipse_points(start: tuple[float, float], end: tuple[float, float]) -> np.ndarray:
    """The outline of the ellipse that fits between two corners."""
    angles = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    centre, radii = np.add(start, end) / 2, np.subtract(end, start) / 2
    return centre + radii * np.column_stack([np.cos(angles), np.sin(angles)])


def connected_to(alike: np.ndarray, row: int, col: int) -> np.ndarray:
    """The coverage of the one part of `alike` that holds a pixel."""
    parts, _ = ndimage.label(alike)
    return (parts == parts[row, col]) * np.uint8(255)


def ramp_between(rect: Rect, start: tuple[float, float], end: tuple[float, float]) -> np.ndarray:
    """Float32 values over `rect` that rise from 0 at `start` to 1 at `end`."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    length = dx * dx + dy * dy
    xs = (np.arange(rect.left, rect.right, dtype=np.float32) + (0.5 - start[0])) * (dx / length)
    ys = (np.arange(rect.top, rect.bottom, dtype=np.float32) + (0.5 - start[1])) * (dy / length)
    return np.clip(xs + ys[:, None], 0, 1)
