"""The orders in which pixels are added."""

import numpy as np
import pytest

from texweave.core.harrison import OPTIONS

ORDERS = next(option.choices for option in OPTIONS if option.name == "order")
NOISE = np.random.default_rng(0).integers(0, 256, (12, 12))
BARCODE = np.tile(np.random.default_rng(1).integers(0, 2, 60) * 255, (30, 1))
SCAN_KEYS = {
    "top-down": lambda t: (t[0], t[1]),
    "bottom-up": lambda t: (-t[0], t[1]),
    "left-right": lambda t: (t[1], t[0]),
    "right-left": lambda t: (-t[1], t[0]),
}


def targets(steps):
    return [t for batch in steps for t, _ in batch]


@pytest.mark.parametrize("search", ["fast", "exhaustive"])
@pytest.mark.parametrize("order", ORDERS)
def test_every_order_fills_each_pixel_once(make, run, steps, order, search):
    mask = make.box((12, 12), 0, 0, 3, 4) | make.box((12, 12), 6, 5, 4, 5)
    run(make.hole(NOISE, mask), order=order, search=search, passes=0)
    assert sorted(targets(steps)) == sorted(map(tuple, np.argwhere(mask).tolist()))


@pytest.mark.parametrize("order", SCAN_KEYS)
def test_scans_run_the_way_they_are_named(make, run, steps, order):
    run(make.synthesis(NOISE, (5, 7)), order=order, search="exhaustive")
    assert targets(steps) == sorted(np.ndindex(5, 7), key=SCAN_KEYS[order])


@pytest.mark.parametrize("order", SCAN_KEYS)
def test_a_batched_scan_shows_each_pixel_what_the_plain_scan_would(make, run, steps, order):
    run(make.synthesis(NOISE, (9, 12)), order=order, neighborhood=5, passes=0)
    turn, key = {t: i for i, batch in enumerate(steps) for t, _ in batch}, SCAN_KEYS[order]
    assert len(steps) < len(turn) / 2
    for a in turn:
        for b in turn:
            if max(abs(a[0] - b[0]), abs(a[1] - b[1])) <= 2:
                assert (turn[a] < turn[b]) == (key(a) < key(b))


@pytest.mark.parametrize("order", ["inward", "outward"])
def test_rings_run_the_way_they_are_named(make, run, steps, order):
    run(make.hole(NOISE, make.box((12, 12), 2, 2, 7, 7)), order=order, passes=0)
    radii = [max(abs(row - 5), abs(col - 5)) for row, col in targets(steps)]
    assert radii == sorted(radii, reverse=order == "inward")


def test_the_random_order_follows_the_seed(make, run, steps):
    for seed in (1, 1, 2):
        run(make.synthesis(NOISE, (4, 5)), seed=seed, order="random", passes=0)
    first, again, other = (targets(steps)[start : start + 20] for start in (0, 20, 40))
    assert first == again != other


@pytest.mark.parametrize("search", ["fast", "exhaustive"])
def test_priority_grows_a_barcode_along_its_bars(make, run, steps, search):
    mask = make.box(BARCODE.shape, 9, 20, 12, 12)
    pixels = run(make.hole(BARCODE, mask), search=search, passes=0).pixels
    for turn, (row, col) in enumerate(filled := targets(steps)):
        assert any(not mask[r, col] or (r, col) in filled[:turn] for r in range(row - 3, row + 4))
    assert np.array_equal(pixels[mask, 0] * 255, BARCODE[mask])


@pytest.mark.parametrize("passes", [0, None])
def test_a_new_barcode_has_unbroken_bars(make, run, passes):
    pixels = run(make.synthesis(BARCODE, (16, 40)), passes=passes).pixels
    assert (pixels == pixels[0]).all() and 0 < pixels.mean() < 1


def test_synthesis_starts_in_a_corner_and_healing_beside_known_pixels(make, run, steps):
    run(make.synthesis(NOISE, (9, 9)), passes=0)
    assert targets(steps)[0] in {(0, 0), (0, 8), (8, 0), (8, 8)}
    steps.clear()
    run(make.hole(NOISE, make.box((12, 12), 0, 0, 6, 6)), passes=0)
    assert all(5 in t for t, _ in steps[0])
