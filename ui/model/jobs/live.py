"""The target of Paint by regions follows its map by itself."""

from functools import partial

from PyQt6.QtCore import QObject

from ..choices import METHOD_GROUPS
from ..document.image import NamedImage
from ..document.state import State
from ..edits.photo_map import RESULT
from ..session import Session
from ..signals import single_shot
from . import painting, regions
from .scheduler import Action

OPTION_DEBOUNCE_MS = 250  # Quicker changes to an option, as from a held key, count as one.


def when_finished(session: Session, image: str | None, title: str, action: Action) -> None:
    """Like `Scheduler.when_done`, but a rough `image` is first made at its full size."""
    session.scheduler.when_done(title, partial(_at_full_size, session, image, title, action))


def when_settled(session: Session, title: str, action: Action) -> None:
    """Call `action` once every stroke is in the picture at full size, fit to be built on."""
    act = partial(_at_full_size, session, "picture", title, action)
    session.scheduler.when_caught_up(title, act)


def _at_full_size(session: Session, image: str | None, title: str, action: Action) -> None:
    state = session.state
    if state.rough and image == ("picture" if state.reshaping else RESULT):
        work = partial(painting.finish, state)
        session.scheduler.start_job("Full size", work, session.document.amend)
        session.scheduler.when_done(title, action)
    else:
        action()


class LivePainter(QObject):
    """Redraws the target of Paint by regions after each stroke, as part of that stroke's step."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._draft: NamedImage | None = None
        self._tried: tuple[State, str] | None = None
        self._whole = False  # After an option changes, all of the target is out of date.
        self._timer = single_shot(self._redraw, self)
        session.changed.connect(self._redraw_soon)
        session.scheduler.starting_due_jobs.connect(self._redraw)
        session.chosen.connect(self._option_changed)
        session.document.replaced.connect(self._forget)

    @property
    def stale(self) -> bool:
        session = self._session
        return self._whole or regions.is_stale(session.state, session.choices["mode", "regions"])

    @property
    def draft(self) -> NamedImage | None:
        """The last draft, for as long as a refined result is on its way."""
        session = self._session
        tried = self._tried is not None and self._tried[0] is session.state
        if self._draft is None or not self.stale or (tried and not session.scheduler.job):
            return None
        fits = self._draft.raster.size == regions.target_size(session.state)
        return self._draft if fits else None

    def _forget(self) -> None:
        self._draft, self._tried, self._whole = None, None, False

    def _redraw_soon(self) -> None:
        if not self._session.workspace.live:
            self._tried = None
        elif not self._timer.isActive():
            self._timer.start(0)

    def _option_changed(self, group: str, name: str) -> None:
        session, state = self._session, self._session.state
        untouched = state.reshaping and state.reshaped is None
        ready = regions.inputs(state, session.choices["mode", "regions"]) and not untouched
        matters = group in METHOD_GROUPS or (group, name) == ("regions", "sample_scale")
        if session.workspace.live and ready and matters:
            self._whole, self._tried = True, None
            session.scheduler.cancel_job(None)
            self._timer.start(OPTION_DEBOUNCE_MS)

    def _redraw(self) -> None:
        session = self._session
        state, choices, whole = session.state, session.choices, self._whole
        kind = choices["mode", "regions"]
        due = session.workspace.live and self._tried != (state, kind)
        if not (due and session.scheduler.idle):
            return
        if not self.stale or not regions.inputs(state, kind):
            self._forget()
            return
        self._tried = (state, kind)
        work = partial(painting.redraw, state, choices, whole=whole)
        session.scheduler.start_job("Painting", work, self._record, self._show, resumes=True)

    def _show(self, draft: NamedImage) -> None:
        self._draft = draft
        self._session.changed.emit()

    def _record(self, state: State) -> None:
        document, whole = self._session.document, self._whole
        self._forget()
        if whole:  # It is a step of its own, so undo brings back what the strokes built up.
            document.commit(painting.REPAINT.title, state)
        else:
            document.amend(state)
