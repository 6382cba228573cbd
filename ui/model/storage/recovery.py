"""Unsaved work is copied aside now and then, so that a crash loses little."""

import uuid
from contextlib import suppress
from pathlib import Path

from PyQt6.QtCore import QLockFile, QObject, QTimer

from texweave.files.projects import load_work

from ..choices import Choices
from ..document.document import Record
from ..document.state import State
from ..jobs.worker import Task, explain
from ..session import Session
from .folder import Folder
from .project import Snapshot, from_project, save_snapshot
from .storage import Storage

INTERVAL_MS = 30_000  # A crash loses little, and a large photo is not written all the time.


def _lock_for(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # However old it is, a lock is stale only once its process has gone.
    return lock


def read_copy(copy: Path, choices: Choices) -> tuple[Snapshot, Path | None]:
    """The work in a recovery copy, and the file that it came from."""
    project = load_work(copy)
    source = project.parts.settings.get("source")
    snapshot = from_project(project, choices, "the recovered work")
    return snapshot, Path(source) if isinstance(source, str) else None


class RecoveryCopy:
    """A file that this window has locked. A copy that nobody has locked was left by a crash."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / f"{uuid.uuid4().hex}.ora"
        self.lock = _lock_for(self.path)

    def claim(self) -> bool:
        """Lock the file, and say whether that could be done."""
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        return self.lock.isLocked() or self.lock.tryLock(0)

    def write(self, snapshot: Snapshot, source: Path | None) -> None:
        """The copy remembers its `source`, so that recovered work keeps its name and folder."""
        save_snapshot(self.path, snapshot, source=source and str(source.absolute()))

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        self.lock.unlock()


class Recovery(QObject):
    """Keeps a copy of the open document, and finds the copies that other windows have left.

    A photo of the `filmstrip` needs no copy, since its edits are kept.
    """

    def __init__(self, session: Session, storage: Storage, folder: Path, filmstrip: Folder) -> None:
        super().__init__()
        self._filmstrip = filmstrip
        self._session, self._storage, self.folder = session, storage, folder
        self.copy = RecoveryCopy(folder)
        self._copied: State | None = None
        self._warned = False
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.autosave)
        self._timer.start(INTERVAL_MS)
        session.document.changed.connect(self._drop_if_saved)

    def orphans(self) -> list[Path]:
        """Copies left by editors that crashed, newest first."""
        found = []
        for copy in self.folder.glob("[!.]*.ora"):
            lock = _lock_for(copy)
            if lock.tryLock(0):
                lock.unlock()
                with suppress(OSError):
                    found.append((copy.stat().st_mtime, copy))
        return [copy for _, copy in sorted(found, reverse=True)]

    def recover(self, copy: Path) -> None:
        """Open a copy as unsaved work. It becomes this window's copy."""
        session = self._session

        def done(found: tuple[Snapshot, Path | None]) -> None:
            snapshot, source = found
            self._storage.adopt(snapshot, Record(None, source))
            if self.copy.claim():
                with suppress(OSError):
                    copy.replace(self.copy.path)
                    self._copied = snapshot.state

        session.scheduler.load("Recovering", lambda _: read_copy(copy, session.choices), done)

    def discard(self, copy: Path) -> None:
        with suppress(OSError):
            copy.unlink()

    def autosave(self) -> None:
        """Copy the work aside, if it has changed since it was last saved or copied."""
        session, snapshot = self._session, self._storage.snapshot
        source = session.document.path
        if not self._at_risk or snapshot.state is self._copied or session.scheduler.autosaving:
            return

        def done(_: object) -> None:
            self._copied = snapshot.state
            self._drop_if_saved()

        if self.copy.claim():
            task = Task("Autosave", lambda _: self.copy.write(snapshot, source), done, self._warn)
            session.scheduler.start_autosave(task)
        else:
            self._warn(OSError(f"cannot write to {self.folder}"))

    def _warn(self, error: Exception) -> None:
        """Say, once, that work is not being copied aside."""
        if not self._warned:
            self._warned = True
            self._session.failed.emit(f"No recovery copy could be made. {explain(error)}")

    def rescue(self) -> None:
        """Stop the worker and copy unsaved work aside at once, as the process is about to end."""
        self._session.close()
        self.copy_now()

    def copy_now(self) -> None:
        """Copy unsaved work aside before returning."""
        document, snapshot = self._session.document, self._storage.snapshot
        self._filmstrip.keep_now()
        if self._at_risk and self.copy.claim():
            self.copy.write(snapshot, document.path)
            self._copied = snapshot.state

    def close(self) -> None:
        """Remove this window's copy. Call it once the worker has stopped."""
        self._timer.stop()
        self.copy.remove()

    @property
    def _at_risk(self) -> bool:
        document = self._session.document
        return document.modified and bool(document.state.rasters) and not self._filmstrip.current

    def _drop_if_saved(self) -> None:
        if self._copied is not None and not self._at_risk:
            self._copied = None
            self.discard(self.copy.path)
