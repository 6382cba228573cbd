"""The pictures, arrays and settings in a project's archive, and an archive of those alone."""

import hashlib
import io
import json
import math
import zipfile
from collections.abc import Iterator
from itertools import chain
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from texweave.core.shared.masks import Box

from . import archive, disk, images, schema
from .disk import StrPath
from .errors import Refusal
from .picture import Picture
from .project_bands import Blocks, bands, whole, write_npy, write_png
from .quiet import quiet_codecs

VERSION = 1
MANIFEST = "texweave/project.json"
_SHORT_TEXT = 1 << 24  # A longer manifest is stored plain, so that it is within the limit.
_LIBPNG_SIDE = 10**6  # It refuses a longer one.

Entry = dict[str, Any]


class Parts(NamedTuple):
    """All of a project but its original and its result."""

    pictures: dict[str, Picture]
    arrays: dict[str, np.ndarray]
    settings: dict[str, Any]


def save_parts(path: StrPath, parts: Parts) -> None:
    """Write an archive with no picture of its own, replacing any old file at once."""
    with disk.replacing(path) as stream, zipfile.ZipFile(stream, "w") as bundle:
        finish(bundle, stream, parts, {})


def load_parts(path: StrPath) -> Parts:
    with archive.opened(path, "project") as bundle:
        return fetch_parts(bundle, read_manifest(bundle))


def finish(bundle: zipfile.ZipFile, stream: BinaryIO, parts: Parts, entries: Entry) -> None:
    """Add the parts and a manifest that has `entries` too, and close the archive in `stream`."""
    pictures, arrays = enumerate(parts.pictures.items()), enumerate(parts.arrays.items())
    manifest = {
        "version": VERSION,
        **entries,
        "pictures": {
            name: store_picture(bundle, f"picture{n}", each) for n, (name, each) in pictures
        },
        "arrays": {name: _store_array(bundle, f"array{n}", each) for n, (name, each) in arrays},
        "settings": parts.settings,
    }
    text = json.dumps(manifest, default=_plain_number)
    archive.write_member(bundle, MANIFEST, text, compress=len(text) < _SHORT_TEXT)
    bundle.close()
    with archive.unpacking(stream, "project") as written:  # What would not open is not saved.
        written.check(_members(manifest))


def read_manifest(bundle: archive.Reader) -> Entry:
    manifest = json.loads(bundle.read_text(MANIFEST))
    archive.check_version(manifest.get("version"), VERSION, "project")
    bundle.check(_members(manifest))
    return manifest


def fetch_parts(bundle: archive.Reader, manifest: Entry) -> Parts:
    return Parts(
        {name: fetch_picture(bundle, entry) for name, entry in manifest["pictures"].items()},
        {name: fetch(bundle, entry) for name, entry in manifest["arrays"].items()},
        dict(manifest["settings"]),
    )


def _members(manifest: Entry) -> Iterator[str]:
    """The members that loading reads, each as often as it is read."""
    groups = (manifest[group].values() for group in ("pictures", "arrays"))
    for entry in chain((manifest.get(key, {}) for key in ("original", "result")), *groups):
        yield from (entry[key] for key in ("src", "edited", *schema.BULKY) if key in entry)


def _store_array(bundle: zipfile.ZipFile, name: str, array: np.ndarray) -> Entry:
    write = write_npy if np.ndim(array) > 1 else archive.write_array
    write(bundle, f"texweave/{name}.npy", np.asarray(array))
    return {"src": f"texweave/{name}.npy"}


def store_pixels(
    bundle: zipfile.ZipFile, name: str, pixels: Blocks, box: Box | None = None
) -> Entry:
    """PNG for 8 bits. Deeper photos hardly compress, so they are not worth PNG's time."""
    rows, cols = box or whole(pixels)
    shape = (rows.stop - rows.start, cols.stop - cols.start, *pixels.shape[2:])
    if pixels.dtype != np.uint8 or math.prod(shape[2:]) > 4 or 0 in shape:
        write_npy(bundle, f"texweave/{name}.npy", pixels, box)
        return {"src": f"texweave/{name}.npy"}
    write_png(bundle, f"texweave/{name}.png", pixels.__getitem__, bands(pixels, box))
    return {"src": f"texweave/{name}.png", "shape": shape}


def fetch(bundle: archive.Reader, entry: Entry) -> np.ndarray:
    if entry["src"].endswith(".npy"):
        return bundle.read_array(entry["src"])
    data, shape = bundle.read_png(entry["src"]), entry["shape"]
    if max(shape) > _LIBPNG_SIDE:
        return images.decode(io.BytesIO(data)).pixels.reshape(shape)
    import imagecodecs  # It decodes straight into the array, where Pillow takes two more copies.

    with quiet_codecs():
        pixels: np.ndarray = imagecodecs.png_decode(data)
    return pixels.reshape(shape)


def store_picture(
    bundle: zipfile.ZipFile, name: str, picture: Picture, layer: str | None = None
) -> Entry:
    """`layer` is a member that holds the pixels already."""
    pixels = picture.pixels
    entry: Entry = {"src": layer, "shape": pixels.shape}
    if not layer:
        entry = store_pixels(bundle, name, pixels)
    entry["metadata"], bulky = schema.dump(picture)
    for key, data in bulky.items():
        # Pictures that were made from one file share its members.
        entry[key] = f"texweave/{hashlib.sha256(data).hexdigest()[:16]}.{key}"
        if entry[key] not in bundle.namelist():
            archive.write_member(bundle, entry[key], data)
    if picture.edited is not None:
        entry["edited"] = _store_array(bundle, f"{name}-edited", picture.edited)["src"]
    return entry


def fetch_picture(bundle: archive.Reader, entry: Entry) -> Picture:
    bulky = {key: bundle.read(entry[key]) for key in schema.BULKY if key in entry}
    picture = schema.load(fetch(bundle, entry), entry["metadata"], bulky)
    edited = bundle.read_array(entry["edited"]) if "edited" in entry else None
    return picture.with_pixels(picture.pixels, edited)


def _plain_number(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    raise Refusal(f"the settings hold a {type(value).__name__}, which JSON cannot")
