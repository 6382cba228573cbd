"""JPEG. From one JPEG to another, only the blocks that were edited are coded again."""

from dataclasses import replace
from typing import BinaryIO

from texweave.files.encoding import Extra
from texweave.files.metadata import xmp
from texweave.files.picture import Picture

from . import coding, gain_map, metadata, multi_picture, segments
from .segments import APP0, APP2

SETTINGS = coding.JpegSettings


def read(stream: BinaryIO) -> Picture:
    """The main picture. Its file is remembered, for the blocks and the gain map in it."""
    data = stream.read()
    found, end = segments.split(data)
    picture = coding.decode(data)
    extras, notes = metadata.sort_out(found)
    fields = metadata.fields(found)
    appended = multi_picture.find(data, found, end)
    if appended.gain_map:
        extras += (Extra(gain_map.NAME, placed=True),)
    if appended.has_other_pictures:
        notes += (
            "the file holds further pictures (a depth map or another view); "
            "only the main one is used, and the rest are not saved",
        )
    if appended.has_other_data and not xmp.has_video(fields["xmp"]):
        notes += ("the file's trailer, where phones put a video or a depth map, is not saved",)
    if segments.lacks_scans(found):
        notes += (
            "the file is cut short: it lacks its last scans, so it is less sharp than it was",
        )
    encoding = replace(picture.encoding, extras=extras)
    return replace(picture, encoding=encoding, notes=notes, **fields)


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """A picture that was no JPEG gets quality 95 and no subsampling."""
    source = picture.encoding.source
    found, end = segments.split(source)
    sound = b"" if segments.lacks_scans(found) else source[:end]
    coded, changed = coding.encode(picture, sound, notes)
    gain = b""
    if any(name == gain_map.NAME for name, _, _ in picture.encoding.extras):
        old = multi_picture.find(source, found, end).gain_map
        gain = gain_map.healed(old, picture.pixels, changed, notes)
    if gain and multi_picture.is_ultra_hdr(gain):
        picture = replace(picture, xmp=xmp.with_gain_map(picture.xmp, len(gain)))
    has_jfif = bool(segments.contents(segments.split(coded, whole=False)[0], APP0, segments.JFIF))
    head = [b"\xff\xd8", *metadata.packed(picture, has_jfif, notes)]
    body = segments.without_metadata(coded)
    if gain:
        name = multi_picture.ISO_GAIN_MAP
        head += [segments.pack(APP2, name + each) for each in segments.contents(found, APP2, name)]
        head.append(multi_picture.index(sum(map(len, head)), sum(map(len, body)), len(gain)))
    stream.writelines([*head, *body, gain])
