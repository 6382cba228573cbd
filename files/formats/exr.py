"""OpenEXR, through its own library. Channels that are not the picture's are healed with it."""

import io
import re
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import OpenEXR

from texweave.core.shared.pixels import has_alpha
from texweave.files.companions import heal_companions
from texweave.files.encoding import CodecSettings, Encoding, Extra, saved_as
from texweave.files.errors import Refusal
from texweave.files.measurements import holds_labels
from texweave.files.metadata import photoshop, xmp
from texweave.files.metadata.previews import SMALLEST, holds_picture
from texweave.files.picture import (
    Picture,
    check_size,
    edited_area,
    frames_note,
    list_names,
    unsaved_note,
)
from texweave.files.pixels import channels, join_alpha, premultiply, straightened
from texweave.files.spaces import REC_709, linear_tags

from . import exr_header
from .exr_header import Attribute

_LOSSLESS = ("NO", "RLE", "ZIPS", "ZIP", "PIZ")
_ABOUT_STORAGE = (
    "channels", "compression", "lineOrder", "type", "tiles", "chunkCount", "version", "name",
    "dwaCompressionLevel", "dataWindow", "displayWindow",
)  # fmt: skip
_ONE = struct.pack("<f", 1)
_DEFAULTS = {"pixelAspectRatio": _ONE, "screenWindowCenter": bytes(8), "screenWindowWidth": _ONE}
_PLACED = ("envmap", "worldToNDC", "originalDataWindow", "screenWindowCenter", "screenWindowWidth")
# A large attribute of any other type may hold a copy of the picture in some program's own way.
_STANDARD_TYPE = re.compile(
    rb"box2[if]|v[23][ifd]|m(?:33|44)[fd]|int|float|double|rational|string|(?:string|float)vector"
    rb"|chromaticities|envmap|keycode|timecode|deepImageState|idmanifest|iccprofile"
)
_PRIMARIES = "chromaticities"
# Cryptomatte's layers, and the passes that renderers call objectId, IndexOB, mat_id and the like.
_LABELS = re.compile(r"(?i:crypto|index|(?<![a-z])ids?(?![a-z]))|[a-z]I[Dd]s?(?![a-z])")
_MOST_SAMPLES = 4 * 10**9  # A header can claim any number of channels.


@dataclass(frozen=True)
class ExrSettings(CodecSettings):
    """How an OpenEXR file was laid out."""

    header: bytes = saved_as("header", b"")  # all that precedes the pixels


SETTINGS = ExrSettings


def read(stream: BinaryIO) -> Picture:
    """The first part's data window, in linear light with straight alpha."""
    data = stream.read()
    file = _open(data)
    header, planes = file.header(), _planes(file)
    used = _picture_channels(planes)
    if _has_idle_alpha(planes, used):
        used.pop()
    (attributes, *_), end = exr_header.parse(data)
    kept, unsafe = _sort_out(attributes)
    extras = [Extra(_title(each), placed=each.name in _PLACED) for each in kept]
    extras += [Extra(f"the channel {name}", placed=True) for name in planes if name not in used]
    if np.any(header["dataWindow"][0]) or np.any(np.subtract(*_windows(header))):
        extras.append(Extra("the display window", placed=True))
    encoding = Encoding(
        "EXR",
        sample_type=np.result_type(*(planes[name] for name in used)).name,
        extras=tuple(extras),
        source=data,
        settings=ExrSettings(data[:end]),
    )
    is_light = len(used) > 2 or used[0].rpartition(".")[2] == "Y"
    stated = (each.value for each in attributes if each.name == _PRIMARIES and len(used) > 2)
    primaries = next((struct.unpack("<8f", each) for each in stated if len(each) == 32), REC_709)
    notes = frames_note(len(file.parts), "parts") + unsaved_note(unsafe) + _window_note(header)
    tags = linear_tags(primaries) if is_light else {}
    return Picture(_pixels(planes, used), encoding=encoding, notes=notes, **tags)


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """Always without loss: with the source's compression if that has none, and else ZIP."""
    encoding, pixels = picture.encoding, picture.pixels
    header: dict[str, Any] = {"compression": OpenEXR.ZIP_COMPRESSION}
    planes, kept = None, list[Attribute]()
    if old := encoding.settings_of(ExrSettings).header:
        attributes, names = exr_header.parse(old)[0][0], {name for name, _, _ in encoding.extras}
        kept = [each for each in _sort_out(attributes)[0] if _title(each) in names]
        values = {each.name: each.value for each in attributes}
        if (compression := values.get("compression", b"\3")[0]) < len(_LOSSLESS):
            header["compression"] = getattr(OpenEXR, f"{_LOSSLESS[compression]}_COMPRESSION")
        if encoding.source:
            source = _open(encoding.source)
            header |= {key: source.header()[key] for key in ("dataWindow", "displayWindow")}
            planes = _patched(_planes(source), picture, _cryptomatte_layers(attributes))
        if planes is None and (lost := sorted(name for name in names if "the channel" in name)):
            notes.append(f"this no longer fits the picture, so it was left out: {list_names(lost)}")
        if int.from_bytes(values.get("tiles", b"")[8:9]) & 15:
            notes.append("the mipmaps were left out")
    if planes is None:
        half = np.float16 in (pixels.dtype, encoding.format == "EXR" and encoding.sample_type)
        if pixels.dtype == np.float64 and encoding.format != "EXR":
            notes.append("EXR cannot hold 64-bit depth, so it was reduced to 32 bits")
        stored = _premultiplied(np.atleast_3d(pixels)).astype(np.float16 if half else np.float32)
        own = ("Y", "YA", "RGB", "RGBA")[channels(pixels) - 1]
        planes = {name: np.ascontiguousarray(stored[..., at]) for at, name in enumerate(own)}
    buffer = io.BytesIO()
    OpenEXR.File(header, planes).write(buffer)
    written = buffer.getvalue()
    merged = {each.name: each for each in (*exr_header.parse(written)[0][0], *kept)}
    if (primaries := picture.space.primaries) != REC_709:
        stated = Attribute(_PRIMARIES, _PRIMARIES.encode(), struct.pack("<8f", *primaries))
        merged.setdefault(_PRIMARIES, stated)
    stream.writelines(exr_header.with_attributes(written, [merged.values()]))


def _sort_out(attributes: list[Attribute]) -> tuple[list[Attribute], list[str]]:
    """The attributes to keep, without their thumbnails, and the names of those that are unsafe."""
    kept, unsafe = [], []
    for each in attributes:
        is_default = _DEFAULTS.get(each.name) == each.value
        if each.name in _ABOUT_STORAGE or is_default or each.kind == b"preview":
            continue
        known = bool(_STANDARD_TYPE.fullmatch(each.kind)) or len(each.value) < SMALLEST
        if each.value.startswith(photoshop.SIGNATURES):
            each, known = each._replace(value=photoshop.without_pictures(each.value)), True
        elif each.kind == b"string" and b"<rdf:RDF" in each.value:
            each = each._replace(value=xmp.without_pictures(each.value) or b"")
        if known and not holds_picture(each.value):
            kept.append(each)
        else:
            unsafe.append(_title(each))
    return kept, unsafe


def _title(attribute: Attribute) -> str:
    return f"the attribute {attribute.name.encode('latin-1').decode(errors='replace')}"


def _window_note(header: dict[str, Any]) -> tuple[str, ...]:
    data, display = _windows(header)
    if np.array_equal(data, display):
        return ()
    (x, y), (width, height) = display[0] - data[0], data[1] - data[0] + 1
    return (
        f"boxes and masks count on the file's data window of {width}x{height} pixels, "
        f"in which the display window that a viewer shows starts at {x},{y}",
    )


def _open(data: bytes) -> OpenEXR.File:
    if exr_header.flags(data) & exr_header.DEEP:
        raise Refusal("OpenEXR with deep pixels is not supported")
    parts, needed = exr_header.parse(data)[0], (*_ABOUT_STORAGE, *_DEFAULTS)
    slim = ([each for each in part if each.name in needed] for part in parts)
    data, samples = b"".join(exr_header.with_attributes(data, slim)), 0
    for part in OpenEXR.File(io.BytesIO(data), separate_channels=True, header_only=True).parts:
        first, last = (corner.tolist() for corner in part.header["dataWindow"])
        width, height = last[0] - first[0] + 1, last[1] - first[1] + 1
        check_size(width, height)
        samples += width * height * len(part.header["channels"])
        if any((each.xSampling, each.ySampling) != (1, 1) for each in part.header["channels"]):
            raise Refusal("OpenEXR with subsampled chroma is not supported")
    if samples > _MOST_SAMPLES:
        raise Refusal("with all its parts and channels, it is too large")
    file = OpenEXR.File(io.BytesIO(data), separate_channels=True)
    if not file.parts:
        raise Refusal("the file is damaged")
    return file


def _planes(file: OpenEXR.File) -> dict[str, np.ndarray]:
    return {name: channel.pixels for name, channel in file.channels().items()}


def _windows(header: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    return np.array(header["dataWindow"]), np.array(header["displayWindow"])


def _picture_channels(planes: dict[str, np.ndarray]) -> list[str]:
    """The colours and any alpha: of no layer, else of the combined pass, else of the first."""
    floats = [name for name, plane in planes.items() if plane.dtype.kind == "f"]
    layers = {name[: name.rfind(".") + 1] for name in floats}
    for layer in sorted(layers, key=lambda name: (name != "", "Combined" not in name, name)):
        for colors in ("RGB", "Y"):
            if all(layer + color in floats for color in colors):
                return [layer + own for own in colors + "A" if layer + own in floats]
    if not floats:
        raise Refusal("OpenEXR with only integer channels is not supported")
    return floats[:1]


def _has_idle_alpha(planes: dict[str, np.ndarray], used: list[str]) -> bool:
    """In OpenEXR, colour with no alpha is visible light. If all is so, the alpha says nothing."""
    lit = any(planes[name].any() for name in used[:-1])
    return len(used) in (2, 4) and lit and not planes[used[-1]].any()


def _pixels(planes: dict[str, np.ndarray], used: list[str]) -> np.ndarray:
    pixels = np.dstack([planes[name] for name in used]).astype(np.float32)
    if has_alpha(pixels):
        with np.errstate(all="ignore"):
            pixels = straightened(pixels).astype(np.float32)
    return join_alpha(pixels, None)


def _premultiplied(pixels: np.ndarray) -> np.ndarray:
    return premultiply(pixels) if pixels.shape[-1] in (2, 4) else pixels


def _cryptomatte_layers(attributes: list[Attribute]) -> tuple[str, ...]:
    named = (each for each in attributes if re.fullmatch(r"cryptomatte/\w+/name", each.name))
    return tuple(each.value.decode(errors="replace") for each in named)


def _patched(
    planes: dict[str, np.ndarray], picture: Picture, mattes: tuple[str, ...]
) -> dict[str, np.ndarray] | None:
    """The source's channels with the edited pixels put in, or None if they no longer fit."""
    used, pixels = _picture_channels(planes), picture.pixels
    if len(used) > channels(pixels) and _has_idle_alpha(planes, used):
        used.pop()
    if len(used) != channels(pixels):
        return None
    edited = edited_area(picture, _pixels(planes, used))
    new = _premultiplied(np.atleast_3d(pixels)[edited])
    others = {name: plane for name, plane in planes.items() if name not in used}
    exact = [
        plane.dtype.kind != "f" or name.startswith(mattes) or bool(_LABELS.search(name))
        or holds_labels(plane)
        for name, plane in others.items()
    ]  # fmt: skip
    healed = heal_companions([*others.values()], pixels, edited, exact=exact) if others else []
    if healed is None:
        return None
    for at, name in enumerate(used):
        planes[name][edited] = new[:, at]
    return planes | dict(zip(others, healed, strict=True))
