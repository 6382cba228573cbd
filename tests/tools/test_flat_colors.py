"""Pixel art keeps its palette, and photos are not taken for it."""

import numpy as np
import pytest

from texweave.core import fill, heal, synthesize, tile
from texweave.core.stating.flat_colors import has_flat_colors

PALETTE = np.array([(30, 60, 30), (50, 110, 40), (90, 160, 60), (150, 200, 90), (120, 80, 50)])


def colors(picture):
    return {tuple(color) for color in picture.reshape(-1, 3).tolist()}


@pytest.mark.parametrize("dtype, unit", [(np.uint8, 1), (np.uint16, 257), (np.float32, 1 / 255)])
def test_pixel_art_gains_no_color(texture, disc, dtype, unit):
    art = (PALETTE * unit).astype(dtype)[texture((48, 48)) // 20 % 5]
    hole = disc(art.shape, 24, 24, 9)
    results = synthesize(art, (64, 64), tile=True, rotate=True), tile(art), heal(art, hole)
    for result in (*results, fill(art[::-1], hole, art)):
        assert colors(result) == colors(art)


def test_a_clear_sky_a_tiny_photo_and_a_page_of_smooth_text_have_no_palette(texture):
    sky = np.indices((64, 64))[0].astype(np.uint8) // 4 + 180
    page = np.full((200, 200), 255, np.uint8)
    page[100:104] = np.arange(200)
    for photo in (sky, texture((6, 6, 3)), page):
        assert not has_flat_colors(np.atleast_3d(photo), np.ones(photo.shape[:2], bool))


@pytest.mark.parametrize("period, radius", [(48, 30), (400, 145)], ids=["repeats", "large"])
def test_no_stage_of_a_removal_adds_a_color(texture, disc, period, radius):
    cell = PALETTE.astype(np.uint8)[texture((period, period)) // 20 % 5]
    art = np.tile(cell, (9, 9, 1))[:400, :400]
    assert colors(heal(art, disc(art.shape, 200, 200, radius))) == colors(art)
