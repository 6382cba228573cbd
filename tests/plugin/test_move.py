"""Move in a real GIMP."""

import pytest
from numpy.testing import assert_array_equal

from texweave import core


@pytest.mark.parametrize("right, down, factor", [(330, -20, 1.0), (-55, 30, 1.5)])
def test_a_thing_is_moved_as_the_library_would(gimp, picture, disc, right, down, factor):
    pixels, rough = picture(140, 640), disc(140, 640, 70, 60, 24)
    pixels[disc(140, 640, 70, 60, 16)] = 250, 10, 10
    _, layer = gimp.open(pixels, rough)
    moved = gimp.pixels(gimp.apply("move", layer, right=right, down=down, factor=factor))
    assert_array_equal(moved, core.move(pixels, rough, (right, down), factor=factor))


def test_it_needs_a_selection(gimp, harness, picture):
    with pytest.raises(harness.Refused, match="Nothing is selected"):
        gimp.apply("move", gimp.open(picture())[1])
