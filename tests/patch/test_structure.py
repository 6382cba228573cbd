"""Gradients, lines and repeats carry through a hole of radius 80 in a 512×512 picture, or more."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import heal
from texweave.core.job import Job
from texweave.core.patch.levels import build_pyramid
from texweave.core.patch.priors.agreement import Agreement
from texweave.core.patch.priors.edges import link_edges
from texweave.core.patch.schedule import choose_schedule
from texweave.core.problem import Problem

ROWS, COLS = np.indices((512, 512))
HOLE = np.hypot(ROWS - 256, COLS - 256) <= 80
ANGLES = [0, 3, 11, 22, 30, 45, 57, 68, 80, 90, 104, 123, 135, 151, 172]
DARK, LIGHT = np.array([40, 60, 90]), np.array([220, 205, 170])


def healed(truth, **options):
    damaged = np.where(HOLE[..., None], np.uint8([255, 0, 255]), truth)
    return heal(damaged, HOLE, **options).astype(float)


def two_tone(darkness):
    return np.rint(LIGHT + darkness[..., None] * (DARK - LIGHT)).astype(np.uint8)


def darkness(picture):
    return (picture - LIGHT) @ (DARK - LIGHT) / np.square(DARK - LIGHT).sum()


def side_of_line(degrees, offset):
    angle = np.radians(degrees)
    return (ROWS - 256) * np.cos(angle) - (COLS - 256) * np.sin(angle) - offset


GRADIENTS = {
    "linear": (COLS / 2, ROWS / 2, 255 - (ROWS + COLS) / 4),
    "sky": (60 + ROWS * 0.25, 110 + ROWS * 0.2, 230 - ROWS * 0.05),
    "bilinear": (ROWS * COLS / 1025, 40 + COLS / 3, 200 - ROWS * (511 - COLS) / 1500),
    "glow": [250 - k * ((ROWS - 120) ** 2 + (COLS - 90) ** 2) / 3300 for k in (1, 1.5, 2)],
    "waves": (128 + 90 * np.sin(COLS / 200), 128 + 90 * np.cos(ROWS / 170), 50 + ROWS / 4),
}


@pytest.mark.parametrize("quality", ["draft", "normal"])
@pytest.mark.parametrize("name", GRADIENTS)
def test_a_gradient_comes_back_within_three_levels(name, quality):
    truth = np.rint(np.dstack(GRADIENTS[name])).astype(np.uint8)
    assert np.abs(healed(truth, quality=quality) - truth).max() <= 3


@pytest.mark.parametrize("degrees", ANGLES)
def test_an_edge_keeps_its_course(degrees):
    side = side_of_line(degrees, degrees % 7 * 8 - 20)
    dark = darkness(healed(two_tone(np.clip(side + 0.5, 0, 1)), seed=degrees))
    assert dark[side > 2].min() > 0.5
    assert dark[side < -2].max() < 0.5


@pytest.mark.parametrize("smooth", [True, False])
@pytest.mark.parametrize("degrees", ANGLES)
def test_a_line_keeps_its_course_unbroken(degrees, smooth):
    away = np.abs(side_of_line(degrees, degrees % 5 * 12 - 20))
    line = np.clip(3.5 - away, 0, 1) if smooth else away <= 3
    dark = darkness(healed(two_tone(line), seed=degrees))
    assert dark[away <= 1].min() > 0.5
    assert dark[away > 5].max() < 0.5


def shore(degrees, radius, lines):
    """Heal a sky over a rough sea, with lines too thin to show where the priors are fitted.

    Returns how light the hole's pixels are, and how far below the horizon.
    """
    rows, cols = np.indices((900, 900)) - 450
    angle = np.radians(degrees)
    below = rows * np.cos(angle) - cols * np.sin(angle) + 30
    if radius:
        below = np.hypot(below + radius, rows * np.sin(angle) + cols * np.cos(angle)) - radius
    rng = np.random.default_rng(degrees)
    sea = 80 + 70 * ndimage.gaussian_filter(rng.normal(size=below.shape), 1.5)
    photo = 150 + (sea - 150) * np.clip(below + 8.5, 0, 1) + rng.normal(0, 2, below.shape)
    for line in lines:
        photo += (240 - photo) * np.clip(2 - np.abs(below - line), 0, 1)
    hole = np.hypot(rows, cols) < 280
    result = heal(np.where(hole, 0, photo).clip(0, 255).astype(np.uint8), hole, seed=degrees)
    return result[hole].astype(float), below[hole]


@pytest.mark.parametrize(
    ("degrees", "radius", "lines"),
    [
        (1, 0, [0, 9, 20]),
        (17, 0, [0]),
        (88, 0, [0]),
        (124, 0, [0, 12]),
        (3, 4000, [0, 70]),
        (60, 1500, [0, 10]),
    ],
)
def test_thin_lines_stay_true_across_a_large_hole(degrees, radius, lines):
    light, below = shore(degrees, radius, lines)
    away = np.abs(below[:, None] - lines).min(axis=1)
    assert np.mean(light[away < 0.6] > 170) > 0.99
    assert np.mean(light[(away > 2.5) & (away < 8)] > 190) < 0.002


@pytest.mark.parametrize("degrees", [17, 88])
def test_the_sky_beside_a_line_across_a_large_hole_stays_clear(degrees):
    light, below = shore(degrees, 0, [0])
    assert np.abs(light[below < -12] - 150).max() < 30


def test_two_edges_that_meet_in_the_hole_make_a_corner():
    inside = np.minimum(side_of_line(10, -25), -side_of_line(100, -25))
    dark = darkness(healed(two_tone(np.clip(inside + 0.5, 0, 1))))
    assert np.mean(dark[HOLE & (inside > 2)] > 0.5) > 0.99
    assert np.mean(dark[HOLE & (inside < -2)] < 0.5) > 0.99


@pytest.mark.parametrize("seed", range(6))
def test_no_line_is_drawn_through_blurred_noise(seed):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(300, 300)), 2)
    hole = np.hypot(ROWS - 150, COLS - 150)[:300, :300] < 50
    pixels = ((0.5 + 0.7 * noise) * ~hole).astype(np.float32)[..., None]
    problem = Problem(pixels, hole, ~hole, pixels, ~hole, in_place=True)
    job = Job({"mirror": False, "rotate": False, "scale": False})
    schedule = choose_schedule(problem, "normal", True)
    level = build_pyramid(problem, schedule, True, job)[0][0]
    middle = ndimage.binary_erosion(hole, iterations=15)
    assert all(
        prior.confidence[middle].max() < 0.2 for prior in link_edges([level], 1, Agreement([]), job)
    )


def test_the_texture_beside_a_line_is_not_smeared():
    light, below = shore(5, 0, [0])
    assert light[(below > 3) & (below < 16)].std() > 0.8 * light[below > 60].std()


@pytest.mark.parametrize(
    ("down", "across", "grout"), [(32, 32, 3), (24, 37, 2), (50, 50, 4), (17, 17, 2), (64, 45, 3)]
)
def test_tiles_keep_their_period_and_phase(down, across, grout):
    lines = ((ROWS + 5) % down < grout) | ((COLS + 11) % across < grout)
    grain = np.random.default_rng(0).normal(0, 0.02, lines.shape)
    dark = darkness(healed(two_tone(lines + grain)))
    assert np.mean((dark > 0.5)[HOLE] == lines[HOLE]) > 0.99
