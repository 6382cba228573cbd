"""OpenEXR files that are sound, but odd."""

import numpy as np
import OpenEXR
import pytest

from texweave.files import read_image
from texweave.files.formats import exr_header
from texweave.files.formats.exr_header import Attribute

GRAY = np.full((40, 40), 0.2, np.float16)


def paint(pixels):
    pixels[:4, :4] = 0.5


def save(path, header=None, **planes):
    OpenEXR.File(header or {}, dict.fromkeys("RGB", GRAY) | planes).write(str(path))
    return path


@pytest.mark.parametrize("tiled", [False, True])
def test_an_odd_attribute_comes_back_byte_for_byte(tmp_path, again, tiled):
    header = {"type": OpenEXR.tiledimage, "tiles": OpenEXR.TileDescription()} if tiled else {}
    data = (path := save(tmp_path / "a.exr", header)).read_bytes()
    odd = [
        Attribute("owner", b"string", b"J\xf6rg"),
        Attribute("views", b"stringvector", b""),
        Attribute("layer", b"adobe_psd", b"MIB8"),
        Attribute("a long n\xe4me" * 5, b"floatvector", bytes(8)),
    ]
    path.write_bytes(
        b"".join(exr_header.with_attributes(data, [exr_header.parse(data)[0][0] + odd]))
    )
    written, notes = again(path, edit=paint)
    assert notes == [] and set(odd) <= set(exr_header.parse(written.read_bytes())[0][0])
    assert read_image(written).pixels[[0, 9], 0, 0] == pytest.approx([0.5, 0.2], abs=1e-3)


def test_the_first_of_several_parts_is_read(tmp_path):
    parts = [OpenEXR.Part({"owner": "Me"}, {"Y": GRAY * k}, f"part {k}") for k in (1, 2)]
    OpenEXR.File(parts).write(str(tmp_path / "a.exr"))
    picture = read_image(tmp_path / "a.exr")
    assert np.array_equal(picture.pixels, GRAY) and "2 parts" in picture.notes[0]


def test_an_alpha_of_zero_all_over_hides_nothing_and_stays(tmp_path, again):
    path = save(tmp_path / "a.exr", A=0 * GRAY)
    assert read_image(path).pixels.shape == (40, 40, 3)
    new = OpenEXR.File(str(again(path, edit=paint)[0])).channels()["RGBA"].pixels
    assert new[0, 0].tolist() == [0.5, 0.5, 0.5, 0] and not new[..., 3].any()


def test_overscan_is_named_with_its_offset(tmp_path):
    windows = {
        "dataWindow": (np.int32([-8, -4]), np.int32([31, 35])),
        "displayWindow": (np.int32([0, 0]), np.int32([23, 31])),
    }
    (note,) = read_image(save(tmp_path / "a.exr", windows)).notes
    assert "40x40" in note and note.endswith("starts at 8,4")
