"""A picture that has been turned: its flat corners, and its voids."""

import numpy as np
import pytest
from scipy import ndimage

from texweave import files
from texweave.core import move, straighten

ROWS, COLS = np.indices((180, 300))
GRAIN = 7 * ndimage.gaussian_filter(np.random.default_rng(0).normal(size=ROWS.shape), 2)


@pytest.mark.parametrize("angle, color, suffix", [(4, "black", "jpg"), (-2, "white", "png")])
def test_the_corners_of_a_turned_file_are_found_to_their_tips(tmp_path, angle, color, suffix):
    photo = (120 + 20 * GRAIN).astype(np.uint8)
    photo[80:100, 100:130] = 0  # A shadow.
    shown = ndimage.rotate(
        np.ones(photo.shape), angle, reshape=False, order=1, mode="grid-constant"
    )
    turned = shown * photo + (1 - shown) * (255 if color == "white" else 0)
    files.write_image(path := tmp_path / f"turned.{suffix}", files.Picture(turned.astype(np.uint8)))
    mask = files.mask_from_color(files.read_image(path), color)
    assert mask[shown < 0.8].all()
    assert not mask[~ndimage.binary_dilation(shown < 1, iterations=12)].any()


def test_voids_turn_with_a_raster():
    heights = np.where(COLS < 100, -9999, 800 + GRAIN).astype(np.float32)
    turned = files.spare_no_data(straighten, files.Picture(heights, no_data=-9999))(heights, 10)
    assert ((turned == -9999) | (np.abs(turned - 800) < 10)).all()
    assert (turned == -9999).sum(axis=1)[[20, 160]] == pytest.approx([87, 112], abs=2)


def test_a_moved_thing_covers_a_void_and_the_others_stay():
    away = np.hypot(ROWS - 90, COLS - 200)
    heights = np.where(COLS < 100, np.nan, 800 + GRAIN + 90 * (away < 15)).astype(np.float32)
    moved = files.spare_no_data(move, files.Picture(heights))(heights, away < 20, (-150, 0))
    there = np.roll(away, -150, axis=1)
    assert (moved[there < 12] > 880).all() and np.isnan(moved[(there > 20) & (COLS < 100)]).all()
