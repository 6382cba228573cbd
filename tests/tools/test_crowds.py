"""Spots that are packed into one problem come out as they would alone."""

import logging

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Sources, heal

ROWS, COLS = np.indices((420, 480))


def spots(seed, count=45):
    """Discs and slanting bars, some of which lie within each other's boxes."""
    rng, mask = np.random.default_rng(seed), np.zeros(ROWS.shape, bool)
    for row, col, radius in rng.integers((0, 0, 13), (*mask.shape, 24), (count, 3)):
        spot = np.hypot(ROWS - row, COLS - col) < radius
        if radius % 2:
            spot &= np.abs(ROWS - row - COLS + col) < 9
        if not (ndimage.binary_dilation(spot, iterations=9) & mask).any():
            mask |= spot
    return mask


def ground(seed):
    """Rough on the left and smooth on the right, in colours that change from top to bottom."""
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=ROWS.shape), 1)
    light = ROWS[..., None] * (0.3, 0, -0.3) + (60, 120, 190)
    return (light + (noise * np.where(COLS < 240, 60, 4))[..., None]).clip(0, 255).astype("u1")


def batches(caplog, image, mask, **options):
    caplog.clear()
    with caplog.at_level(logging.DEBUG, "texweave.heal"):
        heal(image, mask, **options)
    return [len(record.outcome) for record in caplog.records if record.stage == "solver"]


@pytest.mark.parametrize("seed", range(3))
def test_neither_threads_nor_what_lay_under_the_mask_change_a_pixel(seed, monkeypatch):
    monkeypatch.setattr("texweave.core.healing.crowds._SPOTS_AT_ONCE", 8)
    monkeypatch.setattr("texweave.core.healing.pipeline._LEAST_SHARED", 0)
    photo, mask = ground(seed), spots(seed)
    alone = heal(photo, mask, threads=1)
    assert np.array_equal(alone[~mask], photo[~mask])
    assert np.array_equal(alone, heal(photo * ~mask[..., None], mask, threads=4))


def test_each_spot_has_the_color_and_grain_of_its_own_place():
    photo, mask = ground(0), spots(0)
    healed = heal(photo, mask, sources=(sources := Sources()))
    parts, count = ndimage.label(mask)
    for spot in (parts == number for number in range(1, count + 1)):
        assert np.abs(healed[spot].mean(axis=0) - photo[spot].mean(axis=0)).max() < 7
        assert healed[spot][:, 1].std() == pytest.approx(photo[spot][:, 1].std(), rel=0.4, abs=1)
    assert not mask[tuple(sources.coordinates[mask][:, 1:].T)].any()


def test_letters_in_a_narrow_bubble_leave_plain_paper():
    page = np.random.default_rng(0).integers(0, 90, ROWS.shape, np.uint8)
    down, across = np.abs(ROWS % 105 - 52), np.abs(COLS % 120 - 60)
    page[(down < 38) & (across < 38)] = 255
    letters = (down < 30) & (across < 30)
    assert heal(page, letters)[letters].min() > 250


@pytest.mark.parametrize(
    "options",
    [{"quality": "best"}, {"mirror": True}, {"sample_from": COLS >= 0}, {"sketch": ground(0)}],
    ids=lambda options: next(iter(options)),
)
def test_spots_stay_alone_when_more_is_asked_for(caplog, options):
    photo, mask = ground(0), np.hypot(ROWS % 140 - 70, COLS % 160 - 80) < 13
    assert batches(caplog, photo, mask) == [9]
    assert batches(caplog, photo, mask, **options) == [1] * 9


def test_a_speck_in_a_corner_takes_nothing_from_its_neighbour_in_the_atlas():
    photo = ground(1)[:, 240:]
    mask = (np.hypot(ROWS % 60 - 30, COLS % 239) < 10)[:, :240]
    assert np.abs(heal(photo, mask).astype(int) - photo).max() < 12
