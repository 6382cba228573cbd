"""How each part of a draft was mirrored, turned or scaled, read back from its origins."""

import numpy as np
from scipy import ndimage

from ..shared.masks import fill_nearest
from ..shared.windows import dilate, erode, pixel_runs

_RADIUS = 3  # The slightest turn, of 12 degrees, shifts a window this wide by over a pixel.
_EVEN = 1.15  # A variant is scaled alike both ways. Copies that merely drift apart are not.
_MISFIT = 0.25  # Rounding a warp's two coordinates leaves a variance of 1/6, and a seam far more.
_STEPS = 8  # A matrix is rounded to eighths, which moves no pixel of a patch by as much as one.


def find_warps(origins: np.ndarray, copied: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Describe each pixel's origin as `matrix @ centre + offset`, as its neighbours share it.

    Returns the (rows, cols, 3) offsets, each followed by the number of its matrix, and the
    (n, 2, 2) matrices, of which the first is the identity. A pixel that was not `copied` goes with
    the nearest that was.
    """
    centres = np.moveaxis(np.indices(copied.shape), 0, 2) + 0.5
    origins = origins + 0.5
    warps = np.dstack([origins - centres, np.zeros(copied.shape)])
    matrices = np.eye(2)[None]
    side = (2 * _RADIUS + 1, 2 * _RADIUS + 1, 1)
    whole = erode(copied, _RADIUS)
    shifted = (ndimage.maximum_filter(warps, side) == ndimage.minimum_filter(warps, side)).all(2)
    plain = dilate(whole & shifted, _RADIUS)

    means, slopes, misfit = _fit(origins)
    slopes = np.rint(slopes * _STEPS) / _STEPS
    fits = whole & ~plain & (misfit < _MISFIT) & (slopes != np.eye(2)).any(axis=(2, 3))
    stretches = np.linalg.svd(slopes[fits], compute_uv=False)
    fits[fits] = stretches[:, 0] < _EVEN * stretches[:, 1]
    if fits.any():
        found, numbers = np.unique(slopes[fits], axis=0, return_inverse=True)
        matrices = np.concatenate([matrices, found])
        fitted = np.zeros_like(warps)
        fitted[fits, :2] = means[fits] - transform(slopes[fits], centres[fits])
        fitted[fits, 2] = numbers.ravel() + 1
        fitted = fill_nearest(fitted, fits)  # This reaches the pixels beside a seam.
        predicted = transform(matrices[fitted[..., 2].astype(int)], centres) + fitted[..., :2]
        agrees = ~plain & (np.abs(predicted - origins).max(axis=2) < 1)
        warps[agrees] = fitted[agrees]
    return fill_nearest(warps, copied), matrices


def zoomed(offsets: np.ndarray, matrices: np.ndarray, factor: float) -> np.ndarray:
    """The offsets at another size. A plain or mirrored copy stays on whole pixels, and so sharp."""
    offsets = (offsets * (factor, factor, 1)).astype(np.float32)
    exact = (matrices == np.rint(matrices)).all(axis=(1, 2))[offsets[..., 2:].astype(int)]
    return np.rint(offsets, out=offsets, where=exact)


def transform(matrices: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Each of the (..., 2) points, multiplied by its own matrix."""
    return matrices[..., 0] * points[..., :1] + matrices[..., 1] * points[..., 1:]


def warped_windows(
    source: np.ndarray, centres: np.ndarray, matrices: np.ndarray, size: int
) -> np.ndarray:
    """(n, pixels * channels) windows of a float32 `source`, interpolated bilinearly."""
    steps = np.arange(size) - (size - 1) / 2
    down = centres[..., None] - 0.5 + matrices[..., :1] * steps
    across = matrices[..., 1:] * steps
    places = down.astype(np.float32)[..., None] + across.astype(np.float32)[:, :, None]
    rows, cols = (places[:, axis].clip(0, source.shape[axis] - 2).ravel() for axis in (0, 1))
    corners = rows.astype(np.intp) * source.shape[1] + cols.astype(np.intp)
    pixels = pixel_runs(source, 1)

    def read(step: int) -> np.ndarray:
        return pixels[corners + step].view(source.dtype)

    def mix(first: np.ndarray, second: np.ndarray, share: np.ndarray) -> np.ndarray:
        return first + share * (second - first)

    low, right = ((each - np.floor(each)).repeat(source.shape[2]) for each in (rows, cols))
    if not (low.any() or right.any()):  # A mirror image falls on whole pixels.
        return read(0).reshape(len(centres), -1)
    above, below = (mix(read(row), read(row + 1), right) for row in (0, source.shape[1]))
    return mix(above, below, low).reshape(len(centres), -1)


def _fit(origins: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A least-squares plane through each window: its mean, its slopes and the variance left."""
    steps = np.arange(-_RADIUS, _RADIUS + 1)
    flat, ramp = np.full(len(steps), 1 / len(steps)), steps / (steps @ steps)

    def weighted(values: np.ndarray, down: np.ndarray, across: np.ndarray) -> np.ndarray:
        return ndimage.correlate1d(ndimage.correlate1d(values, down, 0), across, 1)

    means = weighted(origins, flat, flat)
    slopes = np.stack([weighted(origins, ramp, flat), weighted(origins, flat, ramp)], axis=3)
    variance = (weighted(origins**2, flat, flat) - means**2).sum(axis=2)
    return means, slopes, variance - steps.var() * np.square(slopes).sum(axis=(2, 3))
