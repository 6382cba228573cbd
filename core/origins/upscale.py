"""The full size of a draft, made from the full sample with the draft's own composition.

A draft is painted from a small copy of the sample, and its origins say what was copied where. At
each doubling of the size, patches take their offsets from the level before, those along a seam
look for a better one, and all vote. Each is tinted to the level before, so the colours stay too.
What the draft mirrored, turned or scaled is read from the full sample in the same way.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.masks import Box, bounds, widen
from ..shared.pixels import has_alpha
from ..shared.resize import resize_large, scale_map
from ..shared.strips import by_strips, in_chunks, strips
from ..shared.windows import Windows, channel_means, dilate
from ..stating.coding import choose_coding
from ..stating.scaling import scale_picture
from .upscale_warps import find_warps, transform, warped_windows, zoomed

RIM = 3
"""The cells around a draft's copies over which the full size fades into what was there."""

_STRIDE = 6  # Patches are twice as wide. A seam is blended over this many pixels.
_SIZE = 2 * _STRIDE
_PATCHES_AT_ONCE = 2048  # So many take some milliseconds, which keeps a cancel prompt.
_SIDES = np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])
_SHIFTS = np.pad(_SIDES, ((0, 0), (0, 1)))  # These move an offset, and keep its matrix.
_SEARCHES = 2  # Each level has so many, since a third hardly moves a seam.
_SEARCH_SHARE = 0.6  # A search takes about this share of the time of a search and a vote.
_SHIFT_PENALTY = 1.25  # A patch that leaves every neighbour's offset blurs, so it must gain much.
_LEAST_ZOOM = 1.4  # A level that is nearer than this to the full size is not worth its time.


def shrink(image: np.ndarray, cell: int, alpha: bool, job: Job) -> np.ndarray:
    """A small copy of `image`, with a pixel for each `cell`×`cell` block or part of one."""
    whole = _padded(np.atleast_3d(image), cell)
    shape = whole.shape[0] // cell, whole.shape[1] // cell
    small = scale_picture(whole, np.isfinite(whole).all(axis=2), shape, alpha, job)[0]
    return small.reshape(shape + image.shape[2:])


def upscale(
    result: np.ndarray,
    draft: np.ndarray,
    origins: np.ndarray,
    sample: np.ndarray,
    cell: int,
    alpha: bool,
    job: Job,
) -> None:
    """Redraw `result` in place, wherever its `draft` was copied and `RIM` cells around that.

    The draft is `cell` times smaller, and was made from `shrink(sample, cell)`. `origins`,
    (rows, cols, 2), holds the row and column that each of its pixels came from, or -1.
    """
    copied = origins[..., 0] >= 0
    if (box := bounds(copied)) is None:
        return
    box = widen(box, RIM + _SIZE, copied.shape)
    copied, sample = copied[box], np.atleast_3d(sample)
    distance = ndimage.distance_transform_edt(~copied)
    share = ((RIM - distance) / (RIM - 1)).clip(0, 1).astype(np.float32)[..., None]
    offsets, matrices = find_warps(origins[box], copied)

    everywhere = np.ones(sample.shape[:2], bool)
    coding = choose_coding(sample, everywhere, alpha and has_alpha(sample))

    def encoded(image: np.ndarray) -> np.ndarray:
        return coding.encode(image, np.ones(image.shape[:2], bool))

    def source_at(zoom: int) -> np.ndarray:
        """The sample, with a border. The full size is padded first, which saves a copy."""
        whole, border = _padded(sample, cell), ((_SIZE, _SIZE), (_SIZE, _SIZE), (0, 0))
        if zoom == cell:
            return by_strips(encoded, job, np.pad(whole, border, "symmetric"))
        size = len(whole) // cell * zoom, whole.shape[1] // cell * zoom
        return np.pad(resize_large(by_strips(encoded, job, whole), size, job), border, "symmetric")

    area = np.atleast_3d(result)[_scaled(box, cell)]
    canvas = encoded(np.atleast_3d(draft)[box])
    around = None if copied.all() else by_strips(encoded, job, _padded(area, cell))
    zooms = [2**n for n in range(1, cell.bit_length()) if _LEAST_ZOOM * 2**n <= cell] + [cell]
    done, last = np.cumsum([0, *np.square(zooms)]) / np.square(zooms).sum(), 1
    for number, zoom in enumerate(zooms):
        shape = copied.shape[0] * zoom, copied.shape[1] * zoom
        level = _UpscaleLevel.start(
            source_at(zoom),
            resize_large(canvas, shape, job),
            zoomed(offsets, matrices, zoom / last),
            matrices,
            distance <= RIM,
            job,
        )
        rim = None
        if around is not None:
            rim = _Rim(_resized(around, shape, job), resize_large(share, shape, job).clip(0, 1))
        level.refine(rim, job.part(done[number], done[number + 1]))
        canvas, offsets, last = level.picture, level.offsets, zoom
        del level, rim  # The next level needs their memory.
    for rows in strips(area.shape, job):
        cells = distance[np.arange(rows.start, rows.stop) // cell]
        inside = (cells < RIM).repeat(cell, axis=1)[:, : area.shape[1]]
        area[rows][inside] = coding.decode(canvas[rows, : area.shape[1]][inside])


class _Rim(NamedTuple):
    """What was there before, and the share of it that is replaced."""

    old: np.ndarray
    share: np.ndarray


@dataclass(frozen=True)
class _UpscaleLevel:
    """A grid of half-overlapping patches. The first starts one stride outside the picture."""

    source: np.ndarray  # float32, with a border of one patch
    canvas: np.ndarray  # float32, with a border of at least one stride
    shape: tuple[int, ...]  # The picture's, without that border.
    offsets: np.ndarray  # (grid rows, grid cols, 3): to each patch's source, and which matrix
    matrices: np.ndarray  # (n, 2, 2): applied to a patch before its offset; first, the identity
    patches: np.ndarray  # (n, 2): the places in the grid of those that are in use
    means: np.ndarray  # (grid rows, grid cols, channels): the colour that each must have

    @classmethod
    def start(
        cls,
        source: np.ndarray,
        guess: np.ndarray,
        offsets: np.ndarray,
        matrices: np.ndarray,
        mask: np.ndarray,
        job: Job,
    ) -> "_UpscaleLevel":
        """Begin from a blurred `guess`. `offsets` and `mask` may be coarser than it."""
        grid = -(-guess.shape[0] // _STRIDE) + 1, -(-guess.shape[1] // _STRIDE) + 1
        ends = [(_STRIDE, n * _STRIDE - side) for n, side in zip(grid, guess.shape, strict=False)]
        canvas = np.pad(guess, [*ends, (0, 0)], "edge")
        patches = np.argwhere(dilate(scale_map(mask, grid), 2))
        means = np.zeros((*grid, guess.shape[2]), np.float32)
        level = cls(source, canvas, guess.shape, scale_map(offsets, grid), matrices, patches, means)
        for part in in_chunks(patches, _PATCHES_AT_ONCE, job):
            means[tuple(part.T)] = channel_means(level._targets(part), guess.shape[2])
        return level

    @property
    def picture(self) -> np.ndarray:
        return self.canvas[_STRIDE : _STRIDE + self.shape[0], _STRIDE : _STRIDE + self.shape[1]]

    def refine(self, rim: _Rim | None, job: Job) -> None:
        """Vote, and then search and vote again in turn."""
        for search in range(_SEARCHES + 1):
            steps = job.part(search / (_SEARCHES + 1), (search + 1) / (_SEARCHES + 1))
            if search:
                self.search(steps.part(0, _SEARCH_SHARE))
            self.vote(rim, steps.part(_SEARCH_SHARE if search else 0, 1))

    def search(self, job: Job) -> None:
        """Let each patch on a seam try its neighbours' offsets, and its own moved by a pixel."""
        before, last = self.offsets.copy(), np.subtract(self.offsets.shape[:2], 1)
        for number, part in enumerate(in_chunks(self.patches, _PATCHES_AT_ONCE, job)):
            own = before[tuple(part.T)]
            around = np.array([before[tuple((part + side).clip(0, last).T)] for side in _SIDES])
            seam = (around != own).any(axis=(0, 2))
            if seam.any():
                part, own = part[seam], own[seam]
                tries = np.concatenate([own[None], around[:, seam], own + _SHIFTS[:, None]])
                targets = self._targets(part)
                costs = np.array([self._errors(targets, part, each) for each in tries])
                costs[-len(_SHIFTS) :] *= _SHIFT_PENALTY
                self.offsets[tuple(part.T)] = tries[costs.argmin(axis=0), np.arange(len(part))]
            job.report(number * _PATCHES_AT_ONCE / len(self.patches))

    def vote(self, rim: _Rim | None, job: Job) -> None:
        """Repaint the canvas, and fade it into the `rim`."""
        channels = self.shape[2]
        rising = (np.arange(_STRIDE, dtype=np.float32) + 0.5) / _STRIDE
        side = np.r_[rising, rising[::-1]]
        tent, windows = np.outer(side, side).repeat(channels), Windows(self.canvas, _SIZE)
        self.canvas[:] = 0
        # Patches of one parity do not overlap, so they are added at once.
        parities = (self.patches % 2) @ (2, 1)
        for parity in range(4):
            for part in in_chunks(self.patches[parities == parity], _PATCHES_AT_ONCE, job):
                votes = self._sources(part, self.offsets[tuple(part.T)])
                votes += np.tile(
                    self.means[tuple(part.T)] - channel_means(votes, channels), _SIZE**2
                )
                windows[self._indices(part)] += votes * tent
            job.report((parity + 1) / 4)
        picture = self.picture
        if rim is not None:
            for rows in strips(self.shape, job):
                picture[rows] += (1 - rim.share[rows]) * (rim.old[rows] - picture[rows])
        # Only some of its patches vote on the border, so it repeats the picture's edge instead.
        for axis in (0, 1):
            lines, end = self.canvas.swapaxes(0, axis), _STRIDE + self.shape[axis]
            lines[:_STRIDE], lines[end:] = lines[_STRIDE], lines[end - 1]

    def _indices(self, patches: np.ndarray) -> np.ndarray:
        return patches @ (_STRIDE * self.canvas.shape[1], _STRIDE)

    def _targets(self, patches: np.ndarray) -> np.ndarray:
        return Windows(self.canvas, _SIZE)[self._indices(patches)]

    def _sources(self, patches: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        corners = (patches - 1) * _STRIDE + offsets[:, :2].astype(int) + _SIZE
        corners = corners.clip(0, np.subtract(self.source.shape[:2], _SIZE))
        windows = Windows(self.source, _SIZE)[corners @ (self.source.shape[1], 1)]
        if (warped := offsets[:, 2] > 0).any():
            offsets, matrices = offsets[warped, :2], self.matrices[offsets[warped, 2].astype(int)]
            centres = transform(matrices, patches[warped] * _STRIDE) + offsets + _SIZE
            windows[warped] = warped_windows(self.source, centres, matrices, _SIZE)
        return windows

    def _errors(self, targets: np.ndarray, patches: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Summed squared differences, less those of the mean colours, which the vote removes."""
        differences = self._sources(patches, offsets)
        differences -= targets
        tints = channel_means(differences, self.shape[2])
        return np.vecdot(differences, differences) - _SIZE**2 * np.vecdot(tints, tints)


def _padded(image: np.ndarray, cell: int) -> np.ndarray:
    """`image` in whole cells."""
    return np.pad(image, [(0, -len(image) % cell), (0, -image.shape[1] % cell), (0, 0)], "edge")


def _scaled(box: Box, cell: int) -> Box:
    rows, cols = (slice(run.start * cell, run.stop * cell) for run in box)
    return rows, cols


def _resized(image: np.ndarray, shape: tuple[int, int], job: Job) -> np.ndarray:
    return image if image.shape[:2] == shape else resize_large(image, shape, job)
