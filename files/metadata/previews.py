"""Finding a picture that a program has put where no standard says that one may be."""

import re

SMALLEST = 4096
"""Unknown data of so many bytes may be a picture in some program's own form."""

# Minolta and Sony overwrite the first byte of their previews, so more of the rest must match.
_JPEG = re.compile(
    rb"\xff\xd8\xff[\xc0\xc4\xdb\xe0-\xef\xfe]"
    rb"|(?s:.\xd8\xff(?:\xdb\0[\x43\x84\xc5]|\xc4\x01\xa2|\xe0..JFIF|\xe1..Exif))"
)
FILES = ((_JPEG, b"\xff\xd9"), (re.compile(rb"\x89PNG\r\n\x1a\n"), b"IEND"))
"""How a JPEG and a PNG start and end."""
IN_TEXT = re.compile(
    rb"/9j/[2-7][\w+/]{15}|iVBORw0KGgo|R0lGOD[dl]h|UklGR[\w+/]{6}XRUJQ|data:image/\w+;base64"
    rb"|(?i:ffd8ff(?:db|e[01e])00|89504e470d0a1a0a)"
)
"""The start of a JPEG, a PNG, a GIF or a WebP in base64, or of a JPEG or a PNG in hex."""


def holds_picture(data: bytes) -> bool:
    """Whether an image file lies somewhere in the bytes, as it is or written out as text."""
    return any(start.search(data) for start, _ in FILES) or bool(IN_TEXT.search(data))
