"""Small holes take less time to fill than to set up, so many are packed into one problem."""

from itertools import pairwise

import numpy as np

from ..problem import Sketch
from ..shared.atlas import Atlas
from ..shared.masks import Box, extent
from ..shared.outcomes import Transfer
from ..shared.threads import chunks
from ..stating.call import Call
from ..stating.raw import RawProblem, solve
from .context import Surroundings, margin_around
from .holes import SPECK, SPOT, Batch, Hole
from .outliers import without_outliers
from .plain import plain_surface
from .repeats import has_straight_edges

_FEWEST = 8  # It takes this many holes for solving them together to pay.
_SPECKS_AT_ONCE = 1024  # This bounds the size of their atlas.
_SPOTS_AT_ONCE = 25  # So many are alike enough in thickness to share one pyramid.
_LEAST_MARGIN = 8  # A speck may copy from the others' contexts, so its own is narrow.


def crowds(holes: list[Hole], around: Surroundings, call: Call) -> list[Batch]:
    """The specks and the spots among `holes` that are solved together, in their crowds."""
    holes = [hole for hole in holes if _is_framed(hole, around)]
    specks = [hole for hole in holes if hole.length <= SPECK]
    parts = chunks(len(specks), _SPECKS_AT_ONCE) if len(specks) >= _FEWEST else []
    spots = [hole for hole in holes if SPECK < hole.length <= SPOT]
    return _crowds_of_spots(spots, around, call) + [specks[part] for part in parts]


def _crowds_of_spots(spots: list[Hole], around: Surroundings, call: Call) -> list[Batch]:
    """Spots of like thickness, the thickest first. One that lines or repeats cross stays alone."""
    if len(spots) < _FEWEST or around.says_what_belongs:
        return []
    if not call.method.takes_shortcuts(call.job):
        return []
    if call.structure:
        spots = [hole for hole in spots if not has_straight_edges(hole, around, call.job)]
    spots = sorted(spots, key=lambda hole: -hole.thickness)
    ends = np.linspace(0, len(spots), len(chunks(len(spots), _SPOTS_AT_ONCE)) + 1, dtype=int)
    return [spots[start:stop] for start, stop in pairwise(ends)]


def _is_framed(hole: Hole, around: Surroundings) -> bool:
    """Whether picture lies all round it. At an edge, it would join its neighbour in the atlas."""
    frame = hole.length // 2
    return extent(around.domain.widen(hole.box, frame)) == tuple(np.add(hole.mask.shape, 2 * frame))


def solve_crowd(crowd: Batch, around: Surroundings, call: Call) -> list[Transfer]:
    """A transfer for each hole, from one atlas of them all."""
    raws: list[RawProblem] = []
    corners = np.empty((len(crowd), 2), int)
    for hole, corner in zip(crowd, corners, strict=True):
        call.job.check()
        raw, box = _problem(hole, around, call)
        raws.append(raw)
        corner[:] = box[0].start, box[1].start
    atlas, thickness = Atlas([raw.mask.shape for raw in raws]), max(s.thickness for s in crowd)
    packed = without_outliers(_pack(raws, atlas), thickness, around, call.job)
    pixels, origins = solve(packed, call)
    found = atlas.locate(origins)
    origins = found[:, 1:] + corners[found[:, 0]]
    owners = atlas.locate(np.flatnonzero(packed.mask))[:, 0]
    ends = np.cumsum([hole.area for hole in crowd])[:-1]
    parts = np.split(np.argsort(owners, kind="stable"), ends)
    return [
        Transfer(hole.mask, pixels[part], origins[part], top_left=hole.top_left)
        for hole, part in zip(crowd, parts, strict=True)
    ]


def _problem(hole: Hole, around: Surroundings, call: Call) -> tuple[RawProblem, Box]:
    """Only a spot on rough ground needs its whole context."""
    whole = margin_around(hole, around.context)
    raw, box = around.problem(hole, min(whole, max(_LEAST_MARGIN, 2 * hole.length // 3)))
    if hole.length <= SPECK:
        return raw, box
    plain = plain_surface(raw, hole.thickness, call.job)
    return around.problem(hole, whole) if plain is None else (plain, box)


def _pack(raws: list[RawProblem], atlas: Atlas) -> RawProblem:
    maps = [raw.target_map for raw in raws if raw.target_map is not None]
    return RawProblem.in_one_picture(
        atlas.pack([raw.target for raw in raws]),
        atlas.pack([raw.mask for raw in raws]),
        known=atlas.pack([raw.known for raw in raws]),
        usable=atlas.pack([raw.usable for raw in raws]),
        regions=atlas.pack_maps(maps) if maps else None,
        sketch=_pack_sketches(raws, atlas),
        packed=True,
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
