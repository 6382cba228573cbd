"""What a mask missed, or what merely lies near it, neither tints the fill nor is planted in it."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Sources, heal, uncrop
from texweave.files import read_image, sample_path

ROWS, COLS = np.indices((300, 300))
NOISE = np.random.default_rng(0).normal(0, 1.5, (300, 300, 1))
SKY = np.dstack([140 + ROWS / 10, 175 + ROWS / 14, 230 - COLS / 30]) + NOISE
CENTRES = {"middle": (150, 150), "edge": (20, 150), "corner": (15, 15)}
THINGS = {  # Each is a shape about the hole's centre, and a colour.
    "gap": (lambda y, x: np.hypot((y - 20) / 4, x - 20) < 2.5, (250, 200, 20)),
    "scrap": (lambda y, x: np.hypot(y - 60, x - 10) < 9, (200, 30, 30)),
    "faint scrap": (lambda y, x: np.hypot(y - 60, x - 10) < 11, SKY - 25),
    "point": (lambda y, x: np.hypot(y - 20, x - 61) < 3, (255, 255, 255)),
    "dark corner": (lambda y, x: (y > 39) & (x > 39), (15, 15, 20)),
}


def tint(result, mask, thing):
    """The largest error in broad colour, well away from the thing."""
    far = mask & (ndimage.distance_transform_edt(~thing) > 12)
    return np.abs(ndimage.gaussian_filter((result - SKY) * far[..., None], (4, 4, 0))).max()


def scene(where, name):
    y, x = ROWS - CENTRES[where][0], COLS - CENTRES[where][1]
    shape, color = THINGS[name]
    thing, mask = shape(y, x), np.hypot(y, x) < 60
    photo = np.where(thing[..., None], color, SKY).round().astype(np.uint8)
    return photo, mask & ~thing if name == "gap" else mask, thing


@pytest.mark.parametrize("name", THINGS)
@pytest.mark.parametrize("where", CENTRES)
def test_an_outlier_tints_nothing(where, name):
    photo, mask, thing = scene(where, name)
    assert tint(heal(photo, mask), mask, thing) < 4


@pytest.mark.parametrize("options", [{"quality": "draft"}, {"quality": "best"}, {"context": 30}])
def test_nor_does_it_with_other_options(options):
    photo, mask, thing = scene("middle", "gap")
    assert tint(heal(photo, mask, **options), mask, thing) < 4


@pytest.mark.parametrize("exposure", [1, 0.01, 500])
@pytest.mark.parametrize("where", CENTRES)
def test_a_point_far_brighter_than_white_tints_nothing_in_linear_float(where, exposure):
    photo, mask, thing = scene(where, "point")
    linear = (photo / np.float32(255)) ** 2.2
    linear[thing] = 80
    result = heal(linear * exposure, mask) / exposure
    assert tint(255 * result ** (1 / 2.2), mask, thing) < 4


@pytest.mark.parametrize("method", ["patch", "harrison", "wei-levoy"])
def test_a_scrap_is_not_copied(method):
    photo, mask, thing = scene("middle", "scrap")
    sources = Sources()
    heal(photo, mask, method=method, sources=sources)
    _, rows, cols = sources.coordinates[mask].T
    assert not thing[rows, cols].any()


@pytest.mark.parametrize("slope", [0, 0.3, 1])
def test_one_wire_of_five_stays_gone(slope):
    photo = read_image(sample_path("meadow.jpg")).pixels[300:600, :300].copy()
    across = (ROWS - 150 - slope * (COLS - 150)) / np.hypot(1, slope)
    photo[(np.abs((across + 8) % 16 - 8) < 1.6) & (np.abs(across) < 40)] = 230, 20, 200
    mask = np.abs(across) < 5
    red, green, blue = heal(photo, mask)[mask].astype(int).T
    assert not ((red - green > 110) & (blue - green > 90)).any()


def test_a_sliver_of_a_region_across_a_stroke_is_no_scrap():
    disc = np.hypot(ROWS - 150, COLS - 150) < 100
    photo = np.where(disc, 210, 30).astype(np.uint8)
    mask = (np.abs(ROWS - 75) < 16) & (np.abs(COLS - 150) < 110)
    assert np.mean((heal(photo, mask) > 120)[mask] == disc[mask]) > 0.95


def test_what_the_caller_chooses_to_copy_is_copied_however_foreign():
    photo, mask, _ = scene("middle", "gap")
    photo[:40] = 200, 30, 30
    assert heal(photo, mask, sample_from=ROWS < 40)[150, 150, 1] < 60


def test_a_strip_of_sky_beside_a_large_hole_is_no_scrap():
    photo = np.random.default_rng(0).integers(40, 60, (400, 600, 3), np.uint8)
    photo[:116] = 230
    mask = np.indices(photo.shape[:2])[0] < 80
    assert heal(photo, mask)[:40].min() > 200


@pytest.mark.parametrize("sky", [12, 20, 28])
def test_uncrop_takes_nothing_at_the_edge_for_a_scrap(sky):
    photo = np.random.default_rng(0).integers(40, 60, (300, 400, 3), np.uint8)
    photo[:sky] = 230
    assert np.median(uncrop(photo, margins=(60, 0, 0, 0))[50:60]) > 200


def test_stars_beside_a_trail_throw_no_glow_in_linear_light():
    rng, mask = np.random.default_rng(0), np.abs(ROWS - 80 - COLS / 2) < 7
    stars = (rng.random(mask.shape) < 0.004) * (rng.pareto(1.2, mask.shape) * 0.2 + 0.02)
    stars[ndimage.binary_dilation(mask, iterations=6)] = 0
    photo = (0.01 + ndimage.gaussian_filter(stars, 1.3) + 2e-4 * NOISE[..., 0] / 1.5).clip(0, 1)
    assert ndimage.median_filter(mask * (heal(photo, mask) - 0.01), (9, 21)).max() < 2 * 2e-4
