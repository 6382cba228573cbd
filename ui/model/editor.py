"""The parts of one editor, joined up, and what its main keys do."""

from collections.abc import Callable, Mapping
from functools import partial

from texweave.core import InputError

from .choices import Choices
from .document.state import SKETCH, State
from .edits import making
from .edits.edit_list import EditList
from .following import Following
from .jobs.drafting import Drafting
from .jobs.guessing import Guessing
from .jobs.live import LivePainter, when_finished, when_settled
from .jobs.operations import Operation
from .jobs.review import Reviewer
from .jobs.scheduler import Action, command
from .jobs.worker import Task
from .models import Models
from .session import Session
from .storage.folder import Folder
from .storage.recovery import Recovery
from .storage.settings import Settings
from .storage.storage import Storage
from .tools.additions import Additions
from .tools.gestures import Polygon
from .tools.sampling import AutoSampling
from .tools.toolbox import Toolbox
from .workspace import Workspace


class Editor:
    """Everything that a window shows and acts on.

    A `guest` edits another program's picture, which nothing may replace or resize.
    """

    def __init__(
        self, settings: Settings, workspaces: Mapping[str, Workspace], guest: bool = False
    ) -> None:
        self.settings, self.guest = settings, guest
        self.session = session = Session(settings.choices, workspaces)
        self.scheduler = session.scheduler
        self.begun = False  # The start screen shows until there is a document or a workspace.
        self.models = Models(session)
        self.reviewer = Reviewer(session)
        self.edits = EditList(session, self.reviewer)
        self.sampling = AutoSampling(session)
        self.additions = Additions(session, self.reviewer)
        self.drafting = Drafting(session, self.reviewer, self._sketched)
        self.guessing = Guessing(session, self.reviewer, self.models)
        self.toolbox = Toolbox(
            session, self.reviewer, self.sampling, self.additions, self.models, self.drafting
        )
        self.toolbox.kit.cropping.fixed_size = guest
        self.live = LivePainter(session)
        self.storage = Storage(session, self.reviewer, settings)
        self.folder = Folder(session, self.reviewer, self.storage, settings, self.finish)
        self.recovery = Recovery(session, self.storage, settings.folder / "recovery", self.folder)
        self._following = Following(
            session, self.reviewer, self.toolbox, lambda: self.operation, self.run
        )
        session.changed.connect(lambda: self.reviewer.expect(self._expected))

    @property
    def operation(self) -> Operation:
        """What the main button does."""
        own = self.toolbox.tool.operation
        return own(self.toolbox.kit) if own else self._usual_operation

    @property
    def _usual_operation(self) -> Operation:
        session = self.session
        opened = session.state.opened if "selection" in session.paintable else None
        edit = opened and session.state.edit(opened.number)
        return making.revision(edit) if edit else session.workspace.operation(session.choices)

    @property
    def _expected(self) -> Operation | None:
        """What Try again or Enter will probably be asked for next, now that the hand is at rest."""
        toolbox, review = self.toolbox, self.reviewer.review
        if not self.scheduler.idle or toolbox.gesture or self.guessing.coming:
            return None
        if review:
            return review.operation if review.operation.varies else None
        if toolbox.kit.dusting.showing:
            return self.operation if toolbox.kit.dusting.kept else None
        ready = self.shows_selection() and not (toolbox.tool.operation or self._usually_missing)
        return self.operation if ready else None

    @property
    def output(self) -> str | None:
        """The image that Export and Copy take, if it exists or is on its way."""
        session = self.session
        coming = self.scheduler.job or (session.workspace.live and self.live.stale)
        return session.output if session.output in session.state or coming else None

    def has_output(self) -> bool:
        return self.output is not None

    @property
    def needs_selection(self) -> bool:
        """Whether the picture is there, and the workspace's job waits for a selection on it."""
        state = self.session.state
        selects = "selection" in self.session.paintable and "picture" in state
        return selects and not state.painted("selection")

    @property
    def missing_input(self) -> str | None:
        """What must be done before the main button's job can start."""
        return None if self.toolbox.tool.operation else self._usually_missing

    @property
    def _usually_missing(self) -> str | None:
        session, workspace = self.session, self.session.workspace
        if "selection" in session.paintable and "picture" not in session.state:
            return "Open a picture, or drop one here."
        if self.needs_selection:
            return f"Paint over {workspace.selects}, then press Enter."
        return workspace.missing(session.state, session.choices)

    def shows_selection(self) -> bool:
        """Whether the picture is shown, with a selection that no result under review hides."""
        selected = "selection" in self.session.paintable and self.session.state.painted("selection")
        return selected and self.reviewer.review is None

    def set_workspace(self, name: str) -> None:
        """Go to another tab. That applies the result under review, and cancels the job."""
        session, workspace = self.session, self.session.workspaces[name]

        def switch() -> None:
            self.scheduler.cancel_job("you left its tab")
            self.reviewer.accept()
            session.workspace = workspace
            session.changed.emit()

        def leave() -> None:
            if workspace is not session.workspace:
                when_settled(session, workspace.title, switch)

        self.begun = True
        self.scheduler.command(leave)
        session.changed.emit()

    def confirm(self) -> None:
        """Enter: close a polygon, apply the result under review, or start the job."""

        def act() -> None:
            if isinstance(self.toolbox.gesture, Polygon):
                self.scheduler.ending_gesture.emit()
            elif self.reviewer.review is None:
                self.run()
            elif not self.reviewer.stop_comparing():
                self.scheduler.when_done("Apply", self.reviewer.accept)

        self.scheduler.in_turn(act)

    @command
    def run(self) -> None:
        """Start the workspace's job, or say what it still needs."""

        def start() -> None:
            self._following.stop()
            if missing := self.missing_input:
                self.session.noted.emit(missing)
            else:
                self.reviewer.start(self.operation)

        if self.session.workspace.live:  # Its job covers whatever is still to be painted.
            start()
        elif not self.drafting.begin():
            self.scheduler.when_caught_up(self.operation.title, start)

    def start(self, operation: Operation) -> None:
        """Start an operation on the picture, in any workspace."""
        when_settled(self.session, operation.title, partial(self.reviewer.start, operation))

    @command
    def remove(self) -> None:
        """Delete: remove what is selected, in Fill too."""
        opened = self.session.state.opened
        if not self.drafting.begin():
            self.start(making.edit_operation("remove", number=opened and opened.number))

    @command
    def start_step(self, title: str, work: Callable[[State, Choices, Task], State]) -> None:
        """Start a job whose result is one step of the history, with no review."""
        session = self.session
        commit = partial(session.document.commit, title)
        self.scheduler.start_job(
            title, partial(work, session.state, session.choices), commit, kind=work
        )

    def use_result(self, workspace: Workspace, then: Action) -> None:
        """Make what `workspace` has made the picture, and call `then` if that is done."""
        session, name, made = self.session, str(workspace.result), list[State]()

        def change(state: State) -> State:
            if name not in state:
                raise InputError(f"{workspace.title} has made nothing yet")
            if self.guest and state[name].size != state["picture"].size:
                raise InputError("GIMP's picture cannot change its size: export this one instead")
            made.append(making.with_pixels(state, state.picture(name), workspace.title))
            return made[0]

        def start() -> None:
            self.reviewer.accept()
            self.scheduler.change(f"{workspace.title} as the picture", change)
            self.scheduler.in_turn(lambda: session.state in made and then())

        when_finished(session, name, "The picture", start)

    def retouch_result(self) -> None:
        session = self.session
        self.use_result(session.workspace, partial(self.set_workspace, session.home.name))

    def finish(self, title: str, then: Action) -> None:
        """Call `then` once the picture has all that was asked for, even without an Enter."""

        def ready(ran: bool) -> None:
            self.reviewer.accept()
            cropping = self.toolbox.kit.cropping
            if cropping.pending and not self.shows_selection():
                self.reviewer.start(cropping.operation)
                self.scheduler.when_done(title, partial(ready, True))
            elif ran or not self.shows_selection():
                then()
            elif missing := self._usually_missing:
                self.session.noted.emit(f"{title} was called off. {missing}")
            else:
                last = self.session.state.opened is None  # Closing an edit brings a selection back.
                self.reviewer.start(self._usual_operation)
                self.scheduler.when_done(title, partial(ready, last))

        when_finished(self.session, "picture", title, partial(ready, False))

    def escape(self) -> None:
        """Esc: drop the gesture, stop the job, discard the result or the box, or close the edit."""
        if self.toolbox.cancel() or self.reviewer.stop_comparing() or self.scheduler.cancel():
            return
        if self.reviewer.review:
            self.reviewer.discard()
        elif not (self.toolbox.kit.cropping.showing and self.toolbox.kit.cropping.reset()):
            self.scheduler.command(self.edits.close)

    def undo(self) -> None:
        """A spot that has not healed yet is the last thing done, so it alone is taken back."""
        spots = self.toolbox.kit.spots
        if spots.painting:
            self.toolbox.cancel()
        elif not spots.take_back():
            self._travel(self.session.document.undo)

    def redo(self) -> None:
        self._travel(self.session.document.redo)

    def can_undo(self) -> bool:
        document = self.session.document
        return bool(document.history.done or document.mid_stroke or self.toolbox.kit.spots.marks)

    def can_redo(self) -> bool:
        return bool(self.session.document.history.undone)

    def close(self) -> None:
        self._following.stop()
        self.settings.choices = self.session.choices
        self.settings.save()
        self.session.close()
        self.folder.keep_now()
        self.recovery.close()

    def _sketched(self) -> Operation | None:
        """The operation that a stroke of the sketch starts."""
        return (
            self.operation if SKETCH in self.operation.inputs and not self.missing_input else None
        )

    def _travel(self, step: Action) -> None:
        session = self.session

        def act() -> None:
            step()
            session.workspace = session.workspace_for(session.state, session.workspace)
            session.changed.emit()

        self.scheduler.command(act)
