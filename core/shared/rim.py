"""The one blend to a rim: what a copy lacks along its outline is spread smoothly over it.

This is the seamless cloning of Pérez, Gangnet and Blake (2003). The rim pulls on the membrane with
robust weights, so that a scrap of something else on it tints nothing.
"""

import numpy as np

from .poisson import membrane

_ROUNDS = 4  # The rim's weights have settled by then.
_INLIERS = 0.75  # What a quarter of the rim agrees on is light, and not dirt.
_CUTOFF = 2.5  # A misfit this many times the inliers' largest has no weight.
_LEAST_CUTOFF = 0.02  # This share of white cannot be seen as a stain, so it is never dirt.
_LEAST_SPREAD = 0.03  # A rim that lies along one line says nothing of the slope across it.


def spread_from_rim(errors: np.ndarray, rim: np.ndarray) -> np.ndarray:
    """A smooth float32 (rows, cols, channels) field that has (n, channels) `errors` on `rim`.

    The errors are in raster order, in units of white. A plane is fitted first, with Tukey's
    biweight, because a membrane alone flattens a gradient where the rim has a gap.
    """
    field = np.zeros((*rim.shape, errors.shape[1]), np.float32)
    if not len(errors):
        return field
    places = np.argwhere(rim)
    centre, reach = places.mean(axis=0), max(rim.shape) / 2
    basis = np.column_stack([np.ones(len(places)), (places - centre) / reach])
    residuals = errors - np.median(errors, axis=0)
    for _ in range(_ROUNDS):
        misfit = np.abs(residuals).max(axis=1, keepdims=True)
        cutoff = max(_CUTOFF * np.quantile(misfit, _INLIERS), _LEAST_CUTOFF)
        weights = np.square(np.clip(1 - (misfit / cutoff) ** 2, 0, 1))
        gram, load = (np.einsum("nb,nc->bc", weights * basis, each) for each in (basis, errors))
        plane = np.linalg.lstsq(gram, load, _LEAST_SPREAD**2)[0]
        residuals = errors - np.einsum("nb,bc->nc", basis, plane)
    free = np.ones(rim.shape, np.float32)
    field[rim], free[rim] = weights * residuals, 1 - weights[:, 0]
    field = membrane(field, free)
    down, across = (
        (np.arange(side) - at) / reach for side, at in zip(rim.shape, centre, strict=True)
    )
    field += plane[0] + down[:, None, None] * plane[1]
    field += across[:, None] * plane[2]
    return field
