"""Ground that lies inside a generous mask is not the object, so more of it is not taken."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import refine_mask
from texweave.files import read_image, sample_path


def ground(name, tint=1):
    pixels = np.atleast_3d(read_image(sample_path(name)).pixels)[..., :3]
    return tint * np.pad(pixels, ((0, 320), (0, 320), (0, 0)), "symmetric")[:320, :320]


@pytest.fixture(scope="module")
def lawn():
    return ground("lawn.png")


@pytest.fixture(scope="module")
def earth():
    return np.add((150, 110, 80), ground("gravel.png", 0.2))


def lay(photo, where, color):
    cover = ndimage.gaussian_filter(where.astype(float), 0.8)[..., None]
    return (photo * (1 - cover) + color * cover).clip(0, 255).astype(np.uint8)


@pytest.mark.parametrize("strip", [6, 7, 9])
def test_a_strip_of_earth_before_a_lawn_is_left(stage, lawn, earth, strip):
    photo = lay(earth, (stage.radius > 58 + strip) & (stage.cols > 0), lawn)
    photo, mask = lay(photo, stage.radius < 42, (30, 40, 160)), stage.radius < 58
    assert np.array_equal(refine_mask(photo, mask), mask)


@pytest.mark.parametrize("gap", [2, 4, 7])
def test_the_gap_before_a_neighbor_is_left(stage, lawn, gap):
    tall = abs(stage.rows) < 45
    bodies = tall & ((abs(stage.cols) < 30) | (abs(stage.cols - 86 - gap) < 40))
    mask = ndimage.distance_transform_edt(~(tall & (abs(stage.cols) < 30))) < 16
    assert np.array_equal(refine_mask(lay(lawn, bodies, (230, 225, 215)), mask), mask)


@pytest.mark.parametrize("width", [30, 44, 60])
def test_the_lawn_between_two_posts_is_left(stage, lawn, width):
    board = (abs(stage.cols) < 60) & (abs(stage.rows + 30) < 30)
    posts = (abs(abs(stage.cols) - width / 2 - 20) < 3) & (abs(stage.rows - 15) < 20)
    mask = ndimage.distance_transform_edt(~(board | posts)) < 17
    refined = refine_mask(lay(lawn, board | posts, (220, 180, 30)), mask)
    assert refined.sum() < 1.003 * mask.sum()


@pytest.mark.parametrize("strip", [3, 4, 6])
def test_the_shore_that_a_mask_almost_reaches_is_left(stage, earth, strip):
    photo = lay(earth, stage.rows < -66 - strip, stage.sky)
    photo, mask = lay(photo, stage.radius < 50, 20), stage.radius < 66
    assert np.array_equal(refine_mask(photo, mask), mask)


def test_a_dab_leaves_a_window_whose_corner_it_covers(stage, lawn):
    window = (abs(stage.rows - 40) < 14) & (abs(stage.cols - 40) < 14)
    mask = stage.radius < 48
    refined = refine_mask(lay(lay(lawn, window, 250), stage.radius < 30, 20), mask)
    assert refined[window].mean() < 0.5
