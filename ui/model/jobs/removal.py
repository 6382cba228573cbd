"""The edits that take something out of the picture, or fill a part of it afresh."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from texweave import core
from texweave.core import InputError, MissingLabelError
from texweave.core.job import Progress, watch
from texweave.core.limits import heal_reach
from texweave.files import convert_like, spare_no_data

from ..choices import Choices
from ..document.conversions import core_mask
from ..document.raster import Key, Raster, Rect
from ..document.state import HALF, State
from ..edits.extract import Extract, Scrap
from ..edits.laying import Made
from .groups import groups
from .operations import call_keywords, origins_in, previewer, selected_bounds
from .refining import missed_by_selection
from .sketches import GUESSED, sketch_for
from .worker import Task

_POLAR = 1 / 6  # This share of a sphere's height, at each end, is healed as seen head-on.


def _steering(state: State) -> str | None:
    """The layer that steers a removal, if one is painted."""
    painted = [name for name in ("labels", "ramp") if state.painted(name)]
    if len(painted) > 1:
        raise InputError("both regions and depth are painted, but only one can steer: clear one")
    return painted[0] if painted else None


def _copied_from(state: State, hole: np.ndarray, rect: Rect) -> np.ndarray:
    """Where in `rect` the edits took the pixels that now lie under `hole`, which covers it."""
    stack, steps = state.stack, np.zeros((*rect.size, 2), np.int32)
    for edit in stack.laid:
        if edit.origins is not None:
            edit.origins.lay(steps, rect.moved(*stack.frame.shift_to(edit.frame)))
    places = np.argwhere(hole) + steps[hole]
    found = np.zeros(rect.size, bool)
    found[tuple(places[((places >= 0) & (places < rect.size)).all(axis=1)].T)] = True
    return found


def _looks_afar(state: State, choices: Choices) -> bool:
    """Whether the core may have to look anywhere in the picture."""
    return bool(_steering(state) or "reference" in state or "direction" in choices.keywords("heal"))


def _block(inner: Rect, state: State, choices: Choices) -> tuple[Rect, dict[str, Any]]:
    """As much of the picture as the core will look at, and the keywords that go with that."""
    whole, keywords = state["picture"].rect, dict[str, Any]()
    if sampling := state["sampling"].bounds:
        beyond = (*np.subtract(inner[:2], sampling[:2]), *np.subtract(sampling[2:], inner[2:]))
        keywords["context"] = int(max(1, *beyond))
    reach = heal_reach(inner.size, keywords.get("context", choices["heal", "context"]))
    rect = inner.grown(reach).overlap(whole)
    if choices.wraps[0]:  # The edges of a crop do not join.
        rect = rect._replace(top=0, bottom=whole.bottom)
    if choices.wraps[1]:
        rect = rect._replace(left=0, right=whole.right)
    if choices["heal", "wrap"] == "sphere":
        near_pole = min(inner.top, whole.bottom - inner.bottom) <= _POLAR * whole.bottom
        rect, keywords["wrap"] = (whole, "sphere") if near_pole else (rect, "across")
    return whole if _looks_afar(state, choices) else rect, keywords


def _heal(holes: Raster, state: State, choices: Choices, task: Task, anew: bool = False) -> Made:
    """Heal `holes`, reading only as much of the picture as the core will look at.

    To fill `anew` is to keep away from the places that the holes were filled from before. The rest
    of a fill is a copy too, so those would be the best matches again.
    """
    shared = state.painted("sampling") or any(choices.wraps) or choices[GUESSED]
    reach = partial(heal_reach, context=choices["heal", "context"])
    parts = [holes] if shared or _looks_afar(state, choices) else groups(holes, reach)
    job, scraps = watch(task.progress), dict[Key, Scrap]()
    for number, part in enumerate(parts):
        progress = job.part(number / len(parts), (number + 1) / len(parts)).progress
        picture, origins = _heal_group(part, state, choices, task, progress, anew)
        state = state.with_raster("picture", picture)
        scraps.update(origins.scraps)
    return Made(state["picture"], holes, Extract(dict(sorted(scraps.items()))))


def _heal_group(
    holes: Raster, state: State, choices: Choices, task: Task, progress: Progress | None, anew: bool
) -> tuple[Raster, Extract]:
    """The picture with one block healed, and the origins of what was put there."""
    picture, fmt, inner = state["picture"], state.formats["picture"], selected_bounds(holes)
    rect, own = _block(inner, state, choices)
    keywords = call_keywords("heal", fmt, choices, task) | own
    keywords["progress"] = progress
    if "reference" in state:
        keywords["reference"] = convert_like(state.picture("reference"), fmt)
    if steering := _steering(state):
        keywords["regions"] = state.core_map(steering, state[steering].read())
    rect, keywords["sketch"] = sketch_for(state, holes, rect, choices, task)
    pixels, mask = picture.read(rect), core_mask(holes, rect)
    if state.painted("sampling"):
        keywords["sample_from"] = state["sampling"].read(rect) >= HALF
    if anew:
        allowed = keywords.get("sample_from", True) & ~_copied_from(state, mask > 0, rect)
        if (allowed & (mask == 0)).any():
            keywords["sample_from"] = allowed
    sources, preview = core.Sources(), previewer(task, state.image("picture"), rect[:2])
    heal = spare_no_data(core.heal, fmt)
    try:
        healed = heal(pixels, mask, preview=preview, sources=sources, **keywords)
    except MissingLabelError as error:
        name = next(label.name for label in state.palette if label.color == error.label)
        raise InputError(
            f"“{name}” is painted in the selection, but on nothing that may be copied: "
            "paint it outside the selection too"
        ) from error
    origins = origins_in(sources, holes, rect[:2], rect[:2])
    return picture.write(inner, healed[inner.inside(rect)]), origins


def remove(state: State, choices: Choices, _: Mapping[str, Any], task: Task) -> Made:
    holes = state["selection"]
    if choices["refine", "refine"]:
        holes = holes.joined(missed_by_selection(state, task))
    return _heal(holes, state, choices, task)


def heal(state: State, choices: Choices, _: Mapping[str, Any], task: Task) -> Made:
    return _heal(state["selection"], state, choices, task)


def refill(state: State, choices: Choices, _: Mapping[str, Any], task: Task) -> Made:
    return _heal(state["selection"], state, choices, task, anew=True)
