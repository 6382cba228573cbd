"""The edges of a layer, as a light line beside a dark one, equally thin at every zoom.

They are found in a grid of the screen's size, so a ragged edge on a large photo costs no more than
a plain one.
"""

import math
from collections.abc import Callable

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPainter

from ..model.document.conversions import sampled
from ..model.document.raster import Rect
from ..model.document.state import HALF
from ..model.tools.pointing import Silhouette
from .content import Overlay
from .qimages import NATIVE, wrap
from .viewport import Viewport

_OPAQUE, _SHADE = 0xFF000000, 0xB0000000
Find = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Takes the image's rows and columns under a grid, and returns what `edges` does."""


def edges(grid: np.ndarray, color: int) -> np.ndarray:
    """Premultiplied ARGB: `color` on the higher side of each step in `grid`, shade on the lower.

    The first and last rows and columns are only there to be compared with, and are cut off.
    """
    values, argb = grid.ravel(), np.zeros(grid.size, np.uint32)
    highs = []
    for apart in (1, grid.shape[1]):
        first = np.flatnonzero(values[:-apart] != values[apart:])
        rises = apart * (values[first] < values[first + apart])
        argb[first + apart - rises] = _SHADE
        highs.append(first + rises)
    argb[np.concatenate(highs)] = _OPAQUE | color
    return argb.reshape(grid.shape)[1:-1, 1:-1]


class Outline:
    """One layer's line, or a thing's. It is found again only when that or the view changes."""

    def __init__(self, view: Viewport) -> None:
        self._view = view
        self._known: tuple[object, ...] = ()
        self._argb = np.zeros((0, 0), np.uint32)
        self._place = QRectF()

    def draw(self, painter: QPainter, overlay: Overlay, color: int) -> None:
        """Draw with a painter that works in the screen's pixels."""

        def find(rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
            grid = sampled(overlay.raster, rows, cols)
            return edges(grid >= HALF if isinstance(overlay.colors, int) else grid, color)

        self._draw(painter, (overlay.raster, color), overlay.raster.tile_bounds, find)

    def draw_silhouette(self, painter: QPainter, shape: Silhouette, line: int, tint: int) -> None:
        """The same for a thing, whose inside gets the premultiplied ARGB `tint`."""

        def find(rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
            inside = shape.sampled(rows, cols)
            argb = edges(inside, line)
            return np.where(argb, argb, inside[1:-1, 1:-1] * np.uint32(tint))

        self._draw(painter, (shape, line, tint), shape.bounds, find)

    def _draw(self, painter: QPainter, what: object, rect: Rect, find: Find) -> None:
        view = self._view
        now = (what, view.transform, view.window, view.pixel_ratio)
        if now != self._known:
            self._known = now
            self._find(rect, find)
        if self._argb.size:
            painter.drawImage(self._place, wrap(self._argb, NATIVE))

    def _find(self, rect: Rect, find: Find) -> None:
        view = self._view
        cell = max(1, int(view.pixel_ratio)) / view.pixel_ratio  # It spans whole device pixels.

        def cells(low: int, high: int, origin: float, room: float) -> tuple[float, np.ndarray]:
            """Where the line's image starts on one axis, and the pixel under each of its cells."""
            first = math.floor(max(low * view.scale + origin, 0) / cell) - 2
            last = math.ceil(min(high * view.scale + origin, room) / cell) + 2
            middles = (np.arange(first, max(last, first + 2)) + 0.5) * cell
            return (first + 1) * cell, np.floor((middles - origin) / view.scale).astype(np.intp)

        top, rows = cells(rect.top, rect.bottom, view.origin.y(), view.window.height())
        left, cols = cells(rect.left, rect.right, view.origin.x(), view.window.width())
        self._argb = find(rows, cols)
        self._place = QRectF(left, top, (len(cols) - 2) * cell, (len(rows) - 2) * cell)
