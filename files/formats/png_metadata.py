"""A PNG's ancillary chunks, to and from the fields of a Picture."""

import contextlib
import struct
import zlib
from dataclasses import dataclass
from typing import Any

from texweave.files.encoding import CodecSettings, Extra, saved_as
from texweave.files.metadata import photoshop
from texweave.files.picture import CREDENTIALS_NOTE, INCH, Picture, list_names, unsaved_note
from texweave.files.spaces import unusual_cicp

from .png_colors import marks_data

Chunks = list[tuple[bytes, memoryview]]

COLOR_CHUNKS = (b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI")
_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
# Apple's iDOT and the animation's chunks describe how the old pixels were stored.
_UNDERSTOOD = {
    *COLOR_CHUNKS, *_TEXTS, b"tRNS", b"iCCP", b"eXIf", b"acTL", b"fcTL", b"fdAT", b"iDOT",
}  # fmt: skip
# Any other chunk may hold a copy of the picture, as those of Fireworks do, so it is not kept.
_KEPT = {
    b"tIME": "the date of the last change",
    b"pHYs": "the pixels' aspect ratio",
    b"bKGD": "the background colour",
    b"sBIT": "the number of significant bits",
    b"sPLT": "the suggested palette",
    b"pCAL": "the calibration of the values",
    b"gIFg": "the chunk gIFg",
    b"gIFx": "the chunk gIFx",
}
_PLACED = {
    b"oFFs": "the position on the page",
    b"sCAL": "the physical scale",
    b"sTER": "the stereo layout",
    b"vpAg": "the page's size",
    b"caNv": "the canvas",
    b"grAb": "the sprite's offset",
    b"npTc": "the nine-patch layout",
}
_BY_LAYOUT = (b"bKGD", b"sBIT", b"pCAL")  # These are true only for one depth and colour type.
_LIGHT_LEVELS = {b"mDCV": "the mastering display", b"cLLI": "the content's light level"}
_XMP_KEYWORD = "XML:com.adobe.xmp"
_RAW_PROFILE = "Raw profile type "  # ImageMagick and GIMP store EXIF and IPTC so, in hex.
_RAW_KINDS = ("exif", "app1", "xmp", "icc", "icm", "iptc", "8bim")
# ImageMagick copies each EXIF tag into a text. A turn or a new size makes these untrue.
_PLACED_TEXTS = ("exif:Orientation", "exif:PixelX", "exif:PixelY", "exif:Subject")
_THUMBNAIL_TEXTS = "exif:thumbnail:"
# All the compressed chunks of a file together may unpack to so many bytes, and so many more for
# each byte of its ancillary chunks, up to the most. Real texts and profiles shrink by much less.
_ALWAYS_INFLATED, _INFLATED_A_BYTE, _MOST_INFLATED = 1 << 22, 16, 1 << 26


@dataclass(frozen=True)
class PngSettings(CodecSettings):
    """How a PNG gave its transparency and its colours."""

    color_key: tuple[int, ...] = saved_as("color_key", ())  # the colour that stood for "clear"
    color_chunks: tuple[tuple[str, bytes], ...] = saved_as("color_chunks", ())  # gAMA and the like


def chunk(kind: bytes, data: bytes) -> bytes:
    """One chunk as it stands in a file."""
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def profile_chunk(icc: bytes) -> bytes:
    """An iCCP chunk."""
    return chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(icc))


def sort_out(
    found: Chunks, faults: list[str], layout: bytes
) -> tuple[dict[str, Any], tuple[Extra, ...], tuple[str, ...]]:
    """The fields of a Picture, its extras and its notes. `layout` is the depth and colour type."""
    first = {kind: bytes(data) for kind, data in reversed(found)}
    lost, inflater = list(faults), _Inflater(sum(len(data) for _, data in found))
    icc = None
    if b"iCCP" in first:
        icc = inflater.inflate(first[b"iCCP"].partition(b"\0")[2][1:])
        lost += [] if icc else ["the damaged colour profile"]
    texts, extras = _texts(found, inflater, lost)
    fields = _fields(first, texts, lost)
    fields["icc"] = icc or fields["icc"]
    for kind, data in found:
        if kind == b"pHYs" and "dpi" in fields:
            continue
        if name := _KEPT.get(kind) or _PLACED.get(kind):
            square = kind == b"pHYs" and data[:4] == data[4:8]
            placed = kind in _PLACED or (kind == b"pHYs" and not square)
            extras.append(Extra(name, layout + chunk(kind, bytes(data)), placed))
        elif kind not in _UNDERSTOOD and kind != b"caBX":
            lost.append(f"the chunk {kind.decode('latin-1')}")
    extras += [Extra(name) for kind, name in _LIGHT_LEVELS.items() if kind in first]
    if marks_data(first):
        extras.append(Extra("the gamma"))
    if first.get(b"cICP", b"")[3:] == b"\0":
        extras.append(Extra("the narrow range of its values"))
    notes = (CREDENTIALS_NOTE,) if b"caBX" in first else ()
    return fields, tuple(extras), notes + unsaved_note(lost)


def chunks(picture: Picture, layout: bytes, notes: list[str]) -> tuple[list[bytes], list[bytes]]:
    """The chunks of a fitted picture: those that precede a palette, and the others."""
    early, late, lost = [], [], []
    colors = dict(picture.encoding.settings_of(PngSettings).color_chunks)
    # The source's own chunk also gives the range, and may name a space that is taken for sRGB.
    if unusual_cicp(tuple(colors.get("cICP", b"")[:2])) != picture.cicp:
        colors["cICP"] = bytes([*picture.cicp, 0, 1]) if picture.cicp else b""
    if picture.icc:
        early.append(profile_chunk(picture.icc))
    for kind, data in colors.items():
        if data and not (kind == "sRGB" and picture.icc):
            early.append(chunk(kind.encode(), data))
    if picture.dpi:
        late.append(chunk(b"pHYs", struct.pack(">IIB", *(round(d / INCH) for d in picture.dpi), 1)))
    if picture.exif:
        late.append(chunk(b"eXIf", picture.exif))
    if picture.xmp:
        late.append(chunk(b"iTXt", _XMP_KEYWORD.encode() + bytes(5) + picture.xmp))
    if block := picture.photoshop:
        digits = block.hex("\n", -36)
        late.append(_text_chunk(_RAW_PROFILE + "iptc", f"\niptc\n{len(block):8}\n{digits}\n"))
    late += [_text_chunk(keyword, text) for keyword, text in picture.text]
    for name, data, _ in picture.encoding.extras:
        old_layout, whole, own = data[:2], data[2:], data[6:10]
        if own in _BY_LAYOUT and old_layout != layout:
            lost.append(name)
        elif not (own == b"pHYs" and picture.dpi):
            (early if own == b"sBIT" else late).append(whole)
    if lost:
        notes.append(
            f"the pixels are stored in another way, so this was left out: {list_names(lost)}"
        )
    return early, late


class _Inflater:
    """Unpacks the compressed chunks of one file, up to a limit on them all."""

    def __init__(self, size: int) -> None:
        self._room = min(_ALWAYS_INFLATED + _INFLATED_A_BYTE * size, _MOST_INFLATED)

    def inflate(self, data: bytes) -> bytes | None:
        """The content, or None if it is damaged or too large."""
        stream = zlib.decompressobj()
        try:
            content = stream.decompress(data, self._room + 1)
        except zlib.error:
            self._room = max(self._room - 1032 * len(data), 0)  # Deflate expands no further.
            return None
        self._room = max(self._room - len(content), 0)
        return content if stream.eof else None


def _texts(
    found: Chunks, inflater: _Inflater, lost: list[str]
) -> tuple[list[tuple[str, str]], list[Extra]]:
    """Keywords and their texts, and the chunks that stay whole, such as those with a language."""
    texts, whole = [], []
    for kind, data in found:
        if kind not in _TEXTS:
            continue
        name, _, rest = bytes(data).partition(b"\0")
        keyword, language = name.decode("latin-1"), b""
        body: bytes | None = rest
        if kind == b"iTXt":
            language, _, body = [*rest[2:].split(b"\0", 2), b"", b""][:3]
            body = inflater.inflate(body) if rest[:1] != b"\0" else body
        elif kind == b"zTXt":
            body = inflater.inflate(rest[1:])
        placed = keyword.startswith(_PLACED_TEXTS)
        if body is None:
            lost.append(f"the damaged or oversized text {keyword!r}")
        elif placed or (language and not keyword.startswith((_XMP_KEYWORD, _RAW_PROFILE))):
            stored = bytes(2) + chunk(kind, bytes(data))
            whole.append(Extra(f"the text {keyword!r}", stored, placed))
        else:
            texts.append(
                (keyword, body.decode("utf-8" if kind == b"iTXt" else "latin-1", "replace"))
            )
    return texts, whole


def _fields(
    first: dict[bytes, bytes], texts: list[tuple[str, str]], lost: list[str]
) -> dict[str, Any]:
    raw = {}
    for keyword, text in texts:
        if keyword.startswith(_RAW_PROFILE):
            name = keyword.removeprefix(_RAW_PROFILE).lower()
            with contextlib.suppress(ValueError, IndexError):
                raw[name] = bytes.fromhex(text.split(maxsplit=2)[2])
            if name not in raw or name not in _RAW_KINDS:
                lost.append(f"the text {keyword!r}")
    captions = raw.get("iptc", b"").removeprefix(b"Photoshop 3.0\0")
    if captions.startswith(photoshop.SIGNATURES):
        raw["8bim"], captions = captions, b""
    apart = (_XMP_KEYWORD, _RAW_PROFILE, _THUMBNAIL_TEXTS)
    fields: dict[str, Any] = {
        "exif": first.get(b"eXIf") or raw.get("exif") or raw.get("app1"),
        "xmp": dict(texts).get(_XMP_KEYWORD, "").encode() or raw.get("xmp"),
        "icc": raw.get("icc") or raw.get("icm"),
        "photoshop": photoshop.kept(raw.get("8bim"), captions),
        "text": tuple(pair for pair in texts if not pair[0].startswith(apart)),
    }
    for field, name in (("exif", "EXIF block"), ("xmp", "XMP packet")):
        if field in raw and raw[field].removeprefix(b"Exif\0\0") not in (fields[field] or b""):
            lost.append(f"a second {name}")
    if first.get(b"pHYs", b"")[8:] == b"\1":
        fields["dpi"] = tuple(dots * INCH for dots in struct.unpack(">IIx", first[b"pHYs"]))
    if len(first.get(b"cICP", b"")) == 4:
        fields["cicp"] = tuple(first[b"cICP"][:2])
    return fields


def _text_chunk(keyword: str, text: str) -> bytes:
    name = keyword.encode("latin-1", "replace")[:79]
    try:
        return chunk(b"tEXt", name + b"\0" + text.encode("latin-1"))
    except UnicodeEncodeError:
        return chunk(b"iTXt", name + bytes(5) + text.encode())
