"""Healing the gain map of an HDR photo, which is a second JPEG after the main one."""

import numpy as np

from texweave.files.companions import heal_companions
from texweave.files.errors import Refusal
from texweave.files.metadata.previews import holds_picture
from texweave.files.pixels import join_alpha

from . import coding, segments
from .multi_picture import ISO_GAIN_MAP
from .segments import APP0, APP1, APP2, Segment

NAME = "the HDR gain map"
# These give its parameters and its colours. Any other segment may hold a thumbnail.
_NEEDED = ((APP1, segments.XMP), (APP2, (segments.ICC, ISO_GAIN_MAP)))


def healed(old: bytes, pixels: np.ndarray, changed: np.ndarray | None, notes: list[str]) -> bytes:
    """The gain map's JPEG, healed where `pixels` have changed; or nothing, with a note."""
    found = segments.split(old)[0]
    try:
        gain = coding.decode(old)
    except (Refusal, OSError, RuntimeError, SyntaxError, ArithmeticError):
        notes.append(f"{NAME} is damaged, so it was left out")
        return b""
    planes = None
    if changed is not None:
        where = changed.repeat(8, axis=0).repeat(8, axis=1)[: len(pixels), : pixels.shape[1]]
        planes = heal_companions([*np.moveaxis(np.atleast_3d(gain.pixels), 2, 0)], pixels, where)
    if planes is None:
        notes.append(f"{NAME} no longer fits the picture, so it was left out")
        return b""
    gain = gain.with_pixels(join_alpha(np.dstack(planes), None))
    coded = coding.encode(gain, old, [])[0]
    own = (segments.pack(each.marker, data) for each in found if (data := _kept(each)))
    return b"".join([b"\xff\xd8", *own, *segments.without_metadata(coded)])


def _kept(segment: Segment) -> bytes:
    marker, data, _ = segment
    if marker == APP0 and data.startswith(segments.JFIF):
        return data[: segments.JFIF_FIELDS] + bytes(2)  # These say that no thumbnail follows.
    needed = any(marker == kind and data.startswith(names) for kind, names in _NEEDED)
    return data if needed and not holds_picture(data) else b""
