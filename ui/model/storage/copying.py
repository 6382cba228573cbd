"""Copying edits to other photos of the filmstrip, where each is healed afresh.

An edit keeps its place on the sensor. So its mask is turned as its file stores the pixels, and then
as the other photo is shown.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from texweave.core import InputError
from texweave.files.pixels import turn_back, turn_upright

from ..choices import Choices
from ..document.raster import Raster
from ..document.state import State
from ..edits import making
from ..edits.edit import Edit, Recipe
from ..edits.extract import Extract
from ..edits.frame import Frame
from ..edits.kinds import KINDS, kind_of
from ..edits.laying import closed
from ..jobs.live import when_settled
from ..jobs.sketches import GUESSED
from ..jobs.worker import Task
from ..session import Session
from .folder import Folder
from .photos import Photo

TITLE = "Copy the edits"
_COPY_OF = "copy_of"  # A copy has the stamp of the edit that it was made from among its values.
_MOST_NAMED = 3


class _Copy(NamedTuple):
    """What is taken from an edit. The mask lies on the photo as it is stored, of this `size`."""

    kind: str
    stamp: str
    choices: Choices
    mask: Extract
    size: tuple[int, int]


def can_copy(edit: Edit) -> bool:
    """Whether it heals, and has a place on the photo as that was taken."""
    return "heal" in kind_of(edit).groups and not edit.frame.grid


def _orientation(state: State) -> int:
    return state.formats["original"].encoding.orientation


def _take(state: State, edit: Edit) -> _Copy:
    """The mask is all that was healed. What steered the fill belongs to this photo, and stays."""
    whole = Frame.of(state["original"].size)
    painted = edit.recipe.mask_on(whole).read()
    healed = edit.pixels.area(whole.rect.size, edit.frame.shift_to(whole)).read()
    stored = Raster.layer(turn_back(np.where(painted, painted, healed), _orientation(state)))
    choices = Choices.from_json(edit.recipe.options).with_value("refine", "refine", False)
    stamp = str(edit.recipe.values.get(_COPY_OF, edit.stamp))
    plain = choices.with_value(*GUESSED, False)
    return _Copy(edit.recipe.kind, stamp, plain, Extract.of_layer(stored), stored.size)


def _with_copies(copies: Sequence[_Copy], state: State, task: Task) -> State:
    """It raises InputError if they do not fit. A copy that the photo has already is left out."""
    state, whole = closed(state), Frame.of(state["original"].size)
    had = {edit.recipe.values.get(_COPY_OF, edit.stamp) for edit in state.edits}
    for copy in (each for each in copies if each.stamp not in had):
        mask = Raster.layer(turn_upright(copy.mask.as_layer(copy.size).read(), _orientation(state)))
        if mask.size != whole.rect.size or state.stack.frame.grid:
            raise InputError("it has another size")
        options = copy.choices.only(KINDS[copy.kind].groups).changed
        recipe = Recipe(
            copy.kind, whole, Extract.of_layer(mask), options, {}, {_COPY_OF: copy.stamp}
        )
        if recipe.mask_on(state.stack.frame).tiles:
            state = making.carry_out(state, recipe, task)
    return state


class Copying:
    """Opens each photo in turn, as Export all does, and then the first again. Esc stops it."""

    def __init__(
        self, session: Session, folder: Folder, numbers: Sequence[int], photos: Sequence[Photo]
    ) -> None:
        self._session, self._folder, self._numbers = session, folder, numbers
        self._home, self._waiting, self._count = folder.current, list(photos), len(photos)
        self._copies: list[_Copy] = []
        self._done, self._left_out = 0, list[str]()

    def start(self) -> None:
        when_settled(self._session, TITLE, self._take_edits)

    def _take_edits(self) -> None:
        state, scheduler = self._session.state, self._session.scheduler
        edits = [edit for edit in state.edits if edit.number in self._numbers and can_copy(edit)]
        scheduler.start_job(
            TITLE, lambda _: [_take(state, edit) for edit in edits], self._copies.extend
        )
        scheduler.when_done(TITLE, self._go_on, quietly=True)

    def _go_on(self) -> None:
        if self._waiting:
            self._folder.visit(photo := self._waiting.pop(0), partial(self._arrived, photo))
        elif self._home:
            self._folder.visit(self._home, self._report)

    def _arrived(self, photo: Photo) -> None:
        if photo.problem:
            self._left_out.append(f"{photo.path.name} (it cannot be read)")
            self._go_on()
        else:
            when_settled(self._session, TITLE, partial(self._heal, photo))

    def _heal(self, photo: Photo) -> None:
        session, state = self._session, self._session.state

        def work(task: Task) -> State | InputError:
            try:
                return _with_copies(self._copies, state, task)
            except InputError as error:
                return error

        def done(outcome: State | InputError) -> None:
            if isinstance(outcome, State):
                self._done += 1
                session.document.commit(TITLE, outcome)
            else:
                self._left_out.append(f"{photo.path.name} ({outcome})")

        title = f"Copying to photo {self._count - len(self._waiting)} of {self._count}"
        session.scheduler.start_job(title, work, done)
        session.scheduler.when_done(TITLE, self._go_on, quietly=True)

    def _report(self) -> None:
        done, left = self._done, self._left_out
        text = f"The edits were copied to {done} photo{'s' * (done != 1)}."
        more = f" and {len(left) - _MOST_NAMED} more" if left[_MOST_NAMED:] else ""
        but = f" Left out: {', '.join(left[:_MOST_NAMED])}{more}." if left else ""
        self._session.noted.emit(text + but)
