"""A mask as separate holes, so that work follows the holes and not the image."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..shared.masks import Box, blocks, bounds, extent, shift, thickness

_CELL = 4  # parts of a mask in touching cells of this size are one hole
_LONG = 400_000  # a thin hole whose box is larger than this is cut into lengths
_LENGTH = 384


@dataclass(frozen=True)
class Hole:
    """Pixels that are filled together."""

    box: Box  # in the image
    mask: np.ndarray  # bool, over the box
    thickness: float
    area: int


def find_holes(mask: np.ndarray) -> list[Hole]:
    """The holes of a bool mask. They do not depend on how much image surrounds it."""
    whole = bounds(mask)
    if whole is None:
        return []
    cells, count = ndimage.label(blocks(mask[whole], _CELL), np.ones((3, 3)))
    holes: list[Hole] = []
    for number, (rows, cols) in enumerate(ndimage.find_objects(cells), 1):
        top, left = whole[0].start + rows.start * _CELL, whole[1].start + cols.start * _CELL
        height, width = extent((rows, cols))
        part = mask[top : top + height * _CELL, left : left + width * _CELL]
        if count > 1:
            own = (cells[rows, cols] == number).repeat(_CELL, axis=1).repeat(_CELL, axis=0)
            part = part & own[: part.shape[0], : part.shape[1]]
        holes.extend(_lengths(part, top, left, _thickness(part, top, left, mask.shape)))
    return holes


def _thickness(part: np.ndarray, top: int, left: int, shape: tuple[int, ...]) -> float:
    """A hole's thickness, in which the image's edge is no outline: nothing lies beyond it."""
    tight = bounds(part)
    assert tight is not None
    rows, cols = shift(tight, top, left)
    above, before = int(rows.start > 0), int(cols.start > 0)
    height, width = extent(tight)
    framed = np.zeros(
        (above + height + (rows.stop < shape[0]), before + width + (cols.stop < shape[1])), bool
    )
    framed[above : above + height, before : before + width] = part[tight]
    return thickness(framed)


def _lengths(part: np.ndarray, top: int, left: int, thick: float) -> Iterator[Hole]:
    """`part` as one hole, or as several if it is a wire across a large box."""
    step = max(_LENGTH, int(24 * thick))
    if part.size < max(_LONG, 4 * step**2):
        step = max(part.shape)
    for row in range(0, part.shape[0], step):
        for col in range(0, part.shape[1], step):
            piece = part[row : row + step, col : col + step]
            if (tight := bounds(piece)) is not None:
                box = shift(tight, top + row, left + col)
                yield Hole(box, piece[tight], thick, int(np.count_nonzero(piece)))
