"""Paint the canvas from the matches: each cell is a weighted mean of the patches over it."""

import numpy as np

from ..shared.threads import chunks, spread
from .adapt import fit_biases
from .stage import Stage
from .windows import Windows, per_channel

_VALUES_AT_ONCE = 400_000


def vote(stage: Stage, final: bool = False) -> None:
    """Repaint the stage's canvas."""
    grid, plan, pixels = stage.grid, stage.plan, stage.grid.stride**2
    say = _say(stage, plan.final_fussiness if final else plan.fussiness)
    totals = grid.weigh(say)
    corners = _voted_corners(stage)
    crispness = plan.crispness if final else plan.crisp_early
    votes = np.empty_like(grid.cell_fixed)

    def blend(part: slice) -> None:
        blocks = stage.cell_windows[corners[part]]  # (cells, voters, pixels * features)
        np.matmul(grid.shares[part, None], blocks, out=votes[part, None])
        if crispness and pixels > 1:
            _restore_contrast(votes[part], blocks, grid.shares[part], stage.features, crispness)

    spread(blend, chunks(len(votes), _VALUES_AT_ONCE // grid.patch_length), stage.job)
    if stage.adapts:
        grid.paint(votes)
        steps = plan.final_steps if final else plan.steps
        votes += np.tile(fit_biases(stage, say, totals, steps), pixels)
    if stage.overlay is not None and not final:
        paint, keep = stage.overlay
        votes *= keep
        votes += paint
    stage.job.check()
    grid.paint(votes)
    grid.close_seams()


def origins(stage: Stage) -> np.ndarray:
    """For each pixel of the canvas, the flat source pixel that has most say in it."""
    grid = stage.grid
    loudest = grid.shares.argmax(axis=1)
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


def _say(stage: Stage, fussiness: float) -> np.ndarray:
    """Each patch's weight: more for a good match, and more near the hole's rim."""
    some = np.sort(stage.costs[:: 1 + len(stage.costs) // 512])
    say = (stage.costs / some[len(some) // 2] + np.float32(0.05)) ** np.float32(-fussiness)
    say *= (1 + stage.grid.depth / 2) ** np.float32(-stage.plan.inward)
    return np.maximum(say, np.float32(1e-12))


def _restore_contrast(
    votes: np.ndarray, blocks: np.ndarray, shares: np.ndarray, features: int, amount: float
) -> None:
    """Give each voted cell back the contrast of its blocks, which cancels where they disagree."""
    pixels = votes.shape[1] // features
    flat = blocks.reshape(-1, votes.shape[1])
    flat -= np.tile(per_channel(flat, features), pixels)
    flat[:, features - 1 :: features] = 0
    wanted = np.vecdot(shares, np.sqrt(np.vecdot(blocks, blocks)))
    detail = (shares[:, None] @ blocks)[:, 0]
    gain = (wanted + 1e-3) / (np.sqrt(np.vecdot(detail, detail)) + 1e-3)
    votes += detail * (amount * (np.minimum(gain, 2) - 1))[:, None]
