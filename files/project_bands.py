"""Pixels go into a project a band of rows at a time, so that saving makes no copy of a picture."""

import math
import struct
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import IO, Protocol

import numpy as np

from texweave.core.shared.masks import Box
from texweave.core.shared.threads import chunks

from . import archive
from .formats.png_metadata import chunk, profile_chunk

BAND_BYTES = 2 << 20  # It is large enough that Python's own time does not count.
_THREADS = 2  # A save leaves any further cores to the editor.
_COLOR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}  # PNG's, by the number of channels.
_UP = 2  # This filter of PNG takes each row from the one above.
_ZLIB_HEADER, _LAST_BLOCK = b"\x78\x01", b"\x03\x00"


class Blocks(Protocol):
    """An array, or whatever else can give any block of one."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def dtype(self) -> np.dtype: ...
    def __getitem__(self, box: Box, /) -> np.ndarray: ...


def whole(blocks: Blocks) -> Box:
    return slice(0, blocks.shape[0]), slice(0, blocks.shape[1])


def bands(blocks: Blocks, box: Box | None = None) -> list[Box]:
    """The bands of `box`, or of the whole, from the top."""
    rows, cols = box or whole(blocks)
    row_bytes = (cols.stop - cols.start) * math.prod(blocks.shape[2:]) * blocks.dtype.itemsize
    parts = chunks(rows.stop - rows.start, max(BAND_BYTES // max(row_bytes, 1), 1))
    return [(slice(rows.start + part.start, rows.start + part.stop), cols) for part in parts]


def checksum(blocks: Blocks) -> str:
    """The shape, the type and the CRC-32 of the values."""
    crc = 0
    for band in bands(blocks):
        crc = zlib.crc32(np.ascontiguousarray(blocks[band]).data, crc)
    return "x".join(map(str, (*blocks.shape, blocks.dtype.name))) + f" {crc:08x}"


def write_png(
    bundle: zipfile.ZipFile,
    name: str,
    read: Callable[[Box], np.ndarray],
    parts: list[Box],
    icc: bytes | None = None,
) -> None:
    """Add the uint8 pixels that `read` gives for some bands, for speed rather than size."""
    blocks = (np.atleast_3d(read(band)) for band in parts)
    first, rows = next(blocks), parts[-1][0].stop - parts[0][0].start
    cols, count = first.shape[1:]
    header = struct.pack(">IIBBxxx", cols, rows, 8, _COLOR_TYPES[count])
    with _member(bundle, name, rows * (cols * count + 1)) as member:
        member.write(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header))
        member.write(profile_chunk(icc) if icc else b"")
        for data in _deflated(_filtered(chain([first], blocks))):
            member.write(chunk(b"IDAT", data))
        member.write(chunk(b"IEND", b""))


def write_npy(bundle: zipfile.ZipFile, name: str, blocks: Blocks, box: Box | None = None) -> None:
    """Add `box` of some values, or all of them, in NumPy's format."""
    rows, cols = box = box or whole(blocks)
    if len(parts := bands(blocks, box)) < 2 or blocks.dtype.hasobject:
        archive.write_array(bundle, name, blocks[box])
        return
    shape = (rows.stop - rows.start, cols.stop - cols.start, *blocks.shape[2:])
    header = np.lib.format.header_data_from_array_1_0(np.empty(0, blocks.dtype)) | {"shape": shape}
    compress = len(shape) == 2 or blocks.dtype.kind == "i"  # Masks and maps do, and photos do not.
    with _member(bundle, name, math.prod(shape) * blocks.dtype.itemsize, compress) as member:
        np.lib.format.write_array_header_1_0(member, header)
        for band in parts:
            member.write(blocks[band].tobytes())


def _member(bundle: zipfile.ZipFile, name: str, nbytes: int, compress: bool = False) -> IO[bytes]:
    """Like `archive.write_member`, for about so many bytes that are still to come."""
    member = zipfile.ZipInfo(name)
    member.external_attr, member.file_size = 0o644 << 16, nbytes
    member.compress_type = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    setattr(member, "_compresslevel", 1)  # noqa: B010  (it is public only from Python 3.13 on)
    return bundle.open(member, "w")


def _filtered(blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """Each band as PNG's scanlines."""
    above: np.ndarray | int = 0
    for block in blocks:
        rows = block.reshape(len(block), -1)
        lines = np.full((len(rows), rows.shape[1] + 1), _UP, np.uint8)
        np.subtract(rows[0], above, out=lines[0, 1:])
        np.subtract(rows[1:], rows[:-1], out=lines[1:, 1:])
        above = rows[-1]
        yield lines


def _deflate(lines: np.ndarray) -> bytes:
    packer = zlib.compressobj(1, wbits=-zlib.MAX_WBITS, strategy=zlib.Z_RLE)
    return packer.compress(lines.data) + packer.flush(zlib.Z_SYNC_FLUSH)


def _deflated(parts: Iterable[np.ndarray]) -> Iterator[bytes]:
    """One zlib stream. Its parts end on whole bytes, so they can be compressed side by side."""
    adler, pending = zlib.adler32(b""), deque[Future[bytes]]()
    yield _ZLIB_HEADER
    with ThreadPoolExecutor(_THREADS) as pool:
        for lines in parts:
            pending.append(pool.submit(_deflate, lines))
            adler = zlib.adler32(lines.data, adler)
            if len(pending) > _THREADS:
                yield pending.popleft().result()
        yield from (each.result() for each in pending)
    yield _LAST_BLOCK + adler.to_bytes(4)
