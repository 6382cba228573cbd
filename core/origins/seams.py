"""Poisson blending of a replayed picture, wherever its copies meet each other or what was kept."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..job import Job
from ..shared.atlas import Atlas
from ..shared.pixels import cast
from ..shared.poisson import solve_poisson

_REACH = 6.0  # A step is spread over about this many pixels each way, as a patch's vote spreads it.
_STEPS = 30  # The solver carries a correction one pixel a step, and it has died out by then.
_CONTINUOUS = 1  # Sources this near each other are one copy, even if it is mirrored or turned.
_DOWN, _ACROSS = np.array([-1, 1, 0, 0]), np.array([0, 0, -1, 1])
_RANGE = 255  # The solver's tolerance suits values on this scale.


def blend_seams(
    pixels: np.ndarray,
    samples: list[np.ndarray],
    coordinates: np.ndarray,
    corner: tuple[int, int] | None,
    wrap: tuple[bool, bool],
) -> None:
    """Change the copied `pixels` in place, to step across each seam as their sources do.

    `coordinates` are those of `Sources`. If the pixels were copied from their own picture,
    `corner` is where that lies among them.
    """
    copies = _trace(samples, coordinates, corner)
    finite = np.isfinite(pixels).all(axis=2)
    free = copies.copied & finite
    if not free.any() or not copies.valid.any():
        return
    low, high = (bound(pixels[finite], axis=0).astype(np.float64) for bound in (np.min, np.max))
    unit = np.where(high > low, high - low, 1) / _RANGE

    divergence = np.zeros(pixels.shape, np.float32)
    for axis, step in enumerate(np.eye(2, dtype=np.int32)):
        seams = copies.seams(axis) & finite & np.roll(finite, -1, axis)
        if not wrap[axis]:
            seams.swapaxes(0, axis)[-1] = False
        first = np.argwhere(seams)
        second = (first + step) % finite.shape
        excess = (_rise(pixels, first, second) - copies.rise(first, second, step)) / unit
        divergence[tuple(first.T)] += excess
        divergence[tuple(second.T)] -= excess

    kept, neighbors_of = finite & ~copies.copied, partial(_neighbors, finite.shape, wrap)
    change = solve_poisson(
        divergence[free], free.ravel(), kept.ravel(), neighbors_of, _REACH, _STEPS, Job()
    )
    pixels[free] = cast((pixels[free] + change * unit).clip(low, high), pixels.dtype)


@dataclass(frozen=True)
class _Copies:
    """Where each pixel of a picture was copied from."""

    source: np.ndarray  # (source rows, source cols, channels): all the samples in one atlas
    valid: np.ndarray  # bool (source rows, source cols)
    origins: np.ndarray  # (rows, cols, 2): a row and a column of `source`
    numbers: np.ndarray  # (rows, cols): which sample
    copied: np.ndarray  # bool (rows, cols)
    in_place: bool  # Sample 0 is then the picture itself, and any others are references.

    def seams(self, axis: int) -> np.ndarray:
        """Where a pixel and the next along `axis` are not of one copy, nor both kept."""
        next_copied = np.roll(self.copied, -1, axis)
        apart = (np.abs(np.roll(self.origins, -1, axis) - self.origins) > _CONTINUOUS).any(axis=2)
        if self.in_place:  # What one reference gives is one copy, however much it is resized.
            apart &= (self.numbers == 0) | (self.numbers != np.roll(self.numbers, -1, axis))
        else:
            apart |= self.copied != next_copied
        return apart & (self.copied | next_copied)

    def rise(self, first: np.ndarray, second: np.ndarray, step: np.ndarray) -> np.ndarray:
        """The rise from each of `first` to `second`, one `step` on, as their sources have it."""
        total, count = np.zeros((len(first), self.source.shape[2])), np.zeros((len(first), 1))
        for end, way in ((first, 1), (second, -1)):
            known = self.copied[tuple(end.T)]
            here = np.where(known[:, None], self.origins[tuple(end.T)], 1)
            there = here + way * step
            known &= self.valid[tuple(there.T)]
            total[known] += way * _rise(self.source, here[known], there[known])
            count[known] += 1
        return total / np.maximum(count, 1)


def _trace(
    samples: list[np.ndarray], coordinates: np.ndarray, corner: tuple[int, int] | None
) -> _Copies:
    # A border of one pixel, like the gaps in the atlas, has no value to step to.
    atlas = Atlas([sample.shape for sample in samples])
    source = np.pad(atlas.pack(samples), ((1, 1), (1, 1), (0, 0)))
    valid = np.pad(atlas.pack([np.isfinite(sample).all(axis=2) for sample in samples]), 1)
    starts = np.array([(box[0].start + 1, box[1].start + 1) for box in atlas.boxes], np.int32)
    numbers, in_sample = coordinates[..., 0], coordinates[..., 1:]
    copied = numbers >= 0
    if corner is not None:
        moved = (in_sample + corner != np.moveaxis(np.indices(numbers.shape), 0, 2)).any(axis=2)
        copied = moved | (numbers > 0)
        rows, cols = samples[0].shape[:2]  # What lay in a hole must not shape its fill.
        own = valid[1:-1, 1:-1][atlas.boxes[0]]
        own &= ~copied[corner[0] : corner[0] + rows, corner[1] : corner[1] + cols]
    return _Copies(source, valid, in_sample + starts[numbers], numbers, copied, corner is not None)


def _neighbors(shape: tuple[int, ...], wrap: tuple[bool, bool], indices: np.ndarray) -> np.ndarray:
    """Beyond an edge that does not wrap, a pixel is its own neighbour, so nothing flows."""
    rows, cols = np.divmod(indices[:, None], shape[1])
    down, across = (
        lines % side if wraps else lines.clip(0, side - 1)
        for lines, side, wraps in zip((rows + _DOWN, cols + _ACROSS), shape, wrap, strict=True)
    )
    return down * shape[1] + across


def _rise(image: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """How much higher `image` is at each of the (n, 2) places `end` than at `start`."""
    return image[tuple(end.T)].astype(np.float64) - image[tuple(start.T)]
