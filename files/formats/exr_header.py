"""An OpenEXR file's attributes, as bytes.

The library stops at a text that is not UTF-8, and cannot write all that it reads. So it is shown
only the attributes that say how the pixels are stored, and the others are put back afterwards.
"""

import struct
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from texweave.files.errors import Refusal

DEEP, _TILED, _LONG_NAMES, _MULTIPART = 0x800, 0x200, 0x400, 0x1000  # flags beside the version
_START = 8  # The signature, the version and the flags take this many bytes.
_SHORT_NAME = 31


class Attribute(NamedTuple):
    """One entry of a header."""

    name: str
    kind: bytes
    value: bytes

    @property
    def packed(self) -> bytes:
        """It as it stands in a file."""
        head = self.name.encode("latin-1") + b"\0" + self.kind + b"\0"
        return head + struct.pack("<I", len(self.value)) + self.value


def flags(data: bytes) -> int:
    """The version's flags."""
    return int.from_bytes(data[4:_START], "little")


def parse(data: bytes) -> tuple[list[list[Attribute]], int]:
    """Each part's attributes, and where the table of chunks starts."""
    parts: list[list[Attribute]] = []
    at = _START
    while True:
        parts.append([])
        while data[at]:
            name_end = data.index(b"\0", at)
            kind_end = data.index(b"\0", name_end + 1)
            name, kind, start = data[at:name_end], data[name_end + 1 : kind_end], kind_end + 5
            at = start + int.from_bytes(data[start - 4 : start], "little")
            parts[-1].append(Attribute(name.decode("latin-1"), kind, data[start:at]))
        at += 1
        if not flags(data) & _MULTIPART:
            return parts, at
        if not data[at]:
            return parts, at + 1


def with_attributes(data: bytes, parts: Iterable[Iterable[Attribute]]) -> list[bytes | memoryview]:
    """The pieces of the same file with other headers. A file that is cut short is refused here,
    since the library would print a line for each lost chunk."""
    start = parse(data)[1]
    offsets = _chunk_offsets(data, start)
    listed = [list(part) for part in parts]
    longest = max(max(len(each.name), len(each.kind)) for part in listed for each in part)
    version = struct.pack("<I", flags(data) | _LONG_NAMES * (longest > _SHORT_NAME))
    headers = b"".join(b"".join(each.packed for each in part) + b"\0" for part in listed)
    head = data[:4] + version + headers + b"\0" * bool(flags(data) & _MULTIPART)
    table = (np.array(offsets) + (len(head) - start)).astype("<u8").tobytes()
    return [head, table, memoryview(data)[start + len(table) :]]


def _chunk_offsets(data: bytes, at: int) -> list[int]:
    """The table ends where the first chunk starts."""
    offsets, first = list[int](), len(data)
    while at + 8 <= first:
        offsets += struct.unpack_from("<Q", data, at)
        at, first = at + 8, min(first, offsets[-1])
    size_at = max(offsets, default=len(data)) + (16 if flags(data) & _TILED else 4)
    size = 0 if flags(data) & _MULTIPART else int.from_bytes(data[size_at : size_at + 4], "little")
    if first < at or size_at + 4 + size > len(data):
        raise Refusal("the file is truncated or damaged")
    return offsets
