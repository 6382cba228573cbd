"""Select Object and Remove Dust in a real GIMP."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from texweave import core


def selected(gimp, image):
    return gimp.pixels(image.get_selection())[..., 0] > 0


@pytest.fixture
def sky():
    """Two soft spots, at columns 70 and 210."""
    rows, cols = np.ogrid[:200, :280]
    spots = sum(np.exp(-((rows - 100) ** 2 + (cols - col) ** 2) / 100) for col in (70, 210))
    return np.uint16(257 * (200 - 12 * spots))[..., None]


def test_a_rough_selection_is_tightened_to_what_is_visible(gimp, picture, disc, select_model):
    pixels, ball = picture(240, 320, dtype="f4"), disc(240, 320, 130, 190, 40)
    pixels[ball] = 0.9, 0.05, 0.05
    image, _ = gimp.open(pixels, disc(240, 320, 125, 180, 70), light="LINEAR")
    empty = gimp.add_layer(image, np.zeros((20, 20, 4), np.float32))
    empty.set_lock_content(True)
    before = gimp.state(image)
    gimp.apply("select-object", empty)
    mask = selected(gimp, image)
    assert mask[ball].all() and mask.sum() < 1.3 * ball.sum()
    assert gimp.state(image) | {"selection": 0} == before | {"selection": 0}


def test_a_script_is_told_how_to_get_the_model(gimp, harness, picture, disc, no_models):
    gimp.record_engine(["/usr/bin/env", f"TEXWEAVE_MODELS={no_models}", *gimp.engine])
    image, layer = gimp.open(picture(), disc())
    with pytest.raises(harness.Refused, match="texweave download select"):
        gimp.apply("select-object", layer)
    assert_array_equal(selected(gimp, image), disc())
    assert not no_models.exists()
    with pytest.raises(harness.Refused, match="Nothing is selected"):
        gimp.apply("select-object", gimp.open(picture())[1])


def test_dust_is_healed_as_the_library_would(gimp, sky):
    _, layer = gimp.open(sky)
    healed = gimp.pixels(gimp.apply("remove-dust", layer, sensitivity=0.7))
    assert_array_equal(healed, core.heal(sky, core.find_dust(sky, sensitivity=0.7)))
    assert healed.min() > 257 * 199


def test_dust_is_healed_only_within_a_selection(gimp, harness, sky):
    left = np.indices(sky.shape[:2])[1] < 140
    _, layer = gimp.open(sky, left)
    healed = gimp.pixels(gimp.apply("remove-dust", layer))
    assert healed[left].min() > 257 * 199 and (healed[~left] == sky[~left]).all()
    with pytest.raises(harness.Refused, match="No dust was found"):
        gimp.apply("remove-dust", layer)


def test_dust_can_be_selected_on_a_locked_layer_that_overhangs_the_canvas(gimp, sky):
    image, _ = gimp.open(np.zeros_like(sky))
    layer = gimp.add_layer(image, sky, -30, 20)
    layer.set_lock_content(True)
    gimp.apply("remove-dust", layer, only_select=True)
    assert_array_equal(selected(gimp, image), np.roll(core.find_dust(sky), (20, -30), (0, 1)))
    assert_array_equal(gimp.pixels(layer), sky)
