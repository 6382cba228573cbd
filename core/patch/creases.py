"""Where the source is smooth all over, as a height map is, the joins of patches are ironed out."""

import numpy as np

from ..problem import Problem
from ..shared.masks import bounds, widen
from ..shared.windows import erode

_SMOOTH = 0.02  # A source that bends more sharply anywhere has edges, among which no join shows.
_PROBED_ROWS = 24  # So many tell a photo from a smooth source.
_STEPS = 40  # So many spread a crease over about six pixels.
_RATE = 0.2  # Any faster, and the diffusion would oscillate.


def iron_creases(picture: np.ndarray, problem: Problem) -> None:
    """Diffuse, in place, whatever bend of the fill is sharper than any in the source."""
    some = np.s_[:: 1 + len(problem.usable) // _PROBED_ROWS]
    usable, bends = problem.usable[some], np.diff(problem.source[some], 2, axis=1)
    if (np.abs(bends[usable[:, :-2] & usable[:, 1:-1] & usable[:, 2:]]) > _SMOOTH).any():
        return
    if not (whole := erode(problem.usable, 1)[1:-1, 1:-1]).any():
        return
    sharpest, copied = (
        np.abs(_bends(problem.source)[whole]).max(axis=0),
        problem.source[problem.usable],
    )
    box = bounds(problem.mask)
    assert box is not None
    box = widen(box, 1, problem.mask.shape)
    mask, part = problem.mask[box], picture[box]
    # The source's range is imposed first, since that makes creases of its own.
    part[:] = np.where(
        mask[..., None], part.clip(copied.min(axis=0), copied.max(axis=0)), problem.target[box]
    )
    free = (mask & erode(mask | problem.known[box], 1))[1:-1, 1:-1, None] * np.float32(_RATE)
    for _ in range(_STEPS):
        bends = _bends(part)
        change = (bends - bends.clip(-sharpest, sharpest)) * free
        if not change.any():
            break
        part[1:-1, 1:-1] += change


def _bends(image: np.ndarray) -> np.ndarray:
    """The Laplacian, without a border."""
    return (
        image[:-2, 1:-1]
        + image[2:, 1:-1]
        + image[1:-1, :-2]
        + image[1:-1, 2:]
        - 4 * image[1:-1, 1:-1]
    )
