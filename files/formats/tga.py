"""TGA, through Pillow. The extension area of version 2 is handled here."""

import io
import struct
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import numpy as np
from PIL.TgaImagePlugin import TgaImageFile

from texweave.core.shared.pixels import has_alpha, split_alpha
from texweave.files.companions import heal_companions
from texweave.files.encoding import PREMULTIPLIED, CodecSettings, Encoding, Extra, saved_as
from texweave.files.measurements import holds_labels
from texweave.files.palette import restore_palette
from texweave.files.picture import Picture, edited_area, unsaved_note
from texweave.files.pixels import (
    join_alpha,
    premultiply,
    premultiply_like,
    unpremultiply,
)

from . import pillow

_SIGNATURE = b"TRUEVISION-XFILE.\0"
_FOOTER, _EXTENSION = 26, 495  # These are their lengths in bytes.
_DESCRIPTOR = 17  # the header's byte whose low four bits count the bits of alpha
_TABLES, _ALPHA_KIND = slice(482, 494), 494  # in the extension area: offsets, and a code
_UNSPECIFIED, _STRAIGHT, _PREMULTIPLIED = 2, 3, 4
_RUN_LENGTH = 8
_SPARE, _DETAILS = "the extra channel", "the author, date and other details"


@dataclass(frozen=True)
class TgaSettings(CodecSettings):
    """How a TGA was compressed."""

    run_length: int = saved_as("compression", 0)  # the header's flag for it, or 0


SETTINGS = TgaSettings


def read(stream: BinaryIO) -> Picture:
    """A fourth channel is alpha only if the header or the extension area says so."""
    data = stream.read()
    extension, lost = _extension_area(data)
    picture = _decode(data)
    color, fourth = split_alpha(picture.pixels)
    kind = extension[_ALPHA_KIND] if extension else _STRAIGHT * bool(data[_DESCRIPTOR] & 15)
    encoding = replace(picture.encoding, settings=TgaSettings(data[2] & _RUN_LENGTH))
    extras = [Extra(_DETAILS, extension)] if any(extension[2 : _TABLES.start]) else []
    if fourth is not None and kind == _PREMULTIPLIED:
        color, fourth = unpremultiply(color, fourth)
        encoding = replace(encoding, extra_sample=PREMULTIPLIED, source=data)
    elif fourth is not None and kind != _STRAIGHT and not encoding.palette:
        if data[16] != 16 and fourth.min() != fourth.max():
            extras.append(Extra(_SPARE, placed=True))
            encoding = replace(encoding, source=data)
        fourth = None
    comment = data[18 : 18 + data[0]].rstrip(b"\0")
    return Picture(
        join_alpha(color, fourth),
        text=(("Comment", pillow.decode_text(comment)),) if comment else (),
        encoding=replace(encoding, extras=tuple(extras)),
        notes=unsaved_note(lost),
    )


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """Run-length coded if the source was, and in its palette where the pixels still allow it."""
    extras = {name: data for name, data, _ in picture.encoding.extras}
    spare = _healed_spare(picture, notes) if _SPARE in extras else None
    pixels, source = join_alpha(picture.pixels, spare), picture.encoding.source
    kind = _UNSPECIFIED if spare is not None else _STRAIGHT * has_alpha(pixels)
    if kind == _STRAIGHT and picture.encoding.extra_sample == PREMULTIPLIED:
        kind = _PREMULTIPLIED
        if source:
            pixels = premultiply_like(pixels, _decode(source).pixels, picture.edited)
        else:
            pixels = premultiply(pixels)
    indexed = restore_palette(picture, notes, alpha=False)
    image = pillow.indexed_image(indexed) if indexed else pillow.to_image(pixels)
    comment = dict(picture.text).get("Comment", "").encode()
    if len(comment) > 255:
        notes.append("TGA cannot hold a comment of more than 255 bytes, so it was cut short")
    options: dict[str, Any] = {"id_section": comment[:255]}
    options["rle"] = bool(picture.encoding.settings_of(TgaSettings).run_length)
    buffer = io.BytesIO()
    image.save(buffer, "TGA", **options)
    body = bytearray(buffer.getbuffer()[:-_FOOTER])
    if spare is not None:
        body[_DESCRIPTOR] &= 0xF0
    blank = struct.pack("<H", _EXTENSION).ljust(_EXTENSION, b"\0") * (kind == _PREMULTIPLIED)
    extension = bytearray(extras.get(_DETAILS, blank))
    if extension:
        extension[_TABLES] = bytes(12)
        extension[_ALPHA_KIND] = kind
    stream.writelines(
        [body, extension, struct.pack("<I4x", len(body) * bool(extension)), _SIGNATURE]
    )


def _decode(data: bytes) -> Picture:
    # Without the signature, Pillow leaves the fourth channel as it is stored.
    return pillow.decode(TgaImageFile(io.BytesIO(data + bytes(_FOOTER))), Encoding("TGA"))


def _extension_area(data: bytes) -> tuple[bytes, list[str]]:
    """The extension area, if there is one, and the names of the other areas that are not kept."""
    if not data.endswith(_SIGNATURE) or len(data) < _FOOTER:
        return b"", []
    at, developer = struct.unpack_from("<II", data, len(data) - _FOOTER)
    area = data[at : at + _EXTENSION] if 0 < at <= len(data) - _EXTENSION else b""
    present = {"the developer's area": developer, "the colour correction table": any(area[482:486])}
    return area, [name for name, there in present.items() if there]


def _healed_spare(picture: Picture, notes: list[str]) -> np.ndarray | None:
    color, spare = split_alpha(_decode(picture.encoding.source).pixels)
    healed = None
    if spare is not None and color.shape == np.atleast_3d(picture.pixels).shape:
        plane, edited = spare[..., 0], edited_area(picture, color)
        healed = heal_companions([plane], picture.pixels, edited, exact=[holds_labels(plane)])
    if healed is None:
        notes.append(f"{_SPARE} no longer fits the picture, so it was left out")
    return None if healed is None else healed[0]
