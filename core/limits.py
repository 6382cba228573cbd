"""The limits and geometry that the engine and every front end must agree on.

The installer copies this file into GIMP's plug-in, so it imports nothing and keeps to Python 3.10.
"""

MAX_LABELS = 255
"""The most labels in one map: what a byte holds besides the zero of an unpainted pixel."""

HEAL_REACH = 192
"""How far `heal` may read around a small hole, in pixels. It bounds the cost of the search."""

FRINGE = 2
"""`move` heals so many pixels round its mask too, since a tight one leaves the thing's outline."""


def heal_reach(size: tuple[int, int], context: int | None) -> int:
    """How far around a hole of `size` a crop must extend, for `heal` to give the same pixels."""
    return context or max(HEAL_REACH, *size)


def uncrop_margin(side: int, percent: float) -> int:
    """The pixels to add at each end of a `side`, for it to grow by `percent` in all."""
    return round(side * percent / 200)


def refine_reach(size: tuple[int, int]) -> int:
    """How far around a hole of `size` `refine_mask` may read the picture, and add to the mask."""
    return 24 + max(size) * 3 // 5


def aspect_margins(size: tuple[int, int], aspect: float) -> tuple[int, int, int, int]:
    """The top, right, bottom and left margins that give a picture this width over height."""
    rows, cols = size
    down, across = max(round(cols / aspect) - rows, 0), max(round(rows * aspect) - cols, 0)
    return down // 2, across - across // 2, down - down // 2, across // 2


def panorama_wrap(shape: tuple[int, ...]) -> str:
    """The `wrap` of a panorama that goes all the way round. At 2:1 it reaches both poles."""
    return "sphere" if abs(2 * shape[0] - shape[1]) <= 2 else "across"
