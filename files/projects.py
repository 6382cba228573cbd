"""The editor's whole work in one OpenRaster file, with what only Texweave reads under texweave/."""

import math
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from texweave.core.shared.masks import Box, extent

from . import archive, disk, images, openraster
from .disk import StrPath
from .errors import Refusal
from .formats import ora
from .picture import Picture
from .project_bands import Blocks, checksum
from .project_parts import (
    MANIFEST,
    Entry,
    Parts,
    fetch,
    fetch_parts,
    fetch_picture,
    finish,
    read_manifest,
    store_picture,
    store_pixels,
)
from .quiet import quiet_codecs

_SMALL_PATCH = 0.25  # A patch over more of the picture costs more to write than it saves to read.


@dataclass(frozen=True, eq=False)
class Project:
    """A picture, what has been made of it, and all that it takes to carry on."""

    original: Picture
    result: np.ndarray  # the whole picture, in the original's colour space; any size
    pictures: dict[str, Picture] = field(default_factory=dict)  # samples
    arrays: dict[str, np.ndarray] = field(default_factory=dict)  # masks and maps
    settings: dict[str, Any] = field(default_factory=dict)  # anything that JSON can hold


class SavedWork(NamedTuple):
    """A project whose result is still on disk. Whoever can make that need not read it."""

    original: Picture
    parts: Parts
    checksum: str | None  # It is the result's. The first releases wrote none.
    read_result: Callable[[], np.ndarray]


def save_project(path: StrPath, project: Project) -> None:
    """Write a project, replacing any old file at once.

    Parameters
    ----------
    path : str or path-like
        Where to write. The usual extension is .ora.
    project : Project
        The work. Other programs see its original and its result as OpenRaster layers.

    Raises
    ------
    FileError
        If the file cannot be written. Any old file is then left as it was.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave import files
    >>> original = files.Picture(np.zeros((8, 8), np.uint8))
    >>> files.save_project("work.ora", files.Project(original, original.pixels + 9))
    >>> files.is_project("work.ora")
    True
    """
    parts = Parts(project.pictures, project.arrays, project.settings)
    save_work(path, project.original, project.result, parts)


def save_work(path: StrPath, original: Picture, result: Blocks, parts: Parts) -> None:
    """`save_project`, for a result that need not be in one piece."""
    with disk.replacing(path) as stream, zipfile.ZipFile(stream, "w") as bundle:
        changed = openraster.changed_box(original.pixels, result)
        openraster.write_layers(bundle, original, result, changed)
        layer = openraster.ORIGINAL if openraster.is_exact(original) else None
        entries = {
            "original": store_picture(bundle, "original", original, layer),
            "result": _store_result(bundle, result, original, changed),
        }
        entries["result"]["checksum"] = checksum(result)
        finish(bundle, stream, parts, entries)


def load_project(path: StrPath) -> Project:
    """Read a project. An OpenRaster file from another program opens as its merged picture.

    Parameters
    ----------
    path : str or path-like
        An OpenRaster file.

    Returns
    -------
    Project
        All that was saved, bit for bit.

    Raises
    ------
    FileError
        If the file is missing, damaged or of another kind.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave import files
    >>> original = files.Picture(np.zeros((8, 8), np.uint8))
    >>> files.save_project("work.ora", files.Project(original, original.pixels + 9))
    >>> int(files.load_project("work.ora").result.max())
    9
    """
    work = load_work(path)
    return Project(work.original, work.read_result(), *work.parts)


def load_work(path: StrPath) -> SavedWork:
    """`load_project`, but for the result."""

    def read_result() -> np.ndarray:
        with archive.opened(path, "project") as bundle:
            if read_manifest(bundle)["result"] != entry:
                raise Refusal("the file was replaced while it was being read")
            return _fetch_result(bundle, entry, original.pixels)

    with archive.opened(path, "project") as bundle:
        if MANIFEST not in bundle:
            return _foreign(bundle)
        manifest = read_manifest(bundle)
        original, entry = fetch_picture(bundle, manifest["original"]), manifest["result"]
        return SavedWork(
            original, fetch_parts(bundle, manifest), entry.get("checksum"), read_result
        )


def is_project(path: StrPath) -> bool:
    """Tell by its content whether a file is OpenRaster.

    Parameters
    ----------
    path : str or path-like
        Any file. It need not exist.

    Returns
    -------
    bool
        A damaged project counts as one, so that loading it says what is wrong.

    Examples
    --------
    >>> from texweave import files
    >>> files.is_project(files.sample_path("sky.jpg"))
    False
    """
    return archive.is_marked(path, "mimetype", ora.MIMETYPE.encode())


def _foreign(bundle: archive.Reader) -> SavedWork:
    with quiet_codecs():
        picture = images.tidy(ora.flatten(bundle))
    note = "another program saved this OpenRaster file, so its layers open merged into one"
    return SavedWork(replace(picture, notes=(note,)), Parts({}, {}, {}), None, picture.pixels.copy)


def _store_result(
    bundle: zipfile.ZipFile, result: Blocks, original: Picture, box: Box | None
) -> Entry:
    """Only the box that differs from the original, unless the merged image serves as well."""
    merged = openraster.is_exact(openraster.format_of(result, original))
    if box and not (merged and math.prod(extent(box)) > _SMALL_PATCH * math.prod(result.shape[:2])):
        corner = [box[0].start, box[1].start]
        return store_pixels(bundle, "result", result, box) | {"at": corner}
    if merged:
        return {"src": openraster.MERGED, "shape": result.shape}
    return store_pixels(bundle, "result", result)


def _fetch_result(bundle: archive.Reader, entry: Entry, original: np.ndarray) -> np.ndarray:
    stored = fetch(bundle, entry)
    if "at" not in entry:
        return stored
    (top, left), result = entry["at"], original.copy()
    result[top : top + stored.shape[0], left : left + stored.shape[1]] = stored
    return result
