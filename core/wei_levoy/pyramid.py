"""Gaussian pyramids of small whole numbers, made strip by strip so that they can be cancelled."""

from dataclasses import dataclass

import numpy as np

from ..job import Job
from ..shared.strips import strips
from . import tuning
from .pieces import some_of

LIMIT = 127
"""Pixels are compared as whole numbers within this of zero, whose sums of products are exact."""

_VARIANCE_PIXELS = 4096


@dataclass(frozen=True)
class Scale:
    """Stretches the range of a sample's pixels over -LIMIT..LIMIT."""

    centre: np.ndarray  # float32 (channels,)
    gain: float

    @classmethod
    def of(cls, pixels: np.ndarray, valid: np.ndarray, job: Job) -> "Scale":
        """The scale that fits the valid pixels."""
        low, high = np.full(pixels.shape[2], np.inf), np.full(pixels.shape[2], -np.inf)
        for rows in strips(valid.shape, job):
            for channel in range(pixels.shape[2]):
                values = pixels[rows, :, channel][valid[rows]]
                low[channel] = min(low[channel], values.min(initial=np.inf))
                high[channel] = max(high[channel], values.max(initial=-np.inf))
        span = max(float((high - low).max()), 1e-3)
        return cls(((low + high) / 2).astype(np.float32), 2 * LIMIT / span)

    def quantize(self, pixels: np.ndarray, job: Job) -> np.ndarray:
        """`pixels` on this scale, as int16."""
        result = np.empty(pixels.shape, np.int16)
        for rows in strips(pixels.shape, job):
            result[rows] = np.rint((pixels[rows] - self.centre) * self.gain).clip(-LIMIT, LIMIT)
        return result


def halve_mask(mask: np.ndarray, *, every: bool) -> np.ndarray:
    """Whether every one, or else any, of each coarser pixel's four children is set."""
    even = np.pad(mask, [(0, side % 2) for side in mask.shape])
    join = np.logical_and if every else np.logical_or
    rows = join(even[0::2], even[1::2])
    return join(rows[:, 0::2], rows[:, 1::2])


def _blur_and_halve(block: np.ndarray) -> np.ndarray:
    """The binomial filter 1 3 3 1 at every other pixel of a block that has a border of one."""
    block = block[:-2:2] + block[3::2] + 3 * (block[1:-1:2] + block[2::2])
    return block[:, :-2:2] + block[:, 3::2] + 3 * (block[:, 1:-1:2] + block[:, 2::2])


def reduce(pixels: np.ndarray, valid: np.ndarray, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """The next coarser level, averaged from valid pixels only, and where it is valid itself."""
    height, width = valid.shape
    shape = (height + 1) // 2, (width + 1) // 2
    result = np.empty((*shape, pixels.shape[2]), np.int16)
    reached = np.empty(shape, bool)
    border = [(0, 0), (1, 1 + width % 2), (0, 0)]
    for rows in strips((shape[0], 2 * width), job):
        taken = np.arange(2 * rows.start - 1, 2 * rows.stop + 1).clip(0, height - 1)
        weights = valid[taken, :, None].astype(np.float32)
        total = _blur_and_halve(np.pad(pixels[taken] * weights, border, "edge"))
        weight = _blur_and_halve(np.pad(weights, border, "edge"))
        result[rows] = np.rint(total / np.maximum(weight, 1))
        reached[rows] = weight[..., 0] > 0
    return result, reached


def expand(bordered: np.ndarray, shape: tuple[int, ...], job: Job) -> np.ndarray:
    """Double a level that has a border of one pixel, bilinearly, and crop it to `shape`."""
    height, width, channels = bordered.shape
    result = np.empty((height - 2, 2, width - 2, 2, channels), np.int16)
    for rows in strips((height - 2, 4 * width), job):
        block = bordered[rows.start : rows.stop + 2]
        for half, other in enumerate((block[:-2], block[2:])):
            line = 3 * block[1:-1] + other
            middle = 3 * line[:, 1:-1] + 8
            result[rows, half, :, 0] = (middle + line[:, :-2]) >> 4
            result[rows, half, :, 1] = (middle + line[:, 2:]) >> 4
    return result.reshape(2 * height - 4, 2 * width - 4, channels)[: shape[0], : shape[1]]


def _with_detail(pixels: np.ndarray, valid: np.ndarray, job: Job) -> np.ndarray:
    """Add a channel for roughness. Without it, blurred levels confuse rough and smooth parts."""
    result = np.empty((*valid.shape, pixels.shape[2] + 1), np.int16)
    for rows in strips(valid.shape, job):
        taken = np.arange(rows.start, rows.stop + 1).clip(0, len(valid) - 1)
        grey = np.pad(np.einsum("ijk->ij", pixels[taken]), [(0, 0), (0, 1)], "edge")
        seen = np.pad(valid[taken], [(0, 0), (0, 1)], "edge")
        down = np.abs(grey[1:, :-1] - grey[:-1, :-1]) * seen[1:, :-1]
        across = np.abs(grey[:-1, 1:] - grey[:-1, :-1]) * seen[:-1, 1:]
        detail = (down + across) * np.float32(tuning.DETAIL_GAIN / 2 / pixels.shape[2] ** 0.5)
        result[rows, :, :-1] = pixels[rows]
        result[rows, :, -1] = np.minimum(detail - LIMIT // 2, LIMIT)
    return result


def build(pixels: np.ndarray, valid: np.ndarray, count: int, job: Job) -> list[np.ndarray]:
    """`count` levels, finest first, with what is not valid filled smoothly from what is.

    Every level but the finest has a last channel for roughness.
    """
    levels = [(_with_detail(pixels, valid, job), valid)]
    while len(levels) < count or not levels[-1][1].all():
        levels.append(reduce(*levels[-1], job))
    for (fine, seen), (coarse, _) in zip(levels[-2::-1], levels[:0:-1], strict=True):
        if not seen.all():
            smooth = expand(np.pad(coarse, [(1, 1), (1, 1), (0, 0)], "edge"), seen.shape, job)
            for rows in strips(seen.shape, job):
                np.copyto(fine[rows], smooth[rows], where=~seen[rows, :, None])
    return [levels[0][0][..., :-1], *(level for level, _ in levels[1:count])]


def variance(pixels: np.ndarray, valid: np.ndarray, job: Job) -> float:
    """The variance of the valid pixels, summed over channels; estimated, if they are many."""
    places = some_of(valid, _VARIANCE_PIXELS, job)
    return float(pixels[np.divmod(places, valid.shape[1])].var(axis=0, dtype=np.float64).sum())


def erode(mask: np.ndarray, radius: int) -> np.ndarray:
    """Where the whole square of this radius lies inside both the mask and the picture."""
    result = np.pad(mask, radius)
    for _ in range(radius):
        result = result[:-2] & result[1:-1] & result[2:]
        result = result[:, :-2] & result[:, 1:-1] & result[:, 2:]
    return result
