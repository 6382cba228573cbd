"""Changing a document's list of edits, so that its picture is always what the list makes."""

from dataclasses import replace
from typing import NamedTuple

from ..document.raster import Raster
from ..document.state import State
from .edit import Edit, Edits, Recipe
from .extract import Extract, changed_area
from .frame import Frame
from .photo_map import following
from .stack import Stack


class Made(NamedTuple):
    """The picture that a recipe made from the one beneath.

    With no `covered`, the edit takes what differs. With no `frame`, the size has not changed. See
    `Edit` for `origins`.
    """

    picture: Raster
    covered: Raster | None = None
    origins: Extract | None = None
    frame: Frame | None = None


def relaid(state: State, edits: Edits, picture: Raster | None = None) -> State:
    """`state` with other edits, and their `picture` if that is known. Nothing else follows."""
    stack = Stack.of(state["original"], edits)
    picture = picture or stack.picture((state.stack, state["picture"]))
    laid = replace(state.with_raster("picture", picture), edits=edits)
    return laid.with_layers("picture", picture.size)


def with_edits(state: State, edits: Edits, picture: Raster | None = None) -> State:
    """`relaid`, with all else that depends on the picture brought up to date."""
    if edits is state.edits:
        return state
    new = relaid(state, edits, picture)
    if new.opened and (new.stack.frame != state.stack.frame or not new.edit(new.opened.number)):
        new = relaid(closed(state), edits, new["picture"])
    return following(state, new)


def beneath(state: State, number: int | None) -> State:
    """The document with only the edits that lie under that one. A new edit has no number."""
    edit = state.edit(number)
    return state if edit is None else relaid(state, state.edits[: state.edits.index(edit)])


def record(below: State, recipe: Recipe, made: Made, number: int) -> Edit:
    """The edit that turns the picture of `below` into the one that was `made`."""
    covered = made.covered or changed_area(below["picture"], made.picture)
    pixels = Extract.take(covered, made.picture.read)
    edit = Edit.of(number, recipe, made.frame or recipe.frame, pixels, made.origins)
    return replace(edit, basis=below.stack.basis_of(edit))


def placed(edits: Edits, edit: Edit) -> Edits:
    """The list with `edit` in place of the one that has its number, or else on top."""
    if all(other.number != edit.number for other in edits):
        return (*edits, edit)
    return tuple(edit if other.number == edit.number else other for other in edits)


def next_number(state: State) -> int:
    return max((edit.number for edit in state.edits), default=0) + 1


def with_visible(state: State, number: int, visible: bool) -> State:
    if (edit := state.edit(number)) is None or edit.visible == visible:
        return state
    return with_edits(state, placed(state.edits, replace(edit, visible=visible)))


def without_edit(state: State, number: int) -> State:
    return with_edits(state, tuple(edit for edit in state.edits if edit.number != number))


def closed(state: State) -> State:
    """`state` with no edit open, and with the selection that it had before."""
    if (opened := state.opened) is None:
        return state
    return replace(state.with_inputs(opened.names, opened.aside), opened=None)
