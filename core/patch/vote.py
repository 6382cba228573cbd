"""Paint the canvas from the matches: each cell is a weighted mean of the patches over it."""

from functools import cache

import numpy as np
from scipy import fft

from ..shared.threads import chunks, spread
from .adapt import fit_biases
from .rim import close_rim
from .stage import Stage
from .windows import Windows, per_channel

_VALUES_AT_ONCE = 400_000


def vote(stage: Stage, final: bool = False) -> None:
    """Repaint the stage's canvas."""
    grid, plan, pixels = stage.grid, stage.plan, stage.grid.stride**2
    say = _say(stage, plan.final_fussiness if final else plan.fussiness)
    totals = grid.weigh(say)
    corners = _voted_corners(stage)
    crispness = plan.crispness if final and not plan.soft else plan.crisp_early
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
    if final and plan.soft:
        window = _window(grid.size, grid.stride, plan.soft)

        def render(part: slice) -> None:
            blocks = stage.cell_windows[corners[part]]
            weights = grid.shares[part, :, None] * window
            weights /= np.einsum("cvp->cp", weights)[:, None]
            mixed = np.einsum("cvd,cvd->cd", blocks, weights.repeat(stage.features, axis=2))
            _restore_contrast(mixed, blocks, grid.shares[part], stage.features, plan.crispness)
            biases = stage.biases.take(grid.voters[part], axis=0)
            votes[part] = mixed + (weights.transpose(0, 2, 1) @ biases).reshape(mixed.shape)

        spread(render, chunks(len(votes), _VALUES_AT_ONCE // grid.patch_length), stage.job)
    if stage.overlay is not None and not final:
        paint, keep = stage.overlay
        votes *= keep
        votes += paint
    stage.job.check()
    grid.paint(votes)
    if final and stage.adapts and plan.rim_steps and stage.bias_limit > 0.1:
        close_rim(grid, votes, plan.rim_steps, plan.rim_reach)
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


def _restore_contrast(votes, blocks, shares, features, amount):
    """Give each voted cell back the contrast of its blocks, which cancels where they disagree."""
    for band, share in zip(_bands(round((votes.shape[1] / features) ** 0.5), features), amount):
        if share:
            parts = blocks @ band
            wanted = np.vecdot(shares, np.sqrt(np.einsum("cvd,cvd->cv", parts, parts)))
            mixed = votes[:, None] @ band
            gain = (wanted + 1e-4) / (np.sqrt(np.vecdot(mixed, mixed)[:, 0]) + 1e-4)
            votes += (mixed @ band.T)[:, 0] * (share * (gain.clip(1, 2.5) - 1))[:, None]


def _window(size, stride, soft):
    side = (1 - np.abs(np.arange(size) + 0.5 - size / 2) / (size / 2)) ** soft
    span = size // stride
    return np.outer(side, side).reshape(span, stride, span, stride).swapaxes(1, 2).reshape(span * span, -1).astype(np.float32)


@cache
def _bands(side: int, features: int):
    """Orthonormal bases of a cell's slopes, and of its grain, in its colour channels."""
    waves = fft.dct(np.eye(side), norm="ortho", axis=0)
    basis, order = np.kron(waves, waves).T, np.add.outer(range(side), range(side)).ravel()
    colors = np.eye(features)[:, :-1]
    return [np.kron(basis[:, chosen], colors).astype(np.float32) for chosen in (order == 1, order > 1)]
