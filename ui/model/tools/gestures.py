"""What a press, a drag and a release do with each tool."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..document.raster import Offset, Rect
from .paint import Dab, Ink, Stroke, ellipse_points, polygon_coverage, rectangle_coverage

_SNAP = 8  # A click within so many screen pixels of the first corner closes a polygon.
_SLIP = 3  # A hand moves up to so many screen pixels in a click, which is not yet a drag.
_ROUND = 0.55  # A path that encloses this share of its bounds is a loop. An L encloses half.
_BACK, _THIN = 0.5, 0.2  # So is one that comes back this share of their diagonal, unless thinner.
Point = tuple[float, float]
Shape = Callable[[Rect], tuple[Rect, np.ndarray]]
"""Takes a layer's rectangle, and returns the rectangle and coverage of a shape within it."""


def _box(start: Point, end: Point) -> np.ndarray:
    (left, top), (right, bottom) = start, end
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])


class Pointer(NamedTuple):
    """The mouse or pen, in pixels of the image. `scale` is the screen pixels to one of those."""

    x: float
    y: float
    pressure: float = 1.0
    shift: bool = False
    subtract: bool = False  # Alt, Ctrl, the right button and the pen's eraser all set this.
    scale: float = 1.0

    @property
    def point(self) -> Point:
        return self.x, self.y

    @property
    def pixel(self) -> tuple[int, int]:
        """The row and column under the pointer."""
        return math.floor(self.y), math.floor(self.x)

    def near(self, point: Point, screen_pixels: float) -> bool:
        return math.dist(self.point, point) * self.scale <= screen_pixels


class Press(NamedTuple):
    """The start of a gesture on a `layer`, with the tool that has this `title`."""

    title: str
    layer: str
    ink: Ink
    pointer: Pointer


class Gesture:
    """One use of a tool, from the first press until it is `over`."""

    over = False

    def press(self, pointer: Pointer) -> None:
        """A further press, for tools that take several."""

    def move(self, pointer: Pointer) -> None:
        raise NotImplementedError

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        self.finish()

    def finish(self) -> None:
        """Keep what has been done so far."""
        raise NotImplementedError

    def outline(self) -> np.ndarray | None:
        """A line to draw meanwhile, (n, 2) as x and y."""
        return None


class Brushing(Gesture):
    """A stroke, which shows as it is painted."""

    def __init__(
        self,
        stroke: Stroke,
        dab: Callable[[Pointer], Dab],
        show: Callable[[Stroke], object],
        keep: Callable[[Stroke], object],
    ) -> None:
        self._stroke, self._dab, self._show, self._keep = stroke, dab, show, keep

    def move(self, pointer: Pointer) -> None:
        self._stroke.extend(self._dab(pointer))
        self._show(self._stroke)

    def release(self, pointer: Pointer) -> None:
        if pointer.point != self._stroke.last[:2]:
            self.move(pointer)
        self.finish()

    def finish(self) -> None:
        self.over = True
        self._keep(self._stroke)


class Lasso(Gesture):
    """A freehand outline."""

    def __init__(self, pointer: Pointer, keep: Callable[[Shape], object]) -> None:
        self._points, self._keep = [pointer.point], keep

    def move(self, pointer: Pointer) -> None:
        if pointer.point != self._points[-1]:
            self._points.append(pointer.point)

    def finish(self) -> None:
        self.over = True
        points = np.array(self._points)
        if len(points) >= 3:
            self._keep(partial(polygon_coverage, points))

    def outline(self) -> np.ndarray:
        return np.array(self._points)


class Polygon(Lasso):
    """An outline made a click at a time. Clicking the first or the last corner closes it."""

    def __init__(self, pointer: Pointer, keep: Callable[[Shape], object]) -> None:
        super().__init__(pointer, keep)
        self._hover = pointer.point

    def press(self, pointer: Pointer) -> None:
        again = pointer.near(self._points[-1], _SLIP)
        if len(self._points) >= 3 and (again or pointer.near(self._points[0], _SNAP)):
            self.finish()
        elif not again:
            self._points.append(pointer.point)

    def move(self, pointer: Pointer) -> None:
        self._hover = pointer.point

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)

    def take_back(self) -> None:
        """Drop the last corner."""
        self._points.pop()
        self.over = not self._points

    def outline(self) -> np.ndarray:
        return np.array([*self._points, self._hover])


class Encircling(Gesture):
    """A click, a box or a loop, whichever the hand makes. `keep` gets its outline, or None."""

    def __init__(self, pointer: Pointer, keep: Callable[[np.ndarray | None], object]) -> None:
        self._points, self._keep, self._dragged = [pointer.point], keep, False

    def move(self, pointer: Pointer) -> None:
        self._points.append(pointer.point)
        self._dragged |= not pointer.near(self._points[0], _SNAP)

    def finish(self) -> None:
        self.over = True
        self._keep(self.outline())

    def outline(self) -> np.ndarray | None:
        if not self._dragged:
            return None
        path = np.array([*self._points, self._points[0]])
        (xs, ys), sides = path.T, np.ptp(path, axis=0)
        share = abs(xs[:-1] @ ys[1:] - xs[1:] @ ys[:-1]) / 2 / max(sides.prod(), 1e-9)
        came_back = math.dist(path[0], path[-2]) < _BACK * math.hypot(*sides)
        return path if share > (_THIN if came_back else _ROUND) else _box(path[0], path[-2])


class Drag(Gesture):
    """A straight drag from one point to another. A mere click does nothing."""

    def __init__(self, pointer: Pointer, keep: Callable[[tuple[Point, Point]], object]) -> None:
        self.start, self._end, self._keep = pointer.point, pointer, keep

    def move(self, pointer: Pointer) -> None:
        self._end = pointer

    def finish(self) -> None:
        self.over = True
        if not self._end.near(self.start, _SLIP):
            self._keep((self.start, self._end.point))

    def outline(self) -> np.ndarray:
        return np.array([self.start, self._end.point])


class Circling(Gesture):
    """A drag out from the middle of a circle. `keep` gets its radius, or None after a click."""

    def __init__(self, pointer: Pointer, keep: Callable[[float | None], object]) -> None:
        self._middle, self._keep = pointer.point, keep
        self._radius: float | None = None

    def move(self, pointer: Pointer) -> None:
        dragged = not pointer.near(self._middle, _SLIP)
        self._radius = math.dist(self._middle, pointer.point) if dragged else None

    def finish(self) -> None:
        self.over = True
        self._keep(self._radius)

    def outline(self) -> np.ndarray | None:
        (x, y), reach = self._middle, self._radius
        return ellipse_points((x - reach, y - reach), (x + reach, y + reach)) if reach else None


class SourceDrag(Gesture):
    """The selection, whose bounds are `held`, is dragged onto its source. It stays `within`."""

    def __init__(
        self, pointer: Pointer, held: Rect, within: Rect, keep: Callable[[Offset], object]
    ) -> None:
        self._start, self._keep = pointer, keep
        self._limits = np.subtract(within[:2], held[:2]), np.subtract(within[2:], held[2:])
        self.offset: Offset = (0, 0)
        self._dragged = False

    def move(self, pointer: Pointer) -> None:
        moved = np.subtract(pointer.pixel, self._start.pixel)
        down, across = np.clip(moved, *self._limits).tolist()
        self._dragged = not pointer.near(self._start.point, _SLIP)
        self.offset = (down, across) if self._dragged else (0, 0)

    def finish(self) -> None:
        self.over = True
        if self._dragged:
            self._keep(self.offset)


class Rectangle(Drag):
    _coverage = staticmethod(rectangle_coverage)

    def __init__(self, pointer: Pointer, keep: Callable[[Shape], object]) -> None:
        super().__init__(pointer, lambda _: keep(partial(self._coverage, self.outline())))

    def outline(self) -> np.ndarray:
        return _box(self.start, self._end.point)


class Ellipse(Rectangle):
    _coverage = staticmethod(polygon_coverage)

    def outline(self) -> np.ndarray:
        return ellipse_points(self.start, self._end.point)
