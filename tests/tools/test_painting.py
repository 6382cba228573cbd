"""Painting under a map of labels: outlines, light, thin bands, and what a reshaping leaves."""

import warnings

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import ScarceLabelWarning, Sources, fill, synthesize
from texweave.core.job import Job
from texweave.core.regions.bands import grown_bands

ROWS, COLS = np.indices((150, 220))
SKY, SEA, LAND, THING = range(4)


def grain(size, sigma=0.7, seed=0):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=ROWS.shape), sigma)
    return size * noise / noise.std()


def oval(row, col, down, across):
    return np.hypot((ROWS - row) / down, (COLS - col) / across) < 1


def coast():
    """A sky that darkens to the right, a sea, and dark land that never meets the sky."""
    labels = np.digitize(ROWS, (70, 110))
    parts = 0.95 - COLS / 500 + grain(0.003), 0.5 + grain(0.03), 0.15 + grain(0.03)
    return np.choose(labels, parts), labels


def reshaped(photo, labels, wanted, **options):
    mask = ndimage.maximum_filter(wanted != labels, 25)
    return fill(photo, mask, photo, sample_map=labels, target_map=wanted, **options)


def test_an_outline_that_the_sample_lacks_is_crisp():
    photo, labels = coast()
    island = oval(35, 60, 20, 35)
    result = synthesize(photo, sample_map=labels, target_map=np.where(island, LAND, labels))
    between = (result > 0.27) & (result < 0.58) & (ROWS < 62) & (COLS < 110)
    assert between.sum() < 2.5 * (island & ~ndimage.binary_erosion(island)).sum()


def test_an_outline_that_is_soft_in_the_sample_stays_so():
    photo = 0.5 + 0.35 * np.tanh((ROWS - 75) / 9) + grain(0.002)
    wanted = (75 + 12 * np.sin(COLS / 12) < ROWS).astype(int)
    result = synthesize(photo, sample_map=(ROWS > 75).astype(int), target_map=wanted)
    assert np.quantile(np.abs(np.diff(result, axis=1)), 0.999) < 0.06


@pytest.mark.parametrize("width, scarce", [(14, False), (5, True)])
def test_a_thin_band_grows_from_its_inside_and_warns_if_that_is_little(width, scarce):
    labels = np.digitize(ROWS, (120, 120 + width))
    photo = np.choose(labels, (0.2, 0.6, 0.3)) + grain(0.02)
    photo[120 : 121 + width // 7] = 1  # Foam lines the beach.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        wanted = np.where(oval(65, 110, 50, 70), 1, labels)
        result = synthesize(photo, sample_map=labels, target_map=wanted)
    assert np.abs(result - 0.6)[oval(65, 110, 40, 60)].max() < 0.15
    assert [(each.category, each.message.label) for each in caught] == [
        (ScarceLabelWarning, 1)
    ] * scarce


def test_a_scribble_is_no_thin_band():
    _, labels = coast()
    scribbles = np.where(np.isin(ROWS // 3, (10, 30, 42)), labels, -1)
    everywhere = np.ones(labels.shape, bool)
    assert not grown_bands(scribbles, everywhere, labels, everywhere, Job())


def test_a_region_with_thin_arms_and_a_thick_body_is_no_band():
    labels = (oval(110, 60, 30, 40) | ((COLS % 12 < 3) & (ROWS < 90))).astype(int)
    everywhere = np.ones(labels.shape, bool)
    assert not grown_bands(labels, everywhere, labels[:, ::-1], everywhere, Job())


def test_an_island_has_no_halo_and_leaves_the_horizon_where_it_is(method):
    photo, labels = coast()
    island, record = oval(66, 150, 20, 35), Sources()
    result = reshaped(photo, labels, np.where(island, LAND, labels), method=method, sources=record)
    beyond = ~ndimage.binary_dilation(island, iterations=6)
    assert np.mean((result == photo)[beyond & oval(66, 150, 32, 47)]) > 0.97
    assert result[oval(66, 150, 14, 28)].mean() < 0.25
    assert (record.coordinates[result == photo, 0] == -1).all()


def test_a_border_beside_a_stroke_stays_bit_for_bit():
    photo, labels = coast()
    labels[oval(55, 100, 10, 30)] = THING
    photo[labels == THING] = 0
    result = reshaped(photo, labels, np.where(labels == THING, SKY, labels))
    assert np.array_equal(result[68:], photo[68:])
    assert result[labels == THING].min() > 0.6


def test_painting_over_a_thing_leaves_neither_a_ghost_nor_a_sliver():
    clear, labels = coast()
    clear += 0.25 * np.exp(-np.square(np.hypot(ROWS - 32, COLS - 170) / 30)) * (labels == SKY)
    thing = oval(32, 160, 14, 24)
    photo, labels = np.where(thing, 0.1, clear), np.where(thing, THING, labels)
    result = reshaped(photo, labels, np.where(thing & (ROWS < 45), SKY, labels))
    assert ndimage.gaussian_gradient_magnitude(result, 1)[:62].max() < 0.012


def test_reeds_stand_in_the_water_of_their_new_place():
    water = 0.85 - 0.65 * (COLS / 160).clip(0, 1) ** 2 + grain(0.01, (0.7, 4))
    bed, new = oval(60, 45, 35, 35), oval(90, 185, 25, 25)
    photo = np.where(bed & (grain(1, (6, 0.6), seed=1) > 0.2), 0.03, water)
    result = reshaped(photo, bed.astype(int), (bed | new).astype(int))
    assert np.quantile(result[new], 0.9) == pytest.approx(0.2, abs=0.07)
    assert np.quantile(result[new], 0.2) < 0.1


def test_a_rock_is_darker_in_the_shade():
    rock, new = oval(75, 40, 25, 25), oval(75, 180, 20, 20)
    photo = np.where(rock, 0.9 + grain(0.03), 0.5 + grain(0.03)) * (1 - COLS / 300)
    maps = rock.astype(int), (rock | new).astype(int)
    inner = ndimage.binary_erosion(new, iterations=4)
    assert reshaped(photo, *maps)[inner].mean() < 0.8 * photo[rock].mean()
    assert reshaped(photo, *maps, adapt_color=False)[inner].mean() > 0.9 * photo[rock].mean()


def test_a_hole_with_no_stroke_in_it_is_plainly_filled():
    photo, labels = coast()
    hole, wanted = oval(90, 40, 10, 10), np.where(oval(30, 170, 10, 10), LAND, labels)
    result = fill(photo, hole | oval(30, 170, 20, 20), photo, sample_map=labels, target_map=wanted)
    assert np.mean((result != photo)[hole]) > 0.5


@pytest.mark.parametrize("seed", range(12))
def test_any_reshaping_stays_inside_its_mask(texture, seed):
    rng = np.random.default_rng(seed)
    size, dtype = rng.integers(3, 60, 2), rng.choice([np.uint8, np.uint16, np.float32])
    photo = texture((*size, *rng.choice([1, 2, 3, 4], seed % 2)), dtype, seed)
    labels, wanted, mask = (
        ndimage.zoom(rng.integers(low, 2, (4, 4)), size / 4, order=0) for low in (-1, -1, 0)
    )
    labels[0, :2], mask = (0, 1), mask > 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScarceLabelWarning)
        result = fill(photo, mask, photo, sample_map=labels, target_map=wanted, tile=seed % 3 == 0)
    assert np.array_equal(result[~mask], photo[~mask])
    assert photo.min() <= result.min() and result.max() <= photo.max()
