"""Heal Selection's sketch layer and its guess, in a real GIMP."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from texweave import core, vision


def test_a_small_hidden_layer_steers_where_it_lies(gimp, picture, disc):
    """The picture is wider than what is sent to the engine."""
    pixels, hole = picture(96, 700), disc(96, 700, 44, 600, 26)
    pixels[60:] //= 3
    image, layer = gimp.open(pixels, hole)
    dab = gimp.add_layer(image, np.full((30, 20, 3), 38, np.uint8), 590, 32)
    dab.set_visible(False)
    healed = gimp.pixels(gimp.apply("heal-selection", layer, sketch=dab))
    assert healed[38:46, 596:604].mean() < 60 < core.heal(pixels, hole)[38:46, 596:604].mean()
    assert healed[28:36, 580:585].mean() > 80
    assert_array_equal(healed[~hole], pixels[~hole])


def test_a_sketch_that_cannot_be_used_is_refused(gimp, harness, picture, disc):
    _, other = gimp.open(picture(20, 20))
    _, layer = gimp.open(picture(), disc())
    for arguments, words in [
        ({"sketch": layer}, "layer of its own"),
        ({"sketch": other}, "The sketch is 20×20"),
        ({"sketch": other, "guess": True}, "only one"),
    ]:
        with pytest.raises(harness.Refused, match=words):
            gimp.apply("heal-selection", layer, **arguments)


def test_a_guess_is_that_of_the_library(gimp, picture, disc, need_model):
    need_model("guess")
    pixels, hole = picture(96, 128), disc(96, 128, 48, 64, 24)
    _, layer = gimp.open(pixels, hole)
    expected = core.heal(pixels, hole, sketch=vision.guess_sketch(pixels, hole))
    assert_array_equal(gimp.pixels(gimp.apply("heal-selection", layer, guess=True)), expected)
