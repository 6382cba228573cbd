"""`--sketch` and `--guess`."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from texweave import core, files, vision


@pytest.fixture
def halves(folder, save):
    """halves.png is red above and blue below. dab.png asks for blue above the middle."""
    noise = np.random.default_rng(0).integers(0, 20, (96, 96, 3), np.uint8)
    pixels = noise + np.uint8([[200, 30, 30], [30, 30, 200]]).repeat(48, axis=0)[:, None]
    dab = np.zeros((48, 48, 4), np.uint8)
    dab[14:26, 18:30] = 40, 40, 210, 255
    save("halves.png", pixels)
    save("dab.png", dab)
    return pixels, dab


def test_a_sketch_steers_as_in_the_library(texweave, halves):
    pixels, dab = halves
    healed = texweave.makes("remove halves.png --box 24,20,48,44 --sketch dab.png")
    mask = files.mask_from_box(pixels.shape, 24, 20, 48, 44)
    assert_array_equal(healed, core.heal(pixels, mask, sketch=dab))
    assert healed[38, 48, 2] > 150
    wider = texweave.makes("uncrop halves.png --percent 20 --sketch dab.png")
    assert_array_equal(wider, core.uncrop(pixels, percent=20, sketch=dab))


def test_on_cmyk_what_is_transparent_is_not_taken_for_white(texweave, halves):
    pixels = halves[0].copy()
    pixels[80:] = 255
    Image.fromarray(pixels).convert("CMYK").save("inks.tif")
    inks = texweave.makes("remove inks.tif --box 12,10,72,54 --sketch dab.png", "out.tif")
    assert inks[38, 48, 0] > 150 and inks[14, 16, 2] > 150


def test_a_sketch_among_the_photos_is_not_one_of_them(texweave, folder, halves):
    (folder / "set").mkdir()
    for name in ("halves.png", "dab.png"):
        (folder / name).rename(folder / "set" / name)
    assert texweave("remove set --box 24,20,48,44 --sketch set/dab.png -o out/").status == 0
    assert [path.name for path in (folder / "out").iterdir()] == ["halves.png"]


def test_a_guess_is_that_of_the_library(texweave, halves, need_model):
    need_model("guess")
    pixels, mask = halves[0], files.mask_from_box((96, 96), 24, 20, 48, 44)
    healed = texweave.makes("remove halves.png --box 24,20,48,44 --guess")
    assert_array_equal(healed, core.heal(pixels, mask, sketch=vision.guess_sketch(pixels, mask)))


def test_refusals(texweave, halves, no_models):
    start = "remove halves.png --box 24,20,48,44"
    texweave.refuses(f"{start} --guess -o out.png", "download guess`")
    texweave.refuses(f"{start} --guess --sketch dab.png -o out.png", "not both", status=2)
    texweave.refuses(f"{start} --sketch none.png -o out.png", "none.png")
    texweave.refuses(f"{start} --sketch dab.png -o dab.png", "--overwrite")
