"""Paint by regions: the target is redrawn from the sample wherever its map has changed.

A large target is drawn on a small copy, and stays rough until `finish` makes its full size.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from texweave import core
from texweave.core import InputError
from texweave.core.job import Job, watch
from texweave.core.origins.upscale import RIM, upscale
from texweave.core.shared.windows import dilate

from ..choices import METHOD_GROUPS, Choices
from ..document.conversions import stretched, values_present
from ..document.image import NamedImage
from ..document.raster import Raster, bounds_of
from ..document.state import Rough, State
from ..edits import reshaped
from ..edits.extract import Extract
from ..edits.laying import Made
from ..edits.photo_map import MAPS, RESULT, SAMPLE, with_picture_as_sample
from .operations import Operation, call_keywords
from .regions import inputs, is_stale, sample_scale, target_size
from .small_copies import Reduction
from .worker import Task

_MARGIN = 12  # So many pixels round a stroke are redrawn with it, to give it a natural edge.
_DRAFT_TARGET, _DRAFT_SAMPLE = 272**2, 420**2  # With more pixels, a draft lags behind its stroke.
_LARGE_DRAFT_SHARE = 0.4  # A large target takes longer to show, so its draft must take less.
_SMALL_SHARE = 0.25  # The small copy takes about this share of the time of a whole Repaint.


class _RegionInputs(NamedTuple):
    """The small arrays of one redrawing. `old` and `changed` are None if all of it is redrawn."""

    sample: np.ndarray
    sample_map: np.ndarray
    target_map: np.ndarray
    old: np.ndarray | None
    changed: np.ndarray | None

    def draw(self, state: State, kind: str, keywords: dict[str, Any]) -> np.ndarray:
        target_map = self.target_map
        if kind == "labels":  # A label that the sample lacks asks for nothing in particular.
            target_map = target_map * values_present(self.sample_map)[target_map]
        keywords = keywords | {
            "sample_map": state.core_map(f"sample_{kind}", self.sample_map),
            "target_map": state.core_map(f"target_{kind}", target_map),
        }
        if self.old is None or self.changed is None:
            return core.synthesize(self.sample, **keywords)
        return core.fill(self.old, self.changed, self.sample, **keywords)

    def draft(self, state: State, kind: str, keywords: dict[str, Any], share: float) -> np.ndarray:
        """A quick result from that `share` of the usual pixels, with the quickest method."""
        rect = None if self.changed is None else bounds_of(self.changed)
        area = math.prod(rect.size) if rect else self.target_map.size
        excess = max(area / _DRAFT_TARGET, self.sample_map.size / _DRAFT_SAMPLE)
        step = math.ceil(math.sqrt(excess / share))
        quick = {name: keywords[name] for name in ("cancel", "alpha", "seed") if name in keywords}
        reduced: list[Any] = [None if part is None else part[::step, ::step] for part in self]
        small = _RegionInputs(*reduced).draw(state, kind, quick | {"quality": "draft"})
        return stretched(small, self.target_map.shape)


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
    draft, pixels = _small_result(state, reduction, job), state[RESULT].read()
    sample = reduction.scaled(state[SAMPLE], alpha, job)
    upscale(pixels, draft, rough.origins.read(), sample, rough.cell, alpha, job)
    result = state[RESULT].write(state[RESULT].rect, pixels)
    reduction.unscaled.remember(result, draft)
    return reshaped.with_full_size(replace(state.with_raster(RESULT, result), rough=None))


def reshape(state: State, choices: Choices, _: Mapping[str, Any], task: Task) -> Made:
    """Make a reshaping again, at its full size. The selection holds what was painted."""
    own, blank = f"sample_{choices['mode', 'regions']}", state["selection"].cleared()
    work = with_picture_as_sample(state, dict.fromkeys(MAPS, blank) | {own: state[own]})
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
    share = _SMALL_SHARE if _reduction(state, choices).cell > 1 else 1
    state = _redraw(state, choices, task, not shown, job.part(0, share))
    if state.rough:
        task.preview(state.image(RESULT))
    return finish(state, task, job.part(share, 1))


def _reduction(state: State, choices: Choices) -> Reduction:
    return Reduction.of_sample(state[SAMPLE].size, target_size(state), sample_scale(state, choices))


def _redraw(state: State, choices: Choices, task: Task, whole: bool, job: Job) -> State:
    kind, fmt = choices["mode", "regions"], state.formats[SAMPLE]
    if not inputs(state, kind):
        raise InputError("paint regions on the sample and on the target first")
    state = _following_the_sample(_on_one_map(state, kind, task), kind)
    now, before = inputs(state, kind), state.painted_from
    *sources, target = now
    whole = whole or RESULT not in state or any(before.get(n) is not now[n] for n in sources)
    reduction = _reduction(state, choices)
    if state.rough and not whole:  # All that is rough must refer to one copy of the sample.
        reduction = Reduction(state.rough.scale, state.rough.cell)
    grid = reduction.unscaled
    sample = reduction.image(state[SAMPLE], not fmt.cmyk, job)
    sample_map, target_map = reduction.layer(now[sources[1]]), grid.layer(now[target])
    old_map = None if whole else grid.layer(before[target])
    changed = None if old_map is None else _around(target_map != old_map)
    old = None if whole else _small_result(state, reduction, job)
    origins = np.full((*target_map.shape, 2), -1, np.int32)
    if state.rough and not whole:
        origins = state.rough.origins.read()

    arrays = _RegionInputs(sample, sample_map, target_map, old, changed)
    if state.reshaping:
        state, arrays = _for_reshaping(state, arrays, old_map, origins, grid)
        changed = arrays.changed

    def with_copies(small: np.ndarray) -> Raster:
        if changed is None:
            return Raster.image(grid.enlarged(small, target_size(state)))
        return grid.pasted(state[RESULT], small, changed)

    record = core.Sources()
    keywords = call_keywords(None, fmt, choices, task) | {"progress": job.progress}
    if changed is None or changed.any():
        draft = arrays.draft(state, kind, keywords, 1 if grid.cell == 1 else _LARGE_DRAFT_SHARE)
        task.preview(NamedImage(RESULT, with_copies(draft), fmt))
    small = arrays.draw(state, kind, keywords | {"sources": record})
    np.copyto(origins, record.coordinates[..., 1:], where=record.coordinates[..., :1] >= 0)
    result, rough = with_copies(small), None
    grid.remember(result, small)
    if grid.cell > 1 and origins.max() >= 0:
        rough = Rough(Raster.image(origins), *reduction, choices["common", "seed"])
    state = replace(state.with_raster(RESULT, result), formats={**state.formats, RESULT: fmt})
    state = replace(state, painted_from=now, rough=rough)
    return reshaped.with_strokes(state, choices, origins, grid.cell) if state.reshaping else state


def _for_reshaping(
    state: State,
    arrays: _RegionInputs,
    old_map: np.ndarray | None,
    origins: np.ndarray,
    grid: Reduction,
) -> tuple[State, _RegionInputs]:
    """Redraw only where the map differs from the photo's own, and put the photo back elsewhere.

    The `origins` of what is put back are cleared in place.
    """
    sample, sample_map, target_map, old, changed = arrays
    target_map = np.where(target_map > 0, target_map, sample_map)
    area = _around(target_map != sample_map)
    if old is None or old_map is None or changed is None:
        result, old, changed = state[SAMPLE], sample, area
    else:
        freed = dilate(_around((old_map > 0) & (old_map != sample_map)) & ~area, RIM) & ~area
        result = grid.pasted(state[RESULT], state[SAMPLE], freed)
        old, changed = old.copy(), dilate(changed, RIM) & area
        old[freed], origins[freed] = sample[freed], -1
    arrays = _RegionInputs(sample, sample_map, target_map, old, changed)
    return state.with_raster(RESULT, result), arrays


def _around(changed: np.ndarray) -> np.ndarray:
    return dilate(changed, _MARGIN)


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
