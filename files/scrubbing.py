"""Leaving out metadata in which a program has hidden a picture, which may show what was removed.

The previews that a standard provides for are dropped as a file is read. This is the net under that.
"""

from dataclasses import replace

from .metadata import exif, photoshop, xmp
from .metadata.previews import holds_picture
from .picture import Picture, list_names


def without_hidden_pictures(picture: Picture, notes: list[str]) -> Picture:
    """The picture without any tag, property, resource, text or extra that holds one."""
    tags = exif.load(picture.exif)
    lost = exif.remove_hidden_pictures(tags) if tags else []
    block = exif.dump(tags) if lost else picture.exif
    packet = xmp.without_pictures(picture.xmp) or b""
    if (clean := xmp.without_hidden_pictures(packet)) != packet:
        lost.append("a property of the XMP")
    resources = photoshop.kept(picture.photoshop) or b""
    if (safe := photoshop.without_pictures(resources)) != resources:
        lost.append("a resource of Photoshop's")
    texts = [pair for pair in picture.text if holds_picture(pair[1].encode(errors="replace"))]
    extras = [each for each in picture.encoding.extras if holds_picture(each[1])]
    lost += [f"the text {keyword!r}" for keyword, _ in texts] + [each[0] for each in extras]
    if not lost:
        return picture
    notes.append(f"this may hold a copy of the old picture, so it was left out: {list_names(lost)}")
    kept = tuple(each for each in picture.encoding.extras if each not in extras)
    return replace(
        picture,
        exif=block,
        xmp=clean or None,
        photoshop=safe or None,
        text=tuple(pair for pair in picture.text if pair not in texts),
        encoding=replace(picture.encoding, extras=kept),
    )
