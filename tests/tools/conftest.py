import numpy as np
import pytest
from scipy import ndimage


@pytest.fixture(params=["patch", "harrison", "wei-levoy"])
def method(request):
    return request.param


@pytest.fixture(scope="session")
def texture():
    """Makes a blotchy picture of any shape and dtype, opaque if it has alpha."""

    def make(shape, dtype=np.uint8, seed=0):
        noise = np.random.default_rng(seed).random(shape)
        noise = ndimage.gaussian_filter(noise, (1.2, 1.2, 0)[: len(shape)])
        unit = 0.2 + 0.6 * (noise - noise.min()) / max(np.ptp(noise), 1e-9)
        if shape[2:] in ((2,), (4,)):
            unit[..., -1] = 1
        full = np.iinfo(dtype).max if np.dtype(dtype).kind == "u" else 1
        return (unit * full).astype(dtype)

    return make


@pytest.fixture(scope="session")
def disc():
    def make(shape, row, col, radius):
        rows, cols = np.indices(shape[:2])
        return np.hypot(rows - row, cols - col) <= radius

    return make
