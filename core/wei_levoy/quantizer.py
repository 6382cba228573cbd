"""Analysis: the vector quantiser of one level of the source, for one shape of neighbourhood."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..job import Job
from ..shared.nearest import BlockedBruteForce, squared_lengths
from . import pca, som, tsvq, tuning
from .level import NeighborhoodShape
from .schedule import PyramidSchedule
from .source import SourceLevel, SourcePyramid


@dataclass(frozen=True, eq=False)
class Quantizer:
    """A tree whose leaves hold codewords, each with a point to match and a pixel to give.

    For tsvq a codeword is one neighbourhood of the source. For codebook it is a leaf's centroid.
    For som the tree is a single leaf, whose codewords are the units.
    """

    axes: np.ndarray  # float32 (length of a neighbourhood, axes)
    normals: np.ndarray  # float32 (leaves, axes)
    thresholds: np.ndarray  # float32 (leaves,)
    points: np.ndarray  # float32 (leaves, leaf size, axes)
    sources: np.ndarray  # int64 (codewords,): the source index that stands for each
    values: np.ndarray  # int16 (codewords, channels)
    sizes: np.ndarray  # int64 (codewords,): how many training vectors each stands for

    @cached_property
    def _only_leaf(self) -> BlockedBruteForce:
        return BlockedBruteForce.among(self.points[0])

    @cached_property
    def _squared_lengths(self) -> np.ndarray:
        return squared_lengths(self.points)

    def encode(
        self, points: np.ndarray, probes: int, job: Job, penalties: np.ndarray | None = None
    ) -> np.ndarray:
        """The number of a near codeword for each projected neighbourhood.

        `penalties`, one for each codeword, are added to the squared distances.
        """
        if len(self.points) == 1:
            return self._only_leaf.nearest(points, job, penalties=penalties)
        leaves = tsvq.descend(self.normals, self.thresholds, points, probes)
        costs = np.einsum("npmd,nd->npm", self.points.take(leaves, axis=0), -2 * points)
        costs += self._squared_lengths.take(leaves, axis=0)
        size = self.points.shape[1]
        if penalties is not None:
            costs += penalties.reshape(-1, size).take(leaves, axis=0)
        probe, member = np.divmod(costs.reshape(len(points), -1).argmin(axis=1), size)
        return leaves[np.arange(len(points)), probe] * size + member


Quantizers = dict[str, Quantizer]


def name_of(level: int, shape: NeighborhoodShape) -> str:
    """The key of a quantiser, which is also its name in a saved model."""
    return f"{'causal' if shape.causal else 'square'}{level}"


def train_quantizers(pyramid: SourcePyramid, job: Job) -> Quantizers:
    """Train one for each neighbourhood of each level, coarsest first. Exhaustive needs none."""
    schedule = pyramid.schedule
    quantizers: Quantizers = {}
    if schedule.search == "exhaustive":
        return quantizers
    steps = [(n, shape) for n in reversed(range(schedule.levels)) for shape in schedule.shapes(n)]
    work = [min(pyramid.levels[level].grid.size, tuning.TRAINING_VECTORS) for level, _ in steps]
    shares = np.cumsum([0, *work]) / sum(work)
    prototypes: dict[bool, som.Prototypes] = {}  # The L and the square each hand down their own.
    for number, (level, shape) in enumerate(steps):
        part = job.part(shares[number], shares[number + 1])
        if schedule.search == "som":
            coarser = prototypes.get(shape.causal)
            quantizer, prototypes[shape.causal] = _train_som(pyramid, level, shape, coarser, part)
        else:
            quantizer = _train_tree(pyramid.levels[level], shape, schedule, part)
        quantizers[name_of(level, shape)] = quantizer
        part.report(1)
    return quantizers


def _train_tree(
    source: SourceLevel, shape: NeighborhoodShape, schedule: PyramidSchedule, job: Job
) -> Quantizer:
    sources, axes, points = _training_set(source, shape, schedule)
    words = tuning.WORDS if schedule.averages else 2 * len(sources) // (tuning.LEAF_SIZE + 1)
    leaves = _power_of_two(min(schedule.words or min(words, tuning.WORDS), len(sources)))
    normals, thresholds, members = tsvq.build_tree(points, leaves, job)
    sources, points = sources[members.ravel()], points[members]
    if not schedule.averages:
        sizes = np.ones(len(sources), np.int64)
        return Quantizer(axes, normals, thresholds, points, sources, source.pixels[sources], sizes)
    cells = np.arange(leaves).repeat(members.shape[1])
    centroids, *rest = _codewords(source, sources, points.reshape(len(sources), -1), cells)
    return Quantizer(axes, normals, thresholds, centroids[:, None], *rest)


def _train_som(
    pyramid: SourcePyramid,
    level: int,
    shape: NeighborhoodShape,
    coarser: som.Prototypes | None,
    job: Job,
) -> tuple[Quantizer, som.Prototypes]:
    source = pyramid.levels[level]
    sources, axes, points = _training_set(source, shape, pyramid.schedule)
    units = min((pyramid.schedule.words or tuning.WORDS) >> level, len(sources))
    side = max(1, int(units**0.5))
    start = None if coarser is None else coarser.expand(source, shape, axes, side)
    cells = som.organize(points, side, start, job)
    centroids, *rest = _codewords(source, sources, points, cells)
    no_splits = np.zeros((1, axes.shape[1]), np.float32), np.zeros(1, np.float32)
    job.check()
    prototypes = som.Prototypes.of(source, sources, cells, side)
    return Quantizer(axes, *no_splits, centroids[None], *rest), prototypes


def _training_set(
    source: SourceLevel, shape: NeighborhoodShape, schedule: PyramidSchedule
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The source indices to train on, their principal axes, and their points along those."""
    limit = max(tuning.TRAINING_VECTORS, schedule.words or 0)
    if schedule.search == "tsvq" and schedule.words is not None:
        limit = min(limit, _power_of_two(schedule.words) * tuning.LARGEST_LEAF)
    sources = source.subsample(source.whole, limit)
    count = tuning.AXES[schedule.search] + (0 if source.guide is None else source.guide.shape[1])
    axes = pca.fit(source, shape, sources, count)
    return sources, axes, pca.project_level(source, shape, sources, axes)


def _codewords(
    source: SourceLevel, sources: np.ndarray, points: np.ndarray, cells: np.ndarray
) -> tuple[np.ndarray, ...]:
    """For each cell that has members: its centroid, most typical source, mean pixel and size."""
    _, cells, sizes = np.unique(cells, return_inverse=True, return_counts=True)

    def means(values: np.ndarray) -> np.ndarray:
        return som.cell_sums(cells, values, len(sizes)) / sizes[:, None]

    pixels = source.pixels[sources].astype(np.float32)
    values = means(pixels)
    deviations = squared_lengths(pixels - values[cells])
    if source.guide is not None:
        guide = source.guide[sources].astype(np.float32)
        deviations += squared_lengths(guide - means(guide)[cells])
    typical = sources[np.lexsort((deviations, cells))[np.cumsum(sizes) - sizes]]
    centroids = np.rint(means(points)).astype(np.float32)
    return centroids, typical, np.rint(values).astype(np.int16), sizes


def _power_of_two(limit: int) -> int:
    return 1 << max(limit, 1).bit_length() - 1
