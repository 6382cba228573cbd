"""The photos of a folder: finding them, naming their exports, and what is kept of each."""

import itertools
import os
import re
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from texweave import files
from texweave.files import FileError, Picture
from texweave.files.project_bands import checksum
from texweave.files.projects import SavedWork

from ..document.document import Record
from ..document.state import State
from .kept import FileStamp, Memo, PixelDigest, file_stamp
from .project import Snapshot
from .storage import read_file


class PhotoFile(NamedTuple):
    """What a photo's file held while it had this `stamp`."""

    stamp: FileStamp
    content: Picture | SavedWork
    digest: PixelDigest

    @classmethod
    def of(cls, path: Path) -> "PhotoFile":
        stamp, content = file_stamp(path), read_file(path)
        original = content.original if isinstance(content, SavedWork) else content
        return cls(stamp, content, checksum(original.pixels))


@dataclass(eq=False)
class Photo:
    """The work on it is in `snapshot` and `record` while it is in memory, and is also kept."""

    path: Path
    problem: str = ""  # This says why it cannot be read.
    changed: bool = False  # Its file is no longer the one that was exported.
    memo: Memo = field(default_factory=Memo)
    kept_memo: Memo = field(default_factory=Memo)
    project: Path | None = None  # It was last saved as this project.
    snapshot: Snapshot | None = None
    record: Record | None = None
    kept: State | None = None  # Reading it again would give this state.
    stamp: FileStamp | None = None  # This and `digest` are of its file, as it was last read.
    digest: PixelDigest | None = None

    @property
    def output(self) -> Path | None:
        """The file that it was last exported to."""
        return Path(self.memo.output) if self.memo.output else None

    @property
    def worked(self) -> bool:
        return self.memo.worked or bool(self.snapshot and self.snapshot.state is not self.kept)

    @property
    def unexported(self) -> bool:
        """Whether it has edits, or a selection, that no export has."""
        if self.snapshot is None:
            return self.memo.unexported
        state = self.snapshot.state
        differs = state.stack.fingerprint != self.memo.exported or state.painted("selection")
        return self.worked and differs

    @property
    def nbytes(self) -> int:
        """About how much memory the work on it takes."""
        if self.snapshot is None or self.record is None:
            return 0
        state = self.snapshot.state
        pictures = {id(picture): picture.pixels.nbytes for picture in state.formats.values()}
        edits = sum(edit.nbytes for edit in state.edits)
        return sum(pictures.values()) + max(edits, self.record.history.nbytes)


def _natural(name: str) -> list[str | int]:
    """A key that puts IMG_9 before IMG_10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _in_folder(folder: Path) -> list[Path]:
    with os.scandir(folder) as entries:
        names = [e.name for e in entries if e.is_file() and not e.name.startswith(".")]
    pictures = (name for name in names if Path(name).suffix.lower() in files.READ_EXTENSIONS)
    return [folder / name for name in sorted(pictures, key=_natural)]


def find_photos(paths: Iterable[Path]) -> list[Photo]:
    """Each file in `paths`, and the pictures in each folder, once."""
    given = [path.absolute() for path in paths]
    found = [each for path in given for each in (_in_folder(path) if path.is_dir() else [path])]
    if not found:
        raise FileError(f"there are no pictures in {given[0]}")
    return [Photo(path) for path in dict.fromkeys(found)]


def export_suffix(source: Path | None, cmyk: bool) -> str:
    """The source's own format if Texweave writes it, or else a lossless one."""
    own = source.suffix.lower() if source else ""
    return own if own in files.WRITE_EXTENSIONS else ".tif" if cmyk else ".png"


def free_name(folder: Path, stem: str, suffix: str, taken: Container[Path | None]) -> Path:
    """A name for an export that no file has, and that is not `taken` by one on its way."""
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (folder / f"{stem}-edited{ending}{suffix}" for ending in endings)
    return next(name for name in names if name not in taken and not os.path.lexists(name))
