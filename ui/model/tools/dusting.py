"""The Dust tool: it rings what it finds, the user drops or adds rings, and Enter heals the rest."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PyQt6.QtCore import QObject

from ..choices import Choices
from ..document.image import NamedImage
from ..document.raster import Raster, Rect
from ..document.state import State
from ..edits import making
from ..jobs import dust
from ..jobs.dust import DustRing
from ..jobs.operations import Operation
from ..jobs.review import Reviewer
from ..jobs.worker import Task, explain
from ..session import Session
from .gestures import Circling, Gesture, Pointer

DUST = "dust"
LEAST_RING = 7  # A ring has at least this radius on the screen, so that it can be seen and hit.
_USUAL_RINGS = 200  # With none to go by, a click's ring has a radius of the photo's side over this.


@dataclass(frozen=True, eq=False)
class _Corrections:
    """The rings that the user has dropped and added. What is found there again stays dropped."""

    dropped: tuple[DustRing, ...] = ()
    added: tuple[DustRing, ...] = ()

    def kept(self, found: list[DustRing], choices: Choices) -> list[DustRing]:
        most, gone = choices[DUST, "sensitivity"], {ring[1:3] for ring in self.dropped}
        left = (ring for ring in found if ring.spot.sensitivity <= most and ring[1:3] not in gone)
        return [*left, *self.added]

    def toggled(self, ring: DustRing) -> "_Corrections":
        """Take back the correction that `ring` is, or else drop it."""
        dropped, added = (
            tuple(each for each in rings if each is not ring)
            for rings in (self.dropped, self.added)
        )
        was_own = len(dropped + added) < len(self.dropped + self.added)
        return _Corrections(dropped if was_own else (*dropped, ring), added)

    def heal(self, state: State, choices: Choices, task: Task) -> State:
        rings = self.kept(dust.rings_of(state.image("picture"), task), choices)
        marks = dust.mask_of(rings, state["picture"].size)
        return making.edit_operation(DUST, marks).run(state, choices, task) if rings else state


class Dusting(QObject):
    """`in_hand` says whether the tool is. Rings show while no result is under review."""

    def __init__(self, session: Session, reviewer: Reviewer, in_hand: Callable[[], bool]) -> None:
        super().__init__()
        self._session, self._reviewer, self._in_hand = session, reviewer, in_hand
        self._picture: Raster | None = None  # `_found` and `_revealed` are of this one.
        self._found: list[DustRing] | None = None
        self._revealed: NamedImage | None = None
        self.corrections = _Corrections()
        self._marked_on: State | None = None
        session.changed.connect(self._update)
        session.document.replaced.connect(self._forget)

    @property
    def showing(self) -> bool:
        return self._in_hand() and not (self._reviewer.review or self._session.scheduler.job)

    @property
    def searching(self) -> bool:
        return self._found is None

    @property
    def revealed(self) -> NamedImage | None:
        """The picture with its dust made plain, if that is to be shown."""
        return self._revealed if self.showing and self._session.choices["view", "reveal"] else None

    @property
    def kept(self) -> list[DustRing]:
        return self.corrections.kept(self._found or [], self._session.choices)

    @property
    def operation(self) -> Operation:
        """Heal the rings as one edit, which follows the sensitivity while it is under review."""
        plain, run = making.edit_operation(DUST, Raster.blank((1, 1))), self.corrections.heal
        return plain._replace(title="Heal the dust", run=run, groups=(*plain.groups, DUST))

    def begin(self, pointer: Pointer) -> Gesture | None:
        """A click drops a ring or brings it back. Elsewhere it adds one, and a drag sizes that."""
        self._session.scheduler.cancel_job(
            "you went on with the rings. Press Enter to start it again"
        )
        if review := self._reviewer.review:
            if review.operation.name == DUST:
                self._reviewer.discard()
                self._session.noted.emit("The dust is back for you to correct. Enter heals it.")
            else:
                self._reviewer.accept()
            return None
        return Circling(pointer, partial(self._mark, pointer))

    def _mark(self, at: Pointer, radius: float | None) -> None:
        picture, kept, own = self._session.state["picture"], self.kept, self.corrections
        near = min([*kept, *own.dropped], key=lambda r: r.distance(*at.point), default=None)
        hit = near and near.distance(*at.point) <= max(near.radius, LEAST_RING / at.scale)
        if radius is None and near and hit:
            self.corrections = own.toggled(near)
        elif picture.rect.holds(at.pixel):
            radii = [ring.radius for ring in kept] or [max(picture.size) / _USUAL_RINGS]
            radius = max(radius or statistics.median(radii), 1)
            drawn = DustRing.drawn(*at.point, radius, picture.size)
            self.corrections = replace(own, added=(*own.added, drawn))

    def _forget(self) -> None:
        self.corrections, self._marked_on = _Corrections(), None

    def _carry_marks(self, state: State) -> None:
        """A ring that was added goes once it is healed, and all go if the picture is reframed."""
        last = self._marked_on
        if last and last.stack.frame != state.stack.frame:
            self._forget()
        elif last and last["picture"] is not state["picture"]:

            def stands(ring: DustRing) -> bool:
                old, new = (each["picture"].read(Rect.of(ring.spot.box)) for each in (last, state))
                return np.array_equal(old, new)

            added = tuple(filter(stands, self.corrections.added))
            self.corrections = replace(self.corrections, added=added)
        self._marked_on = state

    def _update(self) -> None:
        session, scheduler = self._session, self._session.scheduler
        state = session.document.settled
        if self._picture is not None and self._picture is not state.rasters.get("picture"):
            self._picture = self._found = self._revealed = None
        if not self.showing:
            self._revealed = self._revealed if self._in_hand() else None
            for part in ("rings", "view"):
                scheduler.stop_deriving((self, part))
            return
        image = state.image("picture")
        self._picture = image.raster
        self._carry_marks(state)

        def failed(error: Exception) -> None:
            self._found = []
            session.failed.emit(explain(error))

        view = Task("Revealing", partial(dust.revealed, image), partial(setattr, self, "_revealed"))
        rings = Task(
            "Dust", partial(dust.rings_of, image), partial(setattr, self, "_found"), failed
        )
        if self._revealed is None:
            scheduler.derive((self, "view"), image.raster, view)
        scheduler.derive((self, "rings"), image.raster, rings)
