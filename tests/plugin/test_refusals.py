"""What cannot be done gets a message that says what to do, and nothing changes."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal


@pytest.fixture
def refused(gimp, harness):
    def check(message, tool, layer, **arguments):
        image = layer.get_image()
        image.clean_all()
        before = gimp.state(image), gimp.visible(image)
        with pytest.raises(harness.Refused, match=message):
            gimp.apply(tool, layer, **arguments)
        assert not image.is_dirty()  # Any undo step would make it so.
        assert gimp.state(image) == before[0]
        assert_array_equal(gimp.visible(image), before[1])

    return check


def test_selections_that_cannot_be_healed(gimp, refused, picture, disc):
    image, layer = gimp.open(picture())
    refused("Nothing is selected: select", "heal-selection", layer)
    gimp.select(image, np.ones((48, 64), bool))
    refused("whole layer: select only", "heal-selection", layer)
    gimp.select(image, disc())
    refused("misses this layer: move", "heal-selection", gimp.add_layer(image, picture(8, 8)))
    empty = gimp.add_layer(image, np.zeros((48, 64, 4), np.uint8))
    refused("turn on Sample merged", "heal-selection", empty)


def test_an_indexed_image(gimp, refused, picture, disc):
    image, layer = gimp.open(picture(), disc())
    image.convert_indexed(0, 0, 16, False, False, "")
    refused("Image › Mode › RGB", "heal-selection", layer)


def test_locks_and_groups(gimp, refused, picture, disc):
    image, layer = gimp.open(picture(), disc())
    layer.set_lock_position(True)
    refused("size are locked: unlock", "uncrop", layer)
    layer.set_lock_content(True)
    refused("pixels are locked: unlock", "heal-selection", layer)
    group = gimp.add_group(image)
    inner = gimp.add_layer(image, picture(), 0, 0, group)
    refused("choose a layer in it", "heal-selection", group)
    group.set_lock_content(True)
    refused("pixels are locked: unlock", "make-seamless", inner)


def test_nothing_transparent(gimp, refused, picture):
    refused("no transparency", "heal-transparency", gimp.open(picture())[1])
    refused("Nothing here is transparent", "heal-transparency", gimp.open(picture(channels=4))[1])


def test_maps_that_do_not_fit(gimp, refused, picture):
    (_, layer), (_, small) = gimp.open(picture()), gimp.open(picture(8, 9))
    refused("Maps work in pairs", "resynthesize", layer, input_map=layer)
    refused("output map is 9×8 .* 64×48", "resynthesize", layer, input_map=layer, output_map=small)


def test_the_librarys_errors_are_passed_on(gimp, refused, picture):
    refused("band of 40 px leaves nothing", "make-seamless", gimp.open(picture())[1], band=40)


def test_a_missing_engine(gimp, refused, picture, disc):
    _, layer = gimp.open(picture(), disc())
    gimp.record_engine(["/moved/away/python"], on_host=False)
    refused("/moved/away/python.*texweave install-gimp", "heal-selection", layer)
    gimp.record_engine([sys.executable, "-m", "uninstalled"])
    refused("No module named uninstalled.*texweave install-gimp", "heal-selection", layer)
