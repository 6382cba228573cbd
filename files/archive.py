"""ZIP archives of arrays, as models and projects are: versioned, and never unpickled."""

import contextlib
import io
import math
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from . import disk
from .disk import StrPath
from .errors import Refusal


@contextlib.contextmanager
def opened(path: StrPath, kind: str) -> Iterator[zipfile.ZipFile]:
    """Open an archive that should be a `kind`. Every failure becomes a FileError."""
    with disk.reading(path) as stream:
        if stream.read(4) != b"PK\x03\x04":
            raise Refusal(f"it is not a Texweave {kind}")
        try:
            archive = zipfile.ZipFile(stream)
        except zipfile.BadZipFile as error:
            raise Refusal(f"the {kind} is truncated or damaged") from error
        with archive:
            yield archive


def starts_with(path: StrPath, name: str, content: bytes = b"") -> bool:
    """Whether a file is an archive whose first member has this name, and starts so if stored.

    Only the start is read, so a truncated file is still known for what it was.
    """
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as stream:
            head = stream.read(256)
    except (OSError, ValueError):
        return False
    return head[:4] == b"PK\x03\x04" and head[30:].startswith(name.encode()) and content in head


def check_version(found: Any, known: int, kind: str) -> None:
    """Refuse what a later release wrote."""
    if type(found) is not int or found < 1:
        raise Refusal(f"the {kind} is damaged: it has no valid version")
    if found > known:
        raise Refusal(
            f"the {kind} was saved by a newer Texweave (format {found}; this one reads up to "
            f"{known}); upgrade Texweave to open it"
        )


def write_member(
    archive: zipfile.ZipFile, name: str, data: bytes | str, *, compress: bool = False
) -> None:
    """Add a member with a fixed date, so that the same content makes the same file."""
    member = zipfile.ZipInfo(name)
    member.external_attr = 0o644 << 16
    archive.writestr(member, data, zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED, 1)


def write_array(archive: zipfile.ZipFile, name: str, array: np.ndarray) -> None:
    """Add an array in NumPy's .npy format, compressed if that is worth the time."""
    array = np.asarray(array)
    if array.dtype.hasobject:
        raise Refusal(f"{name} holds Python objects, which cannot be saved")
    buffer = io.BytesIO()
    np.lib.format.write_array(buffer, array, allow_pickle=False)
    data = buffer.getvalue()
    probe = b"".join(data[at : at + 4096] for at in range(0, len(data), len(data) // 16 + 4096))
    write_member(archive, name, data, compress=len(zlib.compress(probe, 1)) < 0.6 * len(probe))


def read_array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    """Read a .npy member, checking its header against its size before allocating."""
    with archive.open(name) as member:
        if np.lib.format.read_magic(member) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(member)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(member)
        if dtype.hasobject:
            raise Refusal(f"{name} in it holds pickled objects, which Texweave never loads")
        if member.tell() + math.prod(shape) * dtype.itemsize != archive.getinfo(name).file_size:
            raise Refusal(f"the file is damaged: {name} in it has the wrong size")
        member.seek(0)
        return np.lib.format.read_array(member, allow_pickle=False)
