"""While the picture is being reshaped, it is its own sample, and its map follows its edits."""

from dataclasses import replace

from ..document.raster import Raster
from ..document.state import State
from .edit import Edit
from .extract import Extract

RESHAPE = "reshape"
RESULT, SAMPLE = "region_result", "region_sample"
MAPS = {"sample_labels": "target_labels", "sample_ramp": "target_ramp"}
"""Each of the sample's own maps, and the map that says what is wanted in its place."""
BARRED = "sample_barred"
OWN_LAYERS = (*MAPS, BARRED)
"""All that is painted on the sample: its maps, and what must never be copied."""


def _with_strokes(own: Raster, name: str, edit: Edit, state: State, undone: bool = False) -> Raster:
    """A map with what `edit` painted on it, or else with what was there before."""
    recipe, frame = edit.recipe, state.stack.frame
    before = recipe.inputs.get(name)
    if name not in MAPS or recipe.kind != RESHAPE or recipe.frame.grid != frame.grid:
        return own
    if recipe.mask is None or not isinstance(before, Raster):
        return own
    values = Extract.take(recipe.mask_on(recipe.frame), before.read) if undone else recipe.mask
    return values.over(own, recipe.frame.shift_to(frame))


def _own_map(name: str, old: State, new: State) -> Raster:
    """The map of the picture of `new`, from that of the picture that `old` was copying from."""
    was, now = old.stack.edits, new.stack.edits
    if old.stack.frame.grid != new.stack.frame.grid or not old.painted(name):
        return Raster.blank(new["picture"].size)
    own = old.stack.frame.carry(old[name], new.stack.frame)
    live = next((place for place, edit in enumerate(was) if edit.number == old.reshaped), len(was))
    mapped, shown = ({edit.stamp for edit in edits} for edits in (was[:live], now))
    for edit in reversed(was[:live]):
        if edit.stamp not in shown:
            own = _with_strokes(own, name, edit, new, undone=True)
    for edit in now:
        if edit.stamp not in mapped:
            own = _with_strokes(own, name, edit, new)
    return own


def with_picture_as_sample(state: State, maps: dict[str, Raster]) -> State:
    """Reshape the picture as it now is, with `maps` as its own. The next stroke starts an edit."""
    picture, fmt = state["picture"], state.formats["picture"]
    wanted = {new: maps[own] for own, new in MAPS.items()}
    both = {BARRED: Raster.blank(picture.size)} | maps | wanted
    state = state.with_rasters(both | {SAMPLE: picture, RESULT: picture})
    return replace(
        state,
        formats={**state.formats, SAMPLE: fmt, RESULT: fmt},
        painted_from={name: state[name] for name in (SAMPLE, *both)},
        reshaping=True,
        reshaped=None,
        rough=None,
    )


def following(old: State, new: State) -> State:
    """`new`, whose edits are not those of `old`, with its picture as the one to be reshaped."""
    if not new.reshaping:
        return new
    return with_picture_as_sample(new, {name: _own_map(name, old, new) for name in OWN_LAYERS})
