"""Structure that is longer than any patch: gradients, repeats, lines and horizons.

Each is read off the hole's surroundings and sketched across it, and the search fills the sketch in.
"""

import numpy as np

from ...job import Job
from ...shared.masks import thickness
from ..plan import Plan
from ..pyramid import Level
from .edges import link_edges
from .repeats import repeat_surroundings
from .sketch import Layer, flatten
from .trend import continue_trend

__all__ = ["Layer", "flatten", "sketch_structure"]

_THINNEST = 7  # pixels; patches alone carry structure across a hole thinner than this
_THINNEST_REPEAT = 28
_LARGE = 140  # a hole thicker than this takes long enough to fill to afford a closer study


def sketch_structure(levels: list[Level], plan: Plan, job: Job) -> list[Layer]:
    """A sketch of the hole, at the finest level where it is small enough to study quickly."""
    thick = thickness(levels[0].mask)
    if thick < _THINNEST:
        return []
    study = plan.study * max(1, np.sqrt(thick / _LARGE))
    number = int(np.clip(np.ceil(np.log2(thick / study)), 0, len(levels) - 1))
    while number < len(levels) - 1 and levels[number].mask.size > 40 * study**2:
        number += 1
    level = levels[number]
    layers = link_edges(level, job)
    if plan.repeats and thick >= _THINNEST_REPEAT:
        layers += repeat_surroundings(level, job)
    return layers + continue_trend(level)
