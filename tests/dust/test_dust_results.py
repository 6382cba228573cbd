"""What `find_dust` takes, and what it leaves."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from texweave.core import find_dust, heal
from texweave.files import read_image, sample_path


def is_left_until_turned_up(photo, things):
    return not find_dust(photo)[things].any() and find_dust(photo, sensitivity=1)[things].any()


@pytest.mark.parametrize("radius", [4, 8, 15, 30])
@pytest.mark.parametrize("depth", [0.04, 0.2])
def test_a_soft_spot_is_found_and_heals_away(sky, radius, depth):
    sky.shade(180, 240, radius, depth, stretch=1.3)
    mask = find_dust(sky.photo)
    assert sky.stain(heal(sky.photo, mask)) < 2.5
    assert not mask[sky.away(180, 240, 1.3) > 2.5 * radius + 2].any()


@pytest.mark.parametrize("color", [(4, 80, 160), (215, 120, 10), (70, 70, 70)])
def test_a_spot_is_found_in_a_deep_blue_a_sunset_or_a_storm(make_scene, color):
    sky = make_scene(color)
    spot = sky.shade(180, 240)
    assert find_dust(sky.photo)[spot].all()


def test_a_ring_is_found_whole(sky):
    ring = sky.shade(180, 240, 20, 0.08)
    sky.shade(180, 240, 9, -0.05)
    assert find_dust(sky.photo)[ring].all()


@pytest.mark.parametrize("place", [(8, 240), (180, 470), (14, 14)])
def test_a_spot_at_the_edge_of_the_picture_is_found(sky, place):
    spot = sky.shade(*place)
    assert find_dust(sky.photo)[spot].mean() > 0.95


def test_a_spot_near_a_skyline_is_found(sky):
    spot = sky.shade(180, 240)
    sky.lay(sky.rows > 222, 40)
    assert find_dust(sky.photo)[spot].all()


def test_spots_are_found_after_jpeg(sky):
    spots = np.any([sky.shade(180, col, 7, 0.05) for col in range(60, 480, 90)], axis=0)
    Image.fromarray(sky.photo).save(file := io.BytesIO(), "JPEG", quality=80)
    assert find_dust(np.asarray(Image.open(file)))[spots].mean() > 0.95


def test_a_camera_size_photo_is_searched_in_cells_without_losing_its_place(make_scene):
    scene = make_scene(shape=(601, 500))
    dust = scene.shade(400, 300, 20) | scene.specks(250, radius=4, row=570)
    photo = np.pad(scene.photo, ((2400, 0), (2001, 0), (0, 0)), "edge")
    mask = find_dust(photo)[2400:, 2001:]
    assert mask[dust].all()
    assert not mask[~ndimage.binary_dilation(dust, iterations=20)].any()


@pytest.mark.parametrize("grain", [0, 1.5, 8])
def test_a_clean_sky_has_no_dust(make_scene, grain):
    assert not find_dust(make_scene(grain=grain).photo).any()


@pytest.mark.parametrize("name", ["meadow.jpg", "lawn.png", "gravel.png", "brick.png"])
def test_a_clean_photo_has_no_dust(name):
    assert not find_dust(read_image(sample_path(name)).pixels).any()


@pytest.mark.parametrize("span", [8, 14, 24, 44])
def test_a_flock_of_birds_is_left(sky, span):
    birds = [sky.bird(row, col, span) for row in (80, 200) for col in range(60, 480, 90)]
    assert is_left_until_turned_up(sky.photo, np.any(birds, axis=0))


def test_gulls_with_slender_wings_are_left(sky):
    across = abs(sky.cols % 120 - 60)
    gulls = sky.lay((abs(sky.rows - 100 + 0.5 * across) < 0.8) & (across < 20), 35)
    assert is_left_until_turned_up(sky.photo, gulls)


def test_a_low_sensitivity_takes_a_plain_spot_but_not_a_lobed_one_or_one_beside_a_puff(sky):
    plain = sky.shade(60, 60, 8, 0.05)
    for turn in (0, 2.1, 4.2):
        sky.shade(180 + 6 * np.sin(turn), 240 + 6 * np.cos(turn), 4)
    sky.shade(280, 380, 8, 0.05)
    sky.shade(280, 398, 6, -0.08)
    mask = find_dust(sky.photo, sensitivity=0.3)
    assert mask[plain].all()
    assert not mask[120:].any()


def test_a_stain_on_a_rough_wall_is_left(sky):
    sky.pixels *= 1 + 0.2 * ndimage.gaussian_filter(sky.clean - sky.clean.mean(axis=1)[:, None], 3)
    stain = sky.shade(180, 240, 5, 0.25)
    assert is_left_until_turned_up(sky.photo, stain)


def test_a_bird_that_is_only_a_dot_is_left(sky):
    bird = sky.lay(sky.away(100, 100) < 1.5, 60)
    assert is_left_until_turned_up(sky.photo, bird)


@pytest.mark.parametrize("color", [(8, 10, 20), (30, 50, 95)])
def test_stars_are_left(make_scene, color):
    night = make_scene(color, grain=4)
    stars = np.any([night.specks(250, row=row, radius=1.6) for row in (40, 140, 240)], axis=0)
    assert is_left_until_turned_up(night.photo, stars)


@pytest.mark.parametrize("depth", [0.08, 0.2])
def test_freckles_are_left(make_scene, depth):
    skin, brown = make_scene((205, 160, 135)), depth * np.array([0.65, 1, 1.35])
    freckles = np.any([skin.shade(180, col, 5, brown) for col in range(60, 480, 70)], axis=0)
    assert is_left_until_turned_up(skin.photo, freckles)


@pytest.mark.parametrize(
    "lay",
    [
        lambda sky: sky.shade(180, 240, 6, stretch=2.2),
        lambda sky: sky.shade(180, 240, 10, depth=0.4),
        lambda sky: sky.shade(180, 240, 10, depth=np.array([0.2, 0.1, 0.02])),
        lambda sky: sky.lay(sky.away(180, 240) < 4, 250),
    ],
    ids=[
        "a streak of cloud",
        "a blurred balloon",
        "a gap in a cloud",
        "a lone glint",
    ],
)
def test_what_is_unlike_dust_is_left(sky, lay):
    thing = lay(sky)
    assert is_left_until_turned_up(sky.photo, thing)


@pytest.mark.parametrize("color", [10, 250])
@pytest.mark.parametrize("radius", [1.5, 3, 6])
def test_the_specks_and_hairs_of_a_scan_heal_away(scan, color, radius):
    dust = scan.specks(color, radius=radius) | scan.hair(240, 240, color)
    mask = find_dust(scan.photo)
    assert mask[dust].all()
    assert not mask[~ndimage.binary_dilation(dust, iterations=8)].any()
    assert scan.stain(heal(scan.photo, mask)) < 3


def test_coarse_grain_casts_no_doubt_on_specks(make_scene):
    scan = make_scene((180, 180, 180), grain=20)
    specks = scan.specks(255, radius=3)
    assert find_dust(scan.photo, sensitivity=0.15)[specks].mean() > 0.8


def test_one_hair_is_found_but_not_a_wire_or_a_twig(scan):
    hair = scan.hair(120, 120, 10)
    wire = scan.lay((abs(scan.rows - 0.1 * scan.cols - 160) < 1) & (scan.cols > 200), 10)
    twig = scan.hair(325, 240, 10) | scan.lay(scan.rows > 298, 10)
    mask = find_dust(scan.photo)
    assert mask[hair].all()
    assert not mask[wire | twig].any()


def test_a_dusty_negative_loses_its_lint_and_the_specks_in_its_shadows(scan):
    scan.lay(scan.rows > 250, 20, opacity=1)
    dust = scan.specks(250) | scan.specks(250, row=300)
    dust |= scan.lay((abs(scan.away(150, 200) - 8) < 1.2) & (scan.rows < 152), 250)
    assert find_dust(scan.photo)[dust].all()


@pytest.mark.parametrize("color", [10, 250])
def test_a_dusty_scan_keeps_its_birds_berries_and_freckles(scan, color):
    dust = scan.specks(color)
    kept = scan.bird(150, 100) | scan.lay(scan.away(150, 240) < 3, (255, 215, 20))
    kept |= scan.lay(scan.away(150, 300) < 3, (110, 10, 10))
    kept |= scan.lay(scan.away(150, 380) < 4, 250, opacity=0.25)
    mask = find_dust(scan.photo)
    assert mask[dust].all()
    assert not mask[kept].any()


def test_pebbles_are_left_though_a_few_lie_alone(sky):
    places = np.random.default_rng(0).integers((120, 10), (350, 470), (150, 2))
    sky.lay(np.min([sky.away(*place, stretch=3) for place in places], axis=0) < 1.8, 40)
    alone = sky.specks(40, count=4)
    assert is_left_until_turned_up(sky.photo, alone)
