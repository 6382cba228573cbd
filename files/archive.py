"""ZIP archives of arrays, as models and projects are: versioned, and never unpickled."""

import contextlib
import io
import math
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from . import disk
from .disk import StrPath
from .errors import Refusal


class Limit(NamedTuple):
    """An archive may unpack to so many bytes, and so many more for each of its own."""

    fixed: int
    for_each_byte: int


# A model takes about 270 bytes for each pixel of its sample, and hardly compresses. A project's
# masks compress a thousandfold, but its photo does not; one of 100 megapixels unpacks to 1.1 GB.
LIMITS = {"model": Limit(256 << 20, 16), "project": Limit(2 << 30, 64)}
_LONGEST_TEXT = 256 << 20  # A manifest holds metadata, and parsing takes many times its size.
_LONGEST_ARRAY_HEADER = 1 << 14
_PNG = b"\x89PNG"
# The other methods unpack a whole block at once, however large it is.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Reader:
    """An open archive, which counts all that is unpacked from it against its limit."""

    def __init__(self, archive: zipfile.ZipFile, kind: str, size: int) -> None:
        self._archive, self._kind, self._size = archive, kind, size
        self._room = self._limit = LIMITS[kind].fixed + LIMITS[kind].for_each_byte * size

    def __contains__(self, name: str) -> bool:
        return name in self._archive.NameToInfo

    def check(self, names: Iterable[str]) -> None:
        """Refuse now if reading all these members would pass the limit later."""
        room = self._room
        for name in names:
            self.charge(self._unpacked_size(name))
        self._room = room

    def charge(self, size: int) -> None:
        """Count bytes that are about to be allocated."""
        self._room -= size
        if self._room < 0:
            raise Refusal(
                f"it would unpack to more than {self._limit >> 20} MB, "
                f"the limit for a {self._kind} of its size"
            )

    def read(self, name: str) -> bytes:
        """A member's bytes."""
        size = self._member(name).file_size
        self.charge(size)
        with self._archive.open(name) as member:
            return member.read(size)  # Asking for all would unpack all, whatever the size says.

    def read_text(self, name: str) -> bytes:
        """A manifest's bytes."""
        if self._member(name).file_size > min(_LONGEST_TEXT, (1 << 24) + 16 * self._size):
            raise Refusal(f"{name} in it is too large")
        return self.read(name)

    def read_png(self, name: str) -> bytes:
        """A PNG member's bytes, with its pixels counted too."""
        self.charge(self._unpacked_size(name) - self._member(name).file_size)
        data = self.read(name)
        if not data.startswith(_PNG):
            raise Refusal(f"the file is damaged: {name} in it is no PNG")
        return data

    def read_array(self, name: str) -> np.ndarray:
        """Read a .npy member, checking its header against its size before allocating."""
        size = self._member(name).file_size
        self.charge(size)
        with self._archive.open(name) as member:
            head = io.BytesIO(member.read(min(size, _LONGEST_ARRAY_HEADER)))
            if np.lib.format.read_magic(head) == (1, 0):
                shape, _, dtype = np.lib.format.read_array_header_1_0(head)
            else:
                shape, _, dtype = np.lib.format.read_array_header_2_0(head)
            if dtype.hasobject:
                raise Refusal(f"{name} in it holds pickled objects, which Texweave never loads")
            if not dtype.itemsize or head.tell() + math.prod(shape) * dtype.itemsize != size:
                raise Refusal(f"the file is damaged: {name} in it has the wrong size")
            member.seek(0)
            return np.lib.format.read_array(member, allow_pickle=False)

    def _member(self, name: str) -> zipfile.ZipInfo:
        member = self._archive.getinfo(name)
        if member.compress_type not in _METHODS:
            raise Refusal(f"{name} in it is compressed by a method that is not supported")
        return member

    def _unpacked_size(self, name: str) -> int:
        size = self._member(name).file_size
        with self._archive.open(name) as member:
            head = member.read(26)
        if not head.startswith(_PNG) or len(head) < 26:
            return size
        width, height, bits, color_type = struct.unpack(">16xIIBB", head)
        return size + width * height * {0: 1, 2: 3, 4: 2}.get(color_type, 4) * (1 + (bits > 8))


@contextlib.contextmanager
def opened(path: StrPath, kind: str) -> Iterator[Reader]:
    """Open an archive that should be a `kind`. Every failure becomes a FileError."""
    with disk.reading(path) as stream, unpacking(stream, kind) as reader:
        yield reader


@contextlib.contextmanager
def unpacking(stream: BinaryIO, kind: str) -> Iterator[Reader]:
    """`opened`, for a file that is open already."""
    stream.seek(0)
    if stream.read(4) != b"PK\x03\x04":
        raise Refusal(f"it is not a Texweave {kind}")
    try:
        archive = zipfile.ZipFile(stream)
    except zipfile.BadZipFile as error:
        raise Refusal(f"the {kind} is truncated or damaged") from error
    with archive:
        yield Reader(archive, kind, stream.seek(0, io.SEEK_END))


def is_marked(path: StrPath, name: str, content: bytes = b"") -> bool:
    """`has_member`, for any path."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as stream:
            return has_member(stream, name, content)
    except (OSError, ValueError):
        return False


def has_member(stream: BinaryIO, name: str, content: bytes = b"") -> bool:
    """Whether a file is an archive with a member of this name, which starts with `content`.

    That member belongs first, where even a truncated file is known by it. A ZIP tool may move it.
    """
    stream.seek(0)
    head = stream.read(256)
    if head[:4] != b"PK\x03\x04":
        return False
    if head[30:].startswith(name.encode()) and content in head:
        return True
    faults = zipfile.BadZipFile, zlib.error, KeyError, RuntimeError, EOFError, OSError, ValueError
    with contextlib.suppress(*faults), zipfile.ZipFile(stream) as archive:
        if archive.getinfo(name).compress_type in _METHODS:
            with archive.open(name) as member:
                return member.read(len(content)) == content
    return False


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


def write_array(
    archive: zipfile.ZipFile, name: str, array: np.ndarray, *, compress: bool = True
) -> None:
    """Add an array in NumPy's .npy format, compressed if that is worth the time."""
    array = np.asarray(array)
    if array.dtype.hasobject:
        raise Refusal(f"{name} holds Python objects, which cannot be saved")
    buffer = io.BytesIO()
    np.lib.format.write_array(buffer, array, allow_pickle=False)
    data = buffer.getvalue()
    probe = b"".join(data[at : at + 4096] for at in range(0, len(data), len(data) // 16 + 4096))
    worthwhile = compress and len(zlib.compress(probe, 1)) < 0.6 * len(probe)
    write_member(archive, name, data, compress=worthwhile)
