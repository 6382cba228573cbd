"""What repeats around a hole comes back in perspective, and `heal` keeps its promises meanwhile."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Cancelled, Sources, heal
from texweave.core.registration.homography import Bilinear, fit, project, sample_cubic

ROWS, COLS = np.indices((400, 480))
HOLE = np.hypot((ROWS - 210) / 1.3, COLS - 240) < 55


def floor(rows=ROWS, cols=COLS, grain=2.0):
    """A chequered floor that recedes to a horizon above the picture."""
    depth = 900 / (rows + 260)
    waves = np.sin(20 * depth + 1) * np.sin((cols - 200) * depth / 16)
    dark = ndimage.gaussian_filter((waves > 0) * 1.0, 0.7)[..., None]
    noise = np.random.default_rng(0).normal(0, grain, (*rows.shape, 1))
    return np.rint(np.array([225, 215, 190]) - dark * (170, 150, 110) + noise).astype(np.uint8)


FLOOR = floor()


def error(result, truth=FLOOR, mask=HOLE):
    return np.abs(result.astype(float) - truth)[mask].mean()


def origins(mask=HOLE, **options):
    sources = Sources()
    result = heal(FLOOR, mask, sources=sources, **options)
    assert error(sources.replay(FLOOR), result) < 10
    return tuple(sources.coordinates[mask][:, 1:].T)


@pytest.mark.parametrize("quality", ["normal", "best"])
def test_a_floor_comes_back_in_perspective(quality):
    assert error(heal(FLOOR, HOLE, quality=quality)) < 6


def test_the_switch_turns_it_off():
    assert error(heal(FLOOR, HOLE, structure=False)) > 15


def test_a_large_floor_is_copied_with_its_grain_and_not_averaged():
    rows, cols = np.indices((1200, 1440)) / 3
    truth, mask = floor(rows, cols, 6), np.hypot((rows - 210) / 1.3, cols - 240) < 60
    result = heal(truth, mask)
    assert error(result, truth, mask) < 11
    grain = [
        np.median(np.abs(ndimage.laplace(each[..., 0] * 1.0))[mask]) for each in (result, truth)
    ]
    assert grain[0] == pytest.approx(grain[1], rel=0.3)


@pytest.mark.parametrize("centre", [(20, 240), (390, 470)])
def test_it_works_at_the_edge_and_in_a_corner(centre):
    mask = np.hypot(ROWS - centre[0], COLS - centre[1]) < 60
    assert error(heal(FLOOR, mask), mask=mask) < 15


@pytest.mark.parametrize("scale", [257, 1 / 255, 4e3 / 255], ids=["16 bits", "float", "large"])
def test_any_depth_and_whatever_lay_under_the_mask(scale):
    deep = (FLOOR * float(scale)).astype(np.uint16 if scale == 257 else np.float32)
    damaged = np.where(HOLE[..., None], deep.dtype.type(0 if scale == 257 else np.nan), deep)
    result = heal(damaged, HOLE)
    assert np.array_equal(result, heal(deep, HOLE))
    assert error(result / scale) < 6
    assert deep[~HOLE].min() <= result.min() <= result.max() <= deep[~HOLE].max()


def test_transparent_parts_are_not_copied():
    layer = np.dstack([FLOOR, np.full_like(FLOOR[..., 0], 255)])
    layer[:, :150] = 0, 255, 0, 0
    result = heal(layer, HOLE)
    assert error(result[..., :3]) < 8
    assert (result[HOLE, 3] == 255).all()


def test_it_copies_only_from_where_it_is_allowed_to():
    assert not HOLE[origins()].any()
    assert origins(sample_from=COLS > 200)[1].min() > 200
    rows = np.flatnonzero(HOLE.any(axis=1))
    for options, reach in (({"direction": "sides"}, 4), ({"context": 60}, 60)):
        copied = origins(**options)[0]
        assert rows[0] - reach <= copied.min() <= copied.max() <= rows[-1] + reach


def test_a_crop_and_any_number_of_threads_give_the_same_pixels_and_a_seed_does_not():
    result, crop = heal(FLOOR, HOLE, context=100, threads=1), np.s_[33:390, 81:400]
    assert np.array_equal(heal(FLOOR[crop], HOLE[crop], context=100, threads=3), result[crop])
    assert not np.array_equal(heal(FLOOR, HOLE, context=100, seed=1), result)


def test_it_can_be_cancelled():
    calls = iter(range(100))
    with pytest.raises(Cancelled):
        heal(FLOOR, HOLE, cancel=lambda: next(calls) > 12)


def test_one_window_of_a_row_that_is_wholly_masked_stays_gone():
    wall = np.where(
        ((ROWS % 12 < 3) | ((COLS + ROWS // 12 * 12) % 24 < 3))[..., None], 210, (170, 90, 70)
    )
    windows = (np.abs(ROWS - 204) < 26) & (np.abs((COLS + 48) % 96 - 96) % 96 < 40)
    photo = np.where(windows[..., None], (20, 60, 160), wall).astype(np.uint8)
    mask = (np.abs(ROWS - 204) < 40) & (np.abs(COLS - 221) < 34)
    assert (
        windows[mask].sum() > 1500
        and not windows[ndimage.binary_dilation(mask, iterations=8) & ~mask].any()
    )
    assert error(heal(photo, mask), wall, mask) < 10


@pytest.mark.parametrize("seed", range(4))
def test_a_fit_finds_a_random_homography_from_a_rough_shift(seed):
    rng = np.random.default_rng(seed)
    grey = ndimage.gaussian_filter(rng.normal(0, 2, (200, 200)), 4).astype(np.float32)
    true = np.eye(3) + rng.normal(size=(3, 3)) * [[0.01, 0.01, 8], [0.01, 0.01, 8], [1e-4, 1e-4, 0]]
    rows, cols = rng.uniform(60, 140, (2, 1, 400)).astype(np.float32)
    y, x = project(true, rows[0], cols[0])
    wanted = sample_cubic(grey[..., None], y, x).T + 0.2
    start = np.array(
        [[[1, 0, round((y - rows).mean())], [0, 1, round((x - cols).mean())], [0, 0, 1.0]]]
    )
    found, misfit = fit(start, (rows, cols, wanted), Bilinear(grey, grey < 9), 8, 1)
    assert np.abs(np.subtract(project(found[0], rows[0], cols[0]), (y, x))).max() < 0.2
    assert misfit[0] < 0.01


def test_best_keeps_the_promises_when_it_merges_registrations():
    crop, sources = np.s_[150:270, 180:300], Sources()
    deep, mask = FLOOR[crop] * 40.0, np.hypot(ROWS - 210, COLS - 240)[crop] < 22
    damaged = np.where(mask[..., None], np.nan, deep)
    result = heal(damaged, mask, quality="best", threads=2, sources=sources)
    assert np.array_equal(result, heal(deep, mask, quality="best", threads=1))
    assert deep[~mask].min() <= result.min() <= result.max() <= deep[~mask].max()
    assert not mask[tuple(sources.coordinates[mask][:, 1:].T)].any()
    assert error(result / 40, FLOOR[crop], mask) < 10
