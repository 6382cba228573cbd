"""A new texture's coarse initialisation, by image quilting (Efros and Freeman 2001).

Large blocks of the source are each chosen to fit those already laid. Their seams are not cut,
since the search and the vote that follow mend them.
"""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ..shared.order import batches, raster_turns
from ..shared.windows import Windows, whole_windows
from .field import PatchField
from .levels import sample_side
from .quantized import QuantizedSearch

_BLOCK_SHARE, _LARGEST_BLOCK = 0.45, 20  # Any larger, and each would show the sample's middle.
_LEAST_REACHED = 0.9  # Blocks shrink until they can be cut from this share of the source.
_MOST_SOURCES, _BLOCKS_AT_ONCE = 1500, 256  # These bound the time and the memory.
_DRAFT_SOURCES = 400  # Maps make blocks slow to compare, and a draft must keep up with a brush.
_TOLERANCE = 0.15  # A block this much worse than the best may still be drawn, as in the paper.
_REUSE_PENALTY = 0.5  # This and the variety steer toward parts of the sample that are little used.
# Chance keeps a block from always continuing its neighbour. A rim to be joined allows less of both.
_VARIETY_AND_CHANCE, _BESIDE_A_RIM = (1.5, 1), (0.4, 0)
_LEAD, _CATCH_UP = 0.15, 30  # A sample this far ahead of its share must wait for the others.


def quilt(field: PatchField) -> None:
    """Set the field's NNF. The blocks of one wavefront do not overlap, so they are laid at once."""
    level, size, features = field.level, _block_size(field), field.features
    source, canvas, weights = _with_maps(field)
    chooser = _BlockChooser(field, source, size)
    copied_from = np.zeros(level.mask.size, np.intp)
    # Where blocks overlap, a pixel belongs to the one whose centre is nearest.
    off_centre = np.hypot(*(np.indices((size, size)) - (size - 1) / 2)).ravel()
    nearest = np.full(level.mask.size, np.inf)
    free = level.free.reshape(-1, 1)
    fixed, pixels = level.fixed.reshape(-1, features), level.source.reshape(-1, features)
    for targets, inside in _wavefronts(field, size):
        field.job.check()
        sources = chooser.choose(canvas[targets], weights[targets] * inside[..., None])
        wins = inside & (off_centre < nearest[targets])
        won, sources = targets[wins], sources[wins]
        copied_from[won], nearest[won] = sources, np.broadcast_to(off_centre, wins.shape)[wins]
        canvas[won, :features] = fixed[won] + free[won] * pixels[sources]
        weights[won, :features] = 1
    _match_centres(field, copied_from)


class _BlockChooser:
    """Picks blocks of the source, and remembers which it has used."""

    def __init__(self, field: PatchField, source: np.ndarray, size: int) -> None:
        usable, self._rng = field.level.usable, field.rng
        indices = np.flatnonzero(whole_windows(usable, size))
        # Under a pattern, the phases leave little to choose, and are trued afterwards.
        maps = field.guidance
        hurried = maps is not None and (maps.periodic or field.job.quality == "draft")
        if len(indices) > (most := _DRAFT_SOURCES if hurried else _MOST_SOURCES):
            indices = field.rng.choice(indices, most, replace=False)
        self._blocks = QuantizedSearch(Windows(source, size)[indices], weighted=True)
        steps = np.arange(size)
        self._pixels = indices[:, None] + (steps[:, None] * field.source_width + steps).ravel()
        self._probes = self._pixels[:, :: size // 3 + 1]
        self._uses = np.zeros(usable.size, np.float32)
        samples = ndimage.label(usable)[0]
        self._sample = samples.take(indices)
        self._due = np.bincount(samples[usable]) / np.count_nonzero(usable)
        self._taken = np.zeros_like(self._due)
        has_rim = field.problem.known.any()
        self._variety, self._chance = _BESIDE_A_RIM if has_rim else _VARIETY_AND_CHANCE
        self._unguided = field.guidance is None

    def choose(self, wanted: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The source indices (n, pixels) that best fit (n, pixels, channels) blocks."""
        count = len(wanted)
        costs = 1e-4 + self._blocks.distances(wanted.reshape(count, -1), weights.reshape(count, -1))
        uses = self._uses[self._probes].mean(axis=1)
        costs *= 1 + _REUSE_PENALTY * (uses - uses.min()) / max(1.0, uses.mean())
        if self._unguided:  # A map would itself say how much of each part to use.
            ahead = (self._taken / (self._taken.sum() + 2) - self._due)[self._sample]
            penalty = self._variety * np.square(uses / (uses.mean() + 1))
            penalty += _CATCH_UP * np.maximum(ahead - _LEAD, 0)
            chance = self._chance * self._rng.random(costs.shape, np.float32)
            costs += costs.mean(axis=1, keepdims=True) * (penalty + chance)
        chosen = (costs * (1 + _TOLERANCE * self._rng.random(costs.shape, np.float32))).argmin(1)
        np.add.at(self._taken, self._sample[chosen], 1)
        np.add.at(self._uses, self._pixels[chosen], np.float32(1))
        return self._pixels[chosen]


def _block_size(field: PatchField) -> int:
    """A good part of the source's side, but small enough to be cut from nearly all of it."""
    usable = field.level.usable
    largest = _LARGEST_BLOCK if field.guidance is None else field.size + 2
    size = max(field.size, min(int(_BLOCK_SHARE * sample_side(usable)), largest))
    while size > field.size:
        valid = whole_windows(usable, size)
        reached = np.count_nonzero(ndimage.maximum_filter(valid, size, origin=(size - 1) // 2))
        if reached >= _LEAST_REACHED * usable.sum() and valid.sum() >= len(field.valid_indices) / 5:
            break
        size -= 1
    return size


def _with_maps(field: PatchField) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The source, and the flat target and its weights, with any maps as further channels."""
    level = field.level
    known = (1 - level.free)[..., None]
    source, canvas = level.source, level.fixed / np.maximum(known, np.float32(1e-3))
    weights = known.repeat(field.features, axis=2)
    if (maps := field.guidance) is not None:
        source = np.dstack([source, maps.source * maps.scale])
        canvas = np.dstack([canvas, maps.target * maps.scale])
        painted = np.float32(1) if maps.weights is None else maps.weights
        weights = np.dstack([weights, np.broadcast_to(painted, maps.target.shape)])
    return source, canvas.reshape(-1, source.shape[2]), weights.reshape(-1, source.shape[2])


def _wavefronts(field: PatchField, size: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each wavefront's blocks that touch the mask: their pixels' indices, and which are inside."""
    mask, wrap, step = field.level.mask, field.grid.wrap, (size + 1) // 2
    axes = []
    for side, wraps in zip(mask.shape, wrap, strict=True):
        count = max(1, round(side / step) if wraps else -(-(side - size) // step) + 1)
        starts = np.arange(count) * side // count if wraps else np.arange(count) * step
        axes.append(starts[:, None] + np.arange(size))
    (rows, cols), (height, width) = axes, mask.shape
    down, across = np.indices((len(rows), len(cols))).reshape(2, -1)
    for blocks in batches(np.arange(len(down)), raster_turns(down, across, 2), _BLOCKS_AT_ONCE):
        y, x = rows[down[blocks]][:, :, None], cols[across[blocks]][:, None]
        inside = (((y < height) | wrap[0]) & ((x < width) | wrap[1])).reshape(len(y), -1)
        targets = (y % height * width + x % width).reshape(len(y), -1)
        needed = (mask.take(targets) & inside).any(axis=1)
        if needed.any():
            yield targets[needed], inside[needed]


def _match_centres(field: PatchField, copied_from: np.ndarray) -> None:
    """Match each patch to where the pixel at its centre came from."""
    grid, half, width = field.grid, field.size // 2, field.source_width
    centres, last = grid.positions + half, np.subtract(grid.shape, 1)
    centres = np.where(grid.wrap, centres % grid.shape, np.minimum(centres, last))
    rows, cols = np.divmod(copied_from[centres @ (grid.shape[1], 1)], width)
    rows = (rows - half).clip(0, len(field.level.usable) - field.size)
    field.adopt(rows * width + (cols - half).clip(0, width - field.size))
