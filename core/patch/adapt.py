"""Colour adaptation: a bias for each patch, so that it agrees with its neighbours and the rim."""

import numpy as np
from scipy import sparse

from ..shared.threads import chunks, spread
from .stage import Stage
from .windows import per_channel

_STEPS = 6, 20  # of conjugate gradients, in an ordinary vote and in the last


def recentre(stage: Stage) -> None:
    """Bias new matches so that they keep the canvas's mean colours."""
    stage.biases = _gaps(stage)[0].clip(-stage.bias_limit, stage.bias_limit)


def _gaps(stage: Stage):
    grid = stage.grid

    def means(part: slice) -> np.ndarray:
        ours = per_channel(grid.patches[grid.corners[part]], stage.features)
        theirs = per_channel(stage.patches[stage.matches[part]], stage.features)
        ours[:, -1] = 2 * theirs[:, -1]
        return ours - theirs

    gaps = np.concatenate(spread(means, chunks(grid.count, 2048), stage.job))
    grain = gaps[:, -1].copy()
    gaps[:, -1] = 0
    return gaps, grain


def fit_biases(
    stage: Stage, say: np.ndarray, shares: np.ndarray, totals: np.ndarray, final: bool
) -> np.ndarray:
    """Update the stage's biases, and return what they add to each cell.

    The canvas must hold the vote without biases. This is a screened Poisson equation on the
    grid of patches: each bias is the gap in mean colour between the patch and the canvas under
    it, once all the biases are in the canvas.
    """
    grid = stage.grid
    gaps, grain = _gaps(stage)
    rough = grain**2 / (grain**2 + stage.plan.smooth**2)
    anchor = stage.plan.anchor * (1 - rough)
    stiffness = stage.plan.stiffness * rough + anchor
    voters = grid.span**2
    mix = sparse.csr_array(
        (shares.ravel(), grid.voters.clip(0).ravel(), np.arange(0, shares.size + 1, voters)),
        (len(shares), grid.count),
    )
    back = mix.T
    coupling = (totals * grid.cell_share[:, None] / voters).repeat(stage.features, axis=1)
    own = (say * (1 + stiffness))[:, None].repeat(stage.features, axis=1)

    def apply(biases: np.ndarray) -> np.ndarray:
        return own * biases - back @ (coupling * (mix @ biases))

    biases = stage.biases
    residual = say[:, None] * (gaps + anchor[:, None] * biases) - apply(biases)
    direction = residual / own
    energy = (residual * direction).sum()
    for _ in range(_STEPS[final]):
        stage.job.check()
        response = apply(direction)
        curvature = (direction * response).sum()
        if curvature <= 1e-20:
            break
        biases = biases + energy / curvature * direction
        residual -= energy / curvature * response
        scaled = residual / own
        before, energy = energy, (residual * scaled).sum()
        direction = scaled + energy / before * direction
    limit = stage.bias_limit
    stage.biases = biases.clip(-limit, limit)
    return mix @ stage.biases
