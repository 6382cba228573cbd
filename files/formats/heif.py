"""What a HEIC or AVIF file holds besides its picture, its profile, its EXIF and its XMP."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from texweave.files.encoding import Extra, saved_as
from texweave.files.picture import CREDENTIALS_NOTE, VIDEO_NOTE, Picture, check_size, unsaved_note

from . import boxes
from .budget import LossySettings

IDENTITY_MATRIX, BT601_MATRIX = 0, 6  # ITU-T H.273

_C2PA = bytes.fromhex("d8fec3d61b0e483c92975828877ec481")  # the name of its `uuid` box
_STRUCTURE = (b"ftyp", b"meta", b"mdat", b"free", b"skip", b"moov", b"etyp")
_PICTURES = (b"av01", b"hvc1", b"grid", b"iovl", b"iden", b"jpeg", b"avc1", b"unci")
_APPLIED = (
    b"ispe", b"pixi", b"colr", b"av1C", b"hvcC", b"clap", b"irot", b"imir", b"a1op", b"a1lx",
    b"lsel", b"rloc", b"free",
)  # fmt: skip
_INHERITED = (b"av1C", b"hvcC", b"colr")
# The EXIF orientation of each quarter turn anticlockwise: alone, then mirrored in either axis.
_ORIENTATIONS = {None: (1, 8, 3, 6), 0: (4, 5, 2, 7), 1: (2, 7, 4, 5)}
_KEPT = {
    b"clli": "the content's light level",
    b"mdcv": "the mastering display",
    b"cclv": "the content's colour volume",
    b"amve": "the viewing environment",
    b"reve": "the viewing environment",
    b"ndwt": "the level of diffuse white",
    b"crtt": "the date of creation",
    b"mdft": "the date of the last change",
    b"udes": "the description",
    b"altt": "the text for screen readers",
    b"cmex": "the camera's position",
}
_PLACED = {b"pasp": "the pixels' aspect ratio", b"cmin": "the camera's intrinsic matrix"}
_MOST_KEPT = 32  # A file has one of each, or one for each language.


@dataclass(frozen=True)
class HeifSettings(LossySettings):
    """How a HEIC or an AVIF was compressed."""

    subsampling: str = saved_as("subsampling", "")  # "4:2:0" and the like
    tile_size: int = saved_as("tile_size", 0)  # the side of the tiles, if the picture was a grid


class Container(NamedTuple):
    """What the boxes say."""

    properties: dict[bytes, bytes]  # the picture's; a `colr` goes by its own kind, such as `nclx`
    extras: tuple[Extra, ...]
    notes: tuple[str, ...]
    coded_size: int  # the bytes of the file, but for any video
    tile_size: int  # the longer side of its tiles, if it is a grid


def survey(data: bytes) -> Container:
    """Go through a file's boxes, items and properties."""
    meta = boxes.meta_boxes(data)
    items, primary = boxes.items(meta), boxes.primary_item(meta)
    own = items[primary].properties if primary in items else []
    # A grid inherits the coding and the colours of its tiles.
    tiles = (to for kind, by, to in boxes.references(meta) if (kind, by) == (b"dimg", primary))
    parts = [items[each].properties for each in next(tiles, []) if each in items]
    inherited = [each for part in parts[:1] for each in part if each[0] in _INHERITED]
    tile = dict(parts[0]).get(b"ispe", b"") if len(parts) > 1 else b""
    properties = dict(
        (body[:4], body[4:]) if kind == b"colr" else (kind, body) for kind, body in inherited + own
    )
    if size := properties.get(b"ispe"):
        check_size(*_size(size))
    extras: list[Extra] = []
    lost = _other_items(items, primary, meta)
    for kind, body in own:
        name = _KEPT.get(kind) or _PLACED.get(kind)
        if name and len(extras) < _MOST_KEPT:
            if not (kind == b"pasp" and body[:4] == body[4:]):
                extras.append(Extra(name, boxes.box(kind, body), placed=kind in _PLACED))
        elif kind not in _APPLIED:
            lost.append(f"the property {kind.decode('latin-1')}")
    notes, coded_size = [], 0
    for kind, body in boxes.split(data):
        if kind in _STRUCTURE:
            coded_size += len(body) + 8
        elif kind == b"mpvd":
            notes.append(VIDEO_NOTE)
        elif kind == b"uuid" and body.startswith(_C2PA):
            notes.append(CREDENTIALS_NOTE)
        else:
            lost.append(f"the box {kind.decode('latin-1')}")
    return Container(
        properties, tuple(extras), (*notes, *unsaved_note(lost)), coded_size, max(_size(tile))
    )


def _size(ispe: bytes) -> tuple[int, int]:
    return int.from_bytes(ispe[4:8]), int.from_bytes(ispe[8:12])


def orientation(properties: Mapping[bytes, bytes]) -> int:
    """The picture's rotation and mirroring, as an EXIF orientation."""
    mirror = properties[b"imir"][0] & 1 if b"imir" in properties else None
    return _ORIENTATIONS[mirror][properties.get(b"irot", b"\0")[0] & 3]


def metadata(data: bytes, properties: Mapping[bytes, bytes]) -> dict[str, bytes]:
    """The picture's profile, EXIF and XMP, under Pillow's names for them."""
    meta, found = boxes.meta_boxes(data), {}
    if profile := properties.get(b"prof") or properties.get(b"rICC"):
        found["icc_profile"] = profile
    primary = boxes.primary_item(meta)
    others = {
        by for kind, by, to in boxes.references(meta) if kind == b"cdsc" and primary not in to
    }
    for number, (kind, content_type, _) in boxes.items(meta).items():
        name = "exif" if kind == b"Exif" else "xmp" if b"rdf+xml" in content_type else None
        if name and name not in found and number not in others:
            block = boxes.item_data(data, meta, number)
            # EXIF starts with the offset of its TIFF header.
            found[name] = block[4 + int.from_bytes(block[:4]) :] if name == "exif" else block
    return found


def picture_size(coded_size: int, info: Mapping[Any, Any], pictures: int) -> int:
    """The bytes of one picture, without the metadata in `info`, which is added after coding."""
    metadata = sum(len(info.get(key) or b"") for key in ("icc_profile", "exif", "xmp"))
    return max((coded_size - metadata) // pictures, 1)


def with_extras(encoded: bytes, picture: Picture) -> bytes:
    """An encoder's file, with the properties that `survey` kept."""
    return boxes.with_properties(encoded, [data for _, data, _ in picture.encoding.extras])


def color_codes(picture: Picture) -> tuple[int, int]:
    """The primaries and transfer to record: the picture's, "unspecified", or sRGB's."""
    return picture.cicp or ((2, 2) if picture.icc else (1, 13))


def crop(clap: bytes, shape: tuple[int, ...]) -> tuple[slice, slice] | None:
    """The rows and columns of the stored picture that a clean aperture shows, if it is sound."""
    if len(clap) != 32:
        return None
    numbers = struct.unpack(">4IiIiI", clap)
    if not all(numbers[1::2]):
        return None
    width, height, across, down = (numbers[at] / numbers[at + 1] for at in range(0, 8, 2))
    spans = []
    for side, length, offset in ((shape[0], height, down), (shape[1], width, across)):
        start = round(offset + (side - length) / 2 - 1e-6)  # The offset is that of the centre.
        spans.append(slice(max(start, 0), min(start + round(length), side)))
    return (spans[0], spans[1]) if all(each.start < each.stop for each in spans) else None


def _other_items(items: dict[int, boxes.Item], primary: int, meta: dict[bytes, bytes]) -> list[str]:
    """The names of the items that are not kept, other than thumbnails and further frames."""
    names = []
    for number, (kind, content_type, properties) in items.items():
        role = dict(properties).get(b"auxC", b"")[boxes.FLAGS :]
        if kind == b"tmap" or b"gainmap" in role:
            names.append("the HDR gain map")
        elif b"depth" in role or b"auxid:2" in role:
            names.append("the depth map")
        elif role and b"alpha" not in role and b"auxid:1" not in role:
            names.append("the mattes")
        elif kind == b"mime" and b"rdf+xml" not in content_type:
            names.append(f"the item of type {content_type.decode('latin-1')}")
        elif kind not in (*_PICTURES, b"Exif", b"mime") and number != primary:
            names.append(f"the item {kind.decode('latin-1').strip()}")
    return names + [f"the box {kind.decode()}" for kind in (b"xml ", b"bxml") if kind in meta]
