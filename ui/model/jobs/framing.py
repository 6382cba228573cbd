"""The edits that mend a composition: moving a thing, levelling, and cropping or extending."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from texweave import core
from texweave.core import InputError
from texweave.core.limits import FRINGE, heal_reach
from texweave.files import spare_no_data

from ..choices import Choices
from ..document.conversions import core_mask
from ..document.raster import Raster, Rect
from ..document.state import HALF, State
from ..edits.extract import Extract, changed_area
from ..edits.frame import Frame
from ..edits.laying import Made
from ..edits.originals import STRAIGHTEN
from .operations import call_keywords, origins_in, previewer, selected_bounds
from .refining import missed_by_selection
from .worker import Task


def move(state: State, choices: Choices, values: Mapping[str, Any], task: Task) -> Made:
    """The core gets only the two places, and what lies round and between them."""
    picture, selection, fmt = state["picture"], state["selection"], state.formats["picture"]
    if choices["refine", "refine"]:
        selection = selection.joined(missed_by_selection(state, task))
    inner, (down, across) = selected_bounds(selection), map(int, values["offset"])
    keywords = call_keywords("move", fmt, choices, task) | {"wrap": choices["heal", "wrap"]}
    growth = math.ceil(max(inner.size) * max(choices["move", "factor"] - 1, 0) / 2) + 1
    left = inner.grown(heal_reach(inner.grown(FRINGE).size, None) + FRINGE)
    rect = left.union(inner.grown(growth).moved(down, across)).overlap(picture.rect)
    rect, sources = picture.rect if any(choices.wraps) else rect, core.Sources()
    moved = spare_no_data(core.move, fmt)(
        picture.read(rect), core_mask(selection, rect), (across, down), sources=sources, **keywords
    )
    made = picture.write(rect, moved)
    covered = changed_area(picture, made)
    return Made(made, covered, origins_in(sources, covered, rect[:2], rect[:2]))


def straighten(state: State, choices: Choices, _: Mapping[str, Any], task: Task) -> Made:
    fmt, image = state.formats["picture"], state.image("picture")
    keywords = call_keywords(STRAIGHTEN, fmt, choices, task)
    angle, keywords["preview"] = keywords.pop("angle", 0), previewer(task, image)
    made = Raster.image(spare_no_data(core.straighten, fmt)(image.raster.read(), angle, **keywords))
    return Made(made, Raster.full(made.size), frame=state.stack.frame.turned(made.size))


def _known(state: State, wanted: Rect) -> tuple[Frame, Raster]:
    """As much of `wanted` as there are pixels for. What an earlier crop cut off is still there."""
    stack, now = state.stack, state.stack.frame
    frames = [each for edit in stack.edits for each in (edit.recipe.frame, edit.frame)]
    wider = [f.rect for f in frames if f.grid == now.grid and f.rect.overlap(now.rect) == now.rect]
    parts = [part for rect in (now.rect, *wider) if not (part := rect.overlap(wanted)).empty]
    if not parts:
        raise InputError("the frame holds none of the picture")
    frame = now._replace(rect=max(parts, key=lambda part: math.prod(part.size)))
    if frame.rect.overlap(now.rect) == frame.rect:
        return frame, Raster.image(
            state["picture"].read(frame.rect.moved(-now.rect.top, -now.rect.left))
        )
    return frame, stack._replace(frame=frame).picture()


def extended(known: Raster, result: np.ndarray, place: Rect, frame: Frame) -> Made:
    """The edit whose `result` has the picture `known` at a `place`, with margins round that."""
    made = Raster.image(result)
    mended = changed_area(known, Raster.image(result[place.slices]))  # It may have dark last lines.
    return Made(made, Raster.full(made.size).write(place, mended.read()), frame=frame)


def crop(state: State, choices: Choices, values: Mapping[str, Any], task: Task) -> Made:
    """Give the picture the `rect` of its grid that is in `values`, and fill what that lacks."""
    now, wanted, fmt = state.stack.frame, Rect(*map(int, values["rect"])), state.formats["picture"]
    (inner, known), frame = _known(state, wanted), now._replace(rect=wanted)
    if inner.rect == wanted:
        # Once the picture has been reframed, its pixels may be gone if an earlier edit is hidden.
        alone = all(edit.frame == edit.recipe.frame for edit in state.stack.edits)
        return Made(known, Raster.blank(known.size), Extract({}) if alone else None, frame)
    place = inner.rect.moved(-wanted.top, -wanted.left)
    top, left, bottom, right = np.abs(np.subtract(inner.rect, wanted)).tolist()
    keywords, pixels = call_keywords(None, fmt, choices, task), known.read()
    if state.painted("sampling"):
        keywords["sample_from"] = now.carry(state["sampling"], inner).read() >= HALF
    widths = [(top, bottom), (left, right), (0, 0)][: pixels.ndim]
    start = state.image("picture")._replace(raster=Raster.image(np.pad(pixels, widths, "edge")))
    result = spare_no_data(core.uncrop, fmt)(
        pixels, margins=(top, right, bottom, left), preview=previewer(task, start), **keywords
    )
    return extended(known, result, place, frame)
