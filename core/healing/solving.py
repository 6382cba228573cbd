"""The last stage: whatever is left of a hole is cut out with its context, and given to a method."""

import numpy as np

from ..problem import Sketch
from ..shared.atlas import Atlas
from ..shared.outcomes import Outcome, Transfer
from ..stating.call import Call
from ..stating.raw import RawProblem, solve
from .context import Surroundings, margin_around
from .halving import doubled, halved
from .holes import Batch, Hole
from .margins import with_outward_sketch
from .outliers import without_outliers
from .plain import plain_surface

_LEAST_MARGIN = 8  # A speck in a crowd may copy from the others' contexts, so its own is narrow.


def solve_rest(batch: Batch, around: Surroundings, call: Call) -> Outcome:
    """A transfer for each hole, which covers all of it."""
    if len(batch) > 1:
        return _solve_crowd(batch, around, call)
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


def _solve_crowd(specks: Batch, around: Surroundings, call: Call) -> list[Transfer]:
    """Specks are packed into one atlas, and share the cost of setting a problem up."""
    raws: list[RawProblem] = []
    corners = np.empty((len(specks), 2), int)
    for hole, corner in zip(specks, corners, strict=True):
        call.job.check()
        narrow = max(_LEAST_MARGIN, 2 * max(hole.mask.shape) // 3)
        raw, box = around.problem(hole, min(margin_around(hole, around.context), narrow))
        raws.append(raw)
        corner[:] = box[0].start, box[1].start
    atlas, thickness = Atlas([raw.mask.shape for raw in raws]), max(s.thickness for s in specks)
    packed = without_outliers(_pack(raws, atlas), thickness, around, call.job)
    pixels, origins = solve(packed, call)
    found = atlas.locate(origins)
    origins = found[:, 1:] + corners[found[:, 0]]
    owners = atlas.locate(np.flatnonzero(packed.mask))[:, 0]
    ends = np.cumsum([hole.area for hole in specks])[:-1]
    parts = np.split(np.argsort(owners, kind="stable"), ends)
    return [
        Transfer(hole.mask, pixels[part], origins[part], top_left=hole.top_left)
        for hole, part in zip(specks, parts, strict=True)
    ]


def _pack(raws: list[RawProblem], atlas: Atlas) -> RawProblem:
    maps = [raw.target_map for raw in raws if raw.target_map is not None]
    return RawProblem.in_one_picture(
        atlas.pack([raw.target for raw in raws]),
        atlas.pack([raw.mask for raw in raws]),
        known=atlas.pack([raw.known for raw in raws]),
        usable=atlas.pack([raw.usable for raw in raws]),
        regions=atlas.pack_maps(maps) if maps else None,
        sketch=_pack_sketches(raws, atlas),
    )


def _pack_sketches(raws: list[RawProblem], atlas: Atlas) -> Sketch | None:
    """A speck's sketch is never reduced."""
    drawn = [(box, raw.sketch) for box, raw in zip(atlas.boxes, raws, strict=True) if raw.sketch]
    if not drawn:
        return None
    colors, weight = np.zeros((*atlas.shape, raws[0].target.shape[2])), np.zeros(atlas.shape, "f4")
    for box, sketch in drawn:
        colors[box], weight[box] = sketch.colors, sketch.weight
    return Sketch(colors, weight, 1, max(sketch.blur for _, sketch in drawn))
