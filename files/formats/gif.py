"""GIF: a palette of 256 colours, one of which may be transparent."""

import io
import struct
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO

import numpy as np
from PIL.GifImagePlugin import GifImageFile

from texweave.files import palette
from texweave.files.encoding import Encoding, Extra
from texweave.files.picture import CREDENTIALS_NOTE, Picture, check_size, frames_note, unsaved_note
from texweave.files.pixels import to_rgba

from . import pillow

_SCREEN = 13  # The signature and the screen descriptor take this many bytes.
_EXTENSION, _IMAGE = 0x21, 0x2C
_CONTROL, _COMMENT, _APPLICATION = 0xF9, 0xFE, 0xFF
_ICC, _XMP, _LOOPS = b"ICCRGBG1012", b"XMP DataXMP", (b"NETSCAPE2.0", b"ANIMEXTS1.0")
# XMP is not cut into sub-blocks. This ramp leads a reader that takes it for some to its end.
_XMP_TRAILER = bytes([1, *range(255, -1, -1), 0])
_ASPECT = "the pixels' aspect ratio"


@dataclass
class _Contents:
    """What a file holds besides the pixels of its first frame."""

    frames: int = 0
    icc: bytes | None = None
    xmp: bytes | None = None
    comments: list[bytes] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    notes: tuple[str, ...] = ()


def read(stream: BinaryIO) -> Picture:
    """The first frame."""
    data = stream.read()
    check_size(*struct.unpack_from("<6xHH", data))
    image = GifImageFile(io.BytesIO(data))
    if image.mode == "L" and "transparency" in image.info:  # Pillow drops a palette of greys.
        image.putpalette(np.arange(256, dtype=np.uint8).repeat(3).tobytes())
    picture = pillow.decode(image, Encoding("GIF"))
    found = _sort_out(data)
    comment = b"\n".join(found.comments)
    extras = (Extra(_ASPECT, data[12:13]),) if data[12] else ()
    return replace(
        picture,
        icc=found.icc,
        xmp=found.xmp,
        text=(("Comment", pillow.decode_text(comment)),) if comment else (),
        encoding=replace(picture.encoding, extras=extras),
        notes=frames_note(found.frames) + found.notes + unsaved_note(found.unknown),
    )


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """Pixels whose colours were in the old palette stay exactly as they are."""
    rgba, old = to_rgba(picture.pixels), picture.encoding.palette
    if picture.pixels.ndim == 2:
        old = to_rgba(np.arange(256, dtype=np.uint8)[None]).tobytes()
    entries = np.frombuffer(old, np.uint8).reshape(-1, 4).copy()
    if ((rgba[..., 3] > 0) & (rgba[..., 3] < 255)).any():
        notes.append("GIF cannot hold partial transparency, so it was rounded to all or none")
    clear = rgba[..., 3] < 128
    was_clear = entries[:, 3] < 128
    clear_color = entries[was_clear][0] * (1, 1, 1, 0) if was_clear.any() else 0
    for colors, hidden in ((rgba, clear), (entries, was_clear)):
        colors[..., 3] = 255
        colors[hidden] = clear_color
    if clear.any() and not was_clear.any() and len(entries) == 256:
        entries = entries[:-1]  # This leaves room for the transparent entry.
    indexed = palette.index(rgba, entries.tobytes())
    if indexed.error:
        notes.append("GIF cannot hold more than 256 colours, so some were rounded to the nearest")
    options: dict[str, Any] = {"comment": dict(picture.text).get("Comment", "").encode()}
    if (indexed.palette[:, 3] == 0).any():
        options["transparency"] = int(indexed.palette[:, 3].argmin())
    buffer = io.BytesIO()
    pillow.indexed_image(indexed).save(buffer, "GIF", optimize=False, interlace=False, **options)
    stream.write(_with_metadata(bytearray(buffer.getbuffer()), picture))


def _blocks_start(data: bytes | bytearray) -> int:
    return _SCREEN + _table_size(data[10])


def _table_size(flags: int) -> int:
    return 3 << (flags & 7) + 1 if flags & 0x80 else 0


def _sub_blocks(data: bytes, at: int) -> tuple[list[bytes], int]:
    """The run of sub-blocks from `at` on, and its end."""
    parts = []
    while at < len(data) and data[at]:
        parts.append(data[at + 1 : at + 1 + data[at]])
        at += 1 + data[at]
    return parts, at + 1


def _sort_out(data: bytes) -> _Contents:
    """Walk all the blocks of the file."""
    found, at = _Contents(), _blocks_start(data)
    while at + 2 < len(data) and data[at] in (_EXTENSION, _IMAGE):
        if data[at] == _IMAGE:
            found.frames += 1
            at = _sub_blocks(data, at + 11 + _table_size(int.from_bytes(data[at + 9 : at + 10])))[1]
            continue
        label, start = data[at + 1], at + 3 + len(_XMP)
        parts, at = _sub_blocks(data, at + 2)
        name = parts[0] if parts and label == _APPLICATION else b""
        if label == _COMMENT:
            found.comments.append(b"".join(parts))
        elif name == _ICC:
            found.icc = b"".join(parts[1:])
        elif name == _XMP:
            found.xmp = data[start:at].partition(_XMP_TRAILER[:3])[0]
        elif name.startswith(b"C2PA"):
            found.notes = (CREDENTIALS_NOTE,)
        elif label != _CONTROL and name not in _LOOPS:
            found.unknown.append(f"the extension {name[:8].decode('latin-1') or 'of plain text'}")
    if data[at + 1 :].strip(b"\0;"):
        found.unknown.append("its trailer")
    return found


def _with_metadata(encoded: bytearray, picture: Picture) -> bytearray:
    bodies = []
    if icc := picture.icc:
        parts = (icc[at : at + 255] for at in range(0, len(icc), 255))
        bodies.append(_ICC + b"".join(bytes([len(part)]) + part for part in parts) + b"\0")
    if picture.xmp:
        bodies.append(_XMP + picture.xmp.replace(b"\0", b"") + _XMP_TRAILER)
    for _, aspect, _ in picture.encoding.extras:
        encoded[12:13] = aspect
    if bodies or encoded[12]:
        at = _blocks_start(encoded)
        encoded[at:at] = b"".join(bytes([_EXTENSION, _APPLICATION, 11]) + each for each in bodies)
        encoded[:6] = b"GIF89a"
    return encoded
