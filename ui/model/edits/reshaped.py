"""What is painted on the picture's own map of regions, as an edit in its list."""

from dataclasses import replace

import numpy as np

from ..choices import METHOD_GROUPS, Choices
from ..document.raster import Raster, Rect
from ..document.state import State
from .edit import Edit, Recipe, offset_type
from .extract import Extract, changed_area
from .laying import Made, beneath, next_number, placed, record, relaid, without_edit
from .photo_map import (
    BARRED,
    MAPS,
    OWN_LAYERS,
    RESHAPE,
    RESULT,
    SAMPLE,
    following,
    with_picture_as_sample,
)

RESHAPE_GROUPS = (*METHOD_GROUPS, "mode.regions")


def with_strokes(state: State, choices: Choices, origins: np.ndarray, cell: int) -> State:
    """Record `region_result` in the edit that is being painted, or in a new one.

    `origins` has the row and column in the sample's small copy of each redrawn cell, or -1.
    """
    own = f"sample_{choices['mode', 'regions']}"
    wanted = state[MAPS[own]]
    strokes = {
        key: tile * (tile != state[own].tiles.get(key, 0))
        for key, tile in wanted.tiles.items()
        if tile is not state[own].tiles.get(key)
    }
    recipe = Recipe(
        RESHAPE,
        state.stack.frame,
        Extract.take(Raster(wanted.size, wanted.dtype, strokes, sparse=True), wanted.read),
        choices.only(RESHAPE_GROUPS).changed,
        {name: state[name] for name in (own, BARRED) if name == own or state.painted(name)},
    )
    return _recorded(state, recipe, origins, cell)


def with_full_size(state: State) -> State:
    """Record `region_result` again, now that it is no longer rough."""
    if (old := state.edit(state.reshaped)) is None:
        return state
    return _recorded(state, old.recipe, np.full((1, 1, 2), -1), max(state[RESULT].size))


def _recorded(state: State, recipe: Recipe, redrawn: np.ndarray, cell: int) -> State:
    """The edit's origins stay as they were, but for those of the cells that are `redrawn`."""
    covered, old = changed_area(state[SAMPLE], state[RESULT]), state.edit(state.reshaped)
    if not covered.tiles:
        return replace(without_edit(state, old.number) if old else state, rough=None)

    def origins(rect: Rect) -> np.ndarray:
        block: np.ndarray = np.zeros((*rect.size, 2), offset_type(covered.size))
        if old and old.origins:
            old.origins.lay(block, rect)
        places = np.mgrid[rect.slices] // cell
        found = redrawn[places[0], places[1]]
        steps = (found - np.moveaxis(places, 0, 2)) * cell
        return np.where(found[..., :1] >= 0, steps.astype(block.dtype), block)

    under = state.edits[: state.edits.index(old)] if old else state.edits
    below = replace(state.with_raster("picture", state[SAMPLE]), edits=under)
    made = Made(state[RESULT], covered, Extract.take(covered, origins))
    edit = record(below, recipe, made, old.number if old else next_number(state))
    edits = placed(state.edits, edit)
    laid = relaid(state, edits, made.picture if edits[-1] is edit else None)
    return replace(laid, reshaped=edit.number)


def ended(state: State) -> State:
    """Let the next stroke start an edit of its own."""
    return state if state.reshaped is None else following(state, state)


def own_maps(state: State, recipe: Recipe) -> dict[str, Raster]:
    """The picture's own layers as they were before a reshaping. It had only one of the maps."""
    blank = Raster.blank(state["picture"].size)
    return {n: m if isinstance(m := recipe.inputs.get(n), Raster) else blank for n in OWN_LAYERS}


def reopened(state: State, edit: Edit) -> State:
    """Go on painting an earlier reshaping, which must have the picture's present frame."""
    recipe, below, maps = edit.recipe, beneath(state, edit.number), own_maps(state, edit.recipe)
    work = with_picture_as_sample(below, maps)
    painted = {
        MAPS[n]: recipe.mask.over(maps[n]) for n in MAPS if n in recipe.inputs and recipe.mask
    }
    result = relaid(below, (*below.edits, edit))["picture"]
    work = work.with_rasters(painted | {RESULT: result, "picture": state["picture"]})
    known = {**work.painted_from, **painted}
    work = replace(work, edits=state.edits, reshaped=edit.number, painted_from=known)
    return work.with_room_for_labels()
