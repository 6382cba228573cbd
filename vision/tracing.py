"""From a thing on the model's coarse grid to its mask at the photo's size."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from texweave.core.job import Cancel, Job, Progress, watch
from texweave.core.shared.masks import Box, extent

from .edges import snap
from .logits import SOLID, agreement, area, centres, resample, tidy
from .margins import add_margin
from .parts import MaskPart
from .shade import add_contact_shadow
from .things import Thing
from .view import CELLS, SIDE, EncodedView, encode_view, frame_for

_SMALL = 100  # In fewer cells than this, the model cannot tell a thing from its parts.
_SMALL_MARGIN = 8  # The closer look at so small a thing takes in this many cells all round.
_WORTH = 1.5  # A closer look must make the cells this many times finer.
_ALIKE = 0.7  # A closer mask that agrees less with the first is of something else.
_LOOKED, _SNAPPED = 0.85, 0.95  # The progress at the end of those stages.


def trace(
    thing: Thing,
    *,
    margin: bool = True,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> MaskPart:
    """A thing's mask at the photo's size, with the `margin` that a clean fill needs or without.

    If the view was too coarse for the thing, this encodes a closer one, which takes seconds.
    """
    job = watch(progress, cancel)
    thing = _look_closer(thing, job.part(0, _LOOKED))
    part = snap(thing, job.part(_LOOKED, _SNAPPED))
    if margin:
        part = add_margin(part, thing.view.photo, job.part(_SNAPPED, 1))
        part = add_contact_shadow(part, thing.view.photo, job)
    job.report(1)
    return part


def _span(box: Box) -> float:
    return math.sqrt(math.prod(extent(box)))


def _look_closer(thing: Thing, job: Job) -> Thing:
    photo, seen = thing.view.photo, _span(thing.view.box)
    is_small = area(thing.logits) < _SMALL
    if thing.drawn:
        frame = frame_for(photo.shape, thing.drawn)
    else:
        frame = frame_for(photo.shape, thing.box, round(_SMALL_MARGIN * seen / CELLS) * is_small)
    if _span(frame) * _WORTH > seen or (seen <= SIDE and not is_small):
        return thing
    closer = encode_view(photo, frame, progress=job.progress, cancel=job.cancel)
    again = thing.again(closer, job)
    return (again or thing) if thing.drawn or is_small else _redrawn(thing, closer, again)


def _redrawn(thing: Thing, closer: EncodedView, again: Thing | None) -> Thing:
    """The same thing on a closer view. What lay well inside its first outline is not given up."""
    ys, xs = (run.start + centres(CELLS, run.stop - run.start) for run in closer.box)
    cols, rows = thing.view.to_cells(np.column_stack([xs, ys])).T
    first = resample(thing.logits, rows, cols)
    masks = [closer.ask_around(thing.box).logits[0], *([again.logits] if again else [])]
    alike = [mask for mask in masks if agreement(mask, first) >= _ALIKE]
    if not alike:
        return replace(thing, view=closer, logits=first)
    core = resample(ndimage.minimum_filter(thing.logits, 3), rows, cols)
    return replace(thing, view=closer, logits=tidy(np.max([*alike, np.minimum(core, SOLID)], 0)))
