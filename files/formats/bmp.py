"""BMP. Alpha and a profile need the version 5 header, which Pillow does not write."""

import io
import struct
from dataclasses import replace
from typing import BinaryIO

from PIL import Image
from PIL.BmpImagePlugin import BmpImageFile

from texweave.core.shared.pixels import has_alpha
from texweave.files.encoding import Encoding
from texweave.files.errors import Refusal
from texweave.files.palette import restore_one_bit, restore_palette
from texweave.files.picture import INCH, Picture, check_size, unsaved_note
from texweave.files.pixels import to_rgb

from . import bit_fields, pillow

_FILE_HEADER = 14
_HEADERS = (12, 40, 52, 56, 64, 108, 124)
_CORE_HEADER, _OLD_HEADER, _, _ALPHA_HEADER, _OS2_HEADER, _V4_HEADER, _V5_HEADER = _HEADERS
_EMBEDDED, _LINKED, _SRGB, _CALIBRATED = b"DEBM", b"KNIL", b"BGRs", bytes(4)
_BIT_FIELDS, _ALPHA_BIT_FIELDS = 3, 6
_UNREAD = {4: "JPEG", 5: "PNG", 11: "CMYK", 12: "CMYK", 13: "CMYK"}
_UNREAD_IN_OS2 = {3: "Huffman", 4: "24-bit run-length"}


def read(stream: BinaryIO) -> Picture:
    """The pixels, resolution and embedded profile."""
    data = stream.read()
    header = data[_FILE_HEADER : _FILE_HEADER + _V5_HEADER].ljust(_V5_HEADER, b"\0")
    length, bits, compression = header[0], *struct.unpack_from("<HI", header, 14)
    if length not in _HEADERS:
        raise Refusal(f"BMP with OS/2's header of {length} bytes is not supported")
    if length == _CORE_HEADER:
        return pillow.decode(BmpImageFile(io.BytesIO(data)), Encoding("BMP"))
    unread = _UNREAD_IN_OS2 if length == _OS2_HEADER else _UNREAD
    if compression in unread:
        raise Refusal(f"BMP with {unread[compression]} compression is not supported")
    if bits in (2, 64):
        raise Refusal(f"BMP of {bits} bits a pixel is not supported")
    if compression in (_BIT_FIELDS, _ALPHA_BIT_FIELDS) and bits in (16, 24, 32):
        picture = _from_bit_fields(data, header)
    else:
        picture = pillow.decode(BmpImageFile(io.BytesIO(data)), Encoding("BMP"))
    space, icc, lost = header[56:60] if length >= _V4_HEADER else _SRGB, None, []
    if space == _EMBEDDED:
        offset, size = struct.unpack_from("<II", header, 112)
        icc = data[_FILE_HEADER + offset :][:size]
    elif space == _LINKED:
        lost.append("the link to its colour profile")
    elif space == _CALIBRATED and any(header[60:_V4_HEADER]):
        lost.append("its primaries and gamma")
    across, down = (dots * INCH for dots in struct.unpack_from("<ii", header, 24))
    return replace(picture, icc=icc, dpi=(across, down), notes=unsaved_note(lost))


def _from_bit_fields(data: bytes, header: bytes) -> Picture:
    """Pillow knows only a few of the masks that a file may have."""
    length, width, height, bits, compression = struct.unpack_from("<Iii2xHI", header)
    check_size(width, abs(height))
    masks = struct.unpack_from("<4I", header, _OLD_HEADER)
    if not (masks[3] and (length >= _ALPHA_HEADER or compression == _ALPHA_BIT_FIELDS)):
        masks = masks[:3]
    body = memoryview(data)[int.from_bytes(data[10:14], "little") :]
    pixels = bit_fields.unpack(
        body, (abs(height), width), (width * bits + 31) // 32 * 4, bits, masks
    )
    return Picture(pixels[::-1] if height > 0 else pixels, encoding=Encoding("BMP"))


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """Keeps a palette or a single bit where the pixels still allow it."""
    alpha = has_alpha(picture.pixels)
    if (is_white := restore_one_bit(picture, notes)) is not None:
        image = Image.fromarray(is_white)
    elif indexed := restore_palette(picture, notes, alpha=False):
        image = pillow.indexed_image(indexed)
    else:
        image = pillow.to_image(to_rgb(picture.pixels) if alpha else picture.pixels)
    buffer = io.BytesIO()
    image.save(buffer, "BMP", dpi=picture.dpi or (0, 0))
    if alpha or picture.icc:
        stream.writelines(_as_version_5(buffer.getbuffer(), alpha, picture.icc or b""))
    else:
        stream.write(buffer.getbuffer())


def _as_version_5(old: memoryview, alpha: bool, icc: bytes) -> list[bytes | memoryview]:
    """The parts of the same file with the longer header."""
    growth, body = _V5_HEADER - _OLD_HEADER, old[_FILE_HEADER + _OLD_HEADER :]
    (pixels_at,) = struct.unpack_from("<I", old, 10)
    header = bytearray(old[_FILE_HEADER : _FILE_HEADER + _OLD_HEADER]) + bytes(growth)
    struct.pack_into("<I", header, 0, _V5_HEADER)
    if alpha:
        struct.pack_into("<I", header, 16, _BIT_FIELDS)
        struct.pack_into("<4I", header, 40, 0xFF0000, 0xFF00, 0xFF, 0xFF000000)
    header[56:60] = _EMBEDDED if icc else _SRGB
    struct.pack_into("<III", header, 108, 4, _V5_HEADER + len(body) if icc else 0, len(icc))
    start = struct.pack("<2sI4xI", b"BM", len(old) + growth + len(icc), pixels_at + growth)
    return [start, bytes(header), body, icc]
