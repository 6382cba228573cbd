"""Priors for structure that is longer than any patch: gradients, lines and horizons.

Each is fitted to the hole's context and drawn across the hole, and the search adds the detail.
"""

import numpy as np

from ...job import Job
from ...problem import Problem
from ...shared.masks import thickness
from ..levels import Level
from ..schedule import Schedule
from .agreement import Agreement
from .edges import link_edges
from .prior import Prior, composite
from .trend import continue_trend

__all__ = ["Prior", "composite", "structure_priors"]

# Patches alone carry lines across holes that are thinner than this, in pixels.
_THINNEST = 7
_THICK = 140  # A hole thicker than this takes long enough to fill to afford a finer level.
_MOST_AREA = 40  # The level's area, in squares of the hole's thickness; this bounds the time.


def structure_priors(
    problem: Problem, levels: list[Level], schedule: Schedule, job: Job
) -> list[Prior]:
    """The priors, at the finest level where the hole is small enough to fit them quickly."""
    thick = thickness(levels[0].mask)
    if thick < _THINNEST or problem.packed:
        return []
    wanted = schedule.prior_thickness * max(1, np.sqrt(thick * problem.reduction / _THICK))
    number = int(np.clip(np.ceil(np.log2(thick / wanted)), 0, len(levels) - 1))
    while number < len(levels) - 1 and levels[number].mask.size > _MOST_AREA * wanted**2:
        number += 1
    level = levels[number]
    agreement = Agreement.of(problem, level, job)
    trend = continue_trend(level, agreement)
    if not problem.structure:
        return trend
    priors = link_edges(levels[: number + 1], problem.reduction, agreement, job)
    return priors + trend if any(each.smooth for each in trend) else trend + priors
