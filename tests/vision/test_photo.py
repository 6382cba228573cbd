"""Every kind of picture looks to the model as it does to a person."""

from functools import partial

import numpy as np
import pytest

from texweave import files
from texweave.files.tone import to_linear
from texweave.vision.photo import ShownPhoto

RGB = files.read_image(files.sample_path("meadow.jpg")).pixels[::4, ::4]


def seen(pixels, **keywords):
    photo = ShownPhoto(pixels, **keywords)
    colors = photo.scaled(photo.whole, 64)
    assert colors.dtype == np.float32 and colors.shape == (64, 64, 3)
    assert colors.min() >= 0 and colors.max() <= 1
    return colors


def test_depths_and_inks_make_no_difference():
    cmyk = np.dstack([255 - RGB, np.zeros(RGB.shape[:2], np.uint8)])
    shown = partial(files.to_display, picture=files.Picture(cmyk, cmyk=True))
    for pixels, keywords in [
        (RGB * np.uint16(257), {}),
        (RGB / 255, {}),
        (np.dstack([RGB, np.full(RGB.shape[:2], 255, np.uint8)]), {}),
        (cmyk, {"alpha": False}),
        (cmyk, {"show": shown}),
    ]:
        assert np.abs(seen(pixels, **keywords) - seen(RGB)).max() < 0.005


def test_grey_is_seen_as_grey():
    assert np.array_equal(seen(RGB[..., 1]), seen(RGB[..., [1, 1, 1]]))


@pytest.mark.parametrize(
    "pixels",
    [RGB * np.uint16(16), 4000 * to_linear(RGB / 255), RGB - 900.0, np.float16(RGB / 25_500)],
    ids=["12 bits in 16", "linear light", "below zero", "dim"],
)
def test_an_odd_range_is_brought_between_black_and_white(pixels):
    colors, usual = seen(pixels), seen(RGB)
    assert np.corrcoef(colors.ravel(), usual.ravel())[0, 1] > 0.97
    assert colors.std() > 0.6 * usual.std()


def test_what_is_transparent_or_no_number_hides_nothing_else():
    pixels = np.dstack([RGB / 255, np.ones(RGB.shape[:2])])
    pixels[:20, :, 3], pixels[30, :3, :3] = 0, [np.nan, np.inf, -np.inf]
    assert np.allclose(seen(pixels)[0], 0.5) and np.allclose(seen(pixels)[32:], seen(RGB)[32:])
    assert not seen(np.full((1, 1), np.nan)).any()
