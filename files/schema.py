"""A picture's metadata as a project's manifest holds it: JSON, under keys that never change."""

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np

from .encoding import from_record, to_record
from .picture import Picture

BULKY = ("source", "digests")
"""The keys of an encoding whose bytes are members of the archive, and not in its manifest."""


def dump(picture: Picture) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The JSON, and the bulky values that are not empty."""
    encoding = to_record(picture.encoding)
    bulky = {key: data for key in BULKY if (data := encoding.pop(key, b""))}
    metadata = {
        "icc": picture.icc,
        "cmyk": picture.cmyk,
        "cicp": picture.cicp,
        "dpi": picture.dpi,
        "exif": picture.exif,
        "xmp": picture.xmp,
        "photoshop": picture.photoshop,
        "text": picture.text,
        "notes": picture.notes,
        "no_data": picture.no_data,
    }
    return _to_json(metadata) | {"encoding": _to_json(encoding)}, bulky


def load(pixels: np.ndarray, metadata: Mapping[str, Any], bulky: Mapping[str, bytes]) -> Picture:
    """The inverse of `dump`."""

    def value(key: str, default: Any = None) -> Any:
        return _from_json(metadata.get(key, default))

    record = {key: _from_json(each) for key, each in metadata["encoding"].items()}
    return Picture(
        pixels,
        icc=value("icc"),
        cmyk=value("cmyk", False),
        cicp=value("cicp"),
        dpi=value("dpi"),
        exif=value("exif"),
        xmp=value("xmp"),
        photoshop=value("photoshop"),
        text=value("text", ()),
        notes=value("notes", ()),
        no_data=value("no_data"),
        encoding=from_record(record | dict(bulky)),
    )


def _to_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _to_json(each) for key, each in value.items()}
    if isinstance(value, bytes):
        return {"base64": base64.b64encode(value).decode()}
    return [_to_json(item) for item in value] if isinstance(value, tuple) else value


def _from_json(value: Any) -> Any:
    if isinstance(value, dict) and "base64" in value:
        return base64.b64decode(value["base64"])
    return tuple(_from_json(item) for item in value) if isinstance(value, list) else value
