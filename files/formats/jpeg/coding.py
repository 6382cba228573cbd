"""A JPEG's pixels: decoding them, and coding again as few of them as need it."""

import io
import threading
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PIL import Image, ImageFile
from PIL.JpegImagePlugin import JpegImageFile

from texweave.core.shared.masks import block_any
from texweave.files.encoding import CodecSettings, Encoding, saved_as
from texweave.files.errors import Refusal
from texweave.files.picture import Picture, check_size
from texweave.files.pixels import channels

from .. import pillow
from . import blocks, segments, splicing, subsampling

_SUBSAMPLING = {(1, 1): "4:4:4", (2, 1): "4:2:2", (2, 2): "4:2:0", (1, 2): "4:4:0", (4, 1): "4:1:1"}
_UNREAD_FRAMES = {
    0xF7: "JPEG-LS",
    0xCB: "lossless JPEG with arithmetic coding",
    **dict.fromkeys((0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF, 0xDE), "hierarchical JPEG"),
}
_WORTH_AN_IMPORT = 1 << 20  # Pillow decodes fewer pixels in about the time that imagecodecs loads.
_buffer_lock = threading.Lock()


@dataclass(frozen=True)
class JpegSettings(CodecSettings):
    """How a JPEG was compressed."""

    tables: tuple[tuple[int, ...], ...] = saved_as("tables", ())  # each component's quantisation
    subsampling: str = saved_as("subsampling", "")  # "4:2:0", say; "RGB" for no colour transform
    progressive: bool = saved_as("progressive", False)
    digests: bytes = saved_as("digests", b"")  # a hash of each block's pixels


def decode(data: bytes) -> Picture:
    """The pixels and their encoding. Pillow is shown no metadata, so none can trip it up."""
    found, end = segments.split(data)
    for marker, header, _ in found:
        if marker in _UNREAD_FRAMES:
            raise Refusal(f"{_UNREAD_FRAMES[marker]} is not supported")
        if marker in segments.FRAMES and len(header) > 5:
            if header[0] != 8:
                raise Refusal("JPEG files of more than 8 bits are not supported")
            check_size(int.from_bytes(header[3:5]), int.from_bytes(header[1:3]))
    image = blocks.opened(data)
    picture = _pixels(image, data, ended=data.endswith(b"\xff\xd9", 0, end))
    settings = _settings(image)
    del image
    settings = replace(settings, digests=blocks.digests(picture.pixels).tobytes())
    return replace(picture, encoding=Encoding("JPEG", lossy=True, source=data, settings=settings))


def _pixels(image: JpegImageFile, data: bytes, ended: bool) -> Picture:
    """imagecodecs decodes straight into an array, in half the time and memory that Pillow takes.

    It would not notice that a file is cut short, and it does not know that inks are inverted.
    """
    if not ended or image.mode == "CMYK" or image.width * image.height < _WORTH_AN_IMPORT:
        return pillow.decode(image, Encoding())
    import imagecodecs

    return Picture(imagecodecs.jpeg_decode(data))


def _settings(image: JpegImageFile) -> JpegSettings:
    components = image.layer  # each (identifier, samples across, samples down, table)
    tables = [tuple(image.quantization.get(component[3], ())) for component in components]
    layout = "4:4:4"
    if len(components) == 4 and blocks.has_chroma(image):  # Chroma tables are too coarse for inks.
        tables = tables[:1]
    elif len(components) == 3:
        luma, chroma = components[:2]
        layout = _SUBSAMPLING.get((luma[1] // chroma[1], luma[2] // chroma[2]), "unusual")
        if not blocks.has_chroma(image):
            layout = "RGB"
    while len(tables) > 1 and tables[-1] == tables[-2]:  # The last table serves all the rest.
        tables.pop()
    return JpegSettings(
        tables=tuple(tables) if all(tables) else (),
        subsampling=layout,
        progressive=bool(image.info.get("progressive")),
    )


def _changed_blocks(picture: Picture) -> np.ndarray | None:
    """Which blocks were edited, or None if the channels are not the same."""
    encoding = picture.encoding
    if not encoding.source or len(blocks.opened(encoding.source, whole=False).layer) != channels(
        picture.pixels
    ):
        return None
    new = blocks.digests(picture.pixels)
    old = np.frombuffer(encoding.settings_of(JpegSettings).digests, np.uint64)
    changed = new != old.reshape(new.shape)
    # A block can hold more than its pixels show, such as lettering that is brighter than white.
    return changed if picture.edited is None else changed | block_any(picture.edited, 8)


def encode(picture: Picture, source: bytes, notes: list[str]) -> tuple[bytes, np.ndarray | None]:
    """A JPEG file of the pixels, with any metadata, and which blocks were edited, if that is known.

    `source` is the old file to copy the others from, and is empty if it cannot be copied.
    """
    copying = picture.encoding.settings_of(JpegSettings).tables and not picture.encoding.quality
    with blocks.copier(source if copying else b"") as copy:
        changed = _changed_blocks(picture)
        if copying and changed is not None and not changed.all():
            if source and (coded := _copied(source, picture.pixels, changed, copy)):
                return coded, changed
            cause = "this file's blocks cannot be copied"
            if source and not (blocks.library() or splicing.transcoder()):
                cause = "on this system, copying a JPEG's blocks needs Python 3.12 or later"
            notes.append(f"{cause}, so the whole picture was coded again and changed slightly")
    return _encode_whole(picture, notes), changed


def _copied(
    source: bytes, pixels: np.ndarray, changed: np.ndarray, copy: blocks.Copier
) -> bytes | None:
    if not changed.any():
        return source
    return copy(pixels, changed) or splicing.replaced(source, pixels, changed)


def _encode_whole(picture: Picture, notes: list[str]) -> bytes:
    settings = picture.encoding.settings_of(JpegSettings)
    options, wanted = _compression(picture, notes), settings.subsampling
    if not subsampling.needs_stand_in(picture.pixels, wanted):
        return _save(pillow.to_image(picture.pixels, picture.cmyk), options).getvalue()
    image, name = subsampling.stand_in(picture.pixels, wanted)
    buffer = _save(image, options | {"subsampling": name, "progressive": False})
    subsampling.correct_header(buffer.getbuffer(), picture.pixels.shape, wanted)
    return buffer.getvalue()


def _save(image: Image.Image, options: dict[str, Any]) -> io.BytesIO:
    buffer, samples = io.BytesIO(), image.width * image.height * len(image.getbands())
    # Optimised and progressive files are encoded in one piece, and Pillow's guess at the size of
    # that piece is too small for noisy pictures. Memory that is not written to costs nothing.
    with _buffer_lock:
        usual = ImageFile.MAXBLOCK
        ImageFile.MAXBLOCK = min(2 * samples + (1 << 24), 2**31 - 1)
        try:
            image.save(buffer, "JPEG", optimize=True, **options)
        finally:
            ImageFile.MAXBLOCK = usual
    return buffer


def _compression(picture: Picture, notes: list[str]) -> dict[str, Any]:
    settings, quality = picture.encoding.settings_of(JpegSettings), picture.encoding.quality
    if not settings.tables:
        return {"quality": quality or 95, "subsampling": "4:4:4"}
    options: dict[str, Any] = {"progressive": settings.progressive, "subsampling": "4:4:4"}
    if quality:
        options["quality"] = quality
    else:
        options["qtables"] = [list(table) for table in settings.tables]
    if picture.pixels.shape[2:] != (3,):
        return options
    if settings.subsampling == "RGB":
        options["keep_rgb"] = True
    elif settings.subsampling in ("4:4:4", "4:2:2", "4:2:0"):
        options["subsampling"] = settings.subsampling
    elif not subsampling.needs_stand_in(picture.pixels, settings.subsampling):
        notes.append(f"{settings.subsampling} subsampling cannot be written, so the file has none")
    return options
