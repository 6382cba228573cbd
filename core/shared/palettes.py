"""The one test for a foreign colour: how far it is from every colour of some other pixels."""

import numpy as np

from ..job import Job
from .nearest import BruteForce

_STEP = 8  # Colours are rounded to so many 8-bit levels, so that few need looking up.
_SIDE = 33  # So many steps reach white.


def distances_from(colors: np.ndarray, palette: np.ndarray, job: Job) -> np.ndarray:
    """How far each of (..., channels) `colors` is from the nearest of (n, channels) `palette`.

    All are in 8-bit levels.
    """
    shape = (_SIDE,) * palette.shape[1]

    def encode(values: np.ndarray) -> np.ndarray:
        steps = (values * np.float32(1 / _STEP)).clip(0, _SIDE - 1).astype(np.uint8)
        codes = np.zeros(values.shape[:-1], np.intp)
        for channel in np.moveaxis(steps, -1, 0):
            codes = codes * _SIDE + channel
        return codes

    def distinct(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        present = np.flatnonzero(np.bincount(codes.ravel()))
        return present, np.column_stack(np.unravel_index(present, shape)).astype(np.float32)

    codes = encode(colors)
    (present, ours), (_, theirs) = distinct(codes), distinct(encode(palette))
    nearest = theirs[BruteForce(theirs).nearest(ours, job, None)]
    distances = np.zeros(present[-1] + 1, np.float32)
    distances[present] = np.linalg.norm(ours - nearest, axis=1) * _STEP
    return distances[codes]
