"""What `refine_mask` takes in, and what it leaves."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import heal, refine_mask
from texweave.files import read_image, sample_path


def grown(mask, pixels):
    return ndimage.distance_transform_edt(~mask) <= pixels


def test_a_sloppy_mask_heals_without_a_trace(stage, sloppy):
    photo, body, mask = sloppy
    refined = refine_mask(photo, mask)
    assert abs(heal(photo, refined) - stage.sky).max() < 25
    assert not (refined & ~mask & ~grown(body, 9)).any()


@pytest.mark.parametrize("width", [4, 14, 40])
@pytest.mark.parametrize("length", [6, 24])
def test_a_bit_that_sticks_out_is_taken_with_its_fringe(stage, width, length):
    body = (stage.radius < 60) | stage.arm(width, 67 + length)
    assert refine_mask(stage.photo(body), stage.radius < 67)[grown(body, 2)].all()


def test_a_bit_of_a_color_that_the_mask_barely_touches_is_taken(stage):
    hand = stage.arm(16, 80) & (stage.radius >= 60)
    photo = stage.photo(stage.radius < 60)
    photo[hand] = 240, 220, 40
    assert refine_mask(photo, stage.radius < 67)[hand].all()


@pytest.mark.parametrize("width", [4, 14, 40, 90])
def test_a_neighbor_of_the_same_color_is_left(stage, width):
    mask = stage.radius < 67
    refined = refine_mask(stage.photo((stage.radius < 60) | stage.arm(width, 999)), mask)
    assert not refined[stage.radius > 72].any()
    assert (refined & ~mask).sum() < 0.01 * mask.sum()


def test_a_like_thing_that_does_not_touch_is_left(stage):
    other = np.hypot(stage.rows, stage.cols - 80) < 9
    mask = stage.radius < 67
    assert np.array_equal(refine_mask(stage.photo((stage.radius < 60) | other), mask), mask)


@pytest.mark.parametrize("radius", [4, 16, 40, 90])
def test_a_generous_mask_stays_as_it_is(stage, radius):
    mask = stage.radius < radius + 7
    assert np.array_equal(refine_mask(stage.photo(stage.radius < radius), mask), mask)


@pytest.mark.parametrize("radius", [4, 9, 16, 40, 90])
def test_a_tight_mask_gains_the_fringe_and_little_more(stage, radius):
    refined = refine_mask(stage.photo(stage.radius < radius, 1), stage.radius < radius - 1)
    assert refined[stage.radius < radius + 1.5].all()
    assert not refined[stage.radius > radius + 9].any()


def test_only_the_tight_side_of_a_mask_grows(stage):
    body = (abs(stage.rows) < 50) & (abs(stage.cols) < 50)
    mask = (abs(stage.rows) < 62) & (stage.cols > -62) & (stage.cols < 50)
    refined = refine_mask(stage.photo(body), mask)
    assert refined[grown(body, 2)].all()
    assert np.array_equal(refined[stage.cols < 20], mask[stage.cols < 20])


def test_gaps_between_separate_strokes_are_closed(stage):
    body = stage.radius < 70
    strokes = (abs(stage.cols) < 80) & (abs(stage.rows) < 80) & ((stage.rows + 80) % 56 < 47)
    assert refine_mask(stage.photo(body), strokes)[body].all()


def test_a_pinhole_is_closed_whatever_its_color_but_a_window_is_not(stage):
    pinhole, window = (np.hypot(stage.rows, stage.cols - x) < r for x, r in ((-40, 3), (20, 25)))
    photo = stage.photo((stage.radius < 70) & ~grown(pinhole | window, 7))
    refined = refine_mask(photo, (stage.radius < 77) & ~pinhole & ~window)
    assert refined[pinhole].all()
    assert refined[window].mean() < 0.1


def test_a_wire_gains_its_fringe_and_spares_the_wire_that_crosses_it(make_stage):
    stage = make_stage(900)
    away = abs(stage.rows - 0.6 * stage.cols)
    refined = refine_mask(stage.photo((away < 2.5) | (abs(stage.cols) < 2)), away < 2.5)
    assert refined[away < 4].all()
    assert not refined[away > 12].any()


def test_a_large_object_is_refined_as_a_small_one_is(make_stage):
    stage = make_stage(1300)
    body = (stage.radius < 350) | stage.arm(90, 490)
    mask = (stage.radius < 390) & (np.hypot(stage.rows / 5, stage.cols + 99) > 4)
    refined = refine_mask(stage.photo(body, 2), mask)
    assert refined[grown(body, 4)].all()
    assert not (refined & ~mask & ~grown(body, 25)).any()


def test_a_thousand_specks_each_gain_their_fringe(make_stage):
    stage = make_stage(768)
    radius = np.hypot(stage.rows % 24 - 12, stage.cols % 24 - 12)
    refined = refine_mask(stage.photo(radius < 4), radius < 3)
    assert refined[radius < 5].all()
    assert not refined[radius > 8.5].any()


def test_a_speck_on_a_line_does_not_follow_it(stage):
    mask = stage.radius < 6
    assert np.array_equal(refine_mask(stage.photo(abs(stage.rows) < 2), mask), mask)


@pytest.mark.parametrize("center", [(0, 160), (160, 319), (0, 0), (319, 319)])
@pytest.mark.parametrize("radius", [7, 60])
def test_a_hole_at_an_edge_or_a_corner_is_refined(stage, center, radius):
    away = np.hypot(stage.rows + 160 - center[0], stage.cols + 160 - center[1])
    refined = refine_mask(stage.photo(away < radius), away < radius - 2)
    assert refined[away < radius + 1].all()
    assert not refined[away > radius + 9].any()


def test_a_sliver_between_the_mask_and_the_edge_of_the_picture_is_taken(stage):
    away = np.hypot(stage.rows + 150, stage.cols)
    mask = (away < 67) & (stage.rows > -157)
    assert refine_mask(stage.photo(away < 60), mask)[away < 61].all()


@pytest.mark.parametrize("feather", [4, 8, 30])
@pytest.mark.parametrize("strength", [1, 0.6])
def test_a_feathered_selection_becomes_solid_over_its_object(stage, feather, strength):
    mask = strength * (0.5 + (40 - stage.radius) / feather).clip(0, 1)
    photo = stage.photo(stage.radius < 40)
    refined = refine_mask(photo, mask)
    assert (refined[stage.radius < 42] == 1).all()
    assert abs(heal(photo, refined) - stage.sky).max() < 25


def test_a_generous_feather_stays_soft_and_no_wider(stage):
    mask = ((80 - stage.radius) / 20).clip(0, 1)
    refined = refine_mask(stage.photo(stage.radius < 40), mask)
    assert np.array_equal(refined > 0, mask > 0)
    assert (refined[stage.radius > 71] < 1).all()


def test_faint_noise_in_a_float_mask_is_not_made_solid(stage):
    mask = 0.02 * (stage.radius < 30)
    assert np.array_equal(refine_mask(stage.photo(stage.radius < 30), mask), mask)


def test_a_faint_scrap_is_taken_from_a_plain_ground(stage):
    brim = np.hypot(stage.rows, stage.cols - 84) < 9
    photo = stage.photo(stage.radius < 70, 1).astype(float)
    photo = ndimage.gaussian_filter(photo, (2, 2, 0)) + 12 * brim[..., None]
    mask = stage.radius < 86
    refined = refine_mask(photo.astype(np.uint8), mask)
    assert refined[brim].all()
    assert not (refined & ~mask & ~grown(brim, 8)).any()


def test_spots_on_a_texture_seldom_grow():
    rng = np.random.default_rng(0)
    blotches = ndimage.gaussian_filter(rng.normal(size=(480, 480, 3)), (2, 2, 0))
    rows, cols = np.indices((480, 480)) % 80 - 40
    mask = np.hypot(rows, cols) < 18
    refined = refine_mask((0.5 + blotches).clip(0, 1), mask)
    assert refined.sum() < 1.02 * mask.sum()


@pytest.mark.parametrize("radius", [7, 14, 30, 50])
@pytest.mark.parametrize("depth", [0.08, -0.08])
def test_a_dab_on_a_soft_spot_gains_its_skirt(stage, radius, depth):
    sky = ndimage.gaussian_filter(stage.sky, (1, 1, 0))
    photo = sky * (1 - depth * np.exp(-((stage.radius / radius) ** 2.5)))[..., None]
    refined = refine_mask(photo / 255, stage.radius < 1.1 * radius)
    stain = (255 * heal(photo / 255, refined) - sky).mean(axis=2)
    assert abs(ndimage.gaussian_filter(stain, 3)).max() < 2
    assert not refined[stage.radius > 2 * radius + 2].any()


def test_a_stroke_that_grazes_its_object_is_widened_there(stage):
    body = stage.radius < 60
    mask = np.hypot(stage.rows, stage.cols + 10) < 71
    assert refine_mask(stage.photo(body, 1.5), mask)[grown(body, 3)].all()


@pytest.fixture(scope="module")
def meadow():
    return read_image(sample_path("meadow.jpg")).pixels


def test_most_of_a_bite_is_taken_even_when_the_thing_is_much_like_its_ground(stage, meadow):
    """Parts of one photo lie on each other, so place and notches must decide as well as colour."""
    left = []
    for seed in range(16):
        rng = np.random.default_rng(seed)
        ground, thing = (
            meadow[row : row + 320, col : col + 320]
            for row, col in rng.integers(0, (360, 700), (2, 2))
        )
        body, mask = stage.radius < 50, stage.radius < 57
        for turn in rng.uniform(0, 2 * np.pi, 3):
            mask &= np.hypot(stage.rows - 50 * np.sin(turn), stage.cols - 50 * np.cos(turn)) > 12
        refined = refine_mask(np.where(body[..., None], thing, ground), mask)
        left.append((body & ~refined).sum() / (body & ~mask).sum())
    assert np.mean(left) < 0.26


def test_dabs_on_a_photo_seldom_grow(meadow):
    dabs = np.hypot(*np.indices(meadow.shape[:2]) % 80 - 40) < 18
    assert refine_mask(meadow, dabs).sum() < 1.01 * dabs.sum()


def test_the_sky_in_a_narrow_slot_is_left(stage):
    mask = (stage.radius < 110) & ~(stage.arm(14, 999) & (stage.cols > 40))
    assert np.array_equal(refine_mask(stage.photo(stage.radius < 25), mask), mask)
