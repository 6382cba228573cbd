"""The source of a problem as a pyramid of layers, with what may be copied from each."""

import hashlib
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..job import Job
from ..problem import Guide, Problem
from ..shared.strips import strips
from . import plan as planning
from . import pyramid, tuning
from .layer import Layer, Window
from .pieces import some_of
from .plan import Plan

_MAP_UNIT = 2048  # a map's 1 while it is averaged down
_LARGEST_MAP_GAIN = 8000  # keeps vectors short enough to be projected exactly


class SampleLayer(Layer):
    """One level of the source."""

    def __init__(self, pixels: np.ndarray, usable: np.ndarray, window: Window, job: Job) -> None:
        super().__init__(pixels, window, job)
        whole = pyramid.erode(usable, window.radius)
        self.usable = self.pad(usable, outside=False)  # bool (places,)
        self.whole = self.pad(whole if whole.any() else usable, outside=False)
        self.variance = max(pyramid.variance(pixels, usable, job), 1.0)
        self.map_gain, self.labelled = 0.0, False
        self.rare = np.empty(0, np.intp)  # places that stand for labels with few whole windows

    def set_guide(self, values: np.ndarray, guide: Guide, window: Window) -> None:
        """Add this level of the source's map, weighted against the spread of the pixels."""
        weight = tuning.LABEL_WEIGHT
        if not guide.labelled:
            spread = pyramid.variance(values, self.crop(self.usable), self.job) / _MAP_UNIT**2
            weight = tuning.MAP_WEIGHT / max(spread, 0.01)
        gain = (guide.strength * weight * self.variance) ** 0.5 * window.side
        self.map_gain = min(gain, _LARGEST_MAP_GAIN) / _MAP_UNIT
        self.guide = self.pad(self.weigh_map(values))
        self.labelled = guide.labelled
        if guide.labelled:
            self.rare = self._stand_ins(self.pad(values > _MAP_UNIT // 2))

    def weigh_map(self, values: np.ndarray) -> np.ndarray:
        """A level of either map, as it enters a neighbourhood."""
        weighed = np.empty_like(values)
        for rows in strips(values.shape, self.job):
            weighed[rows] = values[rows] * np.float32(self.map_gain)
        return weighed

    def _stand_ins(self, labels: np.ndarray) -> np.ndarray:
        chosen = []
        for label in labels.T:
            self.job.check()
            where = label & self.whole
            if not where.any():
                where = label & self.usable
            chosen.append(some_of(where, tuning.RARE_LABEL_WINDOWS, self.job))
        return np.concatenate(chosen)

    def training_places(self, limit: int) -> np.ndarray:
        """The places of whole neighbourhoods: at most `limit`, and some of every label."""
        return self.with_rare_labels(self.whole, limit)

    def with_rare_labels(self, mask: np.ndarray, limit: int) -> np.ndarray:
        """At most `limit` places: some of every label, and the rest from `mask`."""
        rare = self.rare[:: 1 + len(self.rare) // (limit + 1)]
        return np.union1d(some_of(mask, limit - len(rare), self.job), rare)


def map_levels(values: np.ndarray, valid: np.ndarray, count: int, job: Job) -> list[np.ndarray]:
    """The pyramid of a map in 0..1, as int16."""
    level = np.empty(values.shape, np.int16)
    for rows in strips(valid.shape, job):
        level[rows] = np.where(valid[rows, :, None], values[rows], 0) * _MAP_UNIT
    levels = [level]
    while len(levels) < count:
        level, valid = pyramid.reduce(level, valid, job)
        levels.append(level)
    return levels


@dataclass(frozen=True)
class Sample:
    """The source, ready to be trained on and copied from."""

    plan: Plan
    scale: pyramid.Scale
    layers: list[SampleLayer]  # finest first

    @classmethod
    def of(cls, problem: Problem, job: Job, *, any_target: bool = False) -> "Sample":
        """Plan for `problem` and build its source's layers."""
        scale = pyramid.Scale.of(problem.source, problem.usable, job)
        usable = planning.usable_levels(problem.usable)
        levels = pyramid.build(
            scale.quantize(problem.source, job), problem.usable, len(usable), job
        )
        plan = planning.choose(problem, job, levels, usable, any_target=any_target)
        layers: list[SampleLayer] = []
        for level in range(plan.levels):
            job.check()
            layers.append(SampleLayer(levels[level], usable[level], plan.square(level), job))
        del levels
        for layer, parent in pairwise(layers):
            layer.set_parent(parent.expanded(layer.shape))
        if problem.guide is not None:
            maps = map_levels(problem.guide.source, problem.usable, plan.levels, job)
            for level, layer in enumerate(layers):
                layer.set_guide(maps[level], problem.guide, plan.square(level))
        return cls(plan, scale, layers)

    def fingerprint(self, job: Job) -> str:
        """Equal for two samples only if training on them would give the same indexes."""
        finest = self.layers[0]
        digest = hashlib.sha256(repr((self.plan, finest.shape)).encode())
        for plane in (finest.pixels, finest.usable, finest.guide):
            if plane is not None:
                for places in strips((len(plane),), job):
                    digest.update(plane[places].tobytes())
        return digest.hexdigest()
