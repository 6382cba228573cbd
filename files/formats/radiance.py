"""Radiance HDR. imagecodecs codes the pixels; the text header is handled here."""

import contextlib
import re
from typing import BinaryIO

import imagecodecs
import numpy as np

from texweave.files.encoding import Encoding, Extra
from texweave.files.errors import Refusal
from texweave.files.picture import Picture, check_size
from texweave.files.pixels import to_rgb
from texweave.files.spaces import REC_709, linear_tags

from . import pillow

_FORMAT = b"FORMAT=32-bit_rle_rgbe"
_PRIMARIES = b"PRIMARIES="
_SIZE = re.compile(rb"([+-][XY]) +(\d{1,9}) +([+-][XY]) +(\d{1,9}) *\n")
_ORIENTATIONS = {
    b"-Y+X": 1, b"-Y-X": 2, b"+Y-X": 3, b"+Y+X": 4, b"+X-Y": 5, b"-X-Y": 6, b"-X+Y": 7, b"+X+Y": 8,
}  # fmt: skip
_BRIGHTEST = 1e38  # The shared exponent reaches no further.
_MOST_PIXELS_A_BYTE = 16  # Two bytes code a run of 127 in each of four planes.


def read(stream: BinaryIO) -> Picture:
    """Linear light as stored; the header's exposure is kept, not applied."""
    head, _, rest = stream.read().partition(b"\n\n")
    lines, size = head.split(b"\n")[1:], _SIZE.match(rest)
    if b"FORMAT=32-bit_rle_xyze" in lines:
        raise Refusal("Radiance HDR in XYZ colour is not supported")
    if size is None or size[1] + size[3] not in _ORIENTATIONS:
        raise Refusal("the file is truncated or damaged")
    rows, cols = int(size[2]), int(size[4])
    check_size(cols, rows)
    if rows * cols > _MOST_PIXELS_A_BYTE * len(rest):
        raise Refusal("the file is truncated")
    pixels = imagecodecs.rgbe_decode(_header([], rows, cols) + rest[size.end() :], header=True)
    comments = [line[1:].strip() for line in lines if line[:1] == b"#" and line[:2] != b"#?"]
    extras = tuple(
        Extra(f"the header's {pillow.decode_text(line.split(b'=')[0])}", line, line[:5] == b"VIEW=")
        for line in lines
        if not line.startswith((b"#", b"FORMAT="))
    )
    text = (("Comment", pillow.decode_text(b"\n".join(comments))),) if comments else ()
    encoding = Encoding("HDR", orientation=_ORIENTATIONS[size[1] + size[3]], extras=extras)
    return Picture(pixels, text=text, encoding=encoding, **linear_tags(_primaries(lines)))


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """Pixels that came from such a file keep their values exactly."""
    pixels = to_rgb(picture.pixels)
    light = np.nan_to_num(pixels.astype(np.float32)).clip(0, _BRIGHTEST)
    if not (pixels >= 0).all() or not np.isfinite(pixels).all():
        notes.append("HDR cannot hold negative or infinite values, or NaN, so they were clipped")
    if picture.encoding.format != "HDR":
        notes.append("HDR cannot hold more than 8 bits of precision, so the depth was reduced")
    comment = dict(picture.text).get("Comment", "")
    lines = [b"# " + line for line in comment.encode().splitlines()]
    lines += [line for _, line, _ in picture.encoding.extras]
    if (primaries := picture.space.primaries) != REC_709 and _primaries(lines) is None:
        lines.append(_PRIMARIES + b"".join(b" %.5f" % each for each in primaries))
    stream.write(_header(lines, *light.shape[:2]))
    # Run lengths make noise a little larger than plain pixels, which the library does not expect.
    room = len(light) * (5 * light.shape[1] + 8) + 256
    encoded = bytes(imagecodecs.rgbe_encode(np.ascontiguousarray(light), header=True, out=room))
    stream.write(encoded.split(b"\n", 4)[4])


def _primaries(lines: list[bytes]) -> tuple[float, ...] | None:
    """The last that are stated. Some programs state zeros."""
    for line in reversed(lines):
        with contextlib.suppress(ValueError):
            if line.startswith(_PRIMARIES) and len(words := line[len(_PRIMARIES) :].split()) == 8:
                return tuple(map(float, words))
    return None


def _header(lines: list[bytes], rows: int, cols: int) -> bytes:
    return b"\n".join([b"#?RADIANCE", *lines, _FORMAT, b"", b"-Y %d +X %d\n" % (rows, cols)])
