"""`select`, and the flags with which `remove` finds its own mask."""

import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from texweave import core, files


@pytest.fixture
def balls(folder, photo):
    """balls.tif is a CMYK lawn with two balls on it. These are their masks."""
    pixels = np.array(Image.fromarray(photo).resize((280, 240)))
    rows, cols = np.indices(pixels.shape[:2])
    masks = [np.hypot(rows - 120, cols - col) < 30 for col in (70, 200)]
    pixels[masks[0] | masks[1]] = 230, 30, 40
    Image.fromarray(pixels).convert("CMYK").save("balls.tif")
    return masks


@pytest.fixture
def dusty(folder, save):
    rows, cols = np.ogrid[-100:100, -100:100]
    sky = np.uint8(200.5 - 12 * np.exp(-(rows**2 + cols**2) / 100))
    save("dusty.png", sky)
    return sky


def test_a_thing_is_selected(texweave, balls, select_model):
    mask = texweave.makes("select balls.tif --at 70,120") > 0
    assert mask[balls[0]].all() and mask.sum() < 1.4 * balls[0].sum()


def test_a_thing_is_removed_together_with_a_box(texweave, balls, select_model):
    before = files.read_image("balls.tif").pixels
    after = texweave.makes("remove balls.tif --around 160,80,80,80 --box 0,0,9,9", "out.tif")
    changed = (after != before).any(axis=2)
    assert changed[balls[1]].all() and changed[:9, :9].any() and not changed[9:, :150].any()


def test_dust_needs_no_model(texweave, dusty, no_models):
    assert np.array_equal(texweave.makes("select dusty.png --dust") > 0, core.find_dust(dusty))
    assert texweave.makes("remove dusty.png --dust").min() >= 199
    wider = texweave.makes("select dusty.png --dust --grow 3") > 0
    assert wider.sum() > core.find_dust(dusty).sum()


def test_the_sensitivity_is_passed_on_and_a_clean_photo_is_kept(texweave, save):
    sky = np.full((200, 200), 200, np.uint8)
    sky[95:105, 80:120] = 20
    save("bird.png", sky)
    done = texweave("remove bird.png --dust --sensitivity 0 -o out.png")
    assert done.status == 0 and done.err.count("\n") == 1 and "no dust was found" in done.err
    assert np.array_equal(files.read_image("out.png").pixels, sky)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("select photo.png", "say what to select"),
        ("remove photo.png", "--at X,Y"),
        ("select photo.png --at 5", "two whole numbers"),
        ("select photo.png --around 5,5,0,9", "box"),
        ("remove photo.png --box 1,1,5,5 --not-at 5,5", "--not-at takes away"),
        ("remove photo.png --box 1,1,5,5 --sensitivity 1", "is for --dust"),
        ("select photo.png --dust --sensitivity 2", "from 0 to 1"),
        ("select photo.png --at 5,5", "download select`"),
        ("remove photo.png sample.png --around 5,5,9,9", "download select`"),
    ],
)
def test_refusals(texweave, no_models, line, words):
    texweave.refuses(f"{line} -o {'out/' if 'sample' in line else 'out.png'}", words)
    assert not no_models.exists()


def test_a_point_outside_and_an_output_over_the_photo_are_refused(texweave, select_model):
    texweave.refuses("select photo.png --at 56,5 -o out.png", "outside the 56x48 picture")
    texweave.refuses("select photo.png --at 5,5 -o photo.png", "--overwrite")


def test_who_never_asks_for_the_model_loads_nothing_of_it(folder):
    code = (
        "import sys, texweave.cli as c\n"
        "assert not c.main('remove photo.png --mask mask.png -o out.png'.split())\n"
        "print([m for m in sys.modules if 'vision' in m or 'hugging' in m or 'safetensors' in m])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
