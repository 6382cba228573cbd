"""Under a map or a sketch, a prior holds only as far as it agrees with them."""

from dataclasses import dataclass

import numpy as np

from ...job import Job
from ...problem import Problem
from ...shared.judges import Judge
from ..levels import Level


@dataclass(frozen=True)
class Agreement:
    """The judges of one problem. With none, every prior is wholly agreed."""

    judges: list[Judge]

    @classmethod
    def of(cls, problem: Problem, level: Level, job: Job) -> "Agreement":
        """The problem's sketch, and its maps as they are at `level`."""
        judges = [] if level.guide is None else [Judge.of_guide(level.guide, 1 << level.number)]
        if problem.sketch is not None:
            judges.append(Judge.of_sketch(problem.sketch, problem.target, problem.known, 1, job))
        return cls(judges)

    def __call__(self, targets: np.ndarray, sources: np.ndarray, level: Level) -> np.ndarray:
        """From 0 to 1, for points at `level` that are drawn from `sources`, as a `Judge` takes."""
        costs = np.zeros(targets.shape, np.float32)
        for judge in self.judges:
            costs += judge.costs(targets, sources, 1 << level.number)
        return 1 / (1 + costs * costs)
