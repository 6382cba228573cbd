"""The block copy for systems whose libjpeg cannot be called, such as Windows.

imagecodecs can code a JPEG's coefficients again, but does not hand them out. It can put a restart
marker after each row of units (T.81's MCUs), though, which makes each row a string of bytes that
stands alone. A row is also a picture that is one unit wide, if its header says so, and then each
unit stands alone. So the edited units are swapped as bytes, and the steps are undone.
"""

import io
import re
import struct
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image
from PIL.JpegImagePlugin import JpegImageFile

from . import blocks, segments
from .segments import DHT, DRI, FRAMES, SCAN, Segment

_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_LONGEST_SIDE = 65500


class _Coded(NamedTuple):
    """A sequential JPEG: its segments as far as the scan's header, and its restart intervals."""

    head: list[Segment]
    intervals: list[bytes]


def transcoder() -> Callable[..., bytes] | None:
    """imagecodecs has it since 2026.11.11, which needs Python 3.12."""
    import imagecodecs

    return getattr(imagecodecs, "jpeg_transcode", None)


def replaced(source: bytes, pixels: np.ndarray, changed: np.ndarray) -> bytes | None:
    """`source` with the units of the `changed` blocks coded from `pixels`, or None if it fails."""
    if (transcode := transcoder()) is None:
        return None
    image = blocks.opened(source, whole=False)
    down, across = blocks.unit_of(image)
    touched = blocks.coarser(changed, (down, across))
    width, height = 8 * across, 8 * down

    def cut(file: bytes, restart: int = 1) -> _Coded:
        return _split(bytes(transcode(file, restart=restart, optimize=False, copy="none")))

    try:
        count = touched.shape[1]
        head, rows = cut(source)
        if count * height > _LONGEST_SIDE or len(rows) != len(touched):
            return None
        # A damaged file can hold values that the standard Huffman tables have no code for.
        if _miniature(_joined(head, image.size, count, rows)) != _miniature(source):
            return None
        column = width, count * height
        for row in np.flatnonzero(touched.any(axis=1)).tolist():
            old = cut(_joined(head, column, 0, rows[row : row + 1])).intervals
            new = cut(_coded_column(head, image, pixels, row, count)).intervals
            units = [pair[bool(due)] for *pair, due in zip(old, new, touched[row], strict=True)]
            (rows[row],) = cut(_joined(head, column, 1, units), restart=0).intervals
        coding, whole = blocks.coding_of(source), _joined(head, image.size, count, rows)
        fitted, progressive = coding != "standard", coding == "progressive"
        return bytes(transcode(whole, optimize=fitted, progressive=progressive, copy="none"))
    except (RuntimeError, ValueError, OSError):
        return None


def _miniature(file: bytes) -> bytes:
    """The picture at an eighth of its size, which is quick to decode."""
    image = blocks.opened(file)
    image.draft(None, (1, 1))
    return image.tobytes()


def _split(file: bytes) -> _Coded:
    found, end = segments.split(file)
    head = [each for each in found if each.marker != DRI]
    return _Coded(head, _RESTART.split(file[head[-1].offset + len(head[-1].data) : end - 2]))


def _header(head: list[Segment], size: tuple[int, int]) -> bytes:
    """The start of a file with these segments, for a picture of another width and height."""
    sides = struct.pack(">HH", size[1], size[0])
    return b"\xff\xd8" + b"".join(
        segments.pack(marker, data[:1] + sides + data[5:] if marker in FRAMES else data)
        for marker, data, _ in head
    )


def _joined(head: list[Segment], size: tuple[int, int], units: int, parts: list[bytes]) -> bytes:
    """A file of restart intervals of so many `units` each."""
    restarts = Segment(DRI, struct.pack(">H", units))
    body = b"".join(part + bytes([0xFF, 0xD0 + at % 8]) for at, part in enumerate(parts))
    return _header([*head[:-1], restarts, head[-1]], size) + body[:-1] + b"\xd9"


def _coded_column(
    head: list[Segment], image: JpegImageFile, pixels: np.ndarray, row: int, count: int
) -> bytes:
    """A row of `count` units as a file that is one unit wide, with a scan for each component.

    Such a scan is just what a grey picture has, so Pillow can code any sampling and any colours.
    """
    unit, scans = blocks.unit_of(image), []
    for component, (identifier, *_, table) in enumerate(image.layer):
        scale = blocks.scale_of(image, component)
        down, across = unit[0] // scale[0], unit[1] // scale[1]
        bands = range(row * down, (row + 1) * down)
        samples = np.vstack(
            [blocks.samples(image, pixels, component, band, 0, count * across) for band in bands]
        )
        stacked = np.vstack(np.hsplit(np.rint(samples).clip(0, 255).astype(np.uint8), count))
        buffer, steps = io.BytesIO(), list(image.quantization[table])
        Image.fromarray(stacked).save(buffer, "JPEG", qtables=[steps])
        if list(blocks.opened(buffer.getvalue()).quantization[0]) != steps:
            raise ValueError("Pillow does not code with this table")
        gray = _split(buffer.getvalue())
        scans += [segments.pack(DHT, data) for data in segments.contents(gray.head, DHT)]
        scans += [segments.pack(SCAN, bytes([1, identifier, 0, 0, 63, 0])), *gray.intervals]
    size = 8 * unit[1], 8 * unit[0] * count
    return b"".join([_header(head[:-1], size), *scans, b"\xff\xd9"])
