"""Finding a lattice, and fitting it to a tile."""

import numpy as np
import pytest
from scipy import ndimage

from texweave import files
from texweave.core.job import Job
from texweave.core.lattice import find_pattern, whole_repeats


def lattice_of(pixels, usable=None):
    usable = np.ones(pixels.shape[:2], bool) if usable is None else usable
    pattern = find_pattern(np.atleast_3d(pixels), usable, Job())
    return pattern and pattern.lattice


@pytest.mark.parametrize(("course", "brick"), [(16, 40), (12.4, 31), (10, 62), (24, 56)])
def test_the_cell_is_one_brick(wall, course, brick):
    cell = lattice_of(wall(course, brick)).cell
    assert abs(np.linalg.det(cell)) == pytest.approx(course * brick, rel=0.02)


@pytest.mark.parametrize("tilt", [0, 0.5])
def test_planks_have_one_direction(wall, tilt):
    found = lattice_of(wall(14, 120, slip=120, tilt=tilt))
    assert found.periods == pytest.approx([14 / np.hypot(1, tilt)], rel=0.01)


def test_two_motifs_that_take_turns_make_one_cell():
    y, x = np.mgrid[:160, :160]
    frame = (y % 20 < 5) | (x % 20 < 5)
    dot = (np.hypot(y % 20 - 12, x % 20 - 12) < 4.5) & ((y // 20 + x // 20) % 2 == 0)
    cell = lattice_of((frame | dot).astype(np.float32)).cell
    assert abs(np.linalg.det(cell)) == pytest.approx(800, rel=0.02)


def test_the_phases_follow_a_wall_that_recedes(wall):
    y, x = np.mgrid[:136, :170]
    found = lattice_of(wall(taper=0.08))
    courses = np.rint(np.linalg.lstsq(found.waves.T, [1 / 16, 0])[0])
    error = np.tensordot(courses, found.phases(y[:, 0], x[0]), 1) - y / (1 + 0.08 * x / 170) / 16
    assert 16 * error.std() < 0.3


def test_what_is_not_usable_does_not_count(wall):
    pixels, usable = wall().astype(np.float32), np.ones((136, 170), bool)
    pixels[40:80, 50:110], usable[40:80, 50:110] = np.nan, False
    assert abs(np.linalg.det(lattice_of(pixels, usable).cell)) == pytest.approx(640, rel=0.02)


@pytest.mark.parametrize("name", ["gravel.png", "lawn.png", "meadow.jpg"])
def test_nature_is_not_regular(name):
    assert lattice_of(files.read_image(files.sample_path(name)).pixels) is None


def test_noise_of_any_size_and_grain_is_not_regular():
    rng = np.random.default_rng(0)
    for _ in range(60):
        noise = rng.normal(size=rng.integers(1, 100, 2))
        assert lattice_of(ndimage.gaussian_filter(noise, rng.uniform(0, 4))) is None
    assert lattice_of(np.ones((40, 40))) is None
    assert lattice_of(np.indices((40, 40)).sum(axis=0) / 80) is None


def test_a_tile_holds_whole_cycles_and_its_courses_stay_level():
    rng = np.random.default_rng(0)
    for _ in range(50):
        course, brick, turn = rng.uniform(10, 30), rng.uniform(30, 90), rng.uniform(-0.04, 0.04)
        waves = np.array([(0.5 / course, 1 / brick), (0.5 / course, -1 / brick)])
        waves = waves @ [(1, turn), (-turn, 1)]
        shape = rng.integers(250, 900, 2)
        fitted = whole_repeats(waves, shape, (True, True), 0.3)
        assert fitted * shape == pytest.approx(np.rint(fitted * shape))
        assert fitted.sum(axis=0)[1] == pytest.approx(0) and fitted[0, 0] == fitted[1, 0]


def test_only_the_edges_that_join_need_whole_cycles():
    waves = np.array([(1 / 30, 0), (0, 1 / 30)])
    assert whole_repeats(waves, (100, 100), (False, True), 0.3) == pytest.approx(
        np.diag([1 / 30, 3 / 100])
    )
    assert whole_repeats(waves, (14, 14), (True, True), 0.3) is None
