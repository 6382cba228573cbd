"""Growing masks by a few pixels, which is far quicker by shifts than by a distance transform."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

_CROSS = ndimage.generate_binary_structure(2, 1)
_CROSS_IN_STACK = np.pad(_CROSS[None], ((1, 1), (0, 0), (0, 0)))


def widened(mask: np.ndarray, radius: int) -> np.ndarray:
    """A bool (..., rows, cols) mask, grown by an octagon of this radius."""
    grown = mask
    for step in _steps(mask, radius):
        grown = step
    return grown


def distance_from(mask: np.ndarray, most: int) -> np.ndarray:
    """Each pixel's octagonal distance from a mask, as uint8. It is `most` + 1 further away."""
    covered = mask.astype(np.uint8)
    for grown in _steps(mask, most):
        covered += grown.view(np.uint8)
    return most + 1 - covered


def parts(mask: np.ndarray) -> tuple[np.ndarray, int]:
    """The labels of the connected parts of a mask or a stack of masks, from 1, and their number."""
    labels, count = ndimage.label(mask, _CROSS if mask.ndim == 2 else _CROSS_IN_STACK)
    return labels, count


def joined_to(seeds: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The connected parts of `mask` that hold any of `seeds`."""
    labels, count = parts(mask)
    joined = np.zeros(count + 1, bool)
    joined[labels[seeds & mask]] = True
    return joined.take(labels)


def _steps(mask: np.ndarray, count: int) -> Iterator[np.ndarray]:
    """The mask after each step of growth. Two steps in five also go diagonally."""
    for step in range(count):
        grown = mask.copy()
        grown[..., 1:, :] |= mask[..., :-1, :]
        grown[..., :-1, :] |= mask[..., 1:, :]
        if step % 5 in (1, 3):
            mask = grown.copy()
        grown[..., 1:] |= mask[..., :-1]
        grown[..., :-1] |= mask[..., 1:]
        yield (mask := grown)
