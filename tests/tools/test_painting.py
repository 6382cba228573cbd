"""Painting under a map of labels: outlines, light, thin bands, and what a reshaping leaves."""

import warnings

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import ScarceLabelWarning, synthesize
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
