"""What the user can do to the edits in the list."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QObject

from ..choices import Choices
from ..document.raster import Raster, Rect
from ..document.state import State
from ..jobs.live import when_settled
from ..jobs.review import Reviewer
from ..session import Session
from ..signals import signal
from . import making
from .edit import Edit, Edits
from .kinds import kind_of, title_of
from .laying import closed, with_visible, without_edit


def place_of(edit: Edit, state: State) -> Rect | None:
    """The rectangle around an edit in the picture as it now is, if it has a place there."""
    frame, bounds = state.stack.frame, edit.pixels.bounds
    if bounds is None or edit.frame.grid != frame.grid:
        return None
    rect = bounds.moved(*edit.frame.shift_to(frame)).overlap(state["picture"].rect)
    return None if rect.empty else rect


class EditList(QObject):
    """Each action takes an edit's number, since the edit may be made again before its turn."""

    pointed = signal()

    def __init__(self, session: Session, reviewer: Reviewer) -> None:
        super().__init__()
        self._session, self._reviewer = session, reviewer
        self._chosen: tuple[int, int] | None = None  # It holds while no later edit is made.
        self._pointed: int | None = None
        self._area: tuple[object, Raster] | None = None
        self._outdated: tuple[Edits, frozenset[int]] = ((), frozenset())
        session.document.replaced.connect(self._forget)

    @property
    def chosen(self) -> Edit | None:
        """The edit that the user last clicked, or else the newest."""
        state = self._session.state
        if not state.edits:
            return None
        number, newest = self._chosen or (None, None)
        clicked = state.edit(number) if newest == state.edits[-1].number else None
        return clicked or state.edits[-1]

    @property
    def open_number(self) -> int | None:
        """The number of the edit that is being changed."""
        state = self._session.state
        reshaped = state.reshaped if self._session.workspace.live else None
        return reshaped or (state.opened and state.opened.number)

    @property
    def outdated(self) -> frozenset[int]:
        """The numbers of the edits under which the picture has changed since they were made."""
        state = self._session.state
        if state.edits is not self._outdated[0]:
            numbers = state.stack.outdated() if state.edits else frozenset()
            can_be_made = {edit.number for edit in state.edits if kind_of(edit).make}
            self._outdated = state.edits, numbers & can_be_made
        return self._outdated[1]

    @property
    def pointed_area(self) -> Raster | None:
        """A mask of the edit that the pointer is on."""
        state = self._session.state
        if (edit := state.edit(self._pointed)) is None or place_of(edit, state) is None:
            return None
        frame = state.stack.frame
        if self._area is None or self._area[0] != (edit.stamp, frame):
            area = edit.pixels.area(frame.rect.size, edit.frame.shift_to(frame))
            self._area = (edit.stamp, frame), area
        return self._area[1]

    def choose(self, number: int) -> None:
        self._chosen = number, self._session.state.edits[-1].number
        self._session.changed.emit()

    def point_at(self, number: int | None) -> None:
        if number != self._pointed:
            self._pointed = number
            self.pointed.emit()

    def toggle(self, number: int) -> None:
        """Hide an edit, or show it again."""

        def act(edit: Edit) -> None:
            verb = "Hide" if edit.visible else "Show"
            self._commit(verb, edit, with_visible(self._state, number, not edit.visible))

        self._with_edit(number, "Hiding the edit", act)

    def delete(self, number: int) -> None:
        def act(edit: Edit) -> None:
            self._commit("Delete", edit, without_edit(self._state, number))

        self._with_edit(number, "Deleting the edit", act)

    def remake(self, number: int | None = None) -> None:
        """Make an edit again as it was asked for, or else all those that are out of date."""
        session, title = self._session, "Make again"

        def start() -> None:
            self._reviewer.accept()
            work = partial(making.remade, self._state, number=number)
            session.scheduler.start_job(title, work, partial(session.document.commit, title))

        when_settled(session, title, start)

    def open(self, number: int, then: Callable[[Edit], object] | None = None) -> None:
        """Bring back an edit's mask and options, to be changed. Then call `then`."""
        session = self._session

        def act(edit: Edit) -> None:
            kind = kind_of(edit)
            if why_not := making.why_not_open(session.state, edit):
                session.noted.emit(why_not)
                return
            session.scheduler.cancel_job("an edit was opened")
            self._commit("Show", edit, with_visible(self._state, number, True))
            edit = session.state.edit(number) or edit
            saved = Choices.from_json(edit.recipe.options)
            session.workspace = session.workspaces[kind.workspace]
            session.choices = session.choices.with_groups(kind.groups, saved)
            if kind.masked:
                self._commit("Open", edit, making.opened(session.state, edit))
            session.changed.emit()
            if kind.masked and session.state.opened:
                self._reviewer.reopen(making.revision(edit))
            if then is not None:
                then(edit)

        self._with_edit(number, "Opening the edit", act)

    def try_again(self, number: int) -> None:
        """Open an edit, and make another variation of it."""
        reviewer = self._reviewer

        def vary(edit: Edit) -> None:
            if reviewer.review:
                reviewer.try_again()
            else:
                reviewer.touch_up(making.variation_of(edit))

        self.open(number, vary)

    def close(self) -> bool:
        """Leave the open edit as it is, and say whether there was one."""
        if self._session.state.opened is None:
            return False
        self._session.document.commit("Close the edit", self._state)
        return True

    @property
    def _state(self) -> State:
        return closed(self._session.state)

    def _with_edit(self, number: int, title: str, act: Callable[[Edit], object]) -> None:
        def ready() -> None:
            self._reviewer.accept()
            if edit := self._session.state.edit(number):
                self.choose(number)
                act(edit)
            else:
                self._session.noted.emit("That edit is no longer in the list.")

        when_settled(self._session, title, ready)

    def _commit(self, verb: str, edit: Edit, state: State) -> None:
        self._session.document.commit(f"{verb} {title_of(edit)} {edit.number}", state)

    def _forget(self) -> None:
        self._chosen = self._pointed = self._area = None
        self._outdated = (), frozenset()
