"""Paint the canvas from the matches: each cell is a weighted mean of the patches over it."""

import numpy as np

from ..shared.threads import chunks, spread
from .adapt import fit_biases, recentre
from .stage import Stage
from .windows import per_channel

_VALUES_AT_ONCE = 400_000


def vote(stage: Stage, final: bool = False, searched: bool = True) -> None:
    """Repaint the stage's canvas."""
    grid, features = stage.grid, stage.features
    say = _say(stage, final)
    shares = np.append(say, np.float32(0)).take(grid.voters)  # (cells, voters)
    totals = shares.sum(axis=1, keepdims=True)
    shares /= totals
    corners = _voted_corners(stage)
    pixels = grid.stride**2
    crisp = stage.plan.crispness if final else stage.plan.crisp_early

    def blend(part: slice) -> np.ndarray:
        blocks = stage.cell_windows[corners[part]]  # (cells, voters, pixels * features)
        mixed = (shares[part, None] @ blocks)[:, 0]
        if crisp and pixels > 1:
            means = per_channel(blocks, features).reshape(*blocks.shape[:2], features)
            want = np.vecdot(shares[part], np.sqrt(np.maximum(np.vecdot(blocks, blocks) - pixels * np.vecdot(means, means), 0)))
            centre = np.tile(per_channel(mixed, features), pixels)
            mixed -= centre
            gain = (want + 1e-3) / (np.sqrt(np.vecdot(mixed, mixed)) + 1e-3)
            mixed *= 1 + crisp * (gain.clip(1, 2)[:, None] - 1)
            mixed += centre
        return mixed

    parts = chunks(len(corners), _VALUES_AT_ONCE // (grid.span**2 * pixels * features))
    votes = np.concatenate(spread(blend, parts, stage.job))
    if stage.adapts:
        if searched:
            recentre(stage)
        grid.paint(votes.copy(), slice(None))
        shifts = fit_biases(stage, say, shares, totals, final)
        votes += np.tile(shifts, pixels)
    if stage.prior is not None and not final:
        paint, keep = stage.prior
        votes *= keep
        votes += paint
    grid.paint(votes, slice(None))
    grid.close_seams()
    stage.shares = shares


def origins(stage: Stage) -> np.ndarray:
    """For each pixel of the canvas, the flat source pixel that has most say in it."""
    from .windows import Windows

    grid = stage.grid
    loudest = stage.shares.argmax(axis=1)
    corners = _voted_corners(stage)[np.arange(len(loudest)), loudest]
    steps = np.arange(grid.stride)
    inside = (steps[:, None] * stage.width + steps).ravel()
    canvas = np.zeros((*grid.free.shape, 1), np.int32)
    Windows(canvas, grid.stride)[grid.cell_corners] = (corners[:, None] + inside).astype(np.int32)
    return canvas[..., 0]


def _voted_corners(stage: Stage) -> np.ndarray:
    """(cells, voters): where in the source each voter finds its block for each cell."""
    grid = stage.grid
    return stage.matches.take(grid.voters) + grid.parts @ (grid.stride * stage.width, grid.stride)


def _say(stage: Stage, final: bool) -> np.ndarray:
    """Each patch's weight: more for a good match, and more near the hole's rim."""
    plan = stage.plan
    relative = stage.costs / np.median(stage.costs[:: 1 + len(stage.costs) // 512])
    say = (relative + np.float32(0.05)) ** np.float32(-plan.fussiness)
    say *= (1 + stage.grid.depth / 2) ** np.float32(-plan.inward)
    return np.maximum(say, np.float32(1e-12))
