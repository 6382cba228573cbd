"""`move`, `straighten` and `uncrop`."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from texweave import core, files

PANORAMA = (
    b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF '
    b'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description '
    b'xmlns:GPano="http://ns.google.com/photos/1.0/panorama/" '
    b'GPano:ProjectionType="equirectangular" GPano:FullPanoWidthPixels="48"/></rdf:RDF></x:xmpmeta>'
)


def test_move_gives_the_librarys_pixels(texweave, photo, mask):
    moved = texweave.makes("move photo.png --mask mask.png --by=-9,4 --factor 0.8 --flip across")
    assert_array_equal(moved, core.move(photo, mask, (-9, 4), factor=0.8, flip="across"))


def test_straighten_gives_the_librarys_pixels(texweave, photo):
    assert_array_equal(
        texweave.makes("straighten photo.png --angle -3"), core.straighten(photo, -3)
    )
    assert texweave.makes("straighten photo.png --angle 5 --crop").shape == (43, 51, 3)


def test_a_turn_keeps_the_depth_and_drops_what_names_places(texweave, photo):
    deep = files.Picture(photo[:24, :48] * np.uint16(257), xmp=PANORAMA, dpi=(300, 300))
    files.write_image("deep.tif", deep)
    done = texweave("straighten deep.tif --angle 2 -o out.tif")
    assert done.status == 0 and "no longer fits" in done.err
    turned = files.read_image("out.tif")
    assert turned.pixels.dtype == np.uint16 and turned.dpi == (300, 300) and not turned.is_panorama


def test_a_whole_sphere_is_known_by_its_metadata(texweave, photo):
    files.write_image("sphere.png", files.Picture(sphere := photo[:24, :48], xmp=PANORAMA))
    expected = core.heal(sphere, files.mask_from_box(sphere.shape, 0, 21, 48, 3), wrap="sphere")
    assert_array_equal(texweave.makes("remove sphere.png --box 0,21,48,3"), expected)


def test_uncrop_reaches_a_ratio_from_a_chosen_part(texweave, photo, mask):
    expected = core.uncrop(photo, margins=(0, 20, 0, 20), sample_from=~mask)
    files.write_mask("ground.png", ~mask)
    made = texweave.makes("uncrop photo.png --aspect 2:1 --sample-from ground.png")
    assert_array_equal(made, expected)
    assert texweave.makes("uncrop photo.png --aspect 4:5").shape == (70, 56, 3)


@pytest.mark.parametrize(
    "line, word",
    [
        ("move photo.png --mask mask.png", "--by"),
        ("move photo.png --by 3,3", "--mask"),
        ("move photo.png --mask mask.png --by 900,0", "wholly off the picture"),
        ("straighten photo.png --angle level", "--angle must be a number"),
        ("uncrop photo.png --aspect 16:0", "WIDTH:HEIGHT"),
        ("uncrop photo.png --aspect 16:9 --percent 5", "not both"),
    ],
)
def test_bad_input_is_named(texweave, line, word):
    texweave.refuses(f"{line} -o out.png", word)
