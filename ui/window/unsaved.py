"""The questions that are asked before work is dropped, or handed back to GIMP."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from PyQt6.QtWidgets import QWidget

from ..model.editor import Editor
from ..model.jobs.live import when_finished
from ..model.jobs.scheduler import Action, command
from ..model.storage.storage import work_apart
from ..model.workspace import Workspace
from .dialogs import Answer, ask

HAND_BACK = "Return to GIMP"
_EXPORT, _SAVE, _DISCARD = "Export…", "Save project", "Discard"
_QUESTION = "Keep your changes?"


class SaveCommands(Protocol):
    """Asks where to write, and calls `then` once the files are written."""

    def save(self, then: Action | None = None) -> None: ...

    def export(self, then: Action | None = None, name: str | None = None) -> None: ...

    def export_all(self, then: Action | None = None) -> None: ...


class UnsavedWork:
    """Each question waits its turn, so that it is about everything that the user has done."""

    def __init__(self, editor: Editor, window: QWidget, writer: SaveCommands) -> None:
        self._editor, self._window, self._writer = editor, window, writer
        self._session, self.scheduler = editor.session, editor.scheduler

    @property
    def _at_risk(self) -> bool:
        return self._session.document.modified or self.scheduler.job is not None

    @command
    def settle(self, action: Action) -> None:
        """Call `action`, which drops the document, once the user has settled any unsaved work."""
        again = partial(self.settle, action)  # The work may change while it is being written.
        if self.scheduler.wait_for_saves(again):
            return
        if self._editor.folder.current:
            self.scheduler.when_done("Closing the folder", partial(self._settle_folder, action))
        elif not self._at_risk:
            action()
        else:
            detail = "A project keeps everything, and can be taken up again later."
            save = partial(self.scheduler.when_done, "Saving", partial(self._writer.save, again))
            answers = [Answer(_SAVE, save), Answer(_DISCARD, action, drops=True)]
            if self._editor.has_output():
                exported = partial(self.scheduler.command, partial(self._exported, action))
                answers.insert(0, Answer(_EXPORT, partial(self._writer.export, exported)))
                detail = f"Export writes the finished picture. {detail}"
            ask(self._window, _QUESTION, detail, *answers)

    @command
    def close_guest(self, close: Callable[[bool], object]) -> None:
        """Call `close`, with whether GIMP is to get the picture, unless the user cancels."""
        if self.scheduler.wait_for_saves(partial(self.close_guest, close)):
            return
        record, leave = self._session.document.record, partial(close, False)
        if self._at_risk or record.is_project or record.exported:
            answers = (
                Answer(HAND_BACK, partial(self.hand_back, close)),
                Answer(_DISCARD, leave, True),
            )
            ask(self._window, _QUESTION, "GIMP has not got them yet.", *answers)
        else:
            leave()

    def hand_back(
        self, close: Callable[[bool], object], settled: frozenset[str] = frozenset()
    ) -> None:
        """Call `close` with True once the picture is finished, and other work is `settled` too."""
        when_finished(self._session, "picture", HAND_BACK, partial(self._hand_back, close, settled))

    def _hand_back(self, close: Callable[[bool], object], settled: frozenset[str]) -> None:
        if self.scheduler.wait_for_saves(partial(self.hand_back, close, settled)):
            return
        others = (each for each in self._session.workspaces.values() if each.name not in settled)
        if (workspace := next(filter(self._is_left_behind, others), None)) is None:
            close(True)
            return
        state, name = self._session.state, str(workspace.result)
        go_on = partial(self.hand_back, close, settled | {workspace.name})
        answers = [
            Answer(_SAVE, partial(self._writer.save, go_on)),
            Answer("Return without it", go_on, True),
        ]
        if name in state:
            answers.insert(0, Answer(_EXPORT, partial(self._writer.export, go_on, name)))
        if name in state and state[name].size == state["picture"].size:
            send = partial(self._editor.use_result, workspace, go_on)
            answers.insert(0, Answer("Send it instead", send))
        question = f"GIMP gets only the photo. Keep your work in {workspace.title}?"
        ask(self._window, question, "It is no part of the photo.", *answers)

    def _is_left_behind(self, workspace: Workspace) -> bool:
        """Whether it has work apart from the picture that is in no file, or is on the screen."""
        state, record = self._session.state, self._session.document.record
        if workspace is self._session.workspace:
            return bool(work_apart(state, workspace))
        return not all(record.holds(state, name) for name in work_apart(state, workspace))

    def _exported(self, action: Action) -> None:
        """The user chose a picture over a project, so only work done since is asked about."""
        name, record = self._editor.output, self._session.document.record
        if name and not self.scheduler.job and record.holds(self._session.state, name):
            action()
        else:
            self.settle(action)

    def _settle_folder(self, action: Action) -> None:
        def not_kept(why: str) -> None:
            ask(self._window, why, "", Answer("Go on without it", action, drops=True))

        folder = self._editor.folder
        self._editor.reviewer.accept()
        keep = partial(folder.keep, action, not_kept if folder.unexported else lambda _: action())
        if not (photos := folder.unexported):
            keep()
            return
        more = f" and {len(photos) - 1} more" if photos[1:] else ""
        question = f"The work on {photos[0].path.name}{more} is not exported yet."
        detail = "If you keep it, it is there when you next open this folder."
        export = partial(self._writer.export_all, partial(self.settle, action))
        ask(
            self._window,
            question,
            detail,
            Answer("Keep for later", keep),
            Answer("Export all", export),
        )
