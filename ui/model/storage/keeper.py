"""Keeping the work on a folder's photos as it changes, and taking it up again."""

import itertools
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from texweave.files import FileError
from texweave.files.project_parts import Parts

from ..document.document import Record
from ..document.state import State
from ..edits.edit import new_stamp
from ..jobs.scheduler import Action
from ..jobs.worker import Task, explain
from ..session import Session
from .kept import LIMIT, FileStamp, KeptWork, Memo, PixelDigest, Place, file_stamp
from .photos import Photo, PhotoFile
from .project import Snapshot, from_parts, to_parts
from .storage import Opened, Storage

_MADE_ON = "made_on"  # Under this key, kept work has the digest of the photo that it belongs to.
_TOO_MUCH = (
    f"Work that is not exported yet takes over {LIMIT / 10**9:g} GB. It is all kept: "
    "export it, or see File › Kept work."
)


class Taken(NamedTuple):
    """A photo that has been read, with facts for its `Photo`. Its work may have been `lost`."""

    photo: Photo
    opened: Opened
    stamp: FileStamp | None
    digest: PixelDigest | None
    kept: State | None
    lost: bool = False

    def note(self, text: str) -> "Taken":
        return self._replace(opened=self.opened._replace(notes=(text, *self.opened.notes)))

    def update_photo(self) -> None:
        """Call this on the GUI thread, as the photo is shown."""
        photo = self.photo
        photo.snapshot, photo.record = self.opened.snapshot, self.opened.record
        photo.stamp, photo.digest, photo.kept = self.stamp, self.digest, self.kept
        photo.changed = photo.output is not None and self.stamp != photo.memo.source_stamp
        if self.lost:  # The work cannot go on from the export, so that must not be written over.
            photo.memo = replace(photo.memo, unexported=False, own_output="", exported="")
            photo.project = None


class _Due(NamedTuple):
    photo: Photo
    memo: Memo
    snapshot: Snapshot | None  # With none, only the memo has changed.
    digest: PixelDigest | None


def _parts(snapshot: Snapshot, digest: PixelDigest | None) -> Parts:
    parts = to_parts(snapshot)
    parts.settings[_MADE_ON] = digest
    return parts


def _outdated(state: State) -> State:
    """Mark every edit, by making each depend on something that is not there."""
    edits = tuple(replace(edit, basis=edit.basis | {new_stamp()}) for edit in state.edits)
    return replace(state, edits=edits)


class Keeper:
    def __init__(self, session: Session, storage: Storage, kept: KeptWork) -> None:
        self._session, self._storage, self.kept = session, storage, kept
        self._place: tuple[Path, Place] | None = None  # This is as it was last written.
        self._turns, self._last_turn, self._writing = itertools.count(1), 0, threading.Lock()
        self._warned: set[str] = set()

    def read(self, photo: Photo, decode: Callable[[], PhotoFile]) -> Taken:
        """On the worker, read a photo with the work that is in memory, or that was kept.

        `decode` may give the file as it was some time ago.
        """
        session, stamp = self._session, file_stamp(photo.path)
        if photo.snapshot and photo.record and stamp in (photo.stamp, ""):
            choices = photo.snapshot.choices.with_personal(session.choices)
            opened = Opened(photo.snapshot._replace(choices=choices), photo.record)
            return Taken(photo, opened, photo.stamp, photo.digest, photo.kept)
        workspace = session.workspace if session.output == "picture" else session.home
        decoded = early if (early := decode()).stamp == stamp else PhotoFile.of(photo.path)
        opened = self._storage.opened(photo.path, decoded.content, workspace, "picture")
        if "picture" not in (fresh := opened.snapshot.state):
            raise FileError(f"{photo.path.name} is a project with no picture: open it by itself")
        taken = Taken(photo, opened, decoded.stamp, decoded.digest, fresh)
        return self._with_work(taken) if photo.worked else taken

    def keep(
        self,
        photos: list[Photo],
        place: tuple[Path, Place],
        then: Action | None = None,
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """Write whatever has changed, on the worker. Then call `then`, or `failed` with why."""
        write, done = self._plan(photos, place)

        def finish(within_limit: bool) -> None:
            done()
            if not within_limit:
                self._warn(_TOO_MUCH)
            if then is not None:
                then()

        def fail(error: Exception) -> None:
            (failed or self._warn)(f"The work on this folder could not be kept. {explain(error)}")

        self._session.scheduler.start_autosave(Task("Keeping", lambda _: write(), finish, fail))

    def keep_now(self, photos: list[Photo], place: tuple[Path, Place]) -> None:
        """The same before returning, for a process that is about to end."""
        write, done = self._plan(photos, place)
        try:
            write()
        except (FileError, OSError):
            return
        done()

    def _plan(
        self, photos: list[Photo], place: tuple[Path, Place]
    ) -> tuple[Callable[[], bool], Action]:
        """What writes all that is due, on any thread, and what then notes that it is written."""
        due, turn, moved = [], next(self._turns), place != self._place
        for photo in photos:
            memo = replace(photo.memo, worked=photo.worked, unexported=photo.unexported)
            altered = photo.snapshot is not None and photo.snapshot.state is not photo.kept
            photo.memo = memo
            if altered or memo != photo.kept_memo:
                due.append(_Due(photo, memo, photo.snapshot if altered else None, photo.digest))

        def write() -> bool:
            with self._writing:
                if turn < self._last_turn:  # A later plan has all that this one has.
                    return True
                self._last_turn = turn
                for photo, memo, snapshot, digest in due:
                    self.kept.keep(photo.path, memo, snapshot and _parts(snapshot, digest))
                if moved:
                    self.kept.keep_place(*place)
                return not due or self.kept.trim()

        def done() -> None:
            self._place = place
            for photo, memo, snapshot, _ in due:
                photo.kept_memo, photo.kept = memo, snapshot.state if snapshot else photo.kept

        return write, done

    def forget(self) -> None:
        """Take note that nothing is kept any more."""
        self._place = None

    def _with_work(self, taken: Taken) -> Taken:
        photo, opened = taken.photo, taken.opened
        digest, name = str(taken.digest), photo.path.name
        original, lost = opened.snapshot.state.formats["original"], taken._replace(lost=True)
        try:
            held = photo.snapshot and _parts(photo.snapshot, photo.digest)
            parts = held or self.kept.work(photo.path)
            made_on = str(parts.settings.get(_MADE_ON))
            if made_on.split()[:1] != digest.split()[:1]:
                return lost.note(
                    f"{name} has changed on disk, and its edits do not fit it any more"
                )
            snapshot = from_parts(parts, original, self._session.choices, f"the work on {name}")
        except FileError:
            there = f"; its export is {photo.output.name}" if photo.output else ""
            return lost.note(f"the edits of {name} are no longer kept{there}")
        is_project = bool(photo.project) or opened.record.is_project
        record = Record(None, photo.project or opened.record.path, is_project)
        if made_on == digest:
            kept = None if held else snapshot.state
            return taken._replace(opened=Opened(snapshot, record, opened.notes), kept=kept)
        snapshot = snapshot._replace(state=_outdated(snapshot.state))
        taken = taken._replace(opened=Opened(snapshot, record, opened.notes), kept=None)
        return taken.note(f"{name} has changed on disk, so its edits are marked to be made again")

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self._session.failed.emit(text)
