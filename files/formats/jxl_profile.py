"""A JPEG XL's ICC profile, which imagecodecs does not take, and gives only since 2026.11.11."""

import contextlib
import ctypes
import importlib
import struct

import imagecodecs

Field = tuple[int, int]  # a value, and its number of bits

_COLOR_ENCODING, _OF_THE_PIXELS = 0x100, 1  # libjxl's names for an event and for a profile
_LARGEST = 1 << 24
_HEADER = 128
_INSERT = 1  # the command that copies bytes as they are
_VENDORS = (b"APPL", b"MSFT", b"SGI ", b"SUNW")
_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
# An entropy code under which each byte stands for itself (ISO/IEC 18181-1, annex C).
_FLAT_CODE: list[Field] = [
    (0, 1),  # no LZ77
    (1, 1), (0, 2),  # one context
    (1, 1), (15, 4),  # a prefix code, whose symbols are whole values
    (1, 1), (7, 4), (127, 7),  # 256 symbols
    (0, 2), (0, 20), (1, 2), (0, 14),  # of Brotli's 18 code lengths, only the 11th, 8, is used
]  # fmt: skip


def read(data: bytes) -> bytes | None:
    """The profile of the pixels that a file decodes to, if it can be had on this system."""
    if info := getattr(imagecodecs, "jpegxl_info", None):
        return info(data).get("iccprofile")
    with contextlib.suppress(AttributeError, OSError):  # On Windows, libjxl is not exported.
        return _ask(ctypes.CDLL(importlib.import_module("imagecodecs._jpegxl").__file__), data)
    return None


def _ask(libjxl: ctypes.CDLL, data: bytes) -> bytes | None:
    libjxl.JxlDecoderCreate.restype = ctypes.c_void_p
    decoder, size = ctypes.c_void_p(libjxl.JxlDecoderCreate(None)), ctypes.c_size_t()
    try:
        libjxl.JxlDecoderSubscribeEvents(decoder, _COLOR_ENCODING)
        libjxl.JxlDecoderSetInput(decoder, data, ctypes.c_size_t(len(data)))
        if libjxl.JxlDecoderProcessInput(decoder) != _COLOR_ENCODING:
            return None
        libjxl.JxlDecoderGetICCProfileSize(decoder, _OF_THE_PIXELS, ctypes.byref(size))
        profile = ctypes.create_string_buffer(min(size.value, _LARGEST))
        room = ctypes.c_size_t(len(profile))
        failed = libjxl.JxlDecoderGetColorAsICCProfile(decoder, _OF_THE_PIXELS, profile, room)
        return None if failed else profile.raw
    finally:
        libjxl.JxlDecoderDestroy(decoder)


def fields(profile: bytes) -> list[Field]:
    """A profile as a codestream holds it after its header (annex E), uncompressed."""
    commands = b"\0" + bytes([_INSERT]) + _varint(len(profile) - _HEADER)  # 0: no list of tags
    pairs = zip(profile[:_HEADER], _guess(profile), strict=True)
    residues = bytes((own - guess) % 256 for own, guess in pairs)
    stream = _varint(len(profile)) + _varint(len(commands)) + commands
    stream += residues + profile[_HEADER:]
    length, rest = [(3, 2), (len(stream) & 0xFFF, 12)], len(stream) >> 12
    while rest:
        length, rest = [*length, (1, 1), (rest & 0xFF, 8)], rest >> 8
    coded = int.from_bytes(stream.translate(_REVERSED), "little")
    return [*length, (0, 1), *_FLAT_CODE, (coded, 8 * len(stream))]


def _guess(profile: bytes) -> bytes:
    """What the decoder expects of a profile's header, and stores the differences from."""
    head = struct.pack(">I4xB3x12s12x4s", len(profile), 4, b"mntrRGB XYZ ", b"acsp")
    vendor = bytes(4)
    for each in _VENDORS:
        known = 2 if each.startswith(b"S") else 1
        if profile[40 : 40 + known] == each[:known]:
            vendor = bytes(known) + each[known:]
    white = struct.pack(">3I", 0xF6D6, 0x10000, 0xD32D)
    return (head + vendor + bytes(24) + white + profile[4:8]).ljust(_HEADER, b"\0")


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)
