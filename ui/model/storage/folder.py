"""Working through many photos: stepping between them, exporting them, and remembering them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QObject

from texweave.core.errors import Cancelled, TexweaveError
from texweave.files import FileError, Picture

from ..document.image import NamedImage, raster_of
from ..jobs.head_start import HeadStart, Work, affordable
from ..jobs.live import when_settled
from ..jobs.review import Reviewer
from ..jobs.scheduler import Action
from ..jobs.worker import Task, explain
from ..session import Session
from ..signals import signal, single_shot
from .keeper import Keeper, Taken
from .kept import KeptWork, Memo, Place, file_stamp
from .photos import Photo, PhotoFile, export_suffix, find_photos, free_name
from .settings import Settings
from .storage import Storage

MEMORY_LIMIT = 384 * 2**20  # About five camera photos keep their undo history while put aside.
_KEEP_MS = 2000  # Work is kept at the first pause this long, since that takes only a moment.


def _decoding(photo: Photo) -> Work:
    return lambda _: PhotoFile.of(photo.path)


class Folder(QObject):
    """The photos of the filmstrip. There are none while a single document is open.

    The work on each is kept on disk as it changes. It stays in memory too, with its history, until
    newer work needs the room. `finish` calls an action once the open picture is fit to export.
    """

    listed = signal()

    def __init__(
        self,
        session: Session,
        reviewer: Reviewer,
        storage: Storage,
        settings: Settings,
        finish: Callable[[str, Action], object],
    ) -> None:
        super().__init__()
        self._session, self._reviewer, self._storage = session, reviewer, storage
        self._settings, self._finish = settings, finish
        self.kept = KeptWork(settings.folder / "kept")
        self._keeper = Keeper(session, storage, self.kept)
        self.photos: list[Photo] = []
        self.current: Photo | None = None
        self.destination: Path | None = None  # Export and next writes into this folder.
        self._aside: list[Photo] = []  # Their work is in memory. The longest unused comes first.
        self._timer = single_shot(self.keep, self)
        self._ahead, self._heading = HeadStart(session.scheduler), 1
        session.document.changed.connect(self._note_work)
        session.exported.connect(self._note_export)
        session.scheduler.tasks_changed.connect(self._make_room)

    @property
    def unexported(self) -> list[Photo]:
        return [photo for photo in self.photos if photo.unexported]

    @property
    def upcoming(self) -> NamedImage | None:
        """The picture that the next step will probably show, if it is in memory."""
        photo, decoded = self._expected, self._ahead.ready
        if photo and photo.snapshot:
            return photo.snapshot.state.image("picture")
        if decoded and isinstance(picture := decoded.content, Picture):
            return NamedImage("picture", raster_of(picture), picture)
        return None

    @property
    def _expected(self) -> Photo | None:
        """The user goes on in the same direction. That photo is taken to be like the open one."""
        if self.current is None or not affordable(self._session.state["original"]):
            return None
        return next(self._beyond(self._heading), None)

    def open(self, paths: Sequence[Path]) -> None:
        """Replace the document with one of the photos among some files and folders."""

        def read(task: Task) -> tuple[list[Photo], Place, Taken]:
            self._session.scheduler.join_autosaves()  # They may be keeping this very folder.
            photos = find_photos(paths)
            for photo, memo in zip(photos, self.kept.memos([p.path for p in photos]), strict=True):
                photo.memo = photo.kept_memo = memo
                photo.changed = bool(memo.output) and file_stamp(photo.path) != memo.source_stamp
            place = self.kept.place(photos[0].path.parent)
            last = next((n for n, each in enumerate(photos) if each.path.name == place.photo), 0)
            return photos, place, self._read_first(photos[last:] + photos[:last], None, task)

        def done(found: tuple[list[Photo], Place, Taken]) -> None:
            self._close()
            self.photos, place, taken = found
            if place.destination and Path(place.destination).is_dir():
                self.destination = Path(place.destination)
            self.listed.emit()
            self._show(taken)
            if len(paths) == 1:
                self._settings.add_recent(paths[0])

        self._session.scheduler.command(self.keep)
        self._session.scheduler.load("Opening", read, done)

    def step(self, by: int) -> None:
        """Go on to the next readable photo, or with -1 back to the one before."""
        title = "The next photo" if by > 0 else "The previous photo"
        self._session.scheduler.when_done(title, partial(self._step, by))

    def go_to(self, photo: Photo) -> None:
        self._session.scheduler.when_done("The other photo", partial(self._go, [photo]))

    def visit(self, photo: Photo, then: Action) -> None:
        """In the caller's turn, open a photo. Call `then` if it opens, or if it cannot be read."""
        self._go([photo])
        self._session.scheduler.in_turn(lambda: (self.current is photo or photo.problem) and then())

    def export_and_next(self) -> None:
        """Finish the photo, write it into `destination` under a name of its own, and go on."""
        self._finish("Export", partial(self._export, partial(self._step, 1)))

    def export_all(self, then: Action | None = None) -> None:
        """Export each photo that has work that no export has, and then call `then`."""
        session, waiting = self._session, self.unexported
        waiting.sort(key=lambda photo: photo is not self.current)

        def export() -> None:
            session.workspace = (
                session.workspace if "selection" in session.paintable else session.home
            )
            self._finish("Export", partial(self._export, go_on))

        def go_on() -> None:
            if waiting:
                self._go([waiting.pop(0)], partial(when_settled, session, "Export", export))
            elif then is not None:
                then()

        session.scheduler.when_done("Export", go_on)

    def set_destination(self, folder: Path) -> None:
        self.destination = folder
        self.keep()

    def keep(
        self, then: Action | None = None, failed: Callable[[str], object] | None = None
    ) -> None:
        """Write what has changed, on the worker. Then call `then`, or `failed` with why."""
        if place := self._place():
            self._keeper.keep(self.photos, place, then, failed)

    def keep_now(self) -> None:
        self._timer.stop()
        if place := self._place():
            self._keeper.keep_now(self.photos, place)

    def clear_kept(self) -> None:
        """Forget every folder, and all of this one but the work on the open photo."""

        def done(_: object) -> None:
            self._keeper.forget()
            for photo in self.photos:
                photo.memo, photo.kept_memo, photo.changed = Memo(), Memo(), False
                if photo is not self.current:
                    photo.snapshot = photo.record = photo.kept = None
                elif photo.snapshot and photo.snapshot.state.edits:
                    photo.kept = None
            self._aside.clear()
            self._session.noted.emit("The kept work has been cleared.")

        def failed(error: Exception) -> None:
            self._session.failed.emit(explain(error))

        task = Task("Clearing", lambda _: self.kept.clear(), done, failed)
        self._session.scheduler.start_autosave(task)

    def _place(self) -> tuple[Path, Place] | None:
        if self.current is None:
            return None
        place = Place(self.current.path.name, str(self.destination or ""))
        return self.photos[0].path.parent, place

    def _close(self) -> None:
        self.keep()
        self.photos, self._aside, self.current, self.destination = [], [], None, None
        self._heading = 1
        self._ahead.forget()
        self.listed.emit()

    def _export(self, then: Action) -> None:
        """Start to write the open photo, and call `then` without waiting for that."""
        photo, folder = self.current, self.destination
        if photo is None or folder is None:
            return
        if Path(photo.memo.own_output).parent != folder or not photo.memo.own_output:
            suffix = export_suffix(photo.path, self._session.state.formats["picture"].cmyk)
            taken = {Path(other.memo.own_output) for other in self.photos}
            name = free_name(folder, photo.path.stem, suffix, taken)
            photo.memo = replace(photo.memo, own_output=str(name))
        self._storage.start_export("picture", Path(photo.memo.own_output))
        then()

    def _beyond(self, by: int) -> Iterator[Photo]:
        """The readable photos after the open one, or with -1 those before it, nearest first."""
        onward = self.photos if by > 0 else self.photos[::-1]
        start = onward.index(self.current) + 1 if self.current else 0
        return (photo for photo in onward[start:] if not photo.problem)

    def _step(self, by: int) -> None:
        if self.current is None:
            return
        if readable := list(self._beyond(by)):
            self._heading = by
            self._go(readable)
        else:
            self._session.noted.emit(f"This is the {'last' if by > 0 else 'first'} photo.")

    def _go(self, candidates: list[Photo], then: Action = lambda: None) -> None:
        first, scheduler = candidates[0], self._session.scheduler
        if first is not self.current and first in self.photos:
            read = partial(self._read_first, candidates, self._ahead.take(first, _decoding(first)))
            scheduler.load(f"Opening {first.path.name}", read, self._show)
        scheduler.in_turn(lambda: self.current is first and then())

    def _read_first(self, candidates: list[Photo], begun: Work | None, task: Task) -> Taken:
        """On the worker, read the first photo that can be read, and mark those before it.

        The decoding of the very first may have `begun`.
        """
        passed: list[Photo] = []
        for photo in candidates:
            decode = begun if begun and not passed else _decoding(photo)
            try:
                taken = self._keeper.read(photo, partial(decode, task))
            except Cancelled:
                raise
            except (TexweaveError, OSError, MemoryError) as error:
                photo.problem = explain(error)
                passed.append(photo)
                continue
            photo.problem = ""
            if not passed:
                return taken
            more = f" and {len(passed) - 1} more" if passed[1:] else ""
            return taken.note(f"passed over {passed[0].path.name}{more}, which could not be read")
        raise FileError(passed[0].problem)

    def _show(self, taken: Taken) -> None:
        photo, left = taken.photo, self.current
        if left is not None:
            self._reviewer.accept()
            left.snapshot = self._storage.snapshot
            self._aside.append(left)
        if photo in self._aside:
            self._aside.remove(photo)
        taken.update_photo()
        self.current = photo
        self._storage.adopt(*taken.opened)
        self.keep()
        self._ahead.forget()
        if (following := self._expected) and not following.snapshot:
            self._ahead.expect(following, _decoding(following))

    def _note_work(self) -> None:
        photo, record = self.current, self._session.document.record
        if photo is None:
            return
        if photo.record is not record:  # Another document has been opened.
            self._close()
            return
        photo.snapshot = self._storage.snapshot
        self._timer.start(_KEEP_MS)

    def _note_export(self, path: Path) -> None:
        for photo in (*self._aside, self.current):
            export = photo and photo.record and photo.record.exported.get("picture")
            if photo and export and export.path == path:
                own = str(path) == photo.memo.own_output
                photo.changed, photo.memo = (
                    False,
                    replace(
                        photo.memo,
                        output=str(path),
                        exported=export.state.stack.fingerprint,
                        source_stamp=photo.stamp or "",
                        own_stamp=file_stamp(path) if own else photo.memo.own_stamp,
                    ),
                )
        self.keep()

    def _make_room(self) -> None:
        """Let the oldest work go from memory, once it is kept and no file is being made of it."""
        if self._session.scheduler.saving:
            return
        excess = sum(photo.nbytes for photo in self._aside) - MEMORY_LIMIT
        for photo in list(self._aside):
            snapshot, record = photo.snapshot, photo.record
            if excess > 0 and snapshot and record and snapshot.state is photo.kept:
                excess -= photo.nbytes
                photo.memo = replace(photo.memo, unexported=photo.unexported)
                photo.project = record.path if record.is_project else None
                photo.snapshot = photo.record = photo.kept = None
                self._aside.remove(photo)
