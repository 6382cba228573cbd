"""What a PNG's gAMA and cHRM chunks say of its colours."""

import struct

from texweave.files import icc
from texweave.files.spaces import REC_709, matrix_profile

_SRGB_LIKE = {
    b"gAMA": (45455,),
    b"cHRM": (31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000),
}
_GAMMAS = range(10_000, 1_000_000)  # gAMA holds 100,000 over the gamma. Others are mistakes.


def implied_profile(first: dict[bytes, bytes], gray: bool) -> bytes:
    """A profile for what gAMA and cHRM say, unless that is sRGB or another chunk overrules them."""
    if b"sRGB" in first or b"cICP" in first or marks_data(first):
        return b""
    gamma = next((1e5 / each for each in _unlike_srgb(b"gAMA", first) if each in _GAMMAS), None)
    points = tuple(each / 1e5 for each in _unlike_srgb(b"cHRM", first))
    primaries = points[2:] + points[:2]  # The white comes first.
    if gray or not primaries or not icc.is_sound(primaries):
        return matrix_profile(None if gray else REC_709, gamma) if gamma else b""
    return matrix_profile(primaries, gamma)


def marks_data(first: dict[bytes, bytes]) -> bool:
    """Texture tools give a normal or height map a gamma of 1, and its numbers must not change."""
    return _unlike_srgb(b"gAMA", first) == (100_000,) and not _unlike_srgb(b"cHRM", first)


def _unlike_srgb(kind: bytes, first: dict[bytes, bytes]) -> tuple[int, ...]:
    """The numbers of gAMA or cHRM, if it is there and says something other than sRGB."""
    data, usual = first.get(kind, b""), _SRGB_LIKE[kind]
    values = struct.unpack(f">{len(usual)}I", data) if len(data) == 4 * len(usual) else usual
    return values if any(abs(a - b) > 100 for a, b in zip(values, usual, strict=True)) else ()
