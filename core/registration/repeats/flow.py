"""One step of Lucas and Kanade's optical flow."""

from collections.abc import Sequence

import numpy as np

_NOISE = 2e-5  # A squared slope this small is rounding.


def optical_flow(moments: Sequence[np.ndarray], damping: np.ndarray, most: float) -> np.ndarray:
    """The shifts down and across, of up to `most` pixels, that best explain an error.

    `moments` holds the local means of five products of the slopes and the error: down², across²,
    down × across, down × error and across × error.
    """
    down2, across2, both, down_error, across_error = moments
    down2, across2 = down2 + damping + _NOISE, across2 + damping + _NOISE
    determinant = np.maximum(down2 * across2 - both * both, _NOISE**2)
    down = across2 * down_error - both * across_error
    across = down2 * across_error - both * down_error
    return (np.array([down, across]) / determinant).clip(-most, most)
