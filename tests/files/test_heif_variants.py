"""What only one of HEIC and AVIF has: grids of tiles, and animations."""

import subprocess
import sys

import numpy as np
import pillow_heif
import pytest
from PIL import Image, features

from texweave.files import read_image


def test_a_grid_comes_back_as_a_grid_with_its_metadata(tmp_path, photo, again, wide_profile):
    image, tags = Image.fromarray(photo).resize((150, 100)), Image.Exif()
    tags[271] = "Maker"
    options = {"tile_size": 64, "exif": tags.tobytes(), "icc_profile": wide_profile}
    pillow_heif.from_pillow(image).save(tmp_path / "a.heic", quality=90, **options)
    path, notes = again(tmp_path / "a.heic")
    back = read_image(path)
    assert (back.encoding.settings.tile_size, back.icc, notes) == (64, wide_profile, [])
    assert b"Maker" in back.exif and np.abs(back.pixels - np.array(image, int)).mean() < 3


@pytest.mark.skipif(not features.check("avif"), reason="Pillow makes the file")
@pytest.mark.parametrize("has_still", [True, False])
def test_an_animated_avif_gives_its_first_frame_without_pillows_help(tmp_path, photo, has_still):
    """It is read in a process of its own, because a wrong call corrupts the heap."""
    first, path = Image.fromarray(photo), tmp_path / "a.avif"
    first.save(path, save_all=True, append_images=[first.rotate(180)] * 2, quality=90)
    if not has_still:
        data = path.read_bytes().replace(b"meta", b"free", 1)
        path.write_bytes(
            data[:12] + data[12:48].replace(b"avif", b"avis").replace(b"mif1", b"msf1") + data[48:]
        )
    code = (
        "import sys; sys.modules['PIL._avif'] = None; from texweave import files; import numpy; "
        "p = files.read_image(sys.argv[1]); numpy.save(sys.argv[2], p.pixels); print(*p.notes)"
    )
    said = subprocess.check_output(
        [sys.executable, "-c", code, path, tmp_path / "a.npy"], text=True
    )
    assert "3 frames" in said and np.abs(np.load(tmp_path / "a.npy") - photo.astype(int)).mean() < 5
