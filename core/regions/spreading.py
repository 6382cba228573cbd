"""Values that are known in some places, spread smoothly over all the others."""

from typing import Literal

import numpy as np

from ..shared.pyramid import halve

_FALLOFF = np.float32(0.5)  # With this, a value's weight falls as the cube of its distance.
_MODES: tuple[Literal["clip"], Literal["wrap"]] = "clip", "wrap"


def spread(
    values: np.ndarray,
    weights: np.ndarray,
    wrap: tuple[bool, bool] = (False, False),
    reach: float = np.inf,
) -> np.ndarray:
    """Shepard's interpolation of (rows, cols, channels) `values`, summed on a pyramid.

    Beyond about `reach` pixels from a line of weight 1, the result fades to zero.
    """
    weights = weights.astype(np.float32)[..., None]
    sums = _summed(np.concatenate([values * weights, weights], axis=2, dtype=np.float32), wrap)
    return sums[..., :-1] / (sums[..., -1:] + np.float32(reach**-2 + 1e-20))


def _summed(level: np.ndarray, wrap: tuple[bool, bool]) -> np.ndarray:
    """A level, plus each coarser one, enlarged bilinearly."""
    if level.shape[:2] == (1, 1):
        return level
    wider = _summed(halve(level), wrap) * (_FALLOFF / 16)
    for axis in (1, 0):
        lines = np.arange(level.shape[axis])
        beside = wider.take(lines // 2 + lines % 2 * 2 - 1, axis, mode=_MODES[wrap[axis]])
        wider = 3 * wider.take(lines // 2, axis) + beside
    return level + wider
