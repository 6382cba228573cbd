"""The Crop tool's box, and how its handles move it."""

import math

import numpy as np

from ..document.raster import Offset, Rect
from .gestures import Pointer

Handle = tuple[int, int]
"""Down and across: -1 for the top or the left side, 1 for the opposite one, and 0 for neither."""
_GRIP = 10  # A press within so many screen pixels of a side takes hold of it.
_PULL = 6  # A side within so many screen pixels of the picture's edge goes onto it.
_LEAST = 8  # No side of the box is shorter, in the picture's pixels.


def handle_at(box: Rect, pointer: Pointer) -> Handle | None:
    reach = _GRIP / pointer.scale

    def side(at: float, low: int, high: int) -> int | None:
        if not low - reach <= at <= high + reach:
            return None
        gap, which = min((abs(at - low), -1), (abs(at - high), 1))
        return which if gap <= reach else 0

    down, across = side(pointer.y, box.top, box.bottom), side(pointer.x, box.left, box.right)
    return None if down is None or across is None or not (down or across) else (down, across)


def _pull(lines: list[int], edges: tuple[int, int], scale: float) -> int:
    """The step that puts one of some `lines` onto one of the `edges`, if it is near enough."""
    step = min((edge - line for line in lines for edge in edges), key=abs)
    return step if abs(step) * scale <= _PULL else 0


def _shaped(box: Rect, size: tuple[float, float], handle: Handle) -> Rect:
    """`box` at another size. The sides that `handle` names move, or else both do."""
    (top, bottom), (left, right) = (
        (start := {-1: high - length, 0: (low + high - length) // 2, 1: low}[side], start + length)
        for low, high, length, side in zip(box[:2], box[2:], map(round, size), handle, strict=True)
    )
    return Rect(top, left, bottom, right)


def resized(
    box: Rect, handle: Handle, by: Offset, whole: Rect, ratio: float | None, scale: float
) -> Rect:
    """`box` with a handle dragged, keeping any `ratio` of width to height."""
    size = []
    for axis, side in enumerate(handle):
        line = box[axis + 2 * (side > 0)] + by[axis]
        step = by[axis] + _pull([line], (whole[axis], whole[axis + 2]), scale)
        size.append(max(box.size[axis] + side * step, _LEAST))
    rows, cols = map(float, size)
    if ratio is not None:
        by_width = cols / rows > ratio if all(handle) else bool(handle[1])
        rows, cols = (max(cols / ratio, 1), cols) if by_width else (rows, max(rows * ratio, 1))
    return _shaped(box, (rows, cols), handle)


def shifted(box: Rect, by: Offset, whole: Rect, scale: float) -> Rect:
    """`box` moved, with its middle still on the picture."""
    middle = np.add(box[:2], box[2:]) // 2
    box = box.moved(*(np.clip(middle + by, whole[:2], whole[2:]) - middle).tolist())
    return box.moved(
        *(_pull([box[n], box[n + 2]], (whole[n], whole[n + 2]), scale) for n in (0, 1))
    )


def with_ratio(box: Rect, ratio: float, inward: bool) -> Rect:
    """The nearest box of this width over height, within `box` or else round it."""
    (rows, cols), choose = box.size, min if inward else max
    size = max(choose(rows, cols / ratio), 1), max(choose(cols, rows * ratio), 1)
    return _shaped(box, size, (0, 0))


def levelling(start: tuple[float, float], end: tuple[float, float]) -> float:
    """The degrees anticlockwise that make a line level, or else upright if that is nearer."""
    return (math.degrees(math.atan2(end[1] - start[1], end[0] - start[0])) + 45) % 90 - 45
