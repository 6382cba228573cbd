"""JPEG. From one JPEG to another, only the blocks that were edited are coded again."""

import io
import threading
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import numpy as np
from PIL import Image, ImageFile
from PIL.JpegImagePlugin import JpegImageFile

from texweave.core.shared.masks import block_any
from texweave.files.companions import heal_companions
from texweave.files.encoding import CodecSettings, Encoding, Extra, saved_as
from texweave.files.errors import Refusal
from texweave.files.metadata import xmp
from texweave.files.picture import Picture, check_size
from texweave.files.pixels import channels, join_alpha

from .. import pillow
from . import blocks, metadata, multi_picture, segments, subsampling
from .segments import APP0, APP2

_SUBSAMPLING = {(1, 1): "4:4:4", (2, 1): "4:2:2", (2, 2): "4:2:0", (1, 2): "4:4:0", (4, 1): "4:1:1"}
_FRAMES = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_UNREAD_FRAMES = {
    0xF7: "JPEG-LS",
    0xCB: "lossless JPEG with arithmetic coding",
    **dict.fromkeys((0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF, 0xDE), "hierarchical JPEG"),
}
_GAIN_MAP = "the HDR gain map"
_WORTH_AN_IMPORT = 1 << 20  # Pillow decodes fewer pixels in about the time that imagecodecs loads.
_buffer_lock = threading.Lock()


@dataclass(frozen=True)
class JpegSettings(CodecSettings):
    """How a JPEG was compressed."""

    tables: tuple[tuple[int, ...], ...] = saved_as("tables", ())  # each component's quantisation
    subsampling: str = saved_as("subsampling", "")  # "4:2:0", say; "RGB" for no colour transform
    progressive: bool = saved_as("progressive", False)
    digests: bytes = saved_as("digests", b"")  # a hash of each block's pixels


SETTINGS = JpegSettings


def read(stream: BinaryIO) -> Picture:
    """The main picture. Its file is remembered, for the blocks and the gain map in it."""
    data = stream.read()
    found, end = segments.split(data)
    picture = _decode(data)
    extras, notes = metadata.sort_out(found)
    fields = metadata.fields(found)
    appended = multi_picture.find(data, found, end)
    if appended.gain_map:
        extras += (Extra(_GAIN_MAP, placed=True),)
    if appended.has_other_pictures:
        notes += (
            "the file holds further pictures (a depth map or another view); "
            "only the main one is used, and the rest are not saved",
        )
    if appended.has_other_data and not xmp.has_video(fields["xmp"]):
        notes += ("the file's trailer, where phones put a video or a depth map, is not saved",)
    encoding = replace(picture.encoding, extras=extras)
    return replace(picture, encoding=encoding, notes=notes, **fields)


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """A picture that was no JPEG gets quality 95 and no subsampling."""
    source = picture.encoding.source
    found, end = segments.split(source)
    changed = _changed_blocks(picture) if source else None
    coded = _encode(picture, source[:end], changed, notes)
    gain_map = b""
    if any(name == _GAIN_MAP for name, _, _ in picture.encoding.extras):
        old = multi_picture.find(source, found, end).gain_map
        gain_map = _healed_gain_map(old, picture.pixels, changed, notes)
    if gain_map and multi_picture.is_ultra_hdr(gain_map):
        picture = replace(picture, xmp=xmp.with_gain_map(picture.xmp, len(gain_map)))
    has_jfif = bool(segments.contents(segments.split(coded, whole=False)[0], APP0, segments.JFIF))
    head = [b"\xff\xd8", *metadata.packed(picture, has_jfif, notes)]
    body = segments.without_metadata(coded)
    if gain_map:
        name = multi_picture.ISO_GAIN_MAP
        head += [segments.pack(APP2, name + each) for each in segments.contents(found, APP2, name)]
        head.append(multi_picture.index(sum(map(len, head)), sum(map(len, body)), len(gain_map)))
    stream.writelines([*head, *body, gain_map])


def _decode(data: bytes) -> Picture:
    """The pixels and their encoding. Pillow is shown no metadata, so none can trip it up."""
    found, end = segments.split(data)
    for marker, header, _ in found:
        if marker in _UNREAD_FRAMES:
            raise Refusal(f"{_UNREAD_FRAMES[marker]} is not supported")
        if marker in _FRAMES and len(header) > 5:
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

    return Picture(imagecodecs.jpeg8_decode(data))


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
    if len(blocks.opened(encoding.source).layer) != channels(picture.pixels):
        return None
    new = blocks.digests(picture.pixels)
    old = np.frombuffer(encoding.settings_of(JpegSettings).digests, np.uint64)
    changed = new != old.reshape(new.shape)
    # A block can hold more than its pixels show, such as lettering that is brighter than white.
    return changed if picture.edited is None else changed | block_any(picture.edited, 8)


def _encode(picture: Picture, source: bytes, changed: np.ndarray | None, notes: list[str]) -> bytes:
    """A JPEG file of the pixels, with any metadata."""
    settings, quality = picture.encoding.settings_of(JpegSettings), picture.encoding.quality
    if changed is not None and not changed.all() and settings.tables and not quality:
        if coded := blocks.replaced(source, picture.pixels, changed):
            return coded
        cause = "this file's blocks cannot be copied"
        if blocks.library() is None:
            cause = "a JPEG's blocks cannot be copied on this system"
        notes.append(f"{cause}, so the whole picture was coded again and changed slightly")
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


def _healed_gain_map(
    old: bytes, pixels: np.ndarray, changed: np.ndarray | None, notes: list[str]
) -> bytes:
    """The gain map's JPEG, healed where `pixels` have changed; or nothing, with a note."""
    found = segments.split(old)[0]
    try:
        gain = _decode(old)
    except (Refusal, OSError, RuntimeError, SyntaxError, ArithmeticError):
        notes.append(f"{_GAIN_MAP} is damaged, so it was left out")
        return b""
    healed = None
    if changed is not None:
        where = changed.repeat(8, axis=0).repeat(8, axis=1)[: len(pixels), : pixels.shape[1]]
        healed = heal_companions([*np.moveaxis(np.atleast_3d(gain.pixels), 2, 0)], pixels, where)
    if healed is None:
        notes.append(f"{_GAIN_MAP} no longer fits the picture, so it was left out")
        return b""
    gain = gain.with_pixels(join_alpha(np.dstack(healed), None))
    coded = _encode(gain, old, _changed_blocks(gain), [])
    own = (segments.pack(each.marker, each.data) for each in found if each.is_metadata)
    return b"".join([b"\xff\xd8", *own, *segments.without_metadata(coded)])
