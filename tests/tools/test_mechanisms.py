"""For each mechanism of `heal`, a picture that comes out clearly worse without it.

benchmarks/mechanisms.py lists the mechanisms, and turns each one off.
"""

import runpy
import tracemalloc
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Sources, heal
from texweave.core.patch import solver

SWITCHES = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/mechanisms.py"))
ROWS, COLS = np.indices((260, 300))
Y, X = ROWS - 130.0, COLS - 150.0
SMALL, HOLE, LARGE = (np.hypot(Y, X) < radius for radius in (30, 40, 60))
SPOTS = np.hypot(ROWS % 86 - 43, COLS % 90 - 60) < 22  # None is near an edge, so all may crowd.
SPECKS = ((ROWS - 5) % 16 < 5) & ((COLS - 5) % 16 < 5)


def noise(seed, sigma=0, shape=HOLE.shape):
    values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma)
    return values / values.std()


def facade(seed, period, lean=0.0, fold=0.0, wobble=0.0, x=X, side=7):
    """Square panels that repeat after `period` of them: in perspective, creased or wavy."""
    panels = np.random.default_rng(seed).uniform(40, 220, period).repeat(side, 0).repeat(side, 1)
    depth = 1 + lean * x / 150
    down = (Y + fold * np.abs(x)) / depth + wobble * np.sin(x / 30)
    across = x / depth + wobble * np.sin(Y / 30)
    return ndimage.map_coordinates(panels, [down, across], order=1, mode="grid-wrap")


def beside(degrees, offset, y=Y, x=X):
    """The distance from a line."""
    return y * np.cos(np.radians(degrees)) - x * np.sin(np.radians(degrees)) - offset


def healed(truth, mask, **options):
    return heal(np.rint(truth).clip(0, 255).astype(np.uint8), mask, **options).astype(float)


def origins(truth, mask, seed=0):
    healed(truth, mask, sources=(sources := Sources()), seed=seed)
    return sources.coordinates[..., 1:]


def error(truth, mask=HOLE, seeds=2, **options):
    fills = [healed(truth, mask, seed=seed, **options) for seed in range(seeds)]
    return np.mean([np.abs(fill - truth)[mask] for fill in fills])


def stain(photo, mask=HOLE, truth=None, where=True, **options):
    """The largest error in broad colour."""
    errors = healed(photo, mask, **options) - (photo if truth is None else truth)
    errors = np.atleast_3d(errors) * (mask & where)[..., None]
    return np.abs(ndimage.gaussian_filter(errors, (4, 4, 0))).max()


def lost_grain(truth, mask=HOLE):
    pictures = healed(truth, mask), truth
    found, true = (np.median(np.abs(ndimage.laplace(each))[mask]) for each in pictures)
    return abs(1 - found / true)


def step_at_the_rim():
    truth, rim = 128 + 30 * noise(0, 5), HOLE[1:] != HOLE[:-1]
    found, true = (
        np.abs(np.diff(each, axis=0))[rim].mean() for each in (healed(truth, HOLE), truth)
    )
    return found / true


def copies_of_one_place():
    photo = 128 + 30 * noise(0, 2) * (1 + np.tanh(noise(1, 15)))
    places = (origins(photo, LARGE, seed)[LARGE] // 8 @ (1000, 1) for seed in range(3))
    return np.mean([np.bincount(each).max() / 64 for each in places])


def breaks_in_a_deep_holes_copies():
    places = np.moveaxis(np.indices((560, 560)), 0, 2)
    mask = np.hypot(*(places - 280).T) < 140
    shifts = origins(128 + 30 * noise(0, (2, 5), mask.shape), mask) - places
    return (np.abs(shifts[1:] - shifts[:-1]).max(axis=2) > 2)[mask[1:]].mean()


def searches(mask):
    """How many patches each search of a heal is for."""
    with mock.patch.object(solver, "search", wraps=solver.search) as search:
        healed(128 + 30 * noise(0, 1.5), mask)
    return [call.args[0].grid.count for call in search.call_args_list]


def distance_copied():
    copied = origins(128 + 30 * noise(0, 1.5) * (1 + Y / 200), HOLE)
    return np.abs(copied - np.dstack([ROWS, COLS]))[HOLE].mean()


def share_copied_from(thing, photo, mask, seeds=3):
    return np.mean([thing[tuple(origins(photo, mask, seed)[mask].T)] for seed in range(seeds)])


def a_sign_is_planted():
    sign = np.random.default_rng(0).choice([70, 186], (50, 50)).repeat(6, 0).repeat(6, 1)[:260]
    away = np.maximum(np.abs(Y), np.abs(X - 72))
    photo = np.where(away < 24, sign, 128 + 25 * noise(0, 2))
    return share_copied_from(away < 20, photo, np.hypot(Y, X) < 50, 4)


def a_wire_is_planted():
    wires = (np.abs((Y + 8) % 16 - 8) < 2) & (np.abs(Y) < 40)
    photo = np.where(wires[..., None], (230, 20, 200), (90, 130, 60) + 25 * noise(0, 1)[..., None])
    return share_copied_from(wires, photo, np.abs(Y) < 5)


def a_scrap_stains():
    sky = 180 + 1.5 * noise(0) + 30 * (Y < -45)
    away = np.min([np.hypot(Y - 60 * np.cos(a), X - 60 * np.sin(a)) for a in (-0.9, 0, 0.9)], 0)
    return stain(np.where(away < 9, sky - 70, sky), LARGE, sky, (away > 10) & (Y > -25))


def a_dark_corner_glows():
    sky = 200 + 4 * noise(0)
    return stain(np.where((Y > 39) & (X > 39), 15, sky), LARGE, 200, np.hypot(Y - 45, X - 45) > 25)


def the_page_enters_a_bubble():
    away = np.hypot(Y / 125, X / 85)
    page = np.select([away > 1, away > 0.96], [150 + 20 * noise(0, 1), 0], 255)
    return stain(page, (np.abs(Y) < 80) & (np.abs(X) < 42))


def sharpest_bend_of_a_hilltop():
    terrain = 300 + 90 * np.exp(-(X**2 + Y**2) / 12_000) + 2 * noise(0, 4)
    return np.abs(ndimage.laplace(heal(terrain, HOLE)))[HOLE].max()


def a_thin_line_breaks():
    y, x = np.indices((900, 900)) - 450
    below = beside(17, -30, y, x)
    photo = 150 + (12 * noise(0, 1.5, y.shape) - 70) * np.clip(below + 8.5, 0, 1)
    photo += (240 - photo) * np.clip(2 - np.abs(below), 0, 1)
    hole = np.hypot(y, x) < 280
    return np.mean(healed(photo, hole)[hole & (np.abs(below) < 0.6)] < 170)


def bytes_for_each_pixel():
    """Halving is there for time, which memory follows, and memory can be measured exactly."""
    photo = (128 + 20 * noise(0, 1, (600, 600))).astype(np.uint8)
    hole = np.hypot(*np.indices(photo.shape) - 300) < 170
    tracemalloc.start()
    heal(photo, hole, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / hole.sum()


FLOOR = np.where(np.sin(9900 / (Y + 300)) * np.sin(30 * X / (Y + 300)) > 0, 60, 200) + 2 * noise(0)
CORNER = 200 - 140 * np.clip(np.minimum(beside(10, -20), -beside(100, -20)) + 0.5, 0, 1)
GLOW = np.exp(-(X**2 + Y**2) / 9000)[..., None] * (20, 0, -20)
STEEP = facade(4, (40, 11), lean=0.6, wobble=4)
WAVY = facade(0, (3, 4), wobble=3, side=10)
WIRE = 60 + 140 * np.clip(np.abs(beside(3, 5)) - 2, 0, 1) + 2 * noise(0)
BRICKS = facade(2, (6, 6))

CREASED = facade(1, (40, 8), lean=0.6, fold=0.6, wobble=4)
STAINED = facade(2, (3, 4), wobble=6, side=10) + 20 * noise(0, 6)
SLOPE = 128 + 0.7 * Y + 3 * noise(0, 1)
RIPPLES = 128 + 50 * np.sin(np.hypot(Y, X) / 2) + 20 * noise(0, 20)
BANDED = 128 + 15 * noise(0, 1) + 40 * np.exp(-(((Y + 60) / 20) ** 2))

PICTURES = {  # At least how many times larger a fault is without the mechanism, and its measure.
    "repeats": (4, lambda: error(facade(3, (6, 8), lean=0.6), LARGE)),
    "sparse-repeats": (2, lambda: error(FLOOR)),
    "mirrored-looks": (4, lambda: error(facade(0, (60, 60), x=np.abs(X - 55), side=9))),
    "zoomed-looks": (2, lambda: error(STEEP, SMALL)),
    "further-fits": (1.07, lambda: error(CREASED, SMALL, seeds=3)),
    "weighing": (1.4, lambda: error(STEEP, SMALL)),
    "congealing": (1.07, lambda: error(WAVY)),
    "repeats-contrast": (2, lambda: lost_grain(WAVY + 8 * noise(0, 0.7))),
    "repeats-light": (1.25, lambda: stain(facade(0, (3, 4), side=10)[..., None] * 0.7 + 30 + GLOW)),
    "merging": (1.03, lambda: error(STAINED, seeds=1, quality="best")),
    "fine-mesh": (2, lambda: error(facade(0, (4, 5), wobble=3))),
    "halving": (1.8, bytes_for_each_pixel),
    "settling": (1.5, lambda: sum(searches(LARGE))),
    "crowds": (4, lambda: len(searches(SPOTS))),
    "lone-spots": (2, lambda: error(WIRE, SPOTS, seeds=1)),
    "scraps": (1.6, a_scrap_stains),
    "foreign-colours": (4, a_wire_is_planted),
    "plain-rim": (4, the_page_enters_a_bubble),
    "creases": (2, sharpest_bend_of_a_hilltop),
    "lines": (3, lambda: error(60 + 140 * np.clip(np.abs(beside(22, 8)) - 2, 0, 1), LARGE)),
    "rays": (4, lambda: error(CORNER, LARGE)),
    "following": (4, a_thin_line_breaks),
    "trend": (2, lambda: stain(250 - ((Y + 50) ** 2 + (X + 60) ** 2) / 400, LARGE)),
    "rarity": (1.6, a_sign_is_planted),
    "bias-limit": (2, a_dark_corner_glows),
    "light-slope": (2, lambda: stain(SLOPE, LARGE, direction="above-below")),
    "seam": (1.2, step_at_the_rim),
    "vote-contrast": (1.5, lambda: lost_grain(128 + 20 * noise(0, 0.6))),
    "reuse": (1.15, copies_of_one_place),
    "coherence": (1.3, breaks_in_a_deep_holes_copies),
    "falloff": (1.15, lambda: error(BRICKS, LARGE, seeds=3, structure=False)),
    "brute-force": (1.3, lambda: error(BRICKS, SMALL, seeds=3, structure=False)),
    "gradient": (4, lambda: lost_grain(128 + 20 * noise(0) * (X < 45), LARGE & (X < 40))),
    "distance": (1.25, distance_copied),
    "nearby-search": (1.35, lambda: error(RIPPLES, SPECKS, seeds=1)),
    "rising-confidence": (1.3, lambda: error(BRICKS, LARGE, seeds=3, structure=False)),
    "starts": (1.05, lambda: error(RIPPLES, LARGE, structure=False, quality="best")),
    "open-holes": (1.5, lambda: stain(BANDED, Y < -70)),
}


@pytest.mark.parametrize("mechanism", SWITCHES["MECHANISMS"])
def test_the_picture_is_worse_without_the_mechanism(mechanism):
    times, fault = PICTURES[mechanism]
    with SWITCHES["without"](mechanism):
        without = fault()
    assert without > times * fault()
