"""Projects from before the list of edits: what they hold as pixels becomes edits."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..choices import Choices
from ..document.raster import Raster, Rect
from ..document.state import State
from ..edits import reshaped
from ..edits.edit import Recipe, new_stamp
from ..edits.extract import Extract, changed_area
from ..edits.frame import Frame
from ..edits.kinds import PIXELS
from ..edits.laying import Made
from ..edits.making import with_made
from ..edits.photo_map import RESULT, SAMPLE
from ..jobs import regions

_TITLE = "Earlier work"


def with_result(state: State, result: np.ndarray, shares: Any) -> State:
    """Add what `result` has that the picture lacks. The original lies at `shares` of it."""
    picture, frame, made = state["picture"], state.stack.frame, Raster.image(result)
    x, y, width, height = map(float, shares or (0, 0, 1, 1))
    (rows, cols), original = made.size, state["original"]
    alike = (made.dtype, made.shape[2:]) == (picture.dtype, picture.shape[2:])
    if alike and made.size == picture.size:
        covered = changed_area(picture, made)
        if not covered.tiles:
            return state
    else:
        covered, top, left = Raster.full(made.size), y * rows, x * cols
        place = top, left, top + height * rows, left + width * cols
        if alike and (round(height * rows), round(width * cols)) == original.size:
            rect = Rect.whole(made.size).moved(-round(top), -round(left))
            frame = Frame.of(original.size)._replace(rect=rect)
        else:
            frame = Frame(made.rect, place, new_stamp())
    recipe = Recipe(PIXELS, state.stack.frame, values={"title": _TITLE})
    return with_made(state, recipe, Made(made, covered, Extract({}), frame))


def upgraded(state: State, choices: Choices, settings: dict[str, Any]) -> tuple[State, Choices]:
    """The work of format 1, which kept a reshaped picture apart from the picture itself."""
    if SAMPLE not in state:
        return regions.with_reshaping(state, "picture" in state), choices
    if "rough" not in settings and regions.sample_scale(state, choices) != 1:
        choices = choices.with_value("regions", "sample_scale", 1)  # Release 0.1.0 never scaled.
    if not (settings.get("reshaping") and RESULT in state):
        return state, choices
    sample = state[SAMPLE]
    own = state if "picture" in state else state.with_original(state.picture(SAMPLE))
    if state[RESULT].shape != sample.shape or not regions.alike(sample, own["picture"]):
        return state, choices.with_value("regions", "sample_scale", 1)  # It is a new picture now.
    redrawn, cell = np.full((1, 1, 2), -1), max(sample.size)
    if state.rough:
        redrawn, cell = state.rough.origins.read(), state.rough.cell
    return reshaped.with_strokes(replace(own, reshaping=True), choices, redrawn, cell), choices
