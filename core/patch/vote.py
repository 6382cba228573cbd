"""Wexler's vote: each cell of the canvas becomes a weighted mean of the patches over it."""

from functools import cache

import numpy as np

from ..shared.nearest import squared_lengths
from ..shared.products import product
from ..shared.threads import even_chunks, parallel_map
from ..shared.windows import Windows
from .blending import blend_seam, fit_biases
from .field import PatchField
from .sketching import pull_toward, tint_toward

_VALUES_AT_ONCE = 300_000  # So many floats fit the cache, and yet seldom need the GIL.
_MOST_GAIN = 2.5  # Restoring more contrast than this would only amplify noise.
_FLAT = 1e-4  # A cell with less contrast than this has none to restore.


def vote(field: PatchField, final: bool = False, refit: bool = True) -> None:
    """Repaint the canvas from the NNF.

    While the search goes on, a patch counts the same all over, which is what makes neighbours
    come to agree. In the `final` vote it fades toward its edges, so that no cell's outline shows.
    Unless it is to `refit` them, the patches keep the biases that they have.
    """
    grid, schedule = field.grid, field.schedule
    weights = (1 + grid.boundary_distance / 2) ** np.float32(-schedule.falloff)
    totals = grid.weigh(weights)
    sources = _voted_sources(field)
    votes = np.empty_like(grid.cell_fixed)  # (cells, pixels * features)
    parts = even_chunks(len(votes), _VALUES_AT_ONCE // (grid.size**2 * field.features))

    def average(part: slice) -> None:
        blocks = field.source_cells[sources[part]]
        np.matmul(grid.shares[part, None], blocks, out=votes[part, None])
        if field.outlines is not None:
            cells, shares = field.outlines.sharpen(sources[part], grid.shares[part, :, None], part)
            votes[part][cells] = _mix(blocks[cells], shares)

    def render(part: slice) -> None:
        votes[part] = _render(field, sources[part], part)

    steps = schedule.bias_steps[final] * field.adapts
    if steps or not final:
        parallel_map(average, parts, field.job)
    if steps and refit:
        grid.paint(votes)
        fit_biases(field, weights, totals, steps)
    if final:
        parallel_map(render, parts, field.job)
    elif steps:
        votes += np.tile(grid.to_cells @ field.biases, grid.stride**2)
    if field.prior_cells is not None and not final:
        prior, kept = field.prior_cells
        votes *= kept
        votes += prior
    field.job.check()
    grid.paint(votes)
    for line in () if final else field.lines:
        line.draw(grid)
    if final and field.adapts and schedule.seam_width:
        blend_seam(grid, votes, schedule.seam_width)
    if (sketch := field.problem.sketch) is not None and (field.adapts or not final):
        (tint_toward if final else pull_toward)(sketch, field.level, grid)
    grid.join_wrapped_edges()


def strongest_sources(field: PatchField) -> np.ndarray:
    """For each pixel of the level, the flat index of the source pixel that weighs most in it."""
    grid, steps = field.grid, np.arange(field.grid.stride)
    sources = _voted_sources(field)
    strongest = (grid.shares[:, None] * _tents(grid.size, grid.stride).T).argmax(axis=2)
    if field.outlines is not None:
        strongest = _final_weights(field, sources, slice(None)).argmax(axis=1)
    sources = np.take_along_axis(sources, strongest, axis=1)
    sources += (steps[:, None] * field.source_width + steps).ravel()
    canvas, picture = np.zeros((*grid.free.shape, 1), np.int32), np.zeros(grid.shape, np.int32)
    Windows(canvas, grid.stride)[grid.cell_indices] = sources.astype(np.int32)
    grid.paste(picture, canvas[..., 0])
    return picture


def _voted_sources(field: PatchField) -> np.ndarray:
    """(cells, voters): the index of the source cell that each voter gives to each cell."""
    grid = field.grid
    steps = grid.cell_offsets @ (grid.stride * field.source_width, grid.stride)
    return field.nnf.take(grid.voters) + steps


def _final_weights(field: PatchField, sources: np.ndarray, part: slice) -> np.ndarray:
    """(cells, voters, pixels): what each voter counts in the final pixels of some cells."""
    weights = field.grid.shares[part, :, None] * _tents(field.size, field.grid.stride)
    weights /= np.einsum("cvp->cp", weights)[:, None]
    if field.outlines is not None:
        cells, sharper = field.outlines.sharpen(sources, weights, part)
        weights[cells] = sharper
    return weights


def _mix(blocks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted sum of (cells, voters, pixels * features) blocks."""
    features = blocks.shape[2] // weights.shape[2]
    return np.einsum("cvd,cvd->cd", blocks, weights.repeat(features, axis=2))


def _render(field: PatchField, sources: np.ndarray, part: slice) -> np.ndarray:
    """The final pixels of some cells, from the (cells, voters) sources that are voted."""
    grid, shares = field.grid, field.grid.shares[part]
    blocks, weights = field.source_cells[sources], _final_weights(field, sources, part)
    mixed = _mix(blocks, weights)
    # Contrast cancels where the blocks disagree, so it is put back, in each band apart.
    bands = _bands(grid.stride, field.features)  # A small cell has fewer bands.
    for band, restored in zip(bands, field.schedule.contrast_gains, strict=False):
        before, after = product(blocks.reshape(-1, len(band)), band), product(mixed, band)
        wanted = np.vecdot(shares, np.sqrt(squared_lengths(before)).reshape(shares.shape))
        gain = (wanted + _FLAT) / (np.sqrt(squared_lengths(after)) + _FLAT)
        after *= restored * (gain.clip(1, _MOST_GAIN) - 1)[:, None]
        mixed += product(after, band.T)
    biases = field.biases.take(grid.voters[part], axis=0)
    return mixed + (weights.transpose(0, 2, 1) @ biases).reshape(mixed.shape)


@cache
def _tents(size: int, stride: int) -> np.ndarray:
    """(voters, pixels): a tent over a patch, cut into its cells."""
    side, span = size / 2 - np.abs(np.arange(size, dtype="f4") + 0.5 - size / 2), size // stride
    tent = np.outer(side, side).reshape(span, stride, span, stride)
    return tent.swapaxes(1, 2).reshape(span * span, -1)


@cache
def _bands(side: int, features: int) -> list[np.ndarray]:
    """Orthonormal DCT bases of a cell's slopes, and of its finer detail, in its colour channels."""
    waves = np.cos(np.pi / side * np.outer(range(side), np.arange(side) + 0.5))
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    basis, order = np.kron(waves, waves).T, np.add.outer(range(side), range(side)).ravel()
    colors = np.eye(features)[:, :-1]
    bands = [chosen for chosen in (order == 1, order > 1) if chosen.any()]
    return [np.kron(basis[:, chosen], colors).astype(np.float32) for chosen in bands]
