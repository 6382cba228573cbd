"""Which sources each patch tries: PatchMatch's propagation and random search, and brute force."""

import numpy as np

from ..shared.threads import chunks
from ..shared.windows import channel_means, halve_windows
from .field import PatchField
from .quantized import QuantizedSearch

_FEWEST_DRAWN, _MOST_DRAWN = 128, 4096  # Brute force over fewer sources seldom beats propagation.
_PATCHES_AT_ONCE = 16384  # This bounds the memory of the thumbnails.
_JUMPS = (2, 4, 3)  # All patches search at once, so matches also jump this many cells, in turn.
_GLOBAL_RADII, _LOCAL_RADII = (1, 1, 3, 10), (1, 3)  # Of random search, in pixels.


def propose(field: PatchField, iteration: int, confidence: np.ndarray | None) -> np.ndarray:
    """The (patches, k) source indices to try, each patch's present match among them."""
    grid, guidance = field.grid, field.guidance
    jumps = (1, _JUMPS[iteration % len(_JUMPS)]) if field.global_search else (1,)
    columns = [field.nnf, *field.other_nnfs]
    columns += [field.propagated(jump) for jump in jumps]
    radii: tuple[int, ...] = _GLOBAL_RADII if field.global_search else _LOCAL_RADII
    if field.lines and not field.global_search:
        radii = 1, *radii  # A patch on a line must still be able to move by one pixel.
    columns.append(_random_search(field, field.nnf, np.array(radii)))
    for line in field.lines:  # Its sources take the place of the widest random ones.
        line.steer(grid, columns[-1][:, -2:], field.source_width, field.rng)
    if field.problem.in_place and field.global_search:
        here = grid.positions @ (field.source_width, 1)
        nearby = np.array(field.schedule.nearby_radii) * field.size
        columns.append(_random_search(field, here, nearby))
    count = min(field.schedule.brute_force_pairs // grid.count, _MOST_DRAWN)
    if guidance is not None and not guidance.periodic:
        count = max(count, _FEWEST_DRAWN)
        if guidance.labelled and (iteration == 0 or field.level.number == 0):
            columns.append(guidance.of_own_label(field.random_sources(_MOST_DRAWN // 2), field.rng))
    due = iteration % 2 == 0 or confidence is not None
    if field.global_search and count >= _FEWEST_DRAWN and due:
        columns.append(_brute_force(field, count, confidence))
    sources = np.column_stack(columns).clip(0, field.valid.size - 1)
    return np.where(field.valid.take(sources), sources, field.nnf[:, None])


def _random_search(field: PatchField, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """(patches, radii): a random source within each radius of each centre."""
    radii = radii[:, None]
    uniform = field.rng.random((2, len(radii), len(centres)), np.float32)
    rows, cols = (uniform * (2 * radii + 1).astype(np.float32)).astype(np.intp) - radii
    return (centres + rows * field.source_width + cols).T


def _brute_force(field: PatchField, count: int, confidence: np.ndarray | None) -> np.ndarray:
    """Each patch's nearest among a random draw of sources, judged by a thumbnail of each."""
    grid, guidance = field.grid, field.guidance
    painted = None if guidance is None else guidance.painted
    weighted = confidence is not None or painted is not None
    drawn, found = field.valid_indices, []
    if count < len(drawn):
        drawn = field.random_sources(count)
        search = _search_among(field, drawn, weighted)
    elif weighted in field.whole_searches:
        search = field.whole_searches[weighted]
    else:
        search = field.whole_searches[weighted] = _search_among(field, drawn, weighted)
    for part in chunks(grid.count, _PATCHES_AT_ONCE):
        targets = _thumbnails(field, grid.patches[grid.indices[part]])
        length = targets.shape[1]
        if guidance is not None:
            targets = np.hstack([targets, guidance.wanted[part]])
        weights = np.ones_like(targets) if weighted else None
        if weights is not None and confidence is not None:
            weights[:, :length] = halve_windows(confidence[part], field.size).repeat(
                field.features, 1
            )
        if weights is not None and painted is not None:
            weights[:, length:] = painted[part]
        found.append(drawn[search.nearest(targets, weights, field.job)])
    return np.concatenate(found)


def _search_among(field: PatchField, drawn: np.ndarray, weighted: bool) -> QuantizedSearch:
    sources = _thumbnails(field, field.source_patches[drawn])
    if field.guidance is not None:
        sources = np.hstack([sources, field.guidance.offered(drawn)])
    return QuantizedSearch(sources, weighted)


def _thumbnails(field: PatchField, patches: np.ndarray) -> np.ndarray:
    """Small copies whose distances discount a change of colour, as the full comparison does."""
    small = halve_windows(patches, field.size)
    if field.bias_discount:
        means = channel_means(small, field.features) * (1 - (1 - field.bias_discount) ** 0.5)
        means[:, -1] = 0
        small = small - np.tile(means, small.shape[1] // field.features)
    return small
