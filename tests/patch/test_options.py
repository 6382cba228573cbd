import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Sources, fill, heal
from texweave.core.shared.windows import Windows, reduce_windows
from texweave.files import read_image, read_mask, sample_path

ROWS, COLS = np.indices((160, 160))
BLOTCHES = ndimage.gaussian_filter(np.random.default_rng(0).normal(0, 1, (160, 160)), 2.5)


def stripes(phase):
    return 0.5 + 0.2 * np.sin(2 * np.pi * phase)


@pytest.mark.parametrize(
    ("option", "wanted", "offered"),
    [
        ("mirror", (ROWS + COLS) / 20, (ROWS - COLS) / 20),
        ("rotate", COLS / 14, ROWS / 14),
        ("scale", COLS / 12.5, COLS / 10),
    ],
)
def test_a_variant_continues_stripes_that_the_sample_lacks(option, wanted, offered):
    truth, sample, mask = stripes(wanted), stripes(offered)[:64, :64], np.abs(ROWS - 80) < 12
    without, with_it = (
        np.abs(fill(truth, mask, sample, keep_pattern=False, **{option: on}) - truth)[mask].mean()
        for on in (False, True)
    )
    assert with_it < 0.5 * without


def test_colour_adaptation_follows_light_that_no_source_has():
    truth = np.dstack([ROWS / 200, COLS / 200, 0.5 + BLOTCHES / 20])
    mask = np.hypot(ROWS - 80, COLS - 80) < 30
    on, off = (np.abs(heal(truth, mask, adapt_color=on) - truth).max() for on in (True, False))
    assert on < 0.5 * off


@pytest.mark.parametrize("quality", ["draft", "normal", "best"])
@pytest.mark.parametrize("radius", [3, 25, 60])
def test_grain_is_neither_lost_nor_doubled(quality, radius):
    rng = np.random.default_rng(1)
    photo = np.linspace(0.3, 0.6, 300)[:, None, None] + rng.normal(0, 0.012, (300, 300, 3))
    mask = np.hypot(*(np.indices((300, 300)) - 150)) <= radius
    result = heal(photo, mask, quality=quality)
    grain = np.abs(result - ndimage.uniform_filter(result, (3, 3, 0)))
    assert grain[mask].mean() == pytest.approx(grain[~mask].mean(), rel=0.22)


def test_the_kite_goes_without_a_trace():
    sky = read_image(sample_path("sky.jpg")).pixels
    mask = read_mask(sample_path("sky.mask.png"), sky.shape[:2])
    result = heal(sky, mask).astype(float)
    assert (result[mask, 2] > result[mask, 0] + 30).all()
    steps = ndimage.gaussian_gradient_magnitude(result.mean(axis=2), 1)
    around = ndimage.binary_dilation(mask, iterations=25) & ~mask
    assert steps[mask].max() < steps[around].max()


def test_a_foreign_texture_stays_crisp_and_is_not_stamped():
    meadow = read_image(sample_path("meadow.jpg")).pixels[480:, :400]
    gravel = read_image(sample_path("gravel.png")).pixels
    rows, cols = np.indices(meadow.shape[:2])
    mask, sources = np.hypot((rows - 100) / 70, (cols - 200) / 180) < 1, Sources()
    result = fill(meadow, mask, gravel, sources=sources)
    assert result[mask].std() == pytest.approx(gravel.std(), rel=0.15)
    assert len(np.unique(sources.coordinates[mask], axis=0)) > 0.5 * 128 * 128


@pytest.mark.parametrize("size", range(1, 9))
def test_windows_agree_with_plain_slices(size):
    image = np.random.default_rng(size).random((11, 13, 3), np.float32)
    row, col = 11 - size, 13 - size
    assert np.array_equal(
        Windows(image, size)[np.array([row * 13 + col])][0], image[row:, col:].ravel()
    )
    assert np.allclose(
        reduce_windows(image, size, np.add)[row, col], image[row:, col:].sum(axis=(0, 1))
    )
