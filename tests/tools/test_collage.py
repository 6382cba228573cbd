"""The join and the matte of a copied region, each by itself."""

import numpy as np
import pytest

from texweave.core.job import Job
from texweave.core.regions.collage import Collage
from texweave.core.regions.joining import join
from texweave.core.regions.matting import cut_out

ROWS, COLS = np.indices((60, 60))
HOLE = (np.abs(ROWS - 30) < 12) & (np.abs(COLS - 30) < 12)


def joined(around, labels):
    """A flat copy of 0.5 with the label 0, after it is joined to what is `around` it."""
    pixels = np.where(HOLE, 0.5, around).astype(np.float32)[..., None]
    source, origins = np.full_like(pixels, 0.5), np.arange(HOLE.size).reshape(HOLE.shape)
    labels, usable = labels * ~HOLE, np.ones_like(HOLE)
    join(Collage(pixels, labels, HOLE, ~HOLE, origins, source, labels, usable, (False,) * 2), Job())
    return pixels[..., 0]


def test_a_copy_joins_its_own_region_but_neither_another_nor_a_twig():
    twig, ground = (COLS == 30) & (ROWS < 30), ROWS > 41
    result = joined(np.where(twig | ground, 0, 0.7), ground.astype(int))
    assert result[HOLE] == pytest.approx(0.7, abs=0.04)


def test_a_copy_joins_sky_that_the_map_gave_to_a_thing():
    sky = 0.8 - 0.002 * COLS
    result = joined(sky, (COLS > 35).astype(int))
    assert result[30, 41] == pytest.approx(sky[30, 42], abs=0.008)


def test_a_matte_follows_the_edge_that_the_map_missed_and_leaves_no_fringe():
    profile = np.interp(COLS, (28, 30), (0.1, 0.9))
    picture = profile.astype(np.float32)[..., None]
    opacity = cut_out(picture, COLS <= 30, COLS > 30, 2)
    assert opacity[30, 28:32] == pytest.approx((1, 0.5, 0, 0), abs=0.1)
    assert picture[opacity > 0.2].max() < 0.2
