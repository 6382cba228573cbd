"""A job or a result under review follows its options, its sample and its second photo."""

from collections.abc import Callable

from PyQt6.QtCore import QObject

from .jobs.live import OPTION_DEBOUNCE_MS
from .jobs.operations import Operation
from .jobs.review import Reviewer
from .jobs.scheduler import Action
from .session import Session
from .signals import single_shot
from .tools.toolbox import Toolbox


class Following(QObject):
    """`operation` gives what the main button does, and `run` starts that."""

    def __init__(
        self,
        session: Session,
        reviewer: Reviewer,
        toolbox: Toolbox,
        operation: Callable[[], Operation],
        run: Action,
    ) -> None:
        super().__init__()
        self._session, self._reviewer, self._toolbox = session, reviewer, toolbox
        self._operation, self._run = operation, run
        self._debounce = single_shot(self._follow, self)
        session.chosen.connect(self._option_changed)
        session.document.changed.connect(self._watch_images)
        reviewer.reopened.connect(self.stop)  # The edit brings its own options.

    def stop(self) -> None:
        """Forget any change that has not been followed yet."""
        self._debounce.stop()

    def _watch_images(self) -> None:
        if review := self._reviewer.review:
            shown = review.variations[review.index].state
            if shown.inputs(review.images) != self._session.state.inputs(review.images):
                self._debounce.start(OPTION_DEBOUNCE_MS)

    def _option_changed(self, group: str, name: str) -> None:
        if (group, name) == ("export", "quality"):
            self._session.choose("export", "automatic", False)
        review = self._reviewer.review
        if (review.operation if review else self._operation()).follows(group, name):
            self._debounce.start(OPTION_DEBOUNCE_MS)

    def _follow(self) -> None:
        """Redo the job or its result with the new options."""
        review, session, operation = self._reviewer.review, self._session, self._operation()
        workspace, scheduler = session.workspace, session.scheduler
        running = scheduler.job_kind == operation.name
        if self._toolbox.gesture or workspace.missing(session.state, session.choices):
            return
        if not workspace.follows_options(session.choices):
            if running and not workspace.live:  # Its result would not be what the options now say.
                scheduler.cancel_job("its options changed. Press Enter to start it again")
        elif review and (review.operation.output == "picture" or review.operation == operation):
            self._reviewer.try_again(same_seed=True)
        elif running and scheduler.job_resumes:
            scheduler.cancel_job(None)
        elif running or workspace.starts_unasked(session.choices):
            self._run()
