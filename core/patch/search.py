"""One search: every patch measures its candidates at once, and keeps the best."""

from typing import Any

import numpy as np

from ..shared.nnf import Candidates
from ..shared.threads import chunks, even_chunks, parallel_map
from ..shared.windows import Windows, channel_means
from .candidates import propose
from .field import PatchField

_PATCHES_AT_ONCE = 2048  # This is one thread's share of the work.
_VALUES_AT_ONCE = 300_000  # So many floats fit the cache, and yet seldom need the GIL.
_COST_FLOOR = np.float32(1e-5)  # Penalties are factors, so they need this to rank perfect matches.
_DOUBLING_DISTANCE = 50  # A source this many pixels away counts as twice as unlike.
_MOST_REUSE_PENALTY = 4  # An edge may have only one good source, which must stay affordable.
_MOST_SUPPORTERS = 3  # Further neighbours that propose the same source add no more reward.
_VARIANT_PENALTY = 2.0  # A mirrored, turned or scaled source must fit this much better to win.


def search(field: PatchField, iteration: int, guess_confidence: float = 1.0) -> None:
    """Improve the NNF. `guess_confidence` is the weight of pixels that are not known."""
    grid, confidence = field.grid, None
    if guess_confidence < 1:
        plane = 1 - np.float32(1 - guess_confidence) * grid.free
        confidence = Windows(plane[..., None], field.size)[grid.indices]
    table, reuse = propose(field, iteration, confidence), _reuse_penalties(field)

    def improve(part: slice) -> None:
        pairs = Candidates(np.sort(table[part], axis=1))
        patches = grid.patches[grid.indices[part]]
        means = channel_means(patches, field.features)
        if confidence is None:
            costs = _costs(field, *_compare(field, patches, means, pairs))
        else:
            costs = _costs(field, *_compare_weighted(field, patches, confidence[part], pairs))
        targets, sources = pairs.targets + part.start, pairs.sources
        if field.guidance is not None:
            costs += field.guidance.costs(targets, sources)
        if field.rarity is not None:
            costs += field.rarity.take(sources)
        if coherence := field.coherence:
            # It rewards a source that several neighbours propose (Ashikhmin 2001).
            proposals = np.diff(pairs.slots, append=pairs.table.size)
            supporters = proposals - (sources == field.nnf.take(targets)) - 1
            costs /= 1 + coherence * supporters.clip(0, _MOST_SUPPORTERS).astype("f4")
        field.nnf[part] = pairs.best(costs * _penalties(field, targets, sources, reuse))[0]
        if field.adapts:  # Each bias starts where it keeps the canvas's colour.
            field.biases[part] = means - field.source_means.take(field.nnf[part], axis=0)

    parallel_map(improve, even_chunks(grid.count, _PATCHES_AT_ONCE), field.job)


def _costs(field: PatchField, squares: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """Mean squared differences, with a shift of colour counting less and one of gradient more."""
    for channel in range(field.level.colors if field.bias_discount else 0):
        squares -= field.bias_discount * np.square(shifts[:, channel])
    gradient = field.schedule.mean_gradient_weight * np.square(shifts[:, -1])
    return np.maximum(squares, 0) + gradient + _COST_FLOOR


def _compare(
    field: PatchField, patches: np.ndarray, means: np.ndarray, pairs: Candidates
) -> tuple[np.ndarray, np.ndarray]:
    """The mean squared difference of each pair of patches, and the difference of their means."""
    squares = np.empty(len(pairs.sources), np.float32)
    for run in chunks(len(squares), _VALUES_AT_ONCE // patches.shape[1]):
        differences = field.source_patches[pairs.sources[run]]
        differences -= patches.take(pairs.targets[run], axis=0)
        np.vecdot(differences, differences, out=squares[run])
    shifts = field.source_means.take(pairs.sources, axis=0) - means.take(pairs.targets, axis=0)
    return squares / field.size**2, shifts


def _compare_weighted(
    field: PatchField, patches: np.ndarray, confidence: np.ndarray, pairs: Candidates
) -> tuple[np.ndarray, np.ndarray]:
    """`_compare`, with a weight for each pixel of each target patch."""
    weights = (confidence / confidence.sum(axis=1, keepdims=True)).repeat(field.features, axis=1)
    squares = np.empty(len(pairs.sources), np.float32)
    shifts = np.empty((len(squares), field.features), np.float32)
    for run in chunks(len(squares), _VALUES_AT_ONCE // patches.shape[1]):
        differences = field.source_patches[pairs.sources[run]]
        differences -= patches.take(pairs.targets[run], axis=0)
        weighted = differences * weights.take(pairs.targets[run], axis=0)
        np.vecdot(differences, weighted, out=squares[run])
        shifts[run] = channel_means(weighted, field.features)
    return squares, shifts * field.size**2


def _reuse_penalties(field: PatchField) -> np.ndarray:
    """For each patch-sized bin of the source, a factor that grows as it is copied again."""
    grid, bins = field.grid, _bins(field, *np.divmod(field.nnf, field.source_width))
    uses = np.bincount(bins, minlength=_bins(field, *field.level.usable.shape) + 1)
    fair = grid.span**2 * max(1.0, grid.count * grid.stride**2 / len(field.valid_indices))
    excess = uses.astype(np.float32) / fair - 1
    return 1 + (excess * field.schedule.reuse_penalty).clip(0, _MOST_REUSE_PENALTY)


def _bins(field: PatchField, rows: Any, cols: Any) -> Any:
    return rows // field.size * (field.source_width // field.size) + cols // field.size


def _penalties(
    field: PatchField, targets: np.ndarray, sources: np.ndarray, reuse: np.ndarray
) -> np.ndarray:
    """The product of each pair's reuse, variant and distance penalties."""
    factor = reuse.take(_bins(field, *np.divmod(sources, field.source_width)))
    if field.level.origins is not None:
        factor[field.centre_origins(sources) < 0] *= _VARIANT_PENALTY
    if field.problem.in_place:
        down, across = field.offsets(targets, sources)
        distance = np.sqrt(down * down + across * across)
        scale = field.problem.reduction << field.level.number
        factor *= 1 + distance * (scale / _DOUBLING_DISTANCE)
    return factor
