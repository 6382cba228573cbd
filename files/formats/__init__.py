"""The image formats: how each is recognised and what it can hold.

Each has a module, imported when first needed, with these functions:

    read(stream) -> Picture          as stored: not yet upright, metadata not yet cleaned
    write(stream, picture, notes)    of what `fitting.fit` has made to fit; losses join `notes`
"""

import importlib
import re
from dataclasses import dataclass
from types import ModuleType

from texweave.files.errors import RAW_ADVICE, Refusal


@dataclass(frozen=True)
class Format:
    """One file format."""

    name: str
    extensions: tuple[str, ...]
    signature: bytes  # a pattern for the first bytes
    bits: int = 8  # the deepest samples; above 16 means float
    longest_side: int = 2**31 - 1
    alpha: bool = True
    gray: bool = True
    cmyk: bool = False
    holds: frozenset[str] = frozenset({"icc", "exif", "xmp"})
    linear: bool = False  # whether its values stand for light, without a curve
    writable: bool = True
    module: str = ""  # if it is not called as the format is

    @property
    def codec(self) -> ModuleType:
        """The module that reads and writes it."""
        return importlib.import_module(f"{__name__}.{self.module or self.name.lower()}")


_USUAL = Format.holds
FORMATS = (
    Format(
        "PNG", (".png",), rb"\x89PNG\r\n\x1a\n", bits=16,
        holds=_USUAL | {"dpi", "photoshop", "text", "cicp"},
    ),
    Format(
        "JPEG", (".jpg", ".jpeg", ".jpe", ".jfif"), rb"\xff\xd8\xff", longest_side=65500,
        alpha=False, cmyk=True, holds=_USUAL | {"dpi", "photoshop", "comment"},
    ),
    Format(
        "TIFF", (".tif", ".tiff"), rb"II[*+]\0|MM\0[*+]", bits=64, cmyk=True,
        holds=_USUAL | {"photoshop", "no_data"},
    ),
    Format("WebP", (".webp",), rb"RIFF....WEBP", longest_side=16383, gray=False),
    Format(
        "AVIF", (".avif",), rb"....ftyp(?:avi[fs]|m[is]f1....(?:....){0,6}avi[fs])", bits=12,
        longest_side=32768, holds=_USUAL | {"cicp"},
    ),
    Format(
        "HEIC", (".heic", ".heif", ".hif"), rb"....ftyp(?:he[iv][cxms]|m[is]f1)", bits=12,
        longest_side=32768, holds=_USUAL | {"cicp"},
    ),
    Format("BMP", (".bmp",), rb"BM.{12}[\x0c-\x7c]\0\0\0", holds=frozenset({"icc", "dpi"})),
    Format(
        "GIF", (".gif",), rb"GIF8[79]a", longest_side=65535, gray=False,
        holds=frozenset({"comment", "xmp", "own icc"}),
    ),
    Format(
        "JXL", (".jxl",), rb"\xff\x0a|\0\0\0\x0cJXL ", bits=64, longest_side=2**30,
        holds=frozenset({"exif", "xmp", "cicp", "lossless icc"}),
    ),
    Format("EXR", (".exr",), rb"v/1\x01", bits=64, linear=True, holds=frozenset()),
    Format(
        "HDR", (".hdr",), rb"#\?(?:RADIANCE|RGBE)", bits=64, alpha=False, linear=True,
        holds=frozenset({"comment"}), module="radiance",
    ),
    Format("DDS", (".dds",), rb"DDS \x7c\0\0\0", bits=16, holds=frozenset()),
    Format("PSD", (".psd", ".psb"), rb"8BPS\0[\x01\x02]\0{6}", writable=False),
    Format("ORA", (".ora",), rb"PK\x03\x04", writable=False),
    Format(  # TGA has no signature, so it is known by a plausible header, and comes last.
        "TGA", (".tga",),
        rb".(?:\0[\x02\x03\n\v].{5}|\x01[\x01\t].{4}[\x0f\x10\x18\x20]).{8}[\x08\x10\x18\x20][\0-\x3f]",
        longest_side=65535, holds=frozenset({"comment"}),
    ),
)  # fmt: skip
WRITABLE = tuple(format for format in FORMATS if format.writable)
TURNED_BY_CONTAINER = ("AVIF", "HEIC", "JXL", "HDR")  # Any EXIF orientation there is only a record.
NAMES = ", ".join(format.name for format in FORMATS[:-1]) + f" or {FORMATS[-1].name}"

# Many raw files are TIFFs whose first page is a preview, and some can be told by name only.
RAW_EXTENSIONS = (
    ".3fr", ".arw", ".cr2", ".cr3", ".crw", ".dcr", ".dng", ".erf", ".fff", ".iiq", ".k25", ".kdc",
    ".mef", ".mos", ".mrw", ".nef", ".nrw", ".orf", ".pef", ".raf", ".rw2", ".rwl", ".sr2", ".srf",
    ".srw", ".x3f",
)  # fmt: skip
_RAW = (
    rb"....ftypcrx|FUJIFILMCCD|IIR[OS]|MMOR|IIU\0|II\*\0....(?:CR\x02|IIII)|II.{4}HEAPCCDR"
    rb"|\0MRM|FOVb"
)
_OTHERS = {
    rb"8BPS": "a damaged Photoshop document",
    rb"gimp xcf": "a GIMP document",
    rb"%PDF": "a PDF document",
    rb"....ftyp": "a video",
}


def recognize(head: bytes, extension: str = "") -> Format:
    """The format of a file that starts with these bytes."""
    found = next((each for each in FORMATS if re.match(each.signature, head, re.DOTALL)), None)
    named_raw = extension in RAW_EXTENSIONS and (found is None or found.name in ("TIFF", "TGA"))
    if named_raw or re.match(_RAW, head, re.DOTALL):
        raise Refusal(RAW_ADVICE)
    if found:
        return found
    for signature, kind in _OTHERS.items():
        if re.match(signature, head, re.DOTALL):
            raise Refusal(f"it is {kind}, not an image in {NAMES} format")
    raise Refusal(f"it is not an image in {NAMES} format")
