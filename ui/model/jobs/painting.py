"""Paint by regions: the target is redrawn from the sample wherever its map has changed.

A large target is drawn on a small copy, and stays rough until `finish` makes its full size.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from texweave import core
from texweave.core import InputError
from texweave.core.job import Job, watch
from texweave.core.origins.upscale import upscale
from texweave.core.origins.upscale_rims import RIM
from texweave.core.regions.strokes import MARGIN
from texweave.core.shared.masks import fill_nearest
from texweave.core.shared.windows import dilate

from ..choices import METHOD_GROUPS, Choices
from ..document.image import NamedImage
from ..document.raster import Raster
from ..document.state import HALF, Rough, State
from ..edits import reshaped
from ..edits.extract import Extract
from ..edits.laying import Made
from ..edits.photo_map import BARRED, MAPS, RESULT, SAMPLE, with_picture_as_sample
from .operations import Operation, call_keywords
from .region_inputs import RegionInputs
from .regions import inputs, is_stale, reduction_for, target_size
from .small_copies import Reduction
from .worker import Task

_LARGE_DRAFT_SHARE = 0.4  # A large target takes longer to show, so its draft must take less.
_SMALL_SHARE = 0.25  # The small copy takes about this share of the time of a whole Repaint.


def redraw(state: State, choices: Choices, task: Task, whole: bool = True) -> State:
    """Send a draft as a preview, and then return the state with the refined result."""
    return _redraw(state, choices, task, whole, watch(task.progress, task.cancel))


def finish(state: State, task: Task, job: Job | None = None) -> State:
    """Make the full size of whatever is rough, from the full sample."""
    if (rough := state.rough) is None:
        return state
    job, alpha = job or watch(task.progress, task.cancel), not state.formats[SAMPLE].cmyk
    job.report(0)
    reduction = Reduction(rough.scale, rough.cell)
    draft, origins = _small_result(state, reduction, job), rough.origins.read()
    pixels = _bared(state, draft, origins[..., 0] >= 0, reduction, job).read()
    sample = reduction.scaled(state[SAMPLE], alpha, job)
    upscale(pixels, draft, origins, sample, rough.cell, alpha, job)
    result = state[RESULT].write(state[RESULT].rect, pixels)
    reduction.unscaled.remember(result, draft)
    return reshaped.with_full_size(replace(state.with_raster(RESULT, result), rough=None))


def _bared(
    state: State, draft: np.ndarray, copied: np.ndarray, reduction: Reduction, job: Job
) -> Raster:
    """The result, with what lies under the outlines of its copies, as the full size may show it."""
    if not state.reshaping:
        around = fill_nearest(draft, ~copied)
        return reduction.pasted(state[RESULT], around, copied & dilate(~copied, RIM))
    photo = reduction.image(state[SAMPLE], not state.formats[SAMPLE].cmyk, job)
    bare = ~copied & np.atleast_3d(draft == photo).all(axis=2)
    return reduction.pasted(state[RESULT], state[SAMPLE], copied & dilate(bare, RIM))


def reshape(state: State, choices: Choices, _: Mapping[str, Any], task: Task) -> Made:
    """Make a reshaping again, at its full size. The selection holds what was painted."""
    own, blank = f"sample_{choices['mode', 'regions']}", state["selection"].cleared()
    layers = {name: state[name] for name in (own, BARRED) if state.painted(name)}
    work = with_picture_as_sample(state, dict.fromkeys(MAPS, blank) | layers)
    wanted = Extract.of_layer(state["selection"]).over(state[own])
    work = _repaint(work.with_raster(MAPS[own], wanted), choices, task)
    if (edit := work.edit(work.reshaped)) is None:
        return Made(state["picture"])
    return Made(work["picture"], edit.pixels.area(blank.size), edit.origins)


def _repaint(state: State, choices: Choices, task: Task) -> State:
    """Make the full size of the small copy that is shown, or else of a new variation."""
    job, rough = watch(task.progress, task.cancel), state.rough
    shown = rough is not None and rough.seed == choices["common", "seed"]
    if shown and not is_stale(state, choices["mode", "regions"]):
        return finish(state, task, job)
    share = _SMALL_SHARE if reduction_for(state, choices).cell > 1 else 1
    state = _redraw(state, choices, task, not shown, job.part(0, share))
    if state.rough:
        task.preview(state.image(RESULT))
    return finish(state, task, job.part(share, 1))


def _redraw(state: State, choices: Choices, task: Task, whole: bool, job: Job) -> State:
    kind, fmt = choices["mode", "regions"], state.formats[SAMPLE]
    if not inputs(state, kind):
        raise InputError("paint regions on the sample and on the target first")
    state = _following_the_sample(_on_one_map(state, kind, task), kind)
    now, before = inputs(state, kind), state.painted_from
    *sources, target = now
    whole = whole or RESULT not in state or any(before.get(n) is not now[n] for n in sources)
    reduction = reduction_for(state, choices)
    if state.rough and not whole:  # All that is rough must refer to one copy of the sample.
        reduction = Reduction(state.rough.scale, state.rough.cell)
    grid = reduction.unscaled
    sample = reduction.image(state[SAMPLE], not fmt.cmyk, job)
    sample_map, target_map = reduction.layer(now[sources[1]]), grid.layer(now[target])
    arrays = RegionInputs(sample, sample_map, reduction.layer(now[BARRED]) < HALF, target_map)
    origins = np.full((*target_map.shape, 2), -1, np.int32)
    if not whole:
        old, old_map = _small_result(state, reduction, job), grid.layer(before[target])
        arrays = arrays._replace(old=old, old_map=old_map, changed=_around(target_map != old_map))
        origins = state.rough.origins.read() if state.rough else origins
    if state.reshaping:
        state, arrays = _for_reshaping(state, arrays, origins, grid)
    changed, result = arrays.changed, state.rasters.get(RESULT)

    def with_copies(small: np.ndarray, onto: Raster | None, cells: np.ndarray | None) -> Raster:
        if onto is None or cells is None:
            return Raster.image(grid.enlarged(small, target_size(state)))
        return grid.pasted(onto, small, cells)

    record = core.Sources()
    keywords = call_keywords(None, fmt, choices, task) | {"progress": job.progress}
    if changed is None or changed.any():
        draft = arrays.draft(state, kind, keywords, 1 if grid.cell == 1 else _LARGE_DRAFT_SHARE)
        task.preview(NamedImage(RESULT, with_copies(draft, result, changed), fmt))
    small = arrays.draw(state, kind, keywords | {"sources": record})
    copied = record.coordinates[..., 0] >= 0
    origins[copied] = record.coordinates[copied, 1:]
    if changed is not None and grid.cell > 1:  # What was kept stays at its full size.
        if state.reshaping:
            result = grid.pasted(state[RESULT], state[SAMPLE], changed & ~copied)
        changed = copied
    result, rough = with_copies(small, result, changed), None
    grid.remember(result, small)
    if grid.cell > 1 and origins.max() >= 0:
        rough = Rough(Raster.image(origins), *reduction, choices["common", "seed"])
    state = replace(state.with_raster(RESULT, result), formats={**state.formats, RESULT: fmt})
    state = replace(state, painted_from=now, rough=rough)
    return reshaped.with_strokes(state, choices, origins, grid.cell) if state.reshaping else state


def _for_reshaping(
    state: State, arrays: RegionInputs, origins: np.ndarray, grid: Reduction
) -> tuple[State, RegionInputs]:
    """Put the photo back, and redraw it only where the map differs from the photo's own.

    The `origins` of what is put back are cleared in place.
    """
    sample, sample_map, _, target_map, old, old_map, changed = arrays
    target_map = np.where(target_map > 0, target_map, sample_map)
    area = _around(target_map != sample_map)
    if old is None or old_map is None or changed is None:
        result, old, changed = state[SAMPLE], sample, area
    else:
        freed = dilate(_around((old_map > 0) & (old_map != sample_map)) & ~area, RIM) & ~area
        old, changed = old.copy(), dilate(changed, RIM) & area
        result = grid.pasted(state[RESULT], state[SAMPLE], freed)
        freed |= changed
        old[freed], origins[freed] = sample[freed], -1
    arrays = arrays._replace(target_map=target_map, old=old, old_map=sample_map, changed=changed)
    return state.with_raster(RESULT, result), arrays


def _around(changed: np.ndarray) -> np.ndarray:
    return dilate(changed, MARGIN)


def _small_result(state: State, reduction: Reduction, job: Job) -> np.ndarray:
    return reduction.unscaled.image(state[RESULT], not state.formats[SAMPLE].cmyk, job)


def _on_one_map(state: State, kind: str, task: Task) -> State:
    """An edit is painted on regions or on a ramp, so going over to the other starts a new one."""
    own, edit = f"sample_{kind}", state.edit(state.reshaped)
    if edit is None or own in edit.recipe.inputs:
        return state
    return reshaped.ended(finish(state, task)).with_raster(MAPS[own], state[MAPS[own]])


def _following_the_sample(state: State, kind: str) -> State:
    """While reshaping, a correction of the photo's own map is no wish to change the photo."""
    own, wanted = f"sample_{kind}", f"target_{kind}"
    before = state.painted_from.get(own)
    if not state.reshaping or before is None or before is state[own]:
        return state
    target = state[wanted].read()
    np.copyto(target, state[own].read(), where=target == before.read())
    return state.with_raster(wanted, state[wanted].write(state[wanted].rect, target))


REPAINT = Operation("repaint", "Repaint", RESULT, _repaint, METHOD_GROUPS, applied=reshaped.ended)
