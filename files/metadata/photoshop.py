"""Photoshop's image resources, in which JPEG and TIFF files keep IPTC captions and paths."""

import struct
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .previews import holds_picture

_OWN = b"8BIM"
SIGNATURES = (_OWN, b"MeSa", b"PHUT", b"AgHg", b"DCSR")  # ImageReady, Lightroom and others too
_IPTC, _IPTC_DIGEST = 0x0404, 0x0425
_RESOLUTION, ICC, EXIF, XMP = 0x03ED, 0x040F, 0x0422, 0x0424
_THUMBNAILS = (0x0409, 0x040C)
_LEFT_OUT = frozenset({*_THUMBNAILS, ICC, EXIF, 0x0423, XMP})  # A Picture holds the others apart.
_PLACES = {
    **dict.fromkeys(range(2000, 3000), "Photoshop's paths"),
    0x0401: "Photoshop's paths",
    0x0408: "Photoshop's guides",
    0x041A: "Photoshop's slices",
}
_IPTC_PICTURES = {
    (2, 125),
    (2, 200),
    (2, 201),
    (2, 202),
    (8, 10),
}  # previews, and the object itself
_IPTC_PREAMBLE = {(1, 0), (1, 90), (2, 0)}  # its versions and its character set


class _Resource(NamedTuple):
    """One resource. Only Photoshop's own have a `code` that means anything here."""

    code: int | None
    head: bytes  # its signature, number and padded Pascal name
    data: bytes


def kept(
    block: bytes | None, records: bytes | None = None, *, resolution: bool = True
) -> bytes | None:
    """All but thumbnails. `records` is IPTC found outside the block, which takes precedence."""
    resources = list(_resources(block))
    if records:
        resources = [each for each in resources if each.code != _IPTC]
        resources.append(_Resource(_IPTC, _OWN + struct.pack(">H2x", _IPTC), records))
    return _pack(
        each._replace(data=_without_preview(each.data)) if each.code == _IPTC else each
        for each in resources
        if each.code not in _LEFT_OUT and (resolution or each.code != _RESOLUTION)
    )


def without_pictures(block: bytes | None) -> bytes:
    """The block without any resource that holds a picture: a thumbnail, or a plug-in's data."""
    resources = (each for each in _resources(block) if each.code not in _THUMBNAILS)
    return _pack(each for each in resources if not holds_picture(each.data)) or b""


def without_places(block: bytes | None) -> tuple[bytes | None, list[str]]:
    """The block without the resources that hold coordinates, and the names of those."""
    resources = list(_resources(block))
    # Photoshop writes an empty list of guides, of 16 bytes, into every file.
    names = [_PLACES[code] for code, _, data in resources if code in _PLACES and len(data) > 16]
    return _pack(each for each in resources if each.code not in _PLACES), names


def resource(block: bytes | None, wanted: int) -> bytes | None:
    """The data of one resource."""
    return next((data for code, _, data in _resources(block) if code == wanted), None)


def iptc(block: bytes | None) -> bytes | None:
    """The IPTC records alone."""
    return resource(block, _IPTC)


def matters(block: bytes | None) -> bool:
    """Whether there is more than the empty stubs that phones write, and the resolution."""
    others = {each.code for each in _resources(block)} - {_IPTC, _IPTC_DIGEST, _RESOLUTION}
    return bool(others or {kind for kind, _ in _records(iptc(block) or b"")} - _IPTC_PREAMBLE)


def _pack(resources: Iterable[_Resource]) -> bytes | None:
    parts = (
        head + struct.pack(">I", len(data)) + data + bytes(len(data) % 2)
        for _, head, data in resources
    )
    return b"".join(parts) or None


def _resources(block: bytes | None) -> Iterator[_Resource]:
    at = 0
    while block and block.startswith(SIGNATURES, at) and at + 12 <= len(block):
        name_end = at + 6 + (block[at + 6] + 2) // 2 * 2
        size = int.from_bytes(block[name_end : name_end + 4])
        end = name_end + 4 + size
        if end > len(block):
            return
        code = int.from_bytes(block[at + 4 : at + 6]) if block.startswith(_OWN, at) else None
        yield _Resource(code, block[at:name_end], block[end - size : end])
        at = end + size % 2


def _records(records: bytes) -> Iterator[tuple[tuple[int, int], bytes]]:
    """Each IPTC data set's two numbers, and all its bytes."""
    at = 0
    while at + 5 <= len(records) and records[at] == 0x1C:
        size, body = int.from_bytes(records[at + 3 : at + 5]), at + 5
        if size & 0x8000:  # A long record gives the length of its size field instead.
            body += size & 0x7FFF
            size = int.from_bytes(records[at + 5 : body])
        yield (records[at + 1], records[at + 2]), records[at : body + size]
        at = body + size


def _without_preview(records: bytes) -> bytes:
    return b"".join(whole for kind, whole in _records(records) if kind not in _IPTC_PICTURES)
