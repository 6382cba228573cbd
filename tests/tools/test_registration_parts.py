"""The steps of a registration, each on a picture whose answer is known."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core.job import Job
from texweave.core.registration.homography import similarity
from texweave.core.registration.repeats.congealing import congeal
from texweave.core.registration.repeats.consensus import merge
from texweave.core.registration.repeats.costs import forecast
from texweave.core.registration.repeats.matches import Look, Matcher
from texweave.core.registration.repeats.mesh import Mesh
from texweave.core.registration.repeats.ring import Ring
from texweave.core.registration.repeats.tiles import Tiles
from texweave.core.registration.repeats.weights import weigh
from texweave.core.shared.outcomes import Transfer

ROWS, COLS = np.indices((160, 200))
HOLE = np.hypot(ROWS - 80, COLS - 50) < 18


def blobs(seed, sigma=2.0, shape=HOLE.shape):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma)
    return (0.5 + 0.15 * noise / noise.std()).astype(np.float32)


def ring_of(grey):
    return Ring((grey * ~HOLE)[..., None], ~HOLE, ~HOLE, HOLE, 1, np.float32(0), np.float32(1), 0)


def forecast_shifts(across):
    """For a picture that repeats after 100 columns."""
    ring, mesh = ring_of(np.tile(blobs(0, shape=(160, 100)), 2)), Mesh(HOLE)
    return ring, mesh, forecast(ring, mesh, similarity(1, np.zeros(len(across)), np.array(across)))


@pytest.mark.parametrize("seed", range(4))
def test_tiles_put_any_picture_together_again(seed):
    picture = blobs(seed, 0.5, np.random.default_rng(seed).integers(2, 90, 2))
    tiles = Tiles(picture.shape, 16)
    again = tiles.overlap(tiles.spectra(tiles.pad(picture)))[tiles.inside]
    assert again == pytest.approx(picture, abs=1e-5)


def test_a_larger_copy_is_found():
    grey = blobs(1, 3)
    larger = ndimage.map_coordinates(grey, [80 + (ROWS - 80) / 1.3, 50 + (COLS - 145) / 1.3])
    matcher = Matcher(ring_of(np.where(COLS < 95, grey, larger)))
    found, _ = matcher.find(matcher.seeds(8), [Look(1, 1.3)], Job())
    assert np.median(found @ (80, 50, 1), axis=0) == pytest.approx((80, 145, 1), abs=2)


def test_the_true_repeat_outweighs_the_others_everywhere():
    ring, mesh, expected = forecast_shifts([70.0, 96.0, 100.0, 120.0])
    weights = weigh(ring, mesh, expected, 3, Job())
    assert (weights[2] > 0.9 * weights.sum(axis=0)).all()


def test_congealing_brings_warps_into_line():
    ring, mesh = ring_of(np.tile(blobs(0, shape=(160, 100)), 2)), Mesh(HOLE)
    rows, cols = mesh.nodes
    sources = np.array([[rows, rows], [cols + 99.2, cols + 100.8], [0 * rows] * 2], np.float32)
    moved = congeal(ring, mesh, sources, np.ones_like(sources[0]), Job())
    assert np.abs(moved[1] - cols - 100).mean() < 0.2


def test_merging_fades_an_invention_keeps_the_grain_and_fills_each_gap():
    smooth, spot = blobs(2, 12), np.hypot(ROWS - 80, COLS - 50) < 4
    pictures = [smooth + 0.2 * (blobs(seed, 0) - 0.5) for seed in range(5)]
    pictures[0][spot] += 0.4
    covers = [HOLE, HOLE, HOLE & (ROWS < 90), HOLE & (COLS > 40)]
    transfers = [
        Transfer(where, picture[where, None], np.argwhere(where) + 30)
        for picture, where in zip(pictures, covers, strict=False)
    ]
    merged = merge(transfers, ring_of(pictures[4]), pictures[4][..., None], ~HOLE, Job())
    assert np.array_equal(merged.covered, HOLE)
    assert np.array_equal(merged.origins, np.argwhere(HOLE) + 30)
    errors = merged.pixels[:, 0] - smooth[HOLE]
    assert errors[spot[HOLE]].mean() < 0.15
    assert errors[~spot[HOLE]].std() == pytest.approx(0.03, rel=0.2)
