"""A picture's values between its pixels, by a sinc in Welch's window, which keeps its grain."""

from functools import cache

import numpy as np

from .threads import chunks
from .windows import Windows

MARGIN = 4
"""The filter's reach, in pixels. A shorter one dulls fine texture."""

_FRACTIONS = 32  # Places between pixels are rounded to so many steps, which is too fine to see.
_POINTS_AT_ONCE = 1024  # The windows of so many fit the processor's cache.


def interpolate(picture: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """The float32 (n, channels) values at n places in a C-ordered float32 picture.

    The caller has padded the picture by `MARGIN` pixels on every side. Places are counted without
    that margin, a pixel's centre is a whole number, and they lie from 0 to under the side.
    """
    steps = np.rint(np.array([rows, cols]) * _FRACTIONS).astype(np.intp)
    steps = steps.clip(0, (np.array(picture.shape[:2])[:, None] - 2 * MARGIN) * _FRACTIONS - 1)
    (top, left), (down, across) = np.divmod(steps, _FRACTIONS)
    corners, size = (top + 1) * picture.shape[1] + left + 1, 2 * MARGIN
    windows, channels = Windows(picture, size), picture.shape[2]
    values = np.empty((len(rows), 1, channels), np.float32)
    for part in chunks(len(rows), _POINTS_AT_ONCE):
        blocks = windows[corners[part]].reshape(-1, size, size * channels)
        lines = _weights()[down[part], None] @ blocks
        values[part] = _weights()[across[part], None] @ lines.reshape(-1, size, channels)
    return values[:, 0]


@cache
def _weights() -> np.ndarray:
    """(fractions, taps): the filter, for places so far past the last tap of its first half."""
    away = np.arange(1 - MARGIN, MARGIN + 1) - np.arange(_FRACTIONS)[:, None] / _FRACTIONS
    weights = np.sinc(away) * (1 - (away / MARGIN) ** 2)  # Lanczos's window dulls more.
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
