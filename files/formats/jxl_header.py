"""The header of a JPEG XL codestream (ISO/IEC 18181-1, annex D), which imagecodecs keeps back."""

from collections.abc import Sequence
from typing import NamedTuple

from texweave.files.errors import Refusal

SRGB = (1, 13)  # ITU-T H.273 primaries and transfer, whose numbers JPEG XL mostly shares
ALPHA, BLACK = 0, 4  # types of extra channel

Choices = tuple[tuple[int, int], ...]  # For each selector: an offset, and the bits to add to it.

_ENUM: Choices = ((0, 0), (1, 0), (2, 4), (18, 6))
_SIDE: Choices = ((1, 9), (1, 13), (1, 18), (1, 30))
_COORDINATE: Choices = ((0, 19), (0, 19), (0, 20), (0, 21))
_RATIOS = ((0, 1), (1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_SPOT_COLOR, _SENSOR = 2, 5
_GRAY, _XYB = 1, 2
_D65, _CUSTOM, _DCI_WHITE = 1, 2, 11
_DCI_P3, _DISPLAY_P3 = 11, 12
_RELATIVE_INTENT = 1
_LONGEST = 1 << 16  # No header is longer, short of its profile.


class Header(NamedTuple):
    """What the header says."""

    width: int
    height: int
    orientation: int = 1
    animated: bool = False
    bits: int = 8
    extra_channels: tuple[int, ...] = ()  # the type of each
    premultiplied: bool = False
    lossy: bool = True  # whether the colours are coded as XYB
    gray: bool = False
    has_profile: bool = False
    cicp: tuple[int, int] | None = SRGB  # None for colours that no codes describe
    channel_bits: tuple[int, int] = (0, 0)  # where the extra channels' descriptions start and end
    color_bits: tuple[int, int] = (0, 0)  # the same for the colours


class _Bits:
    """Fields that are packed from the lowest bit up."""

    def __init__(self, data: bytes) -> None:
        self._data, self.at = data[:_LONGEST], 16  # The signature comes first.

    def take(self, count: int) -> int:
        start, self.at = self.at, self.at + count
        if self.at > 8 * len(self._data):
            raise Refusal("the file is truncated")
        span = int.from_bytes(self._data[start // 8 : self.at // 8 + 1], "little")
        return span >> start % 8 & (1 << count) - 1

    def choose(self, choices: Choices) -> int:
        offset, count = choices[self.take(2)]
        return offset + self.take(count)


def parse(codestream: bytes) -> Header:
    """Read as far as the end of the description of the colours."""
    bits = _Bits(codestream)
    header = Header(*_size(bits))
    if bits.take(1):
        return header
    if bits.take(1):
        header = header._replace(orientation=bits.take(3) + 1)
        if bits.take(1):
            _size(bits)
        if bits.take(1):
            _skip_preview(bits)
        if bits.take(1):
            header = header._replace(animated=True)
            for widths in ((0, 0, 10, 30), (0, 0, 8, 10), (0, 3, 16, 32)):
                bits.take(widths[bits.take(2)])
            bits.take(1)
    depth = _depth(bits)
    bits.take(1)
    count, start = bits.choose(((0, 0), (1, 0), (2, 4), (1, 12))), bits.at
    extras = [_extra_channel(bits) for _ in range(count)]
    header = header._replace(
        channel_bits=(start, bits.at),
        bits=depth,
        extra_channels=tuple(kind for kind, _ in extras),
        premultiplied=any(premultiplied for _, premultiplied in extras),
        lossy=bool(bits.take(1)),
    )
    start = bits.at
    return _colors(bits, header)._replace(color_bits=(start, bits.at))


def with_colors(codestream: bytes, cicp: tuple[int, int]) -> bytes:
    """A codestream fresh from imagecodecs, describing its colours by other codes."""
    header = parse(codestream)
    if header.cicp == cicp:
        return codestream
    primaries, transfer = cicp
    fields = [(0, 2), _enum(int(header.gray)), _enum(_DCI_WHITE if primaries == _DCI_P3 else _D65)]
    if not header.gray:
        fields.append(_enum(_DCI_P3 if primaries == _DISPLAY_P3 else primaries))
    fields += [(0, 1), _enum(transfer), _enum(_RELATIVE_INTENT)]
    return _spliced(codestream, header, *header.color_bits, fields)


def with_profile(codestream: bytes, profile: list[tuple[int, int]]) -> bytes:
    """Such a codestream with the fields of a `profile`. Its header cannot be changed after this."""
    header = parse(codestream)
    fields = [(0, 1), (1, 1), _enum(int(header.gray))]
    return _spliced(codestream, header, *header.color_bits, fields, profile)


def with_premultiplied_alpha(codestream: bytes) -> bytes:
    """Such a codestream, saying that its colours are multiplied by its one extra channel."""
    header = parse(codestream)
    start, end = header.channel_bits
    if end - start > 1:  # The flag is the last field of the channel's description.
        return _spliced(codestream, header, end - 1, end, [(1, 1)])
    # One bit stood for the defaults. Spelled out, an unnamed 8-bit alpha is ten zeros.
    return _spliced(codestream, header, start, end, [(0, 10), (1, 1)])


def _spliced(
    codestream: bytes,
    header: Header,
    start: int,
    end: int,
    fields: Sequence[tuple[int, int]],
    after: Sequence[tuple[int, int]] = (),
) -> bytes:
    """The codestream with `fields` for the header's bits from `start` to `end`, and `after` it."""
    # After the colours come no extensions and the default inverse of XYB, and then a new byte.
    last = header.color_bits[1] + 3
    old_length = (last + 7) // 8
    old = int.from_bytes(codestream[:old_length], "little")
    if not end or old >> last - 3 != 0b100:
        raise ValueError("this version of libjxl writes its header in an unknown way")
    packed, at = old & (1 << start) - 1, start
    for value, count in [*fields, (old >> end, last - end), *after]:
        packed, at = packed | value << at, at + count
    return packed.to_bytes((at + 7) // 8, "little") + codestream[old_length:]


def _enum(value: int) -> tuple[int, int]:
    """A value of up to 18 as a field: its bits and their number."""
    if value < 2:
        return value, 2
    return ((value - 2) << 2 | 2, 6) if value < 18 else ((value - 18) << 2 | 3, 8)


def _size(bits: _Bits) -> tuple[int, int]:
    small = bits.take(1)

    def side() -> int:
        return 8 * (bits.take(5) + 1) if small else bits.choose(_SIDE)

    height = side()
    across, down = _RATIOS[bits.take(3)]
    return height * across // down if across else side(), height


def _skip_preview(bits: _Bits) -> None:
    widths = (0, 0, 5, 9) if bits.take(1) else (6, 8, 10, 12)
    bits.take(widths[bits.take(2)])
    if not bits.take(3):
        bits.take(widths[bits.take(2)])


def _depth(bits: _Bits) -> int:
    if not bits.take(1):
        return bits.choose(((8, 0), (10, 0), (12, 0), (1, 6)))
    depth = bits.choose(((32, 0), (16, 0), (24, 0), (1, 6)))
    bits.take(4)
    return depth


def _extra_channel(bits: _Bits) -> tuple[int, bool]:
    """Its type, and whether it is an alpha by which the colours are multiplied."""
    if bits.take(1):
        return ALPHA, False
    kind = bits.choose(_ENUM)
    _depth(bits)
    bits.choose(((0, 0), (3, 0), (4, 0), (1, 3)))
    bits.take(8 * bits.choose(((0, 0), (0, 4), (16, 5), (48, 10))))
    if kind == _SPOT_COLOR:
        bits.take(64)
    elif kind == _SENSOR:
        bits.choose(((1, 0), (0, 2), (3, 4), (19, 8)))
    return kind, kind == ALPHA and bool(bits.take(1))


def _colors(bits: _Bits, header: Header) -> Header:
    if bits.take(1):
        return header
    has_profile, space = bool(bits.take(1)), bits.choose(_ENUM)
    header = header._replace(has_profile=has_profile, gray=space == _GRAY, cicp=None)
    if has_profile or space == _XYB:
        return header

    def choice(coordinates: int) -> int:
        chosen = bits.choose(_ENUM)
        for _ in range(coordinates if chosen == _CUSTOM else 0):
            bits.choose(_COORDINATE)
        return chosen

    white = choice(2)
    primaries = SRGB[0] if header.gray else choice(6)
    if bits.take(1):  # A gamma of 1/2.2 is sRGB's curve for our purposes, as it is in a PNG.
        transfer = SRGB[1] if abs(bits.take(24) - 1e7 / 2.2) < 1e4 else 0
    else:
        transfer = bits.choose(_ENUM)
    bits.choose(_ENUM)
    if (white, primaries) == (_D65, _DCI_P3):
        primaries = _DISPLAY_P3
    known = transfer and primaries != _CUSTOM and (white == _D65 or white == primaries == _DCI_P3)
    return header._replace(cicp=(primaries, transfer) if known else None)
