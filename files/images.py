"""Reading and writing pictures, whatever their format."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from . import disk, fitting, formats, tone
from .disk import StrPath
from .errors import FileError
from .metadata import exif, photoshop, xmp
from .metadata.directory import Directory
from .picture import CREDENTIALS_NOTE, INCH, VIDEO_NOTE, Picture, unsaved_note
from .pixels import turn_upright
from .quiet import quiet_codecs
from .spaces import ADOBE_RGB, ColorSpace, matrix_profile, unusual_cicp

READ_EXTENSIONS = tuple(extension for format in formats.FORMATS for extension in format.extensions)
"""The usual extensions of the files that `read_image` takes, in lower case and with the dot."""
WRITE_EXTENSIONS = tuple(name for format in formats.WRITABLE for name in format.extensions)
"""The extensions that `write_image` takes, in any letter case."""
_ADOBE_GAMMA = 563 / 256


def read_image(path: StrPath) -> Picture:
    """Read a picture, upright and at full depth. The content decides the format.

    Parameters
    ----------
    path : str or path-like
        A file in any of the formats of `READ_EXTENSIONS`.

    Returns
    -------
    Picture
        Its `notes` name what was left out, such as further frames. Show them to the user.

    Raises
    ------
    FileError
        If the file is missing, damaged or of another kind.

    Examples
    --------
    >>> from texweave import files
    >>> picture = files.read_image(files.sample_path("sky.jpg"))
    >>> picture.pixels.shape
    (640, 1024, 3)
    """
    with disk.reading(path) as stream:
        return decode(stream, Path(path).suffix.lower())


def write_image(path: StrPath, picture: Picture, *, quality: int | None = None) -> list[str]:
    """Write a picture in the format that the extension names, replacing any old file at once.

    Parameters
    ----------
    path : str or path-like
        Where to write. The extension names the format.
    picture : Picture
        The pixels and their metadata.
    quality : int, optional
        From 1 to 100, for JPEG, WebP, AVIF, HEIC and JPEG XL, which it makes lossy. Other formats
        ignore it. By default a picture keeps the quality of the file that it came from.

    Returns
    -------
    list of str
        A line for each thing that the format could not hold, to show to the user.

    Raises
    ------
    FileError
        If the file cannot be written. Any old file is then left as it was.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave import files
    >>> clear = files.Picture(np.zeros((8, 8, 4), np.uint8))
    >>> files.write_image("clear.png", clear)
    []
    >>> files.write_image("clear.jpg", clear)
    ['JPEG cannot hold transparency (alpha), so it was filled with white']
    """
    format = format_for(path)
    if quality is not None:
        if not isinstance(quality, int | np.integer) or not 1 <= quality <= 100:
            raise FileError(f"cannot write {path}: quality must be from 1 to 100, not {quality!r}")
        picture = replace(picture, encoding=replace(picture.encoding, quality=int(quality)))
    with disk.replacing(path) as stream, quiet_codecs():
        fitted, notes = fitting.fit(picture, format)
        format.codec.write(stream, fitted, notes)
    return notes


def check_output(path: StrPath, shape: tuple[int, ...] | None = None) -> None:
    """Check before the slow work that a picture can be written.

    Parameters
    ----------
    path : str or path-like
        Where to write. The extension names the format.
    shape : tuple of int, optional
        The shape of the pixels, since some formats have a largest side.

    Raises
    ------
    FileError
        If `write_image` would refuse the path or the shape.

    Examples
    --------
    >>> from texweave import files
    >>> files.check_output("wide.png", (100, 20_000))
    """
    format = format_for(path)
    disk.check_writable(path)
    with disk.write_errors(path):
        fitting.check_shape(shape or (1, 1), format)


def format_for(path: StrPath) -> formats.Format:
    """The format that a path's extension names."""
    extension = Path(path).suffix.lower()
    for format in formats.WRITABLE:
        if extension in format.extensions:
            return format
    if Path(path).is_dir():
        raise FileError(f"cannot write {path}: it is a folder, not a file")
    unknown = f"{extension} is not a format that Texweave writes"
    fault = unknown if extension else "it has no extension"
    known = ", ".join(format.extensions[0] for format in formats.WRITABLE)
    raise FileError(f"cannot write {path}: {fault}; use one of {known}")


def decode(stream: BinaryIO, extension: str = "") -> Picture:
    """Read a picture from an open file."""
    if not stream.seekable():  # A pipe must be read whole, since the codecs seek.
        stream = io.BytesIO(stream.read())
    format = formats.recognize(stream.read(128), extension)
    stream.seek(0)
    with quiet_codecs():
        return tidy(format.codec.read(stream))


def tidy(stored: Picture) -> Picture:
    """Turn the pixels upright, make the metadata say so, and drop its previews."""
    stored = _with_blocks_of_exif(stored)
    tags, notes = exif.load(stored.exif), stored.notes + _left_out(stored)
    stored = _with_cameras_profile(stored, tags)
    turn = stored.encoding.orientation
    if stored.encoding.format not in formats.TURNED_BY_CONTAINER:
        turn = exif.orientation(tags) or xmp.orientation(stored.xmp) or 1
    pixels = np.require(turn_upright(stored.pixels, turn), requirements=("C", "W"))
    dpi = _plausible(stored.dpi) or _plausible(exif.resolution(tags))
    packet = xmp.without_pictures(stored.xmp)
    if tags:
        exif.set_orientation(tags, 1)
    encoding = replace(
        stored.encoding,
        orientation=turn,
        size=pixels.shape[:2],
        dpi=dpi,
        levels=tone.choose_levels(stored),
        xmp_orientation=xmp.orientation(packet) or 0,
    )
    return replace(
        stored,
        pixels=pixels,
        icc=stored.icc or None,
        dpi=dpi[::-1] if dpi and turn > 4 else dpi,
        exif=exif.dump(tags),
        xmp=xmp.with_orientation(packet, 1),
        cicp=unusual_cicp(stored.cicp),
        encoding=encoding,
        notes=tuple(dict.fromkeys(notes)),
    )


def _with_blocks_of_exif(stored: Picture) -> Picture:
    """Take over the XMP, IPTC and profile that a program put inside the EXIF, as in a TIFF."""
    if not stored.exif:
        return stored
    if (tags := exif.parse(stored.exif)) is None:
        return replace(stored, notes=(*stored.notes, "the file's EXIF is damaged and is not saved"))
    blocks = {tag: value.data for tag, value in tags.values.items()}
    resources = photoshop.kept(blocks.get(exif.PHOTOSHOP), blocks.get(exif.IPTC))
    lost, fields = exif.unsaved(tags), dict[str, Any]()
    for field, name, inner in (
        ("xmp", "XMP", blocks.get(exif.XMP)),
        ("photoshop", "IPTC", resources),
        ("icc", "colour profile", blocks.get(exif.ICC)),
    ):
        fields[field] = getattr(stored, field) or inner
        if inner and inner != fields[field]:
            lost.append(f"the second {name} inside its EXIF")
    notes = unsaved_note(lost) + (CREDENTIALS_NOTE,) * (exif.CREDENTIALS in blocks)
    return replace(stored, notes=stored.notes + notes, **fields)


def _with_cameras_profile(stored: Picture, tags: Directory | None) -> Picture:
    """A camera that is set to Adobe RGB says so only in the EXIF of its JPEG or TIFF."""
    untagged = stored.encoding.format in ("JPEG", "TIFF") and stored.space == ColorSpace()
    if not (untagged and exif.says_adobe_rgb(tags)):
        return stored
    profile = matrix_profile(ADOBE_RGB, _ADOBE_GAMMA)
    return replace(stored, icc=profile, encoding=replace(stored.encoding, implied_icc=profile))


def _left_out(stored: Picture) -> tuple[str, ...]:
    """Notes on what the XMP holds or points to, and no result can keep."""
    notes = unsaved_note(xmp.embedded_pictures(stored.xmp))
    if xmp.has_video(stored.xmp):
        notes += (VIDEO_NOTE,)
    if xmp.has_credentials(stored.xmp):
        notes += (CREDENTIALS_NOTE,)
    return notes


def _plausible(dpi: tuple[float, float] | None) -> tuple[float, float] | None:
    """PNG and BMP count dots per metre, which makes 300 dpi 299.9994."""
    if dpi is None or not all(0.5 < dots < 1e6 for dots in dpi):
        return None
    across, down = (
        float(round(dots) if round(round(dots) / INCH) == round(dots / INCH) else dots)
        for dots in dpi
    )
    return across, down
