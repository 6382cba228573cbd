"""From what the user has painted and chosen to a recipe, and from a recipe to an edit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from texweave.core import InputError
from texweave.files import Picture, convert_like
from texweave.files.picture import has_companions

from ..choices import METHOD_GROUPS, Choices
from ..document.raster import Raster
from ..document.state import REFINING, SKETCH, OpenEdit, State
from ..jobs.operations import Operation
from ..jobs.worker import Task
from .edit import Edit, Recipe
from .extract import Extract
from .footprint import Footprint, meetings
from .kinds import KINDS, PIXELS, kind_of, title_of
from .laying import Made, beneath, closed, next_number, placed, record, with_edits
from .photo_map import RESHAPE
from .reshaped import reopened

REVISION = "revision"
OTHER_GRID = "That edit was made while the picture had another size."
_USED_UP = ("selection", *REFINING, "sampling")
_ALL_INPUTS = {name for kind in KINDS.values() for name in kind.inputs}


def recipe_for(
    kind: str, state: State, choices: Choices, mask: Raster | None, **values: Any
) -> Recipe:
    """The recipe for an edit of `kind`, with the document's layers and options as they are."""
    declared = KINDS[kind]
    options, inputs = choices.only(declared.groups).changed, state.inputs(declared.inputs)
    extract = Extract.of_layer(mask) if mask else None
    return Recipe(kind, state.stack.frame, extract, options, inputs, values)


def refilling(state: State, choices: Choices, marks: Raster) -> Recipe:
    """The recipe for a part to be filled afresh: from a sample, if the edit under it was."""
    stack, kind = state.stack, "refill"
    marked = Footprint.covered_by(Extract.of_layer(marks), stack.frame)
    [under] = meetings([edit.covers for edit in stack.laid], [marked])
    if len(under) and "fill" in kind_of(edit := stack.laid[under[-1]]).groups:
        kind, own = "refill_from_sample", Choices.from_json(edit.recipe.options)
        state = state.with_inputs(KINDS[kind].inputs, edit.recipe.inputs_on(stack.frame))
        choices = choices.with_groups(("fill", "mode.fill"), own)
    return recipe_for(kind, state, choices, marks)


def with_made(state: State, recipe: Recipe, made: Made) -> State:
    """Put a new edit on top, unless it has changed nothing."""
    if made.picture is state["picture"]:
        # A gain map or a depth pass may show what the picture does not, and is healed by the mask.
        if recipe.mask is None or not has_companions(state.formats["picture"]):
            return state
        made = made._replace(covered=recipe.mask_on(recipe.frame))
    edit = record(state, recipe, made, next_number(state))
    return with_edits(state, (*state.edits, edit), made.picture)


def carry_out(state: State, recipe: Recipe, task: Task, number: int | None = None) -> State:
    """Make an edit on top of the others, or in place of the one with that `number`."""
    kind, old, below = KINDS[recipe.kind], state.edit(number), beneath(state, number)
    frame = below.stack.frame
    if frame.grid != recipe.frame.grid or kind.make is None:
        raise InputError(OTHER_GRID)
    mask, inputs = recipe.mask_on(frame), recipe.inputs_on(frame)
    if frame != recipe.frame:
        recipe = replace(
            recipe, frame=frame, inputs=inputs, mask=recipe.mask and Extract.of_layer(mask)
        )
    if old is not None and old is not state.edits[-1]:
        task.preview = lambda _: None  # It would show the picture without the later edits.
    work = below.with_inputs(_ALL_INPUTS, inputs)  # What the recipe lacks must not steer it.
    work = work.with_raster("selection", mask)
    work = work.with_room_for_labels() if inputs else work
    made = kind.make(work, Choices.from_json(recipe.options), recipe.values, task)
    if old is None:
        return with_made(state, recipe, made)
    if made.frame and made.frame.rect == old.frame.rect and recipe.frame == old.recipe.frame:
        made = made._replace(frame=old.frame)  # The later edits lie on its grid.
    return with_edits(state, placed(state.edits, record(below, recipe, made, old.number)))


@dataclass(frozen=True)
class _Making:
    """An operation's `run`. Two are equal if they do the same, so one serves for the other."""

    kind: str
    marks: Raster | None
    selected: bool
    values: Mapping[str, Any]
    number: int | None

    def __call__(self, state: State, choices: Choices, task: Task) -> State:
        mask = state["selection"] if self.selected else self.marks
        steering = state if self.selected else state.cleared(*REFINING)
        recipe = recipe_for(self.kind, steering, choices, mask)
        if not KINDS[self.kind].masked and (old := state.edit(self.number)):
            recipe = replace(recipe, frame=old.recipe.frame)  # It may have changed the grid.
        return carry_out(state, replace(recipe, values=self.values), task, self.number)


def edit_operation(
    kind: str,
    marks: Raster | None = None,
    values: Mapping[str, Any] | None = None,
    number: int | None = None,
) -> Operation:
    """Make an edit of `kind` under `marks`, or else under the selection, which it then uses up."""
    declared, selected = KINDS[kind], marks is None and KINDS[kind].masked
    run = _Making(kind, marks, selected, values or {}, number)
    # A whole picture's own options are asked for in a dialog, which must not redo the last result.
    groups = declared.groups if declared.masked else METHOD_GROUPS
    used_up = (*_USED_UP, *[SKETCH] * (SKETCH in declared.inputs))
    return Operation(
        kind, declared.title, "picture", run, groups, declared.inputs,
        in_place=declared.masked, consumes=used_up if selected else (),
    )  # fmt: skip


def revision(edit: Edit) -> Operation:
    """Make an edit again in its place, with the selection and the options as they are."""
    recipe = edit.recipe
    operation = edit_operation(recipe.kind, values=recipe.values, number=edit.number)
    return operation._replace(name=REVISION)


def variation_of(edit: Edit) -> Operation:
    """Make an edit again in its place, from its own mask and inputs but with any options."""
    kind = kind_of(edit)

    def run(state: State, choices: Choices, task: Task) -> State:
        recipe = replace(edit.recipe, options=choices.only(kind.groups).changed)
        return carry_out(state, recipe, task, edit.number)

    return Operation(REVISION, kind.title, "picture", run, METHOD_GROUPS)


def remade(state: State, task: Task, number: int | None = None) -> State:
    """Make one edit again from its own recipe, or else each that is out of date, lowest first."""
    for edit in state.edits:
        wanted = edit.number == number or (number is None and edit.number in state.stack.outdated())
        if wanted and kind_of(edit).make is not None:
            state = carry_out(state, edit.recipe, task, edit.number)
    return state


def opened(state: State, edit: Edit) -> State:
    """The document with the edit's mask and inputs in place of its own, to be changed."""
    state, kind, recipe = closed(state), kind_of(edit), edit.recipe
    frame = state.stack.frame
    if recipe.kind == RESHAPE:
        return reopened(state, edit)
    names = tuple(dict.fromkeys((*_USED_UP, *kind.inputs)))
    inputs = recipe.inputs_on(frame) | {"selection": recipe.mask_on(frame)}
    aside = OpenEdit(edit.number, names, state.inputs(names))
    return replace(state.with_inputs(names, inputs).with_room_for_labels(), opened=aside)


def why_not_open(state: State, edit: Edit) -> str | None:
    kind, frame = kind_of(edit), state.stack.frame
    if kind.make is None:
        return (
            f"{title_of(edit)} holds only pixels, so it can be hidden or deleted, but not changed."
        )
    if not kind.masked:
        return None
    same = frame if edit.recipe.kind == RESHAPE else edit.recipe.frame._replace(grid=frame.grid)
    return None if edit.recipe.frame == same else OTHER_GRID


def with_pixels(state: State, picture: Picture, title: str) -> State:
    """Make `picture` the picture, as an edit if there is one already."""
    if "picture" not in state:
        return state.with_original(picture)
    old, frame = state["picture"], state.stack.frame
    pixels = convert_like(picture, state.formats["picture"])
    new = Raster.image(pixels.reshape(*pixels.shape[:2], *old.shape[2:]))
    made = Made(new, Raster.full(new.size), Extract({}))
    if made.picture.size != old.size:
        made = made._replace(frame=frame.resampled(made.picture.size))
    return with_made(state, Recipe(PIXELS, frame, values={"title": title}), made)
