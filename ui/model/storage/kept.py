"""What is remembered of folders, beside the settings: their photos' edits, but not the photos."""

import hashlib
import json
import os
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from texweave.files import disk
from texweave.files.project_parts import Parts, load_parts, save_parts

LIMIT = 10**9  # It holds some two thousand removals of a person from a camera photo.
_VERSION = 1
FileStamp = str
"""A file's size and time of change."""
PixelDigest = str
"""The layout of a picture's pixels, a space, and their CRC, as `checksum` gives them."""


def file_stamp(path: Path) -> FileStamp:
    """It is empty if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns}"


@dataclass(frozen=True)
class Memo:
    """What the filmstrip needs to know of a photo without reading it."""

    worked: bool = False  # Work on it has been kept.
    unexported: bool = False
    output: str = ""  # It was last exported to this file,
    exported: str = ""  # with edits that had this fingerprint,
    source_stamp: FileStamp = ""  # when its own file had this stamp.
    own_output: str = ""  # Export and next chose this name, and may write it again,
    own_stamp: FileStamp = ""  # for as long as the file has this stamp.


class Place(NamedTuple):
    """Where the user was in a folder, and the folder that its photos are exported into."""

    photo: str = ""
    destination: str = ""


def _key(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:24]


def _read(path: Path) -> dict[str, Any]:
    """A damaged file, or one of another version, is as good as none."""
    with suppress(OSError, ValueError):
        data = json.loads(path.read_bytes())
        if isinstance(data, dict) and data.get("version") == _VERSION:
            return data
    return {}


def _write(path: Path, data: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with disk.replacing(path) as stream:
        stream.write(json.dumps({"version": _VERSION, **data}).encode())


def _memo(path: Path) -> Memo:
    data, blank = _read(path), Memo()
    names = (each.name for each in fields(Memo))
    return Memo(**{n: data[n] for n in names if type(data.get(n)) is type(getattr(blank, n))})


class KeptWork:
    """Each photo has files of its own, so two windows on one folder do not undo each other."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @property
    def nbytes(self) -> int:
        return sum(size for _, size, _ in self._work_files())

    @property
    def unexported(self) -> int:
        """How many photos have kept work that no export has."""
        return sum(_memo(path.with_suffix(".json")).unexported for *_, path in self._work_files())

    def memos(self, photos: list[Path]) -> list[Memo]:
        """An export that has been changed since is no longer the photo's own to write again."""
        folders = {parent: self._of_folder(parent) for parent in {each.parent for each in photos}}
        known = {path for folder in folders.values() for path in folder.glob("*.json")}
        paths = (folders[each.parent] / f"{_key(each.name)}.json" for each in photos)
        memos = (_memo(path) if path in known else Memo() for path in paths)
        return [
            replace(memo, own_output="")
            if memo.own_output and file_stamp(Path(memo.own_output)) not in ("", memo.own_stamp)
            else memo
            for memo in memos
        ]

    def place(self, folder: Path) -> Place:
        data = _read(self._of_folder(folder) / "place.json")
        return Place(*(str(data.get(name, "")) for name in Place._fields))

    def work(self, photo: Path) -> Parts:
        """It raises FileError if the work is gone or damaged."""
        return load_parts(self._of_photo(photo, ".zip"))

    def keep_place(self, folder: Path, place: Place) -> None:
        _write(self._of_folder(folder) / "place.json", place._asdict())

    def keep(self, photo: Path, memo: Memo, work: Parts | None) -> None:
        """Write the memo, and the work unless that is as it was."""
        if work is not None:
            (path := self._of_photo(photo, ".zip")).parent.mkdir(parents=True, exist_ok=True)
            save_parts(path, work)
        _write(self._of_photo(photo, ".json"), asdict(memo))

    def trim(self) -> bool:
        """Drop the oldest exported work until all is within the limit, and say whether it is."""
        found = sorted(self._work_files())
        excess = sum(size for _, size, _ in found) - LIMIT
        for _, size, path in found:
            if excess > 0 and not _memo(path.with_suffix(".json")).unexported:
                path.unlink(missing_ok=True)
                excess -= size
        return excess <= 0

    def clear(self) -> None:
        with suppress(FileNotFoundError):
            shutil.rmtree(self.folder)

    def _work_files(self) -> list[tuple[int, int, Path]]:
        """The time of change, the size and the path of each photo's work."""
        found = []
        for path in self.folder.glob("*/*.zip"):
            with suppress(OSError):
                status = path.stat()
                found.append((status.st_mtime_ns, status.st_size, path))
        return found

    def _of_folder(self, folder: Path) -> Path:
        return self.folder / _key(os.path.normcase(folder.resolve()))

    def _of_photo(self, photo: Path, suffix: str) -> Path:
        return self._of_folder(photo.parent) / f"{_key(photo.name)}{suffix}"
