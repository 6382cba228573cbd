"""A picture in memory: its pixels, and all that must go back into the file with them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from texweave.core.options import MAX_PIXELS
from texweave.core.shared.checks import check_mask
from texweave.core.shared.pixels import split_alpha

from .encoding import Encoding
from .errors import Refusal
from .metadata import xmp as xmp_packet
from .pixels import differences
from .spaces import ColorSpace, describe

CREDENTIALS_NOTE = "an edit voids the file's C2PA content credentials, so they are not saved"
VIDEO_NOTE = "the file is a motion photo; its video is not saved"
INCH = 0.0254  # It is in metres, by which PNG and BMP count their dots.
_MOST_NAMES = 20


@dataclass(frozen=True, eq=False)
class Picture:
    """Upright pixels with their metadata. `Picture(pixels)` makes a bare one.

    `pixels` is (rows, cols) for grey, or (rows, cols, 2..4) for grey+alpha, RGB and RGBA with
    straight alpha, of uint8, uint16 or float. With `cmyk`, the four channels are ink amounts.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave import files
    >>> picture = files.Picture(np.zeros((8, 8), np.uint8), dpi=(300, 300))
    >>> picture.with_pixels(np.ones((16, 16), np.uint8)).dpi
    (300, 300)
    """

    pixels: np.ndarray = field(repr=False)
    icc: bytes | None = field(default=None, repr=False)
    cmyk: bool = False
    dpi: tuple[float, float] | None = None  # across, down
    exif: bytes | None = field(default=None, repr=False)  # starts with its TIFF header
    xmp: bytes | None = field(default=None, repr=False)
    photoshop: bytes | None = field(default=None, repr=False)  # resources: IPTC and paths
    text: tuple[tuple[str, str], ...] = ()  # PNG's keywords; "Comment" in JPEG and GIF
    cicp: tuple[int, int] | None = None  # ITU-T H.273 primaries and transfer, if not sRGB's
    encoding: Encoding = field(default=Encoding(), repr=False)
    notes: tuple[str, ...] = ()  # what reading had to leave out, each fit to show to a user
    no_data: float | None = None  # the value of the pixels where a raster has no measurement
    edited: np.ndarray | None = field(default=None, repr=False)  # bool: what was replaced

    @property
    def space(self) -> ColorSpace:
        """What its numbers mean as colours: the sum of `icc`, `cicp` and `cmyk`."""
        count, floating = split_picture(self)[0].shape[2], self.pixels.dtype.kind == "f"
        profile, cicp = bytes(self.icc or b""), tuple(self.cicp or ())
        return describe(profile, cicp, count, floating)

    @property
    def is_panorama(self) -> bool:
        """Whether the metadata says that this is equirectangular and goes all the way round."""
        height, width = self.pixels.shape[:2]
        return not self.encoding.reframed and xmp_packet.is_full_panorama(self.xmp, width, height)

    def with_pixels(self, pixels: np.ndarray, edited: np.ndarray | None = None) -> "Picture":
        """The same metadata around other pixels, of any size.

        `edited` is the mask of what was replaced. A gain map, a depth pass or a mipmap is healed
        under all of it; without it, only where the pixels have changed. Masks add up.
        """
        fits = self.edited is not None and self.edited.shape == pixels.shape[:2]
        area = self.edited if fits else None
        if edited is not None:
            mask = check_mask(edited, "edited", pixels.shape, "picture").astype(bool, copy=False)
            area = mask if area is None else area | mask
        still_cmyk = self.cmyk and pixels.shape[2:] == (4,)
        return replace(self, pixels=pixels, cmyk=still_cmyk, edited=area)


def edited_area(picture: Picture, old: np.ndarray) -> np.ndarray:
    """Where `picture` was edited since it had the pixels `old`, as bool (rows, cols).

    A fill may equal what it replaced, as white does a sign that only a gain map makes legible.
    """
    changed = differences(old, picture.pixels.astype(old.dtype, copy=False))
    return changed if picture.edited is None else changed | picture.edited


def has_companions(picture: Picture) -> bool:
    """Whether writing takes more from the source file than its pixels, such as a gain map."""
    encoding = picture.encoding
    return bool(encoding.source) and any(not data for _, data, _ in encoding.extras)


def split_picture(picture: Picture) -> tuple[np.ndarray, np.ndarray | None]:
    """`split_alpha` for a picture, whose fourth channel may be black ink instead of opacity."""
    return split_alpha(picture.pixels, alpha=not picture.cmyk)


def check_size(width: int, height: int) -> None:
    """Refuse a header's size before anything is allocated for it."""
    if width < 1 or height < 1:
        raise Refusal(f"its header gives the impossible size {width}x{height}")
    if width * height > MAX_PIXELS:
        raise Refusal(
            f"it is {width}x{height} pixels, over the limit of {MAX_PIXELS // 10**6} megapixels"
        )


def frames_note(count: int, unit: str = "frames") -> tuple[str, ...]:
    """The note for a file that holds `count` pictures."""
    if count < 2:
        return ()
    return (f"the file has {count} {unit}; only the first is used, and the rest are not saved",)


def unsaved_note(names: Iterable[str]) -> tuple[str, ...]:
    """The note for the parts of a file that reading leaves out, if there are any."""
    listed = list_names(names)
    return (f"these parts of the file are not saved: {listed}",) if listed else ()


def list_names(names: Iterable[str]) -> str:
    """Each name once, on one line, and no more of them than a warning can show."""
    unique = ["".join(filter(str.isprintable, name))[:80] for name in dict.fromkeys(names)]
    more = f" and {len(unique) - _MOST_NAMES} more" if len(unique) > _MOST_NAMES else ""
    return ", ".join(unique[:_MOST_NAMES]) + more
