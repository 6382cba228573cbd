"""The Guess switch: a fill that follows a guessed sketch joins the plain one as a variation.

It is made in the background, so that applying or exporting the plain fill never waits for it.
"""

from functools import partial

from PyQt6.QtCore import QObject

from ..document.raster import Raster
from ..document.state import State
from ..edits.laying import beneath
from ..models import GUESS, Models
from ..session import Session
from ..signals import single_shot
from . import sketches
from .regions import alike
from .review import Reviewer
from .sketches import GUESSED
from .variations import Review, Variation
from .worker import Task

SWITCH = "view", "guess"
_JOINED = "A guessed fill has joined the variations. Press → to see it."
_NO_GUESS = "There was nothing to guess: specks and wires are filled plainly."


def _shown_guess(state: State, number: int, task: Task) -> tuple[Raster, tuple[int, ...]] | None:
    """The guess that an edit followed, as `sketches.as_layer` gives it."""
    edit, image = state.edit(number), beneath(state, number).image("picture")
    guess = sketches.guess_for(image, edit.pixels.area(image.raster.size), task) if edit else None
    return None if guess is None else sketches.as_layer(guess, image)


class Guessing(QObject):
    def __init__(self, session: Session, reviewer: Reviewer, models: Models) -> None:
        super().__init__()
        self._session, self._reviewer, self._models = session, reviewer, models
        self.coming = False  # A guessed fill is being made.
        self.sketch: tuple[Raster, tuple[int, ...]] | None = None  # The shown result followed it.
        self._answered: Review | None = None  # Each review is offered one guess.
        self._asked: Review | None = None  # The switch was turned on to see this one's.
        self._timer = single_shot(self._update, self)
        session.changed.connect(self._update_soon)

    @property
    def on(self) -> bool:
        return self._session.choices[SWITCH] and self._models.has(GUESS)

    def switch(self, on: bool) -> None:
        """Turning it on asks first if the model must be downloaded."""

        def choose() -> None:
            self._answered, self._asked = None, self._reviewer.review
            self._session.choose(*SWITCH, on)
            self._session.changed.emit()

        if on:
            self._models.require(GUESS, choose)
        else:
            choose()

    def _update_soon(self) -> None:
        session = self._session
        if session.choices[GUESSED] and not (self._reviewer.review or session.state.opened):
            session.choices = session.choices.with_value(*GUESSED, False)  # The next is plain.
        self._timer.start(0)

    def _update(self) -> None:
        review, scheduler, was_coming = self._reviewer.review, self._session.scheduler, self.coming
        review = review if review and review.operation.follows(*GUESSED) else None
        self._answered = self._answered if self._answered is review else None
        self._find_sketch(review)
        lacking = review and not any(each.choices[GUESSED] for each in review.variations)
        self.coming = bool(lacking and review is not self._answered and scheduler.idle and self.on)
        if review and self.coming:
            self._start(review)
        else:
            scheduler.stop_deriving(self)
        if self.coming != was_coming:
            self._session.changed.emit()

    def _start(self, review: Review) -> None:
        shown, session = review.variations[review.index], self._session
        choices = session.choices.with_value(*GUESSED, True)
        make = partial(review.operation.run, self._reviewer.base_of(review), choices)

        def work(task: Task) -> State | None:
            state = make(task)
            return None if alike(state["picture"], shown.state["picture"]) else state

        def done(state: State | None) -> None:
            self._answered, asked = review, review is self._asked
            if state is not None and self._reviewer.review is review:
                review.variations.append(Variation(choices, state))
                if asked:
                    self._reviewer.choose(len(review.variations) - 1)
                else:
                    session.noted.emit(_JOINED)
            elif asked:
                session.noted.emit(_NO_GUESS)

        def failed(error: Exception) -> None:
            self._answered = review
            self._models.report(error)

        inputs = id(review), session.state.inputs(review.operation.inputs)
        session.scheduler.derive(self, inputs, Task("Guessing", work, done, failed))

    def _find_sketch(self, review: Review | None) -> None:
        session, state, owner = self._session, self._session.state, (self, "sketch")
        wanted = session.choices[GUESSED] and session.choices["view", "sketch"]
        if not (wanted and review and (number := review.number) and self._models.has(GUESS)):
            self.sketch = None
            session.scheduler.stop_deriving(owner)
            return
        keep = partial(setattr, self, "sketch")
        task = Task("Guessing", partial(_shown_guess, state, number), keep, self._models.report)
        session.scheduler.derive(owner, (id(review), state["selection"]), task)
