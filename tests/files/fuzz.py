"""Fuzz the parsers of texweave.files, starting from files that the tests make.

    python tests/files/fuzz.py TARGET [libFuzzer's flags, such as -max_total_time=60]

A file may be refused, but only by a FileError; one that is read must be written. libFuzzer reports
anything else, a hang and runaway memory, and saves the input in the current folder.
"""

import contextlib
import importlib
import io
import os
import sys
import tempfile
import zipfile
import zlib
from pathlib import Path
from unittest import mock

import numpy as np

PICTURES = ("png", "jpg", "avif", "heic", "tif", "webp", "gif", "jxl", "dds", "psd", "tga", "bmp",
            "exr", "hdr")  # fmt: skip
BLOCKS = ("exif", "photoshop", "xmp", "icc")
VARIANTS = {
    "ultrahdr": "jpg", "progressive": "jpg", "spliced": "jpg", "grid": "png", "animated": "png",
    "gamma": "png", "masks": "dds", "spare": "tga", "layers": "png",
}  # fmt: skip
"""Other kinds of file, and what each is saved as. A spliced JPEG is copied as on Windows."""
TARGETS = (*PICTURES, *BLOCKS, *VARIANTS, "ora", "npz")
_SAVED = 8  # Saving is far slower than reading, so the fuzzer saves one input in this many.
_MOST_PIXELS = 1 << 20  # A larger size in a header is no fault, but it would make each run slow.


def seeds(folder):
    """An input for each target. An archive's is its members, since a ZIP file has checksums."""
    import made_files

    paths = made_files.make_pictures(folder)
    inputs = {name: paths[name].read_bytes() for name in PICTURES}
    inputs |= made_files.make_variants()
    for name, path in made_files.make_archives(folder, paths["jpg"]).items():
        with zipfile.ZipFile(path) as bundle:
            members = (each.encode() + b"\n" + bundle.read(each) for each in bundle.namelist())
            inputs[name] = b"\n--member\n".join(members)
    inputs["layers"] = inputs["ora"].replace(b"mergedimage.png", b"other.png")
    blocks = (
        made_files.camera_exif(),
        made_files.resources(),
        made_files.XMP,
        made_files.LINEAR_PROFILE,
    )
    return inputs | dict(zip(BLOCKS, blocks, strict=True))


def attempt(target, data, folder, saving=True):
    """Give one input to one target. Return whether it was accepted."""
    from texweave import files

    path = folder / f"input.{target}"
    if target in BLOCKS:
        block = files.Picture(np.zeros((8, 8, 3), np.float32), **{target: data})
        files.write_image(path := folder / ("input.tif" if target == "icc" else "input.jpg"), block)
    else:
        zipped, signed = target in ("ora", "npz", "layers"), target in ("png", "gamma")
        path.write_bytes(_zipped(data) if zipped else _signed(data) if signed else data)
    try:
        if target == "npz":
            return bool(files.load_model(path))
        picture = files.load_project(path).original if target == "ora" else files.read_image(path)
    except files.FileError as error:
        assert "\n" not in str(error)
        return False
    if saving and target != "ora" and max(picture.pixels.shape) < 999:
        picture.pixels[:2, :2] = 0
        # The slow encoders are not ours, and the others hold the same metadata.
        own = "png" if target in ("avif", "heic", "psd", *BLOCKS) else target
        files.to_display(picture.pixels, picture)
        for extension in {"tif", "exr", VARIANTS.get(own, own), *["jxl"] * (target == "icc")}:
            with _as_on_windows() if target == "spliced" else contextlib.nullcontext():
                files.write_image(folder / f"output.{extension}", picture)
        files.write_image(folder / "output.jpg", picture.with_pixels(picture.pixels[:1]))
    return True


def _as_on_windows():
    return mock.patch("texweave.files.formats.jpeg.blocks.library", lambda: None)


def _signed(data):
    """A PNG with its chunks' checksums put right."""
    data, at = bytearray(data), 8
    while (end := at + 8 + int.from_bytes(data[at : at + 4])) + 4 <= len(data):
        data[end : end + 4], at = zlib.crc32(data[at + 4 : end]).to_bytes(4), end + 4
    return data


def _zipped(data):
    members = dict(each.partition(b"\n")[::2] for each in data.split(b"\n--member\n"))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as bundle:
        for name, content in members.items():
            bundle.writestr(name[:99].decode("latin-1").replace("\0", "") or "_", content)
    return buffer.getvalue()


def main(target, *flags):
    import atheris

    importlib.import_module("texweave.core")  # What is imported already is not instrumented.
    with atheris.instrument_imports(include=["texweave"], enable_loader_override=False):
        from texweave import files

        for format in files.formats.FORMATS:
            assert format.codec  # This imports it.
    files.picture.MAX_PIXELS = _MOST_PIXELS
    os.fsync = lambda _: None  # Waiting for the disk would take most of the time.
    with tempfile.TemporaryDirectory() as scratch, contextlib.suppress(KeyboardInterrupt):
        folder = Path(scratch)
        (corpus := folder / "corpus").mkdir()
        (corpus / target).write_bytes(seeds(folder)[target])
        limits = ["-timeout=20", "-rss_limit_mb=1500"]

        def run(data):
            attempt(target, data, folder, saving=zlib.crc32(data) % _SAVED == 0)

        atheris.Setup([__file__, str(corpus), *limits, *flags], run)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
