"""The marker segments of a JPEG file (ITU-T T.81, annex B)."""

import re
import struct
from typing import NamedTuple

from texweave.files.errors import Refusal

APP0, APP1, APP2, APP11, APP13, APP14, APP15 = 0xE0, 0xE1, 0xE2, 0xEB, 0xED, 0xEE, 0xEF
DHT, END, SCAN, DRI, COMMENT = 0xC4, 0xD9, 0xDA, 0xDD, 0xFE
FRAMES = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
PROGRESSIVE = (0xC2, 0xCA)
LONGEST = 65533  # A segment holds at most this many bytes.

JFIF, EXIF, ICC, MPF = b"JFIF\0", b"Exif\0", b"ICC_PROFILE\0", b"MPF\0"
XMP, EXTENDED_XMP = b"http://ns.adobe.com/xap/1.0/\0", b"http://ns.adobe.com/xmp/extension/\0"
PHOTOSHOP = b"Photoshop 3.0\0"
JFIF_FIELDS = 12  # Its name, version, unit and densities take this many bytes.

_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")  # The excluded ones have no length.
_SMOOTHED = 10  # libjpeg guesses at so many of the first coefficients, if the file lacks them.
_MOST = 10_000  # So many could hold 600 MB of metadata.


class Segment(NamedTuple):
    """A marker and its bytes, which start at `offset` in the file."""

    marker: int
    data: bytes
    offset: int = 0

    @property
    def is_metadata(self) -> bool:
        """Whether the pixels can be decoded without it. Adobe's names the colour transform."""
        if self.marker == APP14 and self.data.startswith(b"Adobe"):
            return False
        return APP0 <= self.marker <= APP15 or self.marker == COMMENT


def split(data: bytes, *, whole: bool = True) -> tuple[list[Segment], int]:
    """The first picture's segments and its end; or, if not `whole`, those before its first scan."""
    found: list[Segment] = []
    at = 2
    while match := _MARKER.search(data, at):
        marker, body = match[0][1], match.end() + 2
        if marker == END:
            return found, match.end()
        if marker == SCAN and not whole:
            return found, match.start()
        if len(found) == _MOST:
            raise Refusal(f"it has more than {_MOST} segments")
        at = max(body, match.end() + int.from_bytes(data[match.end() : body]))
        found.append(Segment(marker, data[body:at], body))
    return found, len(data)


def contents(found: list[Segment], marker: int, prefix: bytes = b"") -> list[bytes]:
    """What follows `prefix` in each segment of that kind."""
    return [
        segment.data[len(prefix) :]
        for segment in found
        if segment.marker == marker and segment.data.startswith(prefix)
    ]


def pack(marker: int, data: bytes) -> bytes:
    """One segment as it stands in a file."""
    return struct.pack(">BBH", 0xFF, marker, len(data) + 2) + data


def without_metadata(data: bytes) -> list[bytes | memoryview]:
    """The parts of a file that must follow its metadata: its tables, frame header and scans."""
    found, scan = split(data, whole=False)
    tables = (pack(each.marker, each.data) for each in found if not each.is_metadata)
    return [*tables, memoryview(data)[scan:]]


def lacks_scans(found: list[Segment]) -> bool:
    """Whether it is a progressive file that ends so early that a decoder smooths its blocks."""
    frame = next((data for marker, data, _ in found if marker in PROGRESSIVE), b"")
    due = {(component, index) for component in frame[6::3] for index in range(_SMOOTHED)}
    for scan in contents(found, SCAN) if due else ():
        if len(scan) > 4 and not scan[-1] & 15:  # It brings the lowest bit.
            band = range(scan[-3], min(scan[-2] + 1, _SMOOTHED))
            due -= {(component, index) for component in scan[1:-3:2][:4] for index in band}
    return bool(due)
