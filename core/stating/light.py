"""Even out the light on a photographed texture."""

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.pixels import brightness, cast, split_alpha, white
from ..shared.resize import resize_large
from ..shared.strips import strips

_CELLS = 48  # Light is broad, so it is measured in about this many cells each way.
_WIDTH = 0.1  # What varies over less than this share of a side is texture, and stays.
_RIDGE = 0.02  # This holds the slope down where there are too few pixels to fit one.
_MOST_GAIN = 4.0  # A darker part than this holds mostly noise.


def even_light(image: np.ndarray, seen: np.ndarray, alpha: bool, job: Job) -> np.ndarray:
    """A copy of a (rows, cols, channels) picture whose `seen` pixels are equally bright all over.

    Light multiplies, so it is divided out, from all channels alike so that no hue changes. It is
    subtracted from values that go below zero.
    """
    result = image.copy()
    if not seen.any():
        return result
    color = split_alpha(result, alpha)[0]
    sums, counts = _cell_sums(color, seen, job)
    sums = brightness(sums)
    mean = sums.sum(axis=(0, 1)) / counts.sum()
    light, signed = _local_planes(sums, counts), color.min(where=seen[..., None], initial=0) < 0
    if signed:
        change = mean - light
    else:
        change = (mean / np.maximum(light, mean / _MOST_GAIN + 1e-300)).clip(1 / _MOST_GAIN)
    change = resize_large(change.astype(np.float32), seen.shape, job)
    for rows in strips(image.shape, job):
        with np.errstate(invalid="ignore", over="ignore"):
            even = color[rows] + change[rows] if signed else _lit(color[rows], change[rows])
            np.copyto(color[rows], cast(even, image.dtype), where=seen[rows, :, None])
    return result


def _lit(color: np.ndarray, gain: np.ndarray) -> np.ndarray:
    """`color` times `gain`, but no brighter than its type can hold in that hue."""
    if color.dtype.kind != "f":
        gain = np.minimum(
            gain, white(color.dtype) / np.maximum(color.max(axis=2, keepdims=True), 1)
        )
    return color * gain


def _cell_sums(color: np.ndarray, seen: np.ndarray, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """The sum (cells, cells, channels) and the count (cells, cells, 1) of the seen pixels."""
    down, across = (np.unique(np.arange(_CELLS) * side // _CELLS) for side in seen.shape)
    bands = []
    for top, bottom in zip(down, [*down[1:], len(seen)], strict=True):
        job.check()
        keep = seen[top:bottom, :, None]
        band = np.dstack([np.where(keep, color[top:bottom], 0), keep]).sum(axis=0, dtype=np.float64)
        bands.append(np.add.reduceat(band, across))
    totals = np.array(bands)
    return totals[..., :-1], totals[..., -1:]


def _local_planes(sums: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each cell's value on a plane fitted to the cells around it.

    A plain blur would flatten a slope toward the picture's edges, which is where tiles meet.
    """
    sigma = _WIDTH * np.array(counts.shape[:2])
    basis = np.dstack([np.ones(counts.shape[:2]), *(np.indices(counts.shape[:2]).T / sigma).T])

    def blur(values: np.ndarray) -> np.ndarray:
        return ndimage.gaussian_filter(values, (*sigma, 0, 0), mode="constant", truncate=1 / _WIDTH)

    normal = blur(counts[..., None] * basis[..., :, None] * basis[..., None, :])
    normal += _RIDGE * normal[..., :1, :1] * np.diag([0, 1, 1])
    planes = np.linalg.solve(normal, blur(basis[..., :, None] * sums[..., None, :]))
    return np.einsum("rcb,rcbk->rck", basis, planes)
