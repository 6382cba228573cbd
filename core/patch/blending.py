"""Colour adaptation: Poisson blending of whole patches, and then of the seam at the boundary."""

import numpy as np

from ..shared.poisson import conjugate_gradients
from ..shared.threads import even_chunks, parallel_map
from ..shared.windows import Windows, channel_means, dilate
from .field import PatchField
from .grid import PatchGrid
from .levels import Level

_ANCHOR = 0.5  # A smooth patch keeps this much of the canvas's colour, which carries the priors.
_MAJORITY = 0.7  # The limit on biases follows what this share of the rim needs.
_LIMIT_GAIN = 1.5  # Inner patches come from further away than the rim's, so they may need more.
_SLOPE_PIXELS = 4000  # So many give the median well enough.
_LAYOUT_THICKNESS = 14  # While two patches span the hole, large biases help to find the layout.
_SEAM_DECAY = 0.95  # A pixel takes on this share of its neighbours' error, so that it dies out.
_PATCHES_AT_ONCE = 2048  # This is one thread's share of the work.


def fit_biases(field: PatchField, weights: np.ndarray, totals: np.ndarray, steps: int) -> None:
    """Update each patch's bias, so that it agrees with its neighbours and with the rim.

    The canvas must hold the vote without biases. This is a screened Poisson equation on the grid
    of patches: each bias is the difference in mean colour between the patch and the canvas under
    it, once all the biases are in the canvas. A textured patch is drawn back to its own colour,
    and a smooth one to the colour that the canvas had.
    """
    grid, schedule, features = field.grid, field.schedule, field.features

    def canvas_means(part: slice) -> np.ndarray:
        return channel_means(grid.patches[grid.indices[part]], features)

    copied = field.source_means.take(field.nnf, axis=0)
    parts = even_chunks(grid.count, _PATCHES_AT_ONCE)
    differences = np.concatenate(parallel_map(canvas_means, parts, field.job)) - copied
    limit = _bias_limit(field)
    biases = field.biases.clip(-limit, limit)
    differences[:, -1] = biases[:, -1] = 0  # The gradient magnitude takes no bias.
    if field.outlines is not None:  # Across an outline, a difference is of shape and not of light.
        cut = field.outlines.cut_patches(field.nnf)
        differences[cut] = biases[cut] = 0
    gradient = np.square(copied[:, -1:])
    textured = gradient / (gradient + schedule.smooth_gradient**2)
    anchor = _ANCHOR * (1 - textured)
    diagonal = (weights[:, None] * (1 + anchor + schedule.stiffness * textured)).repeat(features, 1)
    coupling = (totals * grid.cell_free_share / grid.span**2)[:, None].repeat(features, axis=1)

    def apply(vector: np.ndarray) -> np.ndarray:
        return diagonal * vector - grid.to_patches @ (coupling * (grid.to_cells @ vector))

    residual = weights[:, None] * (differences + anchor * biases) - apply(biases)
    conjugate_gradients(apply, biases, residual, diagonal, steps, field.job)
    field.biases = biases.clip(-limit, limit)


def light_slope(level: Level) -> np.ndarray:
    """(2, features): the median step from row to row and from column to column.

    Edges and texture hardly move a median, so this is the slope of the light alone.
    """
    slope, skip = np.zeros((2, level.colors + 1), np.float32), 1 + level.free.size // _SLOPE_PIXELS
    for axis in (0, 1):
        known, colors = (level.free == 0).swapaxes(0, axis), level.fixed.swapaxes(0, axis)
        rows, cols = (each[::skip] for each in np.nonzero(known[:-1] & known[1:]))
        if len(rows):
            slope[axis] = np.median(colors[rows + 1, cols] - colors[rows, cols], axis=0)
    return slope


def _bias_limit(field: PatchField) -> np.ndarray | float:
    """The largest bias that most of the rim, or the slope of the light, calls for.

    A glow around a dark corner would need more.
    """
    grid, most = field.grid, field.schedule.bias_limit
    laying_out = field.level.number > 0 and field.level.thickness <= _LAYOUT_THICKNESS
    if laying_out or field.is_smooth or not field.schedule.follows_rim:
        return most
    if not len(grid.rim_patches[0]):
        return most
    rim, weights = grid.rim_patches
    errors = grid.patches[grid.indices[rim]] - field.source_patches[field.nnf[rim]]
    needed = np.einsum("npf,np->nf", errors.reshape(*weights.shape, -1), weights)[:, :-1]
    needed = np.sort(np.abs(needed).max(axis=1))
    down, across = field.offsets(np.arange(grid.count), field.nnf)
    light = np.abs(down[:, None] * field.light_slope[0] + across[:, None] * field.light_slope[1])
    return np.minimum(_LIMIT_GAIN * (needed[int(_MAJORITY * len(needed))] + light), most)


def blend_seam(grid: PatchGrid, votes: np.ndarray, width: int) -> None:
    """Diffuse the error of the painted `votes` on known pixels `width` pixels into the hole."""
    errors, rim = np.zeros(grid.canvas.shape, np.float32), np.flatnonzero(grid.cell_free_share < 1)
    cells = grid.cell_indices[rim]
    Windows(errors, grid.stride)[cells] = grid.cells[cells] - votes.take(rim, axis=0)
    seam = np.flatnonzero(dilate(grid.free == 0, width) & (grid.free > 0))
    rows, cols = np.divmod(seam, grid.width)
    above, below = seam - grid.width * (rows > 0), seam + grid.width * (rows < len(errors) - 1)
    neighbors = np.array([above, below, seam - (cols > 0), seam + (cols < grid.width - 1)])
    flat, pixels = errors.reshape(grid.free.size, -1), Windows(errors, 1)
    for _ in range(2 * width):
        pixels[seam] = flat.take(neighbors, axis=0).sum(axis=0) * np.float32(_SEAM_DECAY / 4)
    canvas = Windows(grid.canvas, 1)
    canvas[seam] = canvas[seam] + pixels[seam]
