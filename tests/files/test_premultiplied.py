"""Premultiplied alpha is worked on as straight alpha, and comes back exactly."""

import struct

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from texweave import files
from texweave.files.formats import jxl_header


def save_tga(path, stored):
    Image.fromarray(stored).save(path)
    body, area = path.read_bytes()[:-26], b"\xef\1".ljust(494, b"\0") + b"\4"
    path.write_bytes(body + area + struct.pack("<I4x", len(body)) + b"TRUEVISION-XFILE.\0")


def save_dds(path, stored):
    head = struct.pack("<4s7I44xII4s20xI16x", b"DDS ", 124, 0x100F, 24, 32, 128, 0, 1, 32, 4,
                       b"DX10", 0x1000)  # fmt: skip
    path.write_bytes(head + struct.pack("<5I", 28, 3, 0, 1, 2) + stored.tobytes())


def save_jxl(path, stored):
    coded = bytes(imagecodecs.jpegxl_encode(stored, lossless=True, usecontainer=False))
    start = coded.index(b"\xff\x0a")
    path.write_bytes(jxl_header.with_premultiplied_alpha(coded[start:]))


KINDS = {
    "tga": (save_tga, lambda path: np.array(Image.open(path))),
    "dds": (save_dds, lambda path: np.frombuffer(path.read_bytes()[148:], "u1").reshape(24, 32, 4)),
    "jxl": (save_jxl, lambda path: imagecodecs.jpegxl_decode(path.read_bytes())),
}


@pytest.mark.parametrize(
    ("kind", "dtype"), [("tga", "u1"), ("dds", "u1"), ("jxl", "u1"), ("jxl", "u2"), ("jxl", "f4")]
)
def test_unedited_pixels_come_back_exactly(tmp_path, noise, again, kind, dtype):
    (save, load), source = KINDS[kind], tmp_path / f"a.{kind}"
    stored = noise((24, 32, 4), dtype)  # Half of these glow: they are brighter than their alpha.
    stored = np.abs(stored)  # Newer versions of libjxl cannot code floats of both signs.
    full = 1 if dtype == "f4" else np.iinfo(dtype).max
    stored[0, 0] = np.array([0.2, 0, 0.4, 0.4]) * full
    save(source, stored)
    straight = files.read_image(source).pixels[0, 0] / full
    assert straight == pytest.approx([0.5, 0, 1, 0.4], abs=0.005)

    path, notes = again(source, edit=lambda pixels: np.copyto(pixels[8:12, 8:16], pixels[0, 0]))
    stored[8:12, 8:16] = stored[0, 0]
    assert notes == [] and np.array_equal(load(path), stored)
    assert files.read_image(path).pixels[9, 9] / full == pytest.approx(straight)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("extension", ["png", "tif", None])
def test_another_size_or_format_looks_the_same(tmp_path, kind, extension):
    KINDS[kind][0](source := tmp_path / f"a.{kind}", np.full((24, 32, 4), (51, 0, 102, 102), "u1"))
    picture, path = files.read_image(source), tmp_path / f"b.{extension or kind}"
    files.write_image(path, picture.with_pixels(picture.pixels[:8]))
    assert np.array_equal(files.read_image(path).pixels, picture.pixels[:8])


def test_dxt4_is_dxt5_premultiplied(tmp_path, again):
    Image.new("RGBA", (8, 8), (0, 0, 66, 102)).save(path := tmp_path / "a.dds", pixel_format="DXT5")
    path.write_bytes(path.read_bytes().replace(b"DXT5", b"DXT4"))
    assert files.read_image(path).pixels[0, 0].tolist() == [0, 0, 165, 102]
    assert again(path)[0].read_bytes()[84:] == path.read_bytes()[84:]
