"""The one small, grey picture in which a pattern is looked for and measured."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.strips import strips

_AREA = 360**2  # A picture is reduced to so many pixels at most, which still shows 70 courses.
_LIGHT = 1 / 20  # What varies over more than this share of the side is light, and no pattern.
_FLAT = 1e-4  # Less detail than this share of the range is only rounding.
_SMALLEST = 12  # A narrower picture holds too few repeats of anything.
_LIMIT = 2.5  # A highlight counts as no more than so many standard deviations.


class Relief(NamedTuple):
    """A picture's detail, without its broad light."""

    values: np.ndarray  # float32 (rows, cols), of variance 1, and zero where it is not `seen`
    seen: np.ndarray  # bool (rows, cols)
    step: int  # So many of the picture's pixels lie along one of these.
    axis: np.ndarray  # (channels,): the mix of the picture's channels that it shows


def step_for(area: int) -> int:
    """How far to reduce a picture of `area` pixels."""
    return int(np.ceil(np.sqrt(area / _AREA)))


def relief_of(
    pixels: np.ndarray, usable: np.ndarray, step: int, job: Job, axis: np.ndarray | None = None
) -> Relief | None:
    """The detail of (rows, cols, channels) pixels along `axis`, or the colour that varies most."""
    colors, seen = _reduced(pixels, usable, step, job)
    if min(seen.shape) < _SMALLEST or not seen.any():
        return None
    sigma = _LIGHT * np.sqrt(np.count_nonzero(seen))
    spread = colors[seen] - colors[seen].mean(axis=0)
    if not (size := np.abs(spread).max()):
        return None
    colors[seen] = spread / size
    colors = np.moveaxis(colors, 2, 0).astype(np.float32, order="C")
    cover = np.maximum(_broad(seen.astype(np.float32), sigma), 1e-6)
    detail = (colors - _broad(colors, sigma) / cover) * seen
    if axis is None:
        axis = np.linalg.eigh(np.einsum("iyx,jyx->ij", detail, detail))[1][:, -1]
    values = np.einsum("i,iyx->yx", axis, detail)
    if (deviation := values[seen].std()) < _FLAT:
        return None
    values = (values / deviation).clip(-_LIMIT, _LIMIT)
    return Relief((values - values[seen].mean()) * seen / values[seen].std(), seen, step, axis)


def _reduced(
    pixels: np.ndarray, usable: np.ndarray, step: int, job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """The means of whole blocks in float64, and which blocks are usable all over."""
    rows, cols = (side // step for side in usable.shape)
    colors, seen = np.zeros((rows, cols, pixels.shape[2])), np.zeros((rows, cols), bool)
    for run in strips((rows, max(cols, 1) * step**2), job):
        box = slice(run.start * step, run.stop * step), slice(cols * step)
        blocks = run.stop - run.start, step, cols, step
        seen[run] = usable[box].reshape(blocks).all(axis=(1, 3))
        with np.errstate(invalid="ignore"):  # What is not usable may hold anything.
            lines = pixels[box].reshape(*blocks, pixels.shape[2]).sum(axis=1, dtype=np.float64)
            colors[run] = np.where(seen[run, :, None], lines.sum(axis=2), 0)
    return colors, seen


def _broad(planes: np.ndarray, sigma: float) -> np.ndarray:
    """Nearly a Gaussian blur of the last two axes, in a time that does not grow with `sigma`."""
    size = int(sigma * 1.22) * 2 + 1
    for _ in range(2):
        planes = ndimage.uniform_filter(planes, size, mode="constant", axes=(-2, -1))
    return planes
