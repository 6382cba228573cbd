"""Filling a picture's holes: each is registered, solved, and written back."""

from dataclasses import replace

import numpy as np

from ..registration.transfer import Transfer
from ..shared.atlas import Atlas
from ..shared.masks import Box, bounds, shift
from ..shared.threads import ahead
from ..shared.windows import whole_pixels
from ..stating.call import Call
from ..stating.raw import RawProblem, solve
from .context import Surroundings, margin_around
from .halved import doubled, halved
from .holes import SPECK, Hole
from .outliers import without_outliers
from .rounds import Batch, rounds
from .structure import carry_on_structure

_LEAST_SHARED = 5000  # A smaller hole is all short calls, which two threads only slow down.


def fill_holes(holes: list[Hole], around: Surroundings, call: Call) -> None:
    """Fill the holes of `around.pixels` in place."""
    plan = rounds(holes, around, call.job)
    parts = call.parts([sum(hole.area for hole in batch) for each in plan for batch in each])
    for batches in plan:
        tasks = [(batch, next(parts)) for batch in batches]
        shared = sum(batch[0].area > _LEAST_SHARED for batch in batches)  # These come first.
        if shared < 2 or call.job.threads < 2 or call.options["method"] != "patch":
            shared = 0
        _fill_side_by_side(tasks[:shared], around, call)
        for task in tasks[shared:]:
            _fill(*task, around)
        for batch in batches:
            if len(batch) == 1:
                around.domain.write(around.finished, batch[0].box, batch[0].mask, True)


def apply(transfer: Transfer, box: Box, around: Surroundings, call: Call) -> None:
    """Write a transfer that was made over `box` into the picture, the record and the preview."""
    corner, domain = (box[0].start, box[1].start), around.domain
    _write(transfer.pixels, transfer.covered, box, around)
    if call.sources is not None:
        origins = transfer.origins if transfer.sample else domain.fold(transfer.origins + corner)
        entries = np.insert(origins, 0, transfer.sample, axis=1)
        domain.write(call.sources.coordinates, box, transfer.covered, entries)
    if call.preview is not None and (covered := bounds(transfer.covered)) is not None:
        _show(shift(covered, *corner), around, call)


def _fill_side_by_side(tasks: list[tuple[Batch, Call]], around: Surroundings, call: Call) -> None:
    """The caller's thread takes the first hole, and it alone may call the caller back."""
    quiet = tasks[:1] + [(batch, _unwatched(part)) for batch, part in tasks[1:]]
    with ahead(lambda task: _fill(*task, around), quiet, call.job) as filled:
        for (batch, part), _ in zip(tasks, filled, strict=True):
            _show(batch[0].box, around, call)
            part.job.report(1)


def _fill(batch: Batch, call: Call, around: Surroundings) -> None:
    if len(batch) > 1:
        _solve_crowd(batch, around, call)
    elif (rest := _register(batch[0], around, call)).area:
        _solve_alone(rest, around, call)


def _register(hole: Hole, around: Surroundings, call: Call) -> Hole:
    """Copy what the picture's registration onto itself can, and return the rest of the hole."""
    carries_on = call.options["method"] == "patch" and call.options.get("structure", True)
    if not carries_on or around.regions is not None or max(hole.mask.shape) <= SPECK:
        return hole
    if (found := carry_on_structure(hole, around, call.job)) is None:
        return hole
    transfer, box = found
    apply(transfer, box, around, call)
    done = transfer.covered[shift(hole.box, -box[0].start, -box[1].start)]
    return Hole(hole.box, hole.mask & ~done, hole.thickness, done)


def _solve_alone(hole: Hole, around: Surroundings, call: Call) -> None:
    raw, box = around.problem(hole, margin_around(hole, around.context))
    corner, job = (box[0].start, box[1].start), call.job
    if (half := halved(raw, hole.thickness, around.alpha, call)) is None:
        clean = without_outliers(raw, hole.thickness, around, job)
        pixels, origins = solve(clean, call, corner)
    else:
        clean = without_outliers(half, hole.thickness / 2, around, job)
        pixels, origins = doubled(raw, half, *solve(clean, call, corner, raw), job)
    _write(pixels, hole.mask, hole.box, around)
    if call.sources is not None:
        copied = np.column_stack(np.divmod(origins, raw.mask.shape[1])) + corner
        record = call.sources.coordinates[..., 1:]
        around.domain.write(record, hole.box, hole.mask, around.domain.fold(copied))


def _solve_crowd(specks: Batch, around: Surroundings, call: Call) -> None:
    raws: list[RawProblem] = []
    corners = np.empty((len(specks), 2), int)
    for hole, corner in zip(specks, corners, strict=True):
        call.job.check()
        margin = min(margin_around(hole, around.context), max(8, 2 * max(hole.mask.shape) // 3))
        raw, box = around.problem(hole, margin)
        raws.append(raw)
        corner[:] = box[0].start, box[1].start
    atlas, thickness = Atlas([raw.mask.shape for raw in raws]), max(s.thickness for s in specks)
    packed = without_outliers(_pack(raws, atlas), thickness, around, call.job)
    pixels, origins = solve(packed, call)

    def in_image(indices: np.ndarray) -> tuple[np.ndarray, ...]:
        found = atlas.locate(indices)
        return tuple(around.domain.fold(found[:, 1:] + corners[found[:, 0]]).T)

    filled = in_image(np.flatnonzero(packed.mask))
    around.pixels[filled] = pixels
    if call.sources is not None:
        call.sources.coordinates[..., 1:][filled] = np.column_stack(in_image(origins))


def _pack(raws: list[RawProblem], atlas: Atlas) -> RawProblem:
    pixels = atlas.pack([raw.target for raw in raws])
    maps = [raw.target_map for raw in raws if raw.target_map is not None]
    regions = atlas.pack_maps(maps) if maps else None
    mask = atlas.pack([raw.mask for raw in raws])
    known = atlas.pack([raw.known for raw in raws])
    usable = atlas.pack([raw.usable for raw in raws])
    return RawProblem(pixels, mask, known, pixels, usable, regions, regions)


def _write(pixels: np.ndarray, where: np.ndarray, box: Box, around: Surroundings) -> None:
    values = whole_pixels(np.ascontiguousarray(pixels, around.pixels.dtype))
    around.domain.write(whole_pixels(around.pixels), box, where, values)


def _show(box: Box, around: Surroundings, call: Call) -> None:
    if call.preview is not None:
        call.preview(box[0].start, box[1].start, around.domain.read(around.pixels, box).copy())


def _unwatched(call: Call) -> Call:
    return replace(call, job=replace(call.job, progress=None), preview=None)
