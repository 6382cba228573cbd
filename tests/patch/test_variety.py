"""A new texture draws evenly on its sample."""

import numpy as np
from scipy import ndimage

from texweave.core import Sources, synthesize


def test_no_part_of_a_sample_recurs_much_more_than_its_share():
    spreads = []
    for seed in range(6):
        ripples = ndimage.gaussian_filter(np.random.default_rng(seed).random((64, 64)), (1.5, 4))
        record, uses = Sources(), np.zeros((64, 64))
        synthesize(ripples, (128, 128), sources=record, seed=seed)
        np.add.at(uses, (record.coordinates[..., 1], record.coordinates[..., 2]), 1 / 4)
        spreads.append(ndimage.gaussian_filter(uses, 3).std())
    assert np.mean(spreads) < 0.87
