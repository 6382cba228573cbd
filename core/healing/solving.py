"""The last stage: whatever is left of a hole is cut out with its context, and given to a method."""

import numpy as np

from ..shared.outcomes import Outcome, Transfer
from ..stating.call import Call
from ..stating.raw import RawProblem, solve
from .context import Surroundings, margin_around
from .crowds import solve_crowd
from .halving import doubled, halved
from .holes import Batch, Hole
from .margins import with_outward_sketch
from .outliers import without_outliers
from .plain import plain_surface


def solve_rest(batch: Batch, around: Surroundings, call: Call) -> Outcome:
    """A transfer for each hole, which covers all of it."""
    if len(batch) > 1:
        return solve_crowd(batch, around, call)
    return [_solve_alone(batch[0], around, call)]


def _solve_alone(hole: Hole, around: Surroundings, call: Call) -> Transfer:
    raw, box = around.problem(hole, margin_around(hole, around.context))
    top, left = box[0].start, box[1].start
    half = halved(raw, hole.thickness, around.alpha, call)
    clean = _cleaned(half or raw, hole.thickness / (half or raw).reduction, around, call)
    pixels, origins = solve(clean, call, (top, left), raw)
    if half is not None:
        pixels, origins = doubled(raw, half, pixels, origins, call.job)
    rows = origins // raw.mask.shape[1]
    copied = np.array([rows + top, origins - rows * raw.mask.shape[1] + left]).T
    return Transfer(hole.mask, pixels, copied, top_left=hole.top_left)


def _cleaned(raw: RawProblem, thickness: float, around: Surroundings, call: Call) -> RawProblem:
    """The problem, less whatever its hole should neither join nor copy."""
    clean = without_outliers(raw, thickness, around, call.job)
    if around.steered or raw.sketch is not None:  # The caller may ask for more than the rim shows.
        return clean
    if (plain := plain_surface(clean, thickness, call.job)) is not None:
        return plain
    is_margin = not around.removes and call.method.follows_sketch
    length = max(around.mask.shape) / raw.reduction
    return (is_margin and with_outward_sketch(clean, thickness, length, call.job)) or clean
