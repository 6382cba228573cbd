"""The matchers. Each makes a batch of target pixels from their neighbourhoods."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..shared.nearest import BlockedBruteForce, squared_lengths
from ..shared.nnf import Candidates, propagate
from ..shared.threads import chunks
from . import tuning
from .level import NeighborhoodShape, PaddedLevel
from .search import CodewordSearch
from .target import TargetLevel

Matcher = Callable[[np.ndarray], None]

_PROPAGATED_FROM = np.array(
    [(0, 0), (-1, 0), (0, -1), (0, 1), (1, 0), (-2, -2), (-2, 2), (2, -2), (2, 2)]
)
"""A pixel itself, the four that touch it, and four further off, which let a patch grow faster."""


def exhaustive(target: TargetLevel, shape: NeighborhoodShape) -> Matcher:
    """Copy the pixel whose neighbourhood is nearest of all."""
    source = target.source
    searched = source.subsample(source.whole, tuning.EXHAUSTIVE_VECTORS)
    brute_force = BlockedBruteForce(partial(source.neighborhoods, shape), searched)
    allowed = source.whole.copy()
    allowed[searched] = True

    def match(targets: np.ndarray) -> None:
        queries, weights = target.neighborhoods(shape, targets), target.weights(shape, targets)
        nearest = brute_force.nearest(queries, target.job, weights)
        # Propagated matches win ties, and stand in for what subsampling a huge source left out.
        candidates = Candidates(np.column_stack([_propagated(target, targets), nearest]), allowed)
        distances = _distances(target, shape, queries, weights, candidates)
        target.assign(targets, candidates.best(distances)[0])

    return match


def from_rim(target: TargetLevel, shape: NeighborhoodShape, *, in_place: bool) -> Matcher:
    """Fill a hole for the first time, comparing only what is known or filled so far.

    No quantiser can answer for part of a neighbourhood, so this searches some of the source by
    brute force. Three more entries turn its penalties into distances: two hold a pixel's position,
    which counts if the source surrounds the hole, and one marks a neighbourhood that is not whole.
    """
    source, unrelated = target.source, _unrelated_distance(target, shape)
    per_pixel = (tuning.RIM_DISTANCE_PENALTY * unrelated) ** 0.5 / _hole_width(target, shape)
    gains = [per_pixel * in_place] * 2 + [(tuning.RIM_EDGE_PENALTY * unrelated) ** 0.5]

    def read(
        level: PaddedLevel, indices: np.ndarray, whole: np.ndarray | None = None
    ) -> np.ndarray:
        broken = np.zeros(len(indices)) if whole is None else ~whole[indices]
        extras = np.rint(np.column_stack([*level.grid.position(indices), broken]) * gains)
        return np.hstack([level.neighborhoods(shape, indices), extras], dtype=np.float32)

    count = int(np.clip(tuning.RIM_COMPARISONS // len(target.masked), *tuning.RIM_VECTORS))
    searched = source.subsample(source.usable if in_place else source.whole, count)
    brute_force = BlockedBruteForce(partial(read, source, whole=source.whole), searched)
    filled = target.known.copy()

    def match(targets: np.ndarray) -> None:
        weights = target.weights_within(filled, shape, targets)
        weights = np.pad(weights, [(0, 0), (0, len(gains))], constant_values=1)
        target.assign(targets, brute_force.nearest(read(target, targets), target.job, weights))
        filled[targets] = True
        target.refresh_margin(filled)
        np.logical_and(filled, target.present, out=filled)

    return match


def quantized(search: CodewordSearch, shape: NeighborhoodShape, reuse_penalty: float) -> Matcher:
    """Give the codeword's value: a cell's mean (Wei's Eq. 3, and Parada), or a leaf's pixel.

    Bland codewords are near to everything, and left alone they take the picture over. So each has
    a reuse penalty, which grows as it is used more often than it occurs in the sample.
    """
    target, quantizer, sizes = search.target, search.quantizer, search.quantizer.sizes
    fair_shares = (sizes * max(len(target.masked) / sizes.sum(), 1)).astype(np.float32)
    uses, penalties = np.zeros_like(fair_shares), np.zeros_like(fair_shares)
    largest_unit = tuning.LARGEST_REUSE_UNIT * _unrelated_distance(target, shape)
    total_distance, matched = 0.0, 0

    def match(targets: np.ndarray) -> None:
        nonlocal total_distance, matched
        words, distances = search.find(targets, target.neighborhoods(shape, targets), penalties)
        target.assign(targets, quantizer.sources[words], quantizer.values[words])
        total_distance, matched = total_distance + float(distances.sum()), matched + len(targets)
        unit = reuse_penalty * min(total_distance / matched, largest_unit)
        np.add.at(uses, words, np.float32(1))
        penalties[words] = unit * np.log1p(uses[words] / fair_shares[words])

    return match


def coherent(
    search: CodewordSearch, shape: NeighborhoodShape, rates: tuning.PenaltyRates, *, in_place: bool
) -> Matcher:
    """Copy the cheapest of the tree's match and those propagated from neighbours (Ashikhmin)."""
    target, source = search.target, search.target.source
    unrelated = _unrelated_distance(target, shape)
    fair_share = max(len(target.masked) / np.count_nonzero(source.usable), 1.0)
    uses = np.zeros(source.grid.size, np.int32)
    np.add.at(uses, target.nnf[target.masked], np.int32(1))

    def penalty_factors(targets: np.ndarray, table: np.ndarray) -> np.ndarray:
        reuse = uses.take(table).astype(np.float32) / fair_share
        factors = 1 + np.minimum(reuse, tuning.MOST_REUSE) * rates.reuse
        factors[~source.whole.take(table)] *= rates.edge
        factors[:, -1] *= rates.jump
        if in_place:
            rows, cols = target.grid.position(targets[:, None])
            source_rows, source_cols = source.grid.position(table)
            away = np.abs(rows - source_rows) + np.abs(cols - source_cols)
            factors *= 1 + away * (tuning.DISTANCE_PENALTY / _hole_width(target, shape))
        return factors

    def match(targets: np.ndarray) -> None:
        table = _propagated(target, targets)
        # A pixel inside a copied patch matches already, unless the map says otherwise.
        off_map = _map_distances(target, targets, table[:, :1]) > tuning.MAP_TOLERANCE * unrelated
        unsettled = (table != table[:, :1]).any(axis=1) | off_map[:, 0]
        if not unsettled.any():
            return
        targets, table = targets[unsettled], table[unsettled]
        np.subtract.at(uses, table[:, 0], np.int32(1))
        queries, weights = target.neighborhoods(shape, targets), target.weights(shape, targets)
        found = search.quantizer.sources[search.find(targets, queries)[0]]
        table = np.column_stack([np.sort(table, axis=1), found])
        candidates, factors = Candidates(table, source.usable), penalty_factors(targets, table)
        costs = _distances(target, shape, queries, weights, candidates)
        costs += rates.floor * unrelated
        costs *= factors.take(candidates.slots)
        if target.guide is not None:
            # All pay for the map at the highest factor, or reuse would price a small region out.
            top_up = factors.max(axis=1, keepdims=True) - factors
            costs += (_map_distances(target, targets, table) * top_up).take(candidates.slots)
        sources = candidates.best(costs)[0]
        np.add.at(uses, sources, np.int32(1))
        target.assign(targets, sources)

    return match


def _propagated(target: TargetLevel, targets: np.ndarray) -> np.ndarray:
    """The (targets, 9) sources that continue each neighbour's match, the pixel's own first.

    A neighbour with no match gives index 0, which lies in the margin and so is never usable.
    """
    neighbors = targets[:, None] + target.grid.steps(_PROPAGATED_FROM)
    sources = propagate(target.nnf, neighbors, target.source.grid.steps(_PROPAGATED_FROM))
    return np.maximum(sources, 0, out=sources)


def _distances(
    target: TargetLevel,
    shape: NeighborhoodShape,
    queries: np.ndarray,
    weights: np.ndarray | None,
    candidates: Candidates,
) -> np.ndarray:
    """The squared L2 distance of each pair of a query and a candidate."""
    distances = np.empty(len(candidates.sources), np.float32)
    # A quarter of a batch and its temporaries stay in the processor's cache.
    for part in chunks(len(distances), target.batch_size(shape) // 4):
        differences = target.source.neighborhoods(shape, candidates.sources[part])
        differences -= queries.take(candidates.targets[part], axis=0)
        if weights is not None:
            differences *= weights.take(candidates.targets[part], axis=0)
        distances[part] = squared_lengths(differences)
    return distances


def _map_distances(target: TargetLevel, targets: np.ndarray, table: np.ndarray) -> np.ndarray:
    """The map's share of the distance to each source index of a (targets, k) table."""
    if target.guide is None or target.painted is None or target.source.guide is None:
        return np.zeros(table.shape, np.float32)
    differences = target.source.guide.take(table, axis=0) - target.guide[targets, None]
    return squared_lengths(differences.astype(np.float32)) * target.painted[targets, None]


def _unrelated_distance(target: TargetLevel, shape: NeighborhoodShape) -> float:
    """About how far apart two neighbourhoods taken at random are: the unit of the tuning."""
    return 2 * target.source.variance * shape.side * shape.height


def _hole_width(target: TargetLevel, shape: NeighborhoodShape) -> float:
    return max(len(target.masked) ** 0.5, shape.side)
