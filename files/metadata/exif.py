"""EXIF: what to read from it, and what must change before it is written again."""

import io
import re
import struct

from . import directory as tags
from . import previews
from .directory import Directory, Value

ORIENTATION = 274
_X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT = 282, 283, 296
RESOLUTION = _X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT
_USER_COMMENT, _WIDTH, _HEIGHT = 37510, 40962, 40963
_IMAGE_WIDTH, _IMAGE_HEIGHT = 256, 257

XMP, IPTC, PHOTOSHOP, ICC, CREDENTIALS = 700, 33723, 34377, 34675, 52545
_UNSAVED = {
    37724: "its Photoshop layers, of which only the flattened picture is used",
    50740: "a raw converter's private data",
    50839: "ImageJ's overlays and tables",
}
# A TIFF's pixels are decoded by these. In the EXIF of another format they are only a record.
_LAYOUT = frozenset({_IMAGE_WIDTH, _IMAGE_HEIGHT, 258, 259, 262, 277, 284, 530})
_ABOUT_STORAGE = frozenset({
    254, 255, 263, 266, 273, 278, 279, 280, 281, 288, 289, 292, 293, 317, 320, 322, 323, 324, 325,
    330, 332, 338, 339, 340, 341, 347, 400, *range(512, 522), 32995, 32996, 32997, 32998, 50838,
    XMP, IPTC, PHOTOSHOP, ICC,  # A Picture holds these apart.
    *_UNSAVED, CREDENTIALS,
    *range(0x5012, 0x503C),  # the thumbnail of Windows' GDI+
})  # fmt: skip
_SUBJECT = (37396, 41492)  # a point, with a diameter or with a width and a height
_PLACES = {
    **dict.fromkeys((286, 287), "the position on the page"),
    **dict.fromkeys((343, 344, 345), "the clipping path"),
    **dict.fromkeys(_SUBJECT, "the subject's area"),
    **dict.fromkeys((33550, 33920, 33922, 34264, 34735, 34736, 34737, 50844), "the georeference"),
}
TEXT_TAGS = {"Description": 270, "Software": 305, "Author": 315, "Copyright": 33432}
"""PNG keywords that EXIF has a tag for."""

# These count their offsets from their own start.
_MOVABLE_NOTES = (b"Nikon\0\2", b"OLYMPUS\0", b"OM SYSTEM", b"FUJIFILM", b"Apple iOS", b"PENTAX \0")
_COLOR_SPACE, _SRGB, _INTEROP_INDEX = 40961, 1, 1
_WHITE_POINT, _PRIMARIES, _GAMMA = 318, 319, 42240
_KNOWN_BINARY = frozenset({tags.MAKER_NOTE, _USER_COMMENT, 34856, *range(40091, 40096), 50341})


def load(block: bytes | None) -> Directory | None:
    """The tags worth keeping from an EXIF block, or None if it has none or is unreadable.

    The second directory, which holds the thumbnail, is never read.
    """
    directory = parse(block)
    return without_pictures(directory) if directory else None


def parse(block: bytes | None) -> Directory | None:
    """As `load`, but with every tag."""
    if not block:
        return None
    block = re.sub(rb"\A(?:Exif\0\0)++", b"", block)
    try:
        return tags.parse(io.BytesIO(block))
    except (ValueError, struct.error, OverflowError):
        return None


def without_pictures(directory: Directory) -> Directory:
    """A copy without the tags that describe the stored pixels, and with previews blanked."""
    values = {
        tag: _blank_previews(value)
        for tag, value in directory.values.items()
        if tag not in _ABOUT_STORAGE
    }
    children = {tag: without_pictures(child) for tag, child in directory.children.items()}
    return Directory(directory.order, values, children)


def remove_hidden_pictures(directory: Directory) -> list[str]:
    """Remove the tags that may hold a picture which `load` cannot blank, and name them."""
    names = []
    for tag, (kind, data, _) in list(directory.values.items()):
        opaque = kind in (tags.BYTE, tags.UNDEFINED) and tag not in _KNOWN_BINARY
        large = opaque and len(data) - data.count(0) >= previews.SMALLEST
        if large or (tag != tags.MAKER_NOTE and previews.holds_picture(data)):
            del directory.values[tag]
            names.append(f"the tag {tag}")
    children = directory.children.values()
    return names + [name for child in children for name in remove_hidden_pictures(child)]


def says_adobe_rgb(directory: Directory | None) -> bool:
    """Whether it is a camera's "option file" of the DCF standard, which embeds no profile."""
    details = (directory or Directory()).children.get(tags.EXIF_IFD, Directory())
    index = details.children.get(tags.INTEROP_IFD, Directory()).values.get(_INTEROP_INDEX)
    return bool(index and index.data[:3] == b"R03" and details.number(_COLOR_SPACE) != _SRGB)


def forget_color_space(directory: Directory) -> bool:
    """Take out what says Adobe RGB, after the colours were converted. Return whether it did."""
    if not says_adobe_rgb(directory):
        return False
    details = directory.children[tags.EXIF_IFD]
    del details.children[tags.INTEROP_IFD]
    for owner, tag in ((directory, _WHITE_POINT), (directory, _PRIMARIES), (details, _GAMMA)):
        owner.values.pop(tag, None)
    return True


def without_layout(directory: Directory) -> Directory:
    """A copy without the tags that a TIFF's own first directory has for its size and samples."""
    values = {tag: value for tag, value in directory.values.items() if tag not in _LAYOUT}
    return Directory(directory.order, values, directory.children)


def unsaved(directory: Directory) -> list[str]:
    """The names of the tags that no result keeps, other than previews and credentials."""
    present = {*directory.values, *directory.skipped}
    names = [name for tag, name in _UNSAVED.items() if tag in present]
    known = _ABOUT_STORAGE - {XMP, IPTC, PHOTOSHOP, ICC} | _LAYOUT
    names += [f"the unreadable tag {tag}" for tag in directory.skipped if tag not in known]
    return names + [name for child in directory.children.values() for name in unsaved(child)]


def maker_note_note(directory: Directory) -> tuple[str, ...]:
    """A note if the maker note must move, though its offsets count from the start of the file."""
    note = directory.children.get(tags.EXIF_IFD, Directory()).values.get(tags.MAKER_NOTE)
    moves = note and note.offset and not tags.maker_note_place(directory)
    if note and moves and not note.data.startswith(_MOVABLE_NOTES):
        return ("the maker note has to move, so other programs may not read all of it",)
    return ()


def turn_subject(directory: Directory, turn: int, shape: tuple[int, ...]) -> None:
    """Move the subject's area from the stored picture to the upright one, which has `shape`."""
    values = directory.children.get(tags.EXIF_IFD, Directory()).values
    for tag in values.keys() & _SUBJECT:
        kind, data, _ = values[tag]
        if kind != tags.SHORT or len(data) not in (4, 6, 8):
            continue
        layout = f"{directory.order}{len(data) // 2}H"
        x, y, *size = struct.unpack(layout, data)
        if turn > 4:
            x, y, size = y, x, size[::-1]
        x = shape[1] - 1 - x if turn in (2, 3, 6, 7) else x
        y = shape[0] - 1 - y if turn in (3, 4, 7, 8) else y
        point = (min(max(each, 0), 0xFFFF) for each in (x, y))
        values[tag] = Value(kind, struct.pack(layout, *point, *size))


def remove_places(directory: Directory, resized: bool) -> list[str]:
    """Remove the tags that hold coordinates, and name them. The subject's can follow a turn."""
    names = []
    for owner in (directory, directory.children.get(tags.EXIF_IFD, Directory())):
        for tag in sorted(_PLACES.keys() & owner.values.keys()):
            if resized or tag not in _SUBJECT:
                del owner.values[tag]
                names.append(_PLACES[tag])
    return names


def _blank_previews(value: Value) -> Value:
    """Cameras hide previews in their maker notes. Zeros leave the offsets around them true."""
    data = value.data
    for start, ending in previews.FILES if value.type in (tags.BYTE, tags.UNDEFINED) else ():
        if found := start.search(data):
            last = data.rfind(ending, found.start())
            first, end = found.start(), len(data) if last < 0 else last + len(ending)
            data = data[:first] + bytes(end - first) + data[end:]
    return value._replace(data=data)


def dump(directory: Directory | None) -> bytes | None:
    """The EXIF block, or None if there is nothing to say."""
    if directory is None or not (directory.values or directory.children):
        return None
    return tags.serialize(directory)


def orientation(directory: Directory | None) -> int | None:
    """The orientation, 1 to 8, if a valid one is given."""
    number = directory.number(ORIENTATION) if directory else None
    return int(number) if number is not None and 1 <= number <= 8 else None


def set_orientation(directory: Directory, value: int) -> None:
    """Set the tag, but add none just to say "upright"."""
    if value != 1 or ORIENTATION in directory.values:
        directory.set_number(ORIENTATION, tags.SHORT, value)


def resolution(directory: Directory | None) -> tuple[float, float] | None:
    """Dots per inch, across and down."""
    if directory is None:
        return None
    across, down = directory.number(_X_RESOLUTION), directory.number(_Y_RESOLUTION)
    per_inch = {2: 1.0, 3: 2.54}.get(int(directory.number(_RESOLUTION_UNIT) or 2))
    return (across * per_inch, down * per_inch) if across and down and per_inch else None


def set_resolution(directory: Directory, dpi: tuple[float, float]) -> None:
    """Set the resolution, unless the tags say the same already in their own way."""
    old = resolution(directory)
    if old is None or max(abs(old[0] - dpi[0]), abs(old[1] - dpi[1])) > 0.01:
        directory.set_number(_X_RESOLUTION, tags.RATIONAL, dpi[0])
        directory.set_number(_Y_RESOLUTION, tags.RATIONAL, dpi[1])
        directory.set_number(_RESOLUTION_UNIT, tags.SHORT, 2)


def set_size(directory: Directory, width: int, height: int) -> None:
    """Bring the recorded size up to date, if one is recorded."""
    details = directory.children.get(tags.EXIF_IFD, Directory())
    for owner, pair in ((directory, (_IMAGE_WIDTH, _IMAGE_HEIGHT)), (details, (_WIDTH, _HEIGHT))):
        for tag, number in zip(pair, (width, height), strict=True):
            if tag in owner.values and owner.number(tag) != number:
                owner.set_number(tag, tags.LONG, number)


def adopt_text(directory: Directory, keyword: str, text: str) -> bool:
    """Store a PNG text in its tag, if there is one and it is free. Returns whether it is there."""
    if keyword == "Comment":
        wide = "utf-16-le" if directory.order == "<" else "utf-16-be"
        prefix, codec = (b"ASCII\0\0\0", "ascii") if text.isascii() else (b"UNICODE\0", wide)
        data = prefix + text.encode(codec)
        details = directory.children.setdefault(tags.EXIF_IFD, Directory(directory.order))
        return details.values.setdefault(_USER_COMMENT, Value(tags.UNDEFINED, data)).data == data
    if keyword not in TEXT_TAGS:
        return False
    value = Value(tags.ASCII, text.encode() + b"\0")
    return directory.values.setdefault(TEXT_TAGS[keyword], value).data == value.data


def shrink(block: bytes, limit: int) -> bytes | None:
    """Leave out the largest values until the block fits in `limit` bytes."""
    directory = load(block) or Directory()
    owners = [directory, *directory.children.values()]
    largest_first = sorted(
        ((owner, tag) for owner in owners for tag in owner.values),
        key=lambda pair: -len(pair[0].values[pair[1]].data),
    )
    size = sum(len(owner.values[tag].data) + 12 for owner, tag in largest_first)
    for owner, tag in largest_first:
        size -= len(owner.values.pop(tag).data) + 12
        # Four bytes of a value can lie in its entry, so until then the block cannot fit.
        could_fit = size - 4 * sum(len(each.values) for each in owners) <= limit
        if could_fit and len(smaller := tags.serialize(directory)) <= limit:
            return smaller
    return None
