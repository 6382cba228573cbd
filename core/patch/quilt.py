"""A first layout for a new texture: large blocks of the source, each chosen to join the last."""

import numpy as np
from scipy import ndimage

from ..shared.masks import thickness
from ..shared.threads import chunks
from .shortlist import distances
from .stage import Stage, whole_patches
from .windows import Windows

_MOST_SOURCES = 1500
_CHANCE = 0.15  # how much worse than the best a block may be, and still be drawn


def quilt(stage: Stage) -> None:
    """Set the stage's matches. Blocks on one slanted front do not overlap, and go at once."""
    level, grid, rng = stage.level, stage.grid, stage.rng
    size = _block_size(stage)
    step = max(1, size - max(1, round(size * stage.plan.overlap)))
    choices = np.flatnonzero(whole_patches(level.usable, size))
    if len(choices) > _MOST_SOURCES:
        choices = rng.choice(choices, _MOST_SOURCES, replace=False)
    source, canvas, weights = _layers(stage)
    blocks = Windows(source, size)[choices]
    inside = (np.arange(size)[:, None] * stage.width + np.arange(size)).ravel()
    origins = np.zeros(level.mask.size, np.intp)
    nearest_centre = np.full(level.mask.size, np.inf)
    offcentre = np.hypot(*(np.indices((size, size)) - (size - 1) / 2)).ravel()
    use = np.zeros(level.usable.size, np.float32)
    islands = ndimage.label(level.usable)[0]
    due = np.bincount(islands[level.usable]) / level.usable.sum()
    islands = islands.take(choices)
    taken = np.zeros_like(due)
    free, features = level.free.reshape(-1, 1), stage.features
    fixed = level.fixed.reshape(-1, features)

    for places, seen in _fronts(stage, size, step):
        stage.job.check()
        wanted = canvas[places].reshape(len(places), -1)
        sure = (weights[places] * seen[..., None]).reshape(len(places), -1)
        costs = distances(wanted, blocks, sure) + np.float32(1e-4)
        used = use[choices[:, None] + inside[:: max(1, size // 3) + 1]].mean(axis=1)
        costs *= 1 + 0.5 * (used - used.min()) / max(1.0, used.mean())
        if level.guide is None:
            costs += stage.plan.spread * costs.mean(axis=1, keepdims=True) * np.square(used / (used.mean() + 1))
            ahead = (taken / (taken.sum() + 2) - due)[islands]
            costs += 30 * costs.mean(axis=1, keepdims=True) * np.maximum(ahead - 0.15, 0)
        costs *= 1 + stage.plan.chance * rng.random(costs.shape, np.float32)
        chosen = costs.argmin(axis=1)
        np.add.at(taken, islands[chosen], 1)
        copied = choices[chosen, None] + inside
        np.add.at(use, copied, 1)
        wins = seen & (offcentre < nearest_centre[places])
        at, copied = places[wins], copied[wins]
        origins[at], nearest_centre[at] = copied, np.broadcast_to(offcentre, wins.shape)[wins]
        canvas[at, :features] = fixed[at] + free[at] * level.source.reshape(-1, features)[copied]
        weights[at, :features] = 1

    half = stage.size // 2
    centres = grid.places + half
    centres = np.where(grid.wrap, centres % grid.shape, np.minimum(centres, np.subtract(grid.shape, 1)))
    rows, cols = np.divmod(origins[centres @ (grid.shape[1], 1)], stage.width)
    rows = (rows - half).clip(0, len(level.usable) - stage.size)
    stage.adopt(rows * stage.width + (cols - half).clip(0, stage.width - stage.size))


def _block_size(stage: Stage) -> int:
    """A good part of the source's side, but small enough to be cut from many places."""
    usable = stage.level.usable
    size = int(np.clip(stage.plan.block * 1.6 * thickness(np.pad(usable, 1)), stage.size, 20))
    if stage.level.guide is not None:
        size = min(size, stage.size + 2)
    while size > stage.size:
        corners = whole_patches(usable, size)
        reached = np.count_nonzero(ndimage.maximum_filter(corners, size, origin=(size - 1) // 2))
        if reached >= 0.9 * usable.sum() and corners.sum() >= len(stage.choices) / 5:
            break
        size -= 1
    return size


def _layers(stage: Stage) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The source, and the flat target and its weights, with any maps as further channels."""
    level, guide = stage.level, stage.level.guide
    known = (1 - level.free)[..., None]
    source, canvas = level.source, level.fixed / np.maximum(known, np.float32(1e-3))
    weights = known.repeat(stage.features, axis=2)
    if guide is not None:
        scale = stage.guidance.scale
        source = np.dstack([source, guide.source * scale])
        canvas = np.dstack([canvas, guide.target * scale])
        weights = np.dstack([weights, guide.painted[..., None].repeat(guide.target.shape[2], 2)])
    return source, canvas.reshape(-1, source.shape[2]), weights.reshape(-1, source.shape[2])


def _fronts(stage: Stage, size: int, step: int):
    """The blocks of each front that touch the mask: their flat pixels, and which are in view."""
    level, wrap = stage.level, stage.grid.wrap
    axes = []
    for side, wraps in zip(level.mask.shape, wrap, strict=True):
        count = max(1, round(side / step)) if wraps else max(1, -(-(side - size) // step) + 1)
        starts = np.arange(count) * side // count if wraps else np.arange(count) * step
        axes.append(starts[:, None] + np.arange(size))
    rows, cols = axes
    down, across = np.indices((len(rows), len(cols))).reshape(2, -1)
    front = 2 * down + across
    order = np.argsort(front, kind="stable")
    height, width = level.mask.shape
    for members in np.split(order, np.flatnonzero(np.diff(front[order])) + 1):
        for part in chunks(len(members), 256):
            y, x = rows[down[members[part]]][:, :, None], cols[across[members[part]]][:, None]
            seen = (((y < height) | wrap[0]) & ((x < width) | wrap[1])).reshape(len(y), -1)
            places = (y % height * width + x % width).reshape(len(y), -1)
            needed = (level.mask.take(places) & seen).any(axis=1)
            if needed.any():
                yield places[needed], seen[needed]
