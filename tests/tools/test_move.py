"""A moved thing arrives whole and without its old background, and its old place is healed."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Cancelled, InputError, OptionError, Sources, move

ROWS, COLS = np.indices((160, 320))
AWAY = np.hypot(ROWS - 80, COLS - 70)
GRASS, SAND = (60, 130, 50), (210, 190, 140)
STEP = 170


def scene(seed=0):
    """A ball, red on its left and blue on its right, on grass. The right half is sand."""
    grain = np.random.default_rng(seed).normal(0, 4, (*AWAY.shape, 3))
    ground = np.where(COLS[..., None] < 160, GRASS, SAND) + grain
    ball = np.where(COLS[..., None] < 70, (200, 40, 40), (40, 50, 190)) + grain
    share = (24.5 - AWAY).clip(0, 1)[..., None]
    return np.rint(ground + share * (ball - ground)).astype(np.uint8)


PHOTO, GENEROUS = scene(), AWAY < 36
BOX = (np.abs(ROWS - 78) < 36) & (np.abs(COLS - 74) < 42)


def arrived(mask, step=STEP):
    return np.roll(mask, step, axis=1)


def off(pixels, color):
    return np.abs(pixels.astype(float) - color).max()


@pytest.mark.parametrize("mask", [AWAY < 25, GENEROUS, BOX], ids=["tight", "generous", "box"])
def test_the_thing_arrives_whole_and_alone_and_its_place_is_healed(mask):
    moved = move(PHOTO, mask, (STEP, 0))
    assert np.array_equal(moved[arrived(AWAY < 20)], PHOTO[AWAY < 20])
    assert off(moved[arrived(AWAY < 23.5)], PHOTO[AWAY < 23.5]) < 25
    assert off(moved[arrived(AWAY > 25.5) & (COLS > 170)], SAND) < 25
    assert off(moved[COLS < 150], GRASS) < 30
    far = ~ndimage.binary_dilation(mask | arrived(mask), np.ones((5, 5)))
    assert np.array_equal(moved[far], PHOTO[far])


def test_a_soft_outline_brings_none_of_the_old_background():
    share = ((27 - AWAY) / 4).clip(0, 1)[..., None]
    ground = np.where(COLS[..., None] < 160, (0.1, 0.8, 0.1), (0.9, 0.9, 0.9))
    moved = move(ground + share * ((0.2, 0, 0.6) - ground), GENEROUS, (STEP, 0))
    expected = ground + arrived(share) * ((0.2, 0, 0.6) - ground)
    assert np.abs(moved - expected).max() < 0.2
    assert (moved[..., 1] <= moved[..., 0] + 0.02)[COLS > 170].all()


def test_a_dark_figure_comes_whole_from_beside_a_dark_bush():
    figure = (AWAY < 25) | ((np.abs(COLS - 70) < 9) & (ROWS > 80) & (ROWS < 150))
    bush = (ROWS > 110) & (np.abs(COLS - 92) < 9)
    photo = np.where(figure & (ROWS < 90), 240, np.where(figure | bush, 20, 150)).astype(np.uint8)
    moved = move(photo, ndimage.binary_dilation(figure, iterations=4), (STEP, 0))
    core = ndimage.binary_erosion(figure, iterations=3)
    assert np.array_equal(moved[arrived(core)], photo[core])


def test_the_masks_shape_brings_a_foot_that_is_like_the_ground():
    figure = (AWAY < 25) | ((np.abs(COLS - 70) < 16) & (ROWS > 80) & (ROWS < 156))
    photo = np.where(figure & (ROWS < 105), 33, np.where(COLS < 160, 20, 170))
    photo = np.uint8(photo + np.random.default_rng(0).normal(size=AWAY.shape))
    moved = move(photo, ndimage.binary_dilation(figure, iterations=2), (STEP, 0))
    assert moved[arrived(ndimage.binary_erosion(figure, iterations=10))].max() < 60


def test_a_small_bright_hat_and_a_thin_dark_border_come_too():
    hat, border = np.hypot(ROWS - 52, COLS - 70) < 5, (AWAY > 22) & (AWAY < 25)
    photo = np.where(border[..., None], np.uint8(0), PHOTO)
    photo[hat] = 90, 190, 80
    moved = move(photo, AWAY < 40, (STEP, 0))
    assert off(moved[arrived(border & ~hat)], 0) < 10
    assert off(moved[arrived(ndimage.binary_erosion(hat))], (90, 190, 80)) < 10


def test_untrimmed_it_brings_what_looks_like_ground():
    moved = move(PHOTO, GENEROUS, (STEP, 0), trim=False)
    assert np.array_equal(moved[arrived(AWAY < 31)], PHOTO[AWAY < 31])


def test_a_pocket_of_sky_between_two_limbs_stays_behind():
    across = np.abs(COLS - 70)
    cup = (across < 30) & (np.abs(ROWS - 85) < 35) & ((across > 6) | (ROWS > 72))
    sky = np.where(COLS < 160, 150, 250) + 11 * ((across < 7) & (np.abs(ROWS - 65) < 13))
    photo = np.where(cup, 126, sky).astype(np.uint8)
    moved = move(photo, (across < 35) & (np.abs(ROWS - 85) < 40), (STEP, 0))
    assert moved[arrived(~ndimage.binary_dilation(cup, iterations=4)) & (COLS > 170)].min() > 240


def test_a_patch_of_plain_ground_is_moved_as_it_is():
    patch = np.hypot(ROWS - 130, COLS - 40) < 18
    core = ndimage.binary_erosion(patch, iterations=5)
    assert np.array_equal(move(PHOTO, patch, (STEP, 0))[arrived(core)], PHOTO[core])


def test_it_can_be_duplicated_flipped_and_scaled():
    twice = move(PHOTO, GENEROUS, (STEP, 0), duplicate=True, flip="across", factor=1.5)
    assert np.array_equal(twice[:, :160], PHOTO[:, :160])
    ball = twice[..., 1] < 110
    assert ball[:, 170:].sum() == pytest.approx(np.pi * 36**2, rel=0.05)
    assert (
        off(twice[80, 210:235], (40, 50, 190)) < 25 and off(twice[80, 245:270], (200, 40, 40)) < 25
    )


def test_a_short_step_copies_nothing_back():
    moved = move(PHOTO, GENEROUS, (14, 0))
    assert off(moved[arrived(AWAY > 26, 14) & (COLS < 150)], GRASS) < 30


def test_it_may_go_partly_off_the_picture_or_round_a_join():
    moved = move(PHOTO, GENEROUS, (-70, -80))
    assert np.array_equal(moved[:12, :12], PHOTO[80:92, 70:82])
    assert np.array_equal(moved[:, 200:], PHOTO[:, 200:])
    assert np.array_equal(
        move(PHOTO, GENEROUS, (-70, 0), wrap="across")[80, -15:], PHOTO[80, 55:70]
    )


@pytest.mark.parametrize("seed", range(6))
def test_any_depth_and_layout_is_kept(seed):
    rng = np.random.default_rng(seed)
    dtype, full = [(np.uint16, 65535), (np.float32, 40), (np.float64, 1)][seed % 3]
    solid = np.dstack([scene(seed), np.full(AWAY.shape, 255)]) / 255 * full
    photo = [solid[..., 0], solid[..., 2:], solid][seed // 2].astype(dtype)
    across, down = rng.integers(130, 200), rng.integers(-40, 40)
    moved = move(photo, GENEROUS, (across, down), quality="draft", alpha=full != 40)
    assert moved.dtype == dtype and moved.shape == photo.shape
    left = (AWAY < 18) & (COLS < 66) if seed < 2 else (AWAY < 18) & (COLS > 74)
    assert np.array_equal(moved[np.roll(left, (down, across), (0, 1))], photo[left])


def test_a_sibling_moves_with_it():
    move(PHOTO, GENEROUS, (STEP, 0), sources=(sources := Sources()))
    ids = sources.replay((AWAY < 22).astype(np.uint8))
    assert np.array_equal(ids, arrived(AWAY < 22))


def test_an_empty_mask_changes_nothing():
    assert np.array_equal(move(PHOTO, AWAY < 0, (5, 5)), PHOTO)


def test_bad_input_is_named():
    with pytest.raises(InputError, match="wholly off the picture"):
        move(PHOTO, GENEROUS, (400, 0))
    for offset in (5, (1, 2, 3), ("a", 1), (np.nan, 0), (np.inf, 0)):
        with pytest.raises(OptionError, match="offset must be"):
            move(PHOTO, GENEROUS, offset)
    with pytest.raises(Cancelled):
        move(PHOTO, GENEROUS, (5, 5), cancel=lambda: True)


def test_pixel_art_arrives_whole_and_gains_no_colour():
    art = np.uint8([GRASS, SAND, (200, 40, 40)])[np.where(AWAY < 24, 2, COLS // 160)]
    moved = move(art, GENEROUS, (STEP, 0), factor=1.3)
    assert len(np.unique(moved.reshape(-1, 3), axis=0)) == 3
    assert (moved[arrived(AWAY < 29)] == (200, 40, 40)).all()
    assert (moved[(COLS >= 160) & ~arrived(AWAY < 33)] == SAND).all()


def test_a_flipped_bump_of_a_normal_map_stays_a_bump():
    slopes = np.dstack([COLS - 70, 80 - ROWS]) / 30 * (AWAY < 24)[..., None]
    bump = np.dstack([slopes, np.sqrt(1 - (slopes**2).sum(axis=2))]) / 2 + 0.5
    moved = move(bump, AWAY < 25, (STEP, 0), flip="across")
    assert off(moved[arrived(AWAY < 20)], bump[AWAY < 20]) < 0.01
