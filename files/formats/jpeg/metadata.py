"""A JPEG's application segments and comments, to and from the fields of a Picture."""

import re
import struct
from collections.abc import Iterator
from typing import Any

from texweave.files.encoding import Extra
from texweave.files.metadata import exif, photoshop, previews, xmp
from texweave.files.picture import CREDENTIALS_NOTE, Picture, unsaved_note

from .. import pillow
from . import multi_picture, segments
from .segments import APP0, APP1, APP2, APP11, APP13, COMMENT, LONGEST, Segment, contents, pack

_UNDERSTOOD = (
    (APP0, (segments.JFIF, b"JFXX\0")),
    (APP1, (segments.EXIF, segments.XMP, segments.EXTENDED_XMP)),
    (APP2, (segments.ICC, segments.MPF, multi_picture.ISO_GAIN_MAP, b"\xff\xd8\xff")),
    (APP13, (segments.PHOTOSHOP,)),
    (COMMENT, (b"",)),
)
# Makers' segments that hold settings and dates. An unknown one may hold a preview, or a thermal
# camera's raw picture, so it is not kept.
_HARMLESS = {
    0xE0: (b"AVI1", b"II\x1a\0\0\0HEAPJPGM", b"MM\0\0\0\x1aHEAPJPGM", b"Ocad", b"AMPF"),
    0xE3: (b"Meta\0", b"META\0"),
    0xE4: (b"SCALADO",),
    0xE5: (b"RMETA\0", b"ssuniqueid"),
    0xE6: (b"EPPIM\0", b"NITF\0", b"TDHD", b"GoPro\0"),
    0xE7: (b"PENTAX ", b"HUAWEI\0", b"\x1aQualcomm Camera Attributes"),
    0xE9: (b"Media Jukebox\0",),
    0xEA: (b"UNICODE\0", b"AROT\0"),
    0xEC: (b"",),  # Ducky, and the "picture info" of cameras from before EXIF
    0xED: (b"Adobe_CM",),
    0xEF: (b"Q", b"TEXT"),
}
_PER_INCH = {1: 1.0, 2: 2.54}


def fields(found: list[Segment]) -> dict[str, Any]:
    """The fields of a Picture that the segments give."""
    comment = b"\n".join(contents(found, COMMENT)).rstrip(b"\0")
    profile = sorted(contents(found, APP2, segments.ICC))  # Each part starts with its number.
    return {
        "icc": b"".join(part[2:] for part in profile),
        "exif": _exif_block(found),
        "xmp": next(iter(contents(found, APP1, segments.XMP)), None),
        "photoshop": photoshop.kept(b"".join(contents(found, APP13, segments.PHOTOSHOP))),
        "dpi": _density(_jfif(found)),
        "text": (("Comment", pillow.decode_text(comment)),) if comment else (),
    }


def sort_out(found: list[Segment]) -> tuple[tuple[Extra, ...], tuple[str, ...]]:
    """The other segments: those that go back into a JPEG, and notes on those that do not."""
    extras, unknown, notes = [], [], []
    has_credentials = _has_credentials(found)
    for segment in found:
        marker, data, _ = segment
        if not segment.is_metadata or not data.strip(b"\0"):
            continue
        if any(marker == known and data.startswith(names) for known, names in _UNDERSTOOD):
            continue
        if marker == APP11 and data.startswith(b"JP") and has_credentials:
            notes = [CREDENTIALS_NOTE]
        elif data.startswith(_HARMLESS.get(marker, ())) and not previews.holds_picture(data):
            extras.append(Extra(_name(segment), pack(marker, data)))
        else:
            unknown.append(_name(segment))
    if contents(found, APP1, segments.EXTENDED_XMP):
        notes.append("the file's extended XMP, which can hold a copy of the picture, is not saved")
    if len(contents(found, APP1, segments.XMP)) > 1:
        unknown.append("a second XMP packet")
    if any(map(_starts_exif, contents(found, APP1, segments.EXIF)[1:])):
        unknown.append("a second EXIF block")
    return tuple(extras), (*notes, *unsaved_note(unknown))


def packed(picture: Picture, has_jfif: bool, notes: list[str]) -> Iterator[bytes]:
    """The segments for a fitted picture. `has_jfif` is false where its colours rule JFIF out."""
    old = segments.split(picture.encoding.source, whole=False)[0]
    if has_jfif:
        yield from _jfif_segment(picture, old)
    block = picture.exif
    if block and len(block) > LONGEST - 6:
        block = exif.shrink(block, LONGEST - 6)
        notes.append("JPEG cannot hold more than 64 kB of EXIF, so its largest tags were left out")
    if block:
        yield pack(APP1, b"Exif\0\0" + block)
    packet, room = picture.xmp or b"", LONGEST - len(segments.XMP)
    if len(packet) > room:
        packet = xmp.without_padding(packet)
    if len(packet) > room:
        notes.append("JPEG cannot hold more than 64 kB of XMP, so the XMP was left out")
    elif packet:
        yield pack(APP1, segments.XMP + packet)
    parts = _cut(picture.icc, LONGEST - len(segments.ICC) - 2)
    if len(parts) > 255:
        notes.append("JPEG cannot hold a colour profile of more than 16 MB, so it was left out")
        parts = []
    for number, part in enumerate(parts, 1):
        yield pack(APP2, segments.ICC + bytes([number, len(parts)]) + part)
    for part in _cut(picture.photoshop, LONGEST - len(segments.PHOTOSHOP)):
        yield pack(APP13, segments.PHOTOSHOP + part)
    yield from (data for _, data, _ in picture.encoding.extras)
    comments = contents(old, COMMENT)
    if picture.text != fields(old)["text"]:
        comments = _cut(dict(picture.text).get("Comment", "").encode(), LONGEST)
    yield from (pack(COMMENT, comment) for comment in comments)


def _cut(data: bytes | None, room: int) -> list[bytes]:
    return [data[at : at + room] for at in range(0, len(data), room)] if data else []


def _starts_exif(content: bytes) -> bool:
    return content[1:5] in (b"II*\0", b"MM\0*")


def _exif_block(found: list[Segment]) -> bytes | None:
    """A block that is too long for one segment runs on in the next."""
    first, *rest = contents(found, APP1, segments.EXIF) or [b""]
    return b"".join([first[1:], *(part[1:] for part in rest if not _starts_exif(part))]) or None


def _has_credentials(found: list[Segment]) -> bool:
    first = next((each for each in found if each.marker == APP11 and each.data[:2] == b"JP"), None)
    return first is not None and b"c2pa" in first.data[:64]


def _name(segment: Segment) -> str:
    word = re.match(rb"[A-Za-z][\w ]{2,19}", segment.data)
    known_as = f" ({word[0].decode().strip()})" if word else ""
    return f"the segment APP{segment.marker - APP0}{known_as}"


def _jfif(found: list[Segment]) -> bytes:
    """The JFIF segment as far as its thumbnail, or nothing."""
    whole = segments.JFIF + next(iter(contents(found, APP0, segments.JFIF)), b"")
    return whole[: segments.JFIF_FIELDS] if len(whole) >= segments.JFIF_FIELDS else b""


def _density(jfif: bytes) -> tuple[float, float] | None:
    unit, across, down = struct.unpack(">7xBHH", jfif or bytes(segments.JFIF_FIELDS))
    return (across * _PER_INCH[unit], down * _PER_INCH[unit]) if unit in _PER_INCH else None


def _jfif_segment(picture: Picture, old: list[Segment]) -> Iterator[bytes]:
    """The source's own, or its lack of one, for as long as the resolution is the source's."""
    jfif, dpi = _jfif(old), picture.dpi
    if not old or picture.encoding.dpi != dpi:
        density = [1, *map(round, dpi)] if dpi and 1 <= min(dpi) <= max(dpi) < 65535 else [0, 1, 1]
        jfif = segments.JFIF + struct.pack(">BBBHH", 1, 1, *density)
    if jfif:
        yield pack(APP0, jfif + bytes(2))
