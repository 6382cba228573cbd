"""Analysis: what is learnt from one level of the sample, for one shape of neighbourhood."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..job import Job
from . import axes as principal
from . import exact, som, tree, tuning
from .layer import Window
from .plan import Plan
from .sample import Sample, SampleLayer


@dataclass(frozen=True, eq=False)
class Index:
    """A tree whose leaves hold entries, each with a point to match and a pixel to give.

    For tsvq an entry is one neighbourhood of the sample. For codebook it is a leaf's centroid.
    For som the tree is a single leaf, whose entries are the units.
    """

    axes: np.ndarray  # float32 (length of a neighbourhood, axes)
    normals: np.ndarray  # float32 (leaves, axes)
    thresholds: np.ndarray  # float32 (leaves,)
    points: np.ndarray  # float32 (leaves, leaf size, axes)
    places: np.ndarray  # int64 (entries,): the sample's pixel that stands for each entry
    values: np.ndarray  # int16 (entries, channels)
    sizes: np.ndarray  # int64 (entries,): how many of the sample's neighbourhoods each stands for

    @cached_property
    def _tables(self) -> list[exact.Table]:
        return exact.tables(self.points[0])

    @cached_property
    def _halves(self) -> np.ndarray:
        return exact.squared_lengths(self.points) / 2

    def look_up(
        self, points: np.ndarray, probes: int, job: Job, tolls: np.ndarray | None = None
    ) -> np.ndarray:
        """The number of a near entry for each projected neighbourhood.

        `tolls`, one for each entry, are added to half the squared distances.
        """
        if len(self.points) == 1:
            return exact.nearest(points, self._tables, job, tolls=tolls)
        leaves = tree.descend(self.normals, self.thresholds, points, probes)
        scores = np.einsum("npmd,nd->npm", self.points.take(leaves, axis=0), points)
        scores -= self._halves.take(leaves, axis=0)
        size = self.points.shape[1]
        if tolls is not None:
            scores -= tolls.reshape(-1, size).take(leaves, axis=0)
        probe, member = np.divmod(scores.reshape(len(points), -1).argmax(axis=1), size)
        return leaves[np.arange(len(points)), probe] * size + member


Indexes = dict[str, Index]


def name_of(level: int, window: Window) -> str:
    """The key of an index."""
    return f"{'causal' if window.causal else 'square'}{level}"


def _power_of_two(limit: int) -> int:
    return 1 << max(limit, 1).bit_length() - 1


def _training_set(
    layer: SampleLayer, window: Window, plan: Plan, job: Job
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The places to train on, their principal axes, and their points along those."""
    limit = max(tuning.TRAINING_WINDOWS, plan.words or 0)
    if plan.search == "tsvq" and plan.words is not None:
        limit = min(limit, _power_of_two(plan.words) * tuning.LARGEST_LEAF)
    places = layer.training_places(limit)
    count = tuning.AXES[plan.search] + (0 if layer.guide is None else layer.guide.shape[1])
    axes = principal.find(layer, window, places, count, job)
    return places, axes, principal.points_of(layer, window, places, axes, job)


def _summarize(
    layer: SampleLayer, places: np.ndarray, points: np.ndarray, cells: np.ndarray
) -> tuple[np.ndarray, ...]:
    """For each cell that has members: its centroid, most typical place, mean pixel and size."""
    _, cells, counts = np.unique(cells, return_inverse=True, return_counts=True)
    pixels = layer.pixels[places].astype(np.float32)
    centroids = som.cell_sums(cells, points, len(counts)) / counts[:, None]
    means = som.cell_sums(cells, pixels, len(counts)) / counts[:, None]
    oddness = exact.squared_lengths(pixels - means[cells])
    if layer.guide is not None:
        guide = layer.guide[places].astype(np.float32)
        typical = som.cell_sums(cells, guide, len(counts)) / counts[:, None]
        oddness += exact.squared_lengths(guide - typical[cells])
    chosen = np.lexsort((oddness, cells))[np.cumsum(counts) - counts]
    centroids, means = np.rint(centroids).astype(np.float32), np.rint(means).astype(np.int16)
    return centroids, places[chosen], means, counts


def _train_tree(layer: SampleLayer, window: Window, plan: Plan, job: Job) -> Index:
    places, axes, points = _training_set(layer, window, plan, job)
    words = tuning.WORDS if plan.averages else 2 * len(places) // (tuning.LEAF_SIZE + 1)
    leaves = _power_of_two(min(plan.words or min(words, tuning.WORDS), len(places)))
    normals, thresholds, members = tree.grow(points, leaves, job)
    places, points = places[members.ravel()], points[members]
    if not plan.averages:
        sizes = np.ones(len(places), np.int64)
        return Index(axes, normals, thresholds, points, places, layer.pixels[places], sizes)
    cells = np.arange(leaves).repeat(members.shape[1])
    centroids, *entries = _summarize(layer, places, points.reshape(len(places), -1), cells)
    return Index(axes, normals, thresholds, centroids[:, None], *entries)


def _train_map(
    sample: Sample, level: int, window: Window, coarser: som.Prototypes | None, job: Job
) -> tuple[Index, som.Prototypes]:
    layer, plan = sample.layers[level], sample.plan
    places, axes, points = _training_set(layer, window, plan, job)
    units = min((plan.words or tuning.WORDS) >> level, len(places))
    side = max(1, int(units**0.5))
    start = None if coarser is None else coarser.expand(layer, window, axes, side)
    cells = som.organize(points, side, start, job)
    centroids, *entries = _summarize(layer, places, points, cells)
    no_planes = np.zeros((1, axes.shape[1]), np.float32), np.zeros(1, np.float32)
    job.check()
    prototypes = som.Prototypes.of(layer, places, cells, side)
    return Index(axes, *no_planes, centroids[None], *entries), prototypes


def train_indexes(sample: Sample, job: Job) -> Indexes:
    """Train an index for each neighbourhood of each level. Exhaustive search needs none."""
    plan = sample.plan
    indexes: Indexes = {}
    if plan.search == "exhaustive":
        return indexes
    stages = [(n, window) for n in reversed(range(plan.levels)) for window in plan.windows(n)]
    work = [min(len(sample.layers[n].pixels), tuning.TRAINING_WINDOWS) for n, _ in stages]
    shares = np.cumsum([0, *work]) / sum(work)
    prototypes: dict[bool, som.Prototypes] = {}  # of the level before, by `Window.causal`
    for number, (level, window) in enumerate(stages):
        part = job.part(shares[number], shares[number + 1])
        if plan.search == "som":
            coarser = prototypes.get(window.causal)
            index, prototypes[window.causal] = _train_map(sample, level, window, coarser, part)
        else:
            index = _train_tree(sample.layers[level], window, plan, part)
        indexes[name_of(level, window)] = index
        part.report(1)
    return indexes
