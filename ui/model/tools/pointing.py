"""What lies under the pointer of Select object. The model looks at the screen ahead of a click."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PyQt6.QtCore import QObject

from ..document.raster import Raster, Rect
from ..document.state import LAYERS, MASK
from ..jobs.worker import Task
from ..models import Models
from ..session import Session
from ..signals import single_shot
from .gestures import Pointer

if TYPE_CHECKING:
    from texweave.vision.things import Thing

    from ..jobs.seeing import Views

_SETTLE_MS = 250  # A view that has been still this long is worth the seconds of an encoding.


class Silhouette(NamedTuple):
    """A thing as the model first draws it, which is near enough for the screen."""

    thing: "Thing"
    erases: bool

    @property
    def bounds(self) -> Rect:
        return Rect.of(self.thing.box)

    def sampled(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Whether it covers the pixels where `rows` and `cols` cross."""
        return self.thing.covers(rows, cols)

    def holds(self, pixel: tuple[int, int]) -> bool:
        return bool(self.sampled(*np.reshape(pixel, (2, 1)))[0, 0])


class Sight(NamedTuple):
    """A canvas shows the part `seen` of a layer. The pointer is at a `pixel`, if it is on that."""

    layer: str
    seen: Rect
    pixel: tuple[int, int] | None
    erases: bool


class Pointing(QObject):
    """`in_hand` says whether the tool is. Until it first is, nothing of the model is imported."""

    def __init__(self, session: Session, models: Models, in_hand: Callable[[], bool]) -> None:
        super().__init__()
        self._session, self._models, self._in_hand = session, models, in_hand
        self._views: Views | None = None
        self._looks: dict[str, Sight] = {}  # They go by the name of the image.
        self._things: list[Silhouette] = []
        self._asked: tuple[object, ...] = ()  # `_things` answers this, or is about to.
        self._asking, self._rank = False, 0
        self._resting: Sight | None = None  # A pointer left lying here must not hide a new result.
        self._soon, self._settle = (single_shot(self._update, self) for _ in range(2))
        session.changed.connect(self._update_soon)
        session.document.replaced.connect(self._forget)

    @property
    def views(self) -> "Views":
        from ..jobs.seeing import Views

        self._views = self._views or Views()
        return self._views

    @property
    def ready(self) -> bool:
        """Whether the model has seen what is on the screen."""
        look, state = self._look, self._session.state
        return bool(look and self.views.covering(state[LAYERS[look.layer].image], look.seen))

    def seen(self, layer: str) -> Rect:
        """The part of a layer that is on the screen."""
        whole, look = self._session.state[layer].rect, self._looks.get(LAYERS[layer].image)
        return look.seen.overlap(whole) if look and not look.seen.overlap(whole).empty else whole

    def pixel_on(self, layer: str) -> tuple[int, int] | None:
        """The row and column under the pointer, if that is on the canvas of `layer`."""
        return look.pixel if (look := self._look) and look.layer == layer else None

    def outlined(self, layer: str) -> Silhouette | None:
        """What a click there would take."""
        if not (self._things and self.pixel_on(layer)):
            return None
        return self._things[self._rank % len(self._things)]

    def rank_at(self, layer: str, pixel: tuple[int, int]) -> int:
        """How often the user has stepped from the likeliest thing there."""
        return self._rank if (shown := self.outlined(layer)) and shown.holds(pixel) else 0

    def step(self) -> bool:
        """Outline the next thing under the pointer, and say whether there was another."""
        self._rank += 1
        self._session.changed.emit()
        return len(self._things) > 1

    def show(self, layer: str, seen: Rect, pointer: Pointer | None, erases: bool) -> None:
        """A canvas calls this whenever it or its pointer may have moved."""
        image, on_image = LAYERS[layer].image, pointer is not None and seen.holds(pointer.pixel)
        look = Sight(layer, seen, pointer.pixel if pointer and on_image else None, erases)
        if look != (last := self._looks.get(image)):
            self._looks[image] = look
            self._soon.start(0)
            if last is not None and last.seen != seen:
                self._settle.start(_SETTLE_MS)

    @property
    def _look(self) -> Sight | None:
        """That of the canvas under the pointer, or else of the last, which shows any sample."""
        state = self._session.state
        images = dict.fromkeys(LAYERS[name].image for name in self._session.paintable)
        looks = [
            look
            for image in images
            if image in state and (look := self._looks.get(image))
            if not look.seen.empty and look.seen.overlap(state[image].rect) == look.seen
        ]
        return next((look for look in looks if look.pixel), looks[-1] if looks else None)

    def _update_soon(self) -> None:
        if self._looks:
            self._soon.start(0)

    def _forget(self) -> None:
        self._views, self._things, self._asked = None, [], ()

    def _update(self) -> None:
        scheduler, look = self._session.scheduler, self._look
        if look is None or not self._in_hand() or scheduler.job:
            self._looks = self._looks if self._in_hand() else {}
            self._things, self._asked, self._resting = [], (), look if scheduler.job else None
            scheduler.stop_deriving(self)
            return
        image = self._session.state.image(LAYERS[look.layer].image)
        if self.views.serving(image.raster, look.seen):
            scheduler.stop_deriving(self)
        elif not (self._settle.isActive() or scheduler.change_task):
            work = partial(self.views.of, image, look.seen)
            task = Task("Looking", work, lambda _: None, self._models.report)
            scheduler.derive(self, (image.raster, look.seen), task)
        self._ask(look, image.raster)

    def _ask(self, look: Sight, image: Raster) -> None:
        """One question is asked at a time, and the next is about wherever the pointer is then."""
        from ..jobs.seeing import things_for

        view, layer = self.views.covering(image, look.seen), self._session.state[look.layer]
        if view is None or look.pixel is None or look is self._resting:
            had, self._things, self._asked = self._things, [], ()
            if had:
                self._session.changed.emit()
            return
        erased = layer if look.erases and LAYERS[look.layer].kind == MASK else None
        pixel, question = look.pixel, (view, look.pixel, look.erases, erased)
        if self._asking or question == self._asked:
            return

        def done(things: "list[Thing]") -> None:
            self._asking = False
            if self._asked is question:
                self._rank = self.rank_at(look.layer, pixel)
                self._things = [Silhouette(thing, look.erases) for thing in things]

        task = Task(
            "Pointing", lambda _: things_for(view, pixel[::-1], erased), done, lambda _: done([])
        )
        self._asking, self._asked = True, question
        self._session.scheduler.derive((self, "pointer"), task, task)
