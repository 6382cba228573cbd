"""Judging and tidying the model's masks. Each is a grid of logits, which are positive inside."""

import numpy as np
from scipy import ndimage

_TOUCHING = np.ones((3, 3), bool)
_SURE = 0.5  # A piece apart is kept if its peak is this share of the main piece's.
_PINHOLE = 0.02  # A gap under this share of a thing's area is a fault, or too small to keep.
SOLID = 4.0
"""A logit that leaves no doubt."""


def area(logits: np.ndarray) -> int:
    """How many cells are inside."""
    return int(np.count_nonzero(logits > 0))


def stability(logits: np.ndarray) -> float:
    """How little the mask changes if its threshold moves by 1 (Kirillov et al. 2023), up to 1."""
    return np.count_nonzero(logits > 1) / (np.count_nonzero(logits > -1) + 1)


def agreement(first: np.ndarray, second: np.ndarray) -> float:
    """The intersection of two masks over their union."""
    return area(np.minimum(first, second)) / max(area(np.maximum(first, second)), 1)


def share(part: np.ndarray, whole: np.ndarray) -> float:
    """How much of the bool mask `part` lies in `whole`."""
    return area(part & whole) / max(area(part), 1)


def tidy(logits: np.ndarray, cell: tuple[int, int] | None = None) -> np.ndarray:
    """`logits` without doubtful islands or pinholes.

    The main piece is the one at the (row, column) `cell`, or else the largest.
    """
    pieces, count = ndimage.label(logits > 0, _TOUCHING)
    if not count:
        return logits
    sizes = np.bincount(pieces.ravel())
    main = (cell and pieces[cell]) or 1 + sizes[1:].argmax()
    sure = np.zeros(count + 1, bool)
    sure[pieces[logits >= _SURE * logits[pieces == main].max()]] = True
    logits = np.where(sure[pieces] | (pieces == 0), logits, -SOLID)
    return np.where(pinholes(logits > 0), SOLID, logits)


def pieces_within(logits: np.ndarray, where: np.ndarray, least: float) -> np.ndarray:
    """`logits` without the pieces that have less than the share `least` in the bool `where`."""
    pieces = ndimage.label(logits > 0, _TOUCHING)[0]
    sizes = np.bincount(pieces.ravel())
    astray = np.bincount(pieces[where], minlength=len(sizes)) < least * sizes
    return np.where(astray[pieces] & (pieces > 0), -SOLID, logits)


def pinholes(mask: np.ndarray) -> np.ndarray:
    """The small gaps that a bool mask encloses."""
    gaps = ndimage.label(np.pad(~mask, 1, constant_values=True))[0]
    small = np.bincount(gaps.ravel()) < _PINHOLE * np.count_nonzero(mask)
    small[:2] = False  # The mask itself is 0, and what lies around it is 1.
    return small[gaps[1:-1, 1:-1]]


def resample(values: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """Bilinear samples at each of `rows` and `cols`, which count cells from the grid's corner."""
    for axis, places in ((0, rows), (1, cols)):
        last = values.shape[axis] - 1
        places = (places - 0.5).clip(0, last)
        before = places.astype(np.intp)
        onward = (places - before).astype(np.float32).reshape(-1, *[1] * (values.ndim - axis - 1))
        low, high = values.take(before, axis), values.take(np.minimum(before + 1, last), axis)
        high -= low
        high *= onward
        values = np.add(high, low, out=high)
    return values


def centres(count: int, length: float) -> np.ndarray:
    """The middles of `count` equal steps along `length`."""
    return (np.arange(count) + 0.5) * length / count
