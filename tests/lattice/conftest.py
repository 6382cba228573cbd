import numpy as np
import pytest
from scipy import ndimage


def _wall(course=16, brick=40, shape=(136, 170), *, slip=0, tilt=0, taper=0, start=0, seed=0):
    """Bricks of varied shades in running bond. With `slip`, the joints are anywhere: planks."""
    rng = np.random.default_rng(seed)
    y, x = np.mgrid[: 2 * shape[0], : 2 * shape[1]] / 2
    depth = 1 + taper * x / shape[1]
    y, x = (y + tilt * x) / depth + 100 + start, (x - tilt * y) / depth + 900 + start
    row = (y // course).astype(int)
    x = x + row % 2 * brick / 2 + rng.uniform(0, slip, 200)[row]
    shade = rng.normal(0, 12, (200, 200))[row, (x // brick).astype(int)]
    clay = np.array([160, 75, 55]) + (shade + rng.normal(0, 10, y.shape))[..., None]
    fine = np.where(((y % course < 3) | (x % brick < 3))[..., None], 200, clay)
    return fine.reshape(shape[0], 2, shape[1], 2, 3).mean((1, 3)).clip(0, 255).astype(np.uint8)


def _courses(picture):
    """The heights of the courses all the way round, and how many rows are only partly a bed."""
    mortar = (picture[..., 2] > 130).mean(axis=1)
    bed = mortar > 0.8
    starts = np.flatnonzero(bed & ~np.roll(bed, 1))
    broken = (mortar > 0.25) & ~(bed | np.roll(bed, 1) | np.roll(bed, -1))
    return np.diff(starts, append=starts[:1] + len(bed)), int(broken.sum())


def _bumps(shape=(72, 72), seed=0):
    field = np.random.default_rng(seed).normal(size=shape)
    field = ndimage.gaussian_filter(field, 3, mode="wrap")
    return 2 * field / field.std()


def _normals(height, green_is_up=True):
    down, across = np.gradient(height)
    vectors = np.dstack([-across, down if green_is_up else -down, np.ones_like(down)])
    return np.rint(127.5 + 127.5 * vectors / np.linalg.norm(vectors, axis=2)[..., None]).astype(
        "u1"
    )


@pytest.fixture
def wall():
    return _wall


@pytest.fixture
def courses():
    return _courses


@pytest.fixture
def bumps():
    return _bumps


@pytest.fixture
def normals():
    return _normals
