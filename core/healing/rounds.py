"""The order of a heal: which holes share one problem, and which may be solved at the same time."""

import numpy as np

from ..job import Job
from ..stating.call import Call
from .context import Surroundings
from .crowds import crowds
from .domain import Domain
from .holes import Batch, Hole, join

_APART = 16  # Holes whose boxes are this far apart need not join each other's fills.


def rounds(holes: list[Hole], around: Surroundings, call: Call) -> list[list[Batch]]:
    """The batches in rounds. Those of one round see what earlier rounds filled, and no more."""
    near, far = _near_and_far(holes, around, call.job)
    first = crowds(near, around, call)
    crowded = {id(hole) for crowd in first for hole in crowd}
    alone = [hole for hole in near if id(hole) not in crowded] + far
    numbers = _round_numbers(alone, around.domain, call.job)
    later: list[list[Batch]] = [[] for _ in range(max(numbers, default=-1) + 1)]
    for hole, number in zip(alone, numbers, strict=True):
        later[number].append([hole])
    # With the largest first, no thread is left with a long task at the end.
    later = [sorted(each, key=lambda batch: -batch[0].area) for each in later]
    return [first + (later[0] if later else []), *later[1:]]


def _round_numbers(holes: list[Hole], domain: Domain, job: Job) -> list[int]:
    """For each hole, the first round that holds none of its earlier neighbours."""
    starts = np.array([[span.start for span in hole.box] for hole in holes]).reshape(-1, 2)
    sizes = np.array([hole.mask.shape for hole in holes]).reshape(-1, 2)
    numbers, centres = np.zeros(len(holes), int), starts + sizes / 2
    for at in range(1, len(holes)):
        job.check()
        away = np.abs(centres[:at] - centres[at])
        away = np.where(domain.wrap, np.minimum(away, np.abs(domain.shape - away)), away)
        taken = set(numbers[:at][(away < (sizes[:at] + sizes[at]) / 2 + _APART).all(axis=1)])
        numbers[at] = min(set(range(len(taken) + 1)) - taken)
    return list(numbers.tolist())


def _near_and_far(
    holes: list[Hole], around: Surroundings, job: Job
) -> tuple[list[Hole], list[Hole]]:
    """The holes that have their source beside them, and those that must reach far for it.

    The latter would each take in most of the picture. They stay out of crowds, and become one hole
    if that is less work.
    """
    if len(holes) < 2 or not around.steered:
        return holes, []
    near: list[Hole] = []
    far: list[Hole] = []
    for hole in holes:
        job.check()
        (far if around.is_stranded(hole) else near).append(hole)
    if len(far) > 1 and around.direction == "around":  # A direction belongs to one hole.
        joined = join(far, around.domain)
        spare = around.cost(joined)
        for hole in far:
            job.check()
            if (spare := spare - around.cost(hole)) < 0:
                return near, [joined]
    return near, far
