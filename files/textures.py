"""A picture as the sample of a new texture."""

from dataclasses import replace

from .picture import Picture


def as_sample(picture: Picture) -> Picture:
    """The picture with only what a texture inherits: what its numbers mean, and how they are coded.

    The rest describes one photo or one file, such as its camera, place, captions or gain map.
    """
    encoding = replace(picture.encoding, orientation=1, size=(), extras=(), source=b"")
    return Picture(
        picture.pixels, icc=picture.icc, cmyk=picture.cmyk, cicp=picture.cicp, encoding=encoding,
        no_data=picture.no_data,
    )  # fmt: skip
