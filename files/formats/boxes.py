"""The boxes of ISO/IEC 14496-12, and the little of HEIF (23008-12) that its codecs leave out."""

import io
import struct
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

FLAGS = 4  # A "full" box starts with this many bytes of version and flags.
_IN_FILE = 0
_MOST = 1 << 16  # No list in a real file is longer, and a hostile one could be endless.


class Item(NamedTuple):
    """An entry of the item list."""

    kind: bytes
    content_type: bytes
    properties: list[tuple[bytes, bytes]]


class _Location(NamedTuple):
    """The (offset, size) of each part of an item: in the file, or else in the `idat` box."""

    method: int
    extents: list[tuple[int, int]]


def split(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each box's type and body."""
    at = 0
    for _ in range(_MOST):
        if at + 8 > len(data):
            return
        size, kind = struct.unpack_from(">I4s", data, at)
        start = at + 8
        if size == 1:
            size, start = int.from_bytes(data[start : start + 8]), start + 8
        at = at + max(size, 8) if size else len(data)
        yield kind, data[start:at]


def box(kind: bytes, body: bytes) -> bytes:
    """One box as it stands in a file."""
    return struct.pack(">I4s", len(body) + 8, kind) + body


def descend(data: bytes, *path: bytes) -> bytes:
    """The body of the first box that these types lead to, or nothing."""
    for wanted in path:
        data = next((body for kind, body in split(data) if kind == wanted), b"")
    return data


def meta_boxes(data: bytes) -> dict[bytes, bytes]:
    """The children of a file's `meta` box."""
    return dict(split(descend(data, b"meta")[FLAGS:]))


def primary_item(meta: dict[bytes, bytes]) -> int:
    """The number of the item that is the picture."""
    return int.from_bytes(meta.get(b"pitm", b"")[FLAGS:][:4])


def items(meta: dict[bytes, bytes]) -> dict[int, Item]:
    """The items by number."""
    group = dict(split(meta.get(b"iprp", b"")))
    listed = list(split(group.get(b"ipco", b"")))
    links, info = _associations(group.get(b"ipma", bytes(8))), meta.get(b"iinf", bytes(8))
    found = {}
    for _, entry in split(info[FLAGS + (4 if info[0] else 2) :]):
        at = FLAGS + (4 if entry[0] > 2 else 2)
        number, strings = int.from_bytes(entry[FLAGS:at]), entry[at + 6 :].split(b"\0", 2)
        own = [listed[index - 1] for _, index in links.get(number, ()) if 0 < index <= len(listed)]
        found[number] = Item(entry[at + 2 : at + 6], [*strings, b""][1], own)
    return found


def item_data(data: bytes, meta: dict[bytes, bytes], item: int) -> bytes:
    """The bytes of one item, or as many of them as the file could hold."""
    method, extents = _locations(meta[b"iloc"]).get(item, (_IN_FILE, []))
    within, found = data if method == _IN_FILE else meta.get(b"idat", b""), bytearray()
    for at, size in extents:
        found += within[at : at + min(size or len(within), len(within) - len(found))]
    return bytes(found)


def references(meta: dict[bytes, bytes]) -> Iterator[tuple[bytes, int, list[int]]]:
    """Each reference's type, the item that makes it, and the items that it names."""
    body = meta.get(b"iref", bytes(FLAGS))
    size = 4 if body[0] else 2
    for kind, entry in split(body[FLAGS:]):
        places = islice(range(size + 2, len(entry), size), _MOST)
        named = [int.from_bytes(entry[at : at + size]) for at in places]
        yield kind, int.from_bytes(entry[:size]), named


def with_properties(data: bytes, properties: list[bytes]) -> bytes:
    """Give more properties to the picture of a file fresh from an encoder: ftyp, meta, mdat."""
    if not properties:
        return data
    meta = meta_boxes(data)
    group = dict(split(meta[b"iprp"]))
    links, count = _associations(group[b"ipma"]), len(list(split(group[b"ipco"])))
    links[primary_item(meta)] += [(0, count + 1 + at) for at in range(len(properties))]
    ipma = struct.pack(">4xI", len(links)) + b"".join(
        struct.pack(">HB", owner, len(own)) + bytes(must << 7 | index for must, index in own)
        for owner, own in links.items()
    )
    meta[b"iprp"] = box(b"ipco", group[b"ipco"] + b"".join(properties)) + box(b"ipma", ipma)
    return _rebuilt(data, meta, {})


def with_metadata(data: bytes, icc: bytes | None, exif: bytes | None, xmp: bytes | None) -> bytes:
    """Add a profile, EXIF and XMP to such a file."""
    data = with_properties(data, [box(b"colr", b"prof" + icc)] if icc else [])
    meta, added = meta_boxes(data), {}
    numbers = list(items(meta))
    blocks = ((b"ExifExif\0", exif and bytes(4) + exif), (b"mimeXMP\0application/rdf+xml\0", xmp))
    for description, block in blocks:
        if block:
            numbers.append(item := max(numbers) + 1)
            added[item] = block
            entry = box(b"infe", struct.pack(">B3xHH", 2, item, 0) + description)
            meta[b"iinf"] = struct.pack(">4xH", len(numbers)) + meta[b"iinf"][FLAGS + 2 :] + entry
            describes = box(b"cdsc", struct.pack(">HHH", item, 1, primary_item(meta)))
            meta[b"iref"] = meta.get(b"iref", bytes(FLAGS)) + describes
    return _rebuilt(data, meta, added) if added else data


def _rebuilt(data: bytes, meta: dict[bytes, bytes], added: dict[int, bytes]) -> bytes:
    """The file with another `meta` box, and the data of `added` items after the old."""
    top = dict(split(data))
    payload, old_start = top[b"mdat"], len(data) - len(top[b"mdat"])
    places = _locations(meta[b"iloc"])
    for item, block in added.items():
        places[item] = _Location(_IN_FILE, [(old_start + len(payload), len(block))])
        payload += block

    def entry(item: int, place: _Location, shift: int) -> bytes:
        shift *= place.method == _IN_FILE
        extents = (struct.pack(">II", at + shift, size) for at, size in place.extents)
        return struct.pack(">4H", item, place.method, 0, len(place.extents)) + b"".join(extents)

    def header(start: int) -> bytes:
        entries = (entry(item, place, start - old_start) for item, place in places.items())
        meta[b"iloc"] = struct.pack(">B3xBBH", 1, 0x44, 0, len(places)) + b"".join(entries)
        children = b"".join(box(kind, body) for kind, body in meta.items())
        return box(b"ftyp", top[b"ftyp"]) + box(b"meta", bytes(FLAGS) + children)

    return header(len(header(old_start)) + 8) + box(b"mdat", payload)


def _associations(ipma: bytes) -> dict[int, list[tuple[int, int]]]:
    """Each item's properties: (essential, index from 1)."""
    item_size, link_size = 4 if ipma[0] else 2, 2 if ipma[3] & 1 else 1
    found, at, end = {}, FLAGS + 4, min(len(ipma), 16 * _MOST)
    while at + item_size < end:
        item, start = int.from_bytes(ipma[at : at + item_size]), at + item_size + 1
        at = start + ipma[start - 1] * link_size
        links = [int.from_bytes(ipma[k : k + link_size]) for k in range(start, at, link_size)]
        found[item] = [divmod(link, 1 << (8 * link_size - 1)) for link in links]
    return found


def _locations(iloc: bytes) -> dict[int, _Location]:
    """Where each item's data lies."""
    stream, version = io.BytesIO(iloc[FLAGS + 2 :]), iloc[0]
    offset_size, length_size, base_size, index_size = *divmod(iloc[4], 16), *divmod(iloc[5], 16)

    def take(size: int) -> int:
        return int.from_bytes(stream.read(size))

    found, number_size, room = {}, 4 if version > 1 else 2, _MOST
    for _ in range(min(take(number_size), _MOST)):
        item, method = take(number_size), take(2 * bool(version)) & 15
        base, extents = (take(2), take(base_size))[1], []
        for _ in range(min(take(2), room)):
            take(index_size * bool(version))
            extents.append((base + take(offset_size), take(length_size)))
        found[item], room = _Location(method, extents), room - len(extents)
    return found
