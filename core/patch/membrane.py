"""A smooth first guess at what is not known."""

import numpy as np

from .pyramid import halve

_LARGE = 200_000  # pixels


def smooth_fill(fixed: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Spread the known part of a picture smoothly over the rest, like a membrane."""
    if free.size > 2 and free.max() > 0.5:
        coarse = smooth_fill(halve(fixed), halve(free))
        guess = coarse.repeat(2, axis=0).repeat(2, axis=1)[: free.shape[0], : free.shape[1]]
    else:
        weight = np.maximum(1 - free, 1e-9)[..., None]
        mean = fixed.sum(axis=(0, 1)) / weight.sum()
        guess = (fixed + 1e-3 * mean) / (weight + np.float32(1e-3))
    if free.size > _LARGE and free.mean() < 0.2:  # dust: not worth passes over all the rest
        return fixed + free[..., None] * guess
    share = np.repeat(free[..., None], fixed.shape[2], axis=2)
    picture = fixed + share * guess
    for _ in range(3):
        around = np.pad(picture, ((1, 1), (1, 1), (0, 0)), "edge")
        total = around[:-2, 1:-1] + around[2:, 1:-1] + around[1:-1, :-2] + around[1:-1, 2:]
        picture = fixed + share * (total + picture) * np.float32(0.2)
    return picture
