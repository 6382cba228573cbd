"""Small textures whose right continuation is known."""

import numpy as np
import pytest
from scipy import ndimage


@pytest.fixture(params=["tsvq", "exhaustive", "codebook", "som"])
def search(request):
    return request.param


@pytest.fixture
def blobs():
    """Makes colour noise with features a few pixels wide: float32 in 0..1."""

    def make(rows=40, cols=40, seed=0):
        noise = np.random.default_rng(seed).random((rows, cols, 3))
        smooth = ndimage.gaussian_filter(noise, (1.2, 1.2, 0))
        return ((smooth - smooth.min()) / np.ptp(smooth)).astype(np.float32)

    return make


@pytest.fixture
def lattice():
    """A pattern of period 8 in which every pixel of a tile has its own value."""
    tile = np.random.default_rng(1).permutation(64).reshape(8, 8).astype(np.uint8) * 4
    return np.tile(tile, (6, 6))
