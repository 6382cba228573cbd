"""Running an operation, and choosing among its variations before one is applied.

A result goes into the document at once, as one step that each variation amends. So it is never
lost, and going on with other work is the same as applying it.
"""

from functools import partial

from PyQt6.QtCore import QObject

from texweave.core.options import METHOD

from ..choices import Choices
from ..document.state import State
from ..edits.laying import closed, with_edits
from ..session import Session
from ..signals import signal
from .head_start import HeadStart, Work, affordable
from .operations import Operation
from .scheduler import Action, command
from .variations import Review, Variation, next_seed
from .worker import Task

_MOST_VARIATIONS = 24  # Each holds its own pixels, outside the limit on the history.


class Reviewer(QObject):
    """Runs operations, and keeps the variations of the last one."""

    selection_applied = signal()
    reopened = signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.scheduler = session, session.scheduler
        self._review: Review | None = None
        self.ahead = HeadStart(self.scheduler)
        session.document.replaced.connect(self._forget)
        session.document.replaced.connect(self.ahead.forget)
        session.document.changed.connect(self._follow_history)
        for unmade in (self.scheduler.cancelled, self.scheduler.failed):
            unmade.connect(self._name_what_is_shown)

    @property
    def review(self) -> Review | None:
        """The open review. There is none once the document has moved on from its result."""
        last = self._review
        reviews = (last, last.earlier) if last else ()
        return next((each for each in reviews if each and each.is_open(self._session.state)), None)

    def start(self, operation: Operation, ended: Action | None = None) -> None:
        """For a caller whose turn it is, apply any open review, and start `operation`.

        Give `ended` if you start it again whenever it is stopped. It is called once it need not be.
        """
        self.accept()
        self._try(Review(operation, self._session.state), self._session.choices, ended)

    def touch_up(self, operation: Operation, ended: Action | None = None) -> None:
        """`start` with a new seed, as a step of its own on top of any open review.

        That review keeps its selection and its steering, and opens again if this is discarded.
        """
        earlier, choices = self.review, self._session.choices
        review = Review(operation, self._session.state)
        if earlier is not None and "selection" in earlier.operation.consumes:
            review.operation = operation._replace(consumes=earlier.operation.consumes)
            review.earlier, review.unfilled = earlier, earlier.unfilled or earlier.before
            self._review, earlier.earlier = earlier, None  # A chain would hold every variation.
        seed = next_seed(choices["common", "seed"])
        choices = choices.with_value("common", "seed", seed) if operation.varies else choices
        self._try(review, choices, ended)

    def reopen(self, operation: Operation) -> None:
        """Review the last step, which opened an edit, as the first variation of `operation`."""
        state = self._session.state
        self._review = Review(operation, state, [Variation(self._session.choices, state)], 0, state)
        self.reopened.emit()

    @command
    def try_again(self, *, same_seed: bool = False) -> None:
        """Make another variation, with the options as they are now."""
        if (review := self.review) and review.operation.varies:
            choices, review.compared = self._session.choices, ()
            self._try(review, choices if same_seed else review.with_unused_seed(choices))

    def expect(self, operation: Operation | None) -> None:
        """Give a head start to `start(operation)`, or in its review to `try_again`."""
        state, choices, review = self._session.state, self._session.choices, self.review
        if operation is None or not affordable(state[operation.output]):
            self.ahead.drop()
        elif review:
            self.ahead.expect(*self._request(review, review.with_unused_seed(choices)))
        else:
            self.ahead.expect(*self._request(Review(operation, state), choices))

    def follow(self, ended: Action) -> None:
        """Make the result again as part of the last step, which steered it. See `start`."""
        if review := self.review:
            review.compared = ()
            self._try(review, self._session.choices, ended, amends=True)

    def base_of(self, review: Review) -> State:
        """The state that a variation is made from."""
        return review.with_output(self._session.state, review.before)

    @command
    def compare(self) -> None:
        """Show the result of each method side by side, making those that are missing."""
        if (review := self.review) and review.operation.by_method and not self.stop_comparing():
            each = partial(self._session.choices.with_value, "common", METHOD.name)
            review.compared = tuple(map(each, METHOD.choices))
            self._make_compared(review)

    def stop_comparing(self) -> bool:
        """Go back to the picture, and say whether the methods were being compared."""
        if (review := self.review) is None or not review.compared:
            return False
        review.compared = ()
        self.scheduler.cancel_job(None)
        self._session.changed.emit()
        return True

    def step(self, by: int) -> None:
        """Show an earlier or a later variation."""
        self.scheduler.command(lambda: self.review and self.choose(self.review.index + by))

    @command
    def choose(self, index: int) -> None:
        """Show a variation, and bring back the options and the sample that made it."""
        if (review := self.review) and 0 <= index < len(review.variations):
            self.stop_comparing()
            self.scheduler.cancel_job("you chose another variation")
            review.index = index
            self._name_what_is_shown()
            self._show(review)

    def apply(self) -> None:
        self.scheduler.command(self.accept)

    def accept(self) -> None:
        """The same as `apply`, for a caller whose turn it already is."""
        if (review := self.review) is None:
            return
        operation, state, document = review.operation, self._session.state, self._session.document
        self._forget()
        self.scheduler.cancel_job("the result before it was applied")
        if not (state.opened and "selection" in operation.consumes):
            self._record(review, operation.applied(state.cleared(*operation.consumes)), "Apply")
        elif state is review.before and document.history.done:  # It was opened only to look at.
            document.undo()
        else:
            self._record(review, closed(state), "Apply")
        if "selection" in operation.consumes:
            self.selection_applied.emit()

    @property
    def unfilled(self) -> State | None:
        """The state before the result under review, if that was made from the selection."""
        review = self.review
        if review is None or "selection" not in review.operation.consumes:
            return None
        return review.unfilled or review.before

    def taken_back(self) -> State | None:
        """The present state with the edits of `unfilled`."""
        before = self.unfilled
        return before and with_edits(self._session.state, before.edits, before["picture"])

    @command
    def discard(self) -> None:
        """Go back to the picture without the result. The selection stays."""
        if review := self.review:
            self._review = review.earlier
            document = self._session.document
            if document.state is review.recorded and not review.steered:
                document.undo()
            else:
                document.commit("Discard", self.base_of(review))

    def _forget(self) -> None:
        self._review = None

    def _follow_history(self) -> None:
        review = self.review
        if review and (index := review.shown_in(self._session.state)) not in (None, review.index):
            review.index = index
            self._name_what_is_shown()

    def _name_what_is_shown(self) -> None:
        if review := self.review:
            session, shown = self._session, review.variations[review.index]
            session.set_choices(session.choices.with_groups(review.operation.groups, shown.choices))

    def _make_compared(self, review: Review) -> None:
        state = self._session.state
        if missing := [each for each in review.compared if review.find(each, state) is None]:
            self._try(review, missing[0])
        self._session.changed.emit()

    def _request(self, review: Review, choices: Choices) -> tuple[object, Work]:
        """All that a variation depends on, and the work that makes it, or None for no change."""
        run, state, before = review.operation.run, self._session.state, review.before

        def work(task: Task) -> State | None:
            base = review.with_output(state, before)
            return None if (made := run(base, choices, task)) is base else made

        return (run, before, state, choices.with_personal(Choices())), work

    def _try(
        self, review: Review, choices: Choices, ended: Action | None = None, amends: bool = False
    ) -> None:
        operation, session, comparing = review.operation, self._session, bool(review.compared)

        def done(made: State | None) -> None:
            state = made or self.base_of(review)
            if made is None and not review.variations:
                session.noted.emit(f"{operation.title} left the picture as it was.")
                if (cleared := state.cleared(*operation.consumes)) is not state:
                    self._record(review, cleared, "Select none")
                return
            review.variations.append(Variation(choices, state))
            if comparing:
                self._make_compared(review)
                return
            del review.variations[:-_MOST_VARIATIONS]
            self._review, review.index = review, len(review.variations) - 1
            session.choices = session.choices.with_groups(["common.seed"], choices)
            if amends:
                review.recorded, review.steered = session.state, True
            self._show(review)

        work = self.ahead.take(*self._request(review, choices))
        self.scheduler.start_job(
            operation.title, work, done, kind=operation.name, ended=ended, resumes=ended is not None
        )

    def _show(self, review: Review) -> None:
        shown = review.variations[review.index].state
        state = review.with_output(self._session.state, shown).with_inputs(
            review.restored, shown.inputs(review.restored)
        )
        self._record(review, state, review.operation.title)

    def _record(self, review: Review, state: State, title: str) -> None:
        document, last = self._session.document, review.recorded
        review.recorded = state
        if document.state is last:
            document.amend(state)
        else:
            review.steered = last is not None
            document.commit(title, state)
