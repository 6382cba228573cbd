"""The full size of a draft."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from texweave.core import Cancelled, Sources, synthesize
from texweave.core.job import Job
from texweave.core.origins.upscale import shrink, upscale
from texweave.core.origins.upscale_rims import RIM


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    size=st.tuples(st.integers(1, 90), st.integers(1, 90)),
    channels=st.sampled_from([(), (2,), (3,), (4,)]),
    dtype=st.sampled_from([np.uint8, np.uint16, np.float32]),
    cell=st.integers(2, 9),
    share=st.sampled_from([0, 0.01, 1]),
)
def test_only_the_copies_and_their_rim_change(texture, size, channels, dtype, cell, share):
    photo, sample = texture(size + channels, dtype), texture((40, 50, *channels), dtype, seed=1)
    draft, rng = shrink(photo, cell, True, Job()), np.random.default_rng(cell)
    copied = rng.random(draft.shape[:2]) < share
    origins = np.where(copied[..., None], rng.integers(40 // cell, size=(*copied.shape, 2)), -1)
    result = photo.copy()
    upscale(result, draft, origins, sample, cell, True, Job())
    near = ndimage.maximum_filter(copied, 2 * RIM - 1).repeat(cell, 0).repeat(cell, 1)
    kept = ~near[: size[0], : size[1]]
    assert np.array_equal(result[kept], photo[kept])
    assert min(photo.min(), sample.min()) <= result.min()


@pytest.mark.parametrize("cell", [2, 5, 8])
def test_a_copied_block_gets_the_samples_own_detail(texture, cell):
    photo = texture((40 * cell, 40 * cell, 3))
    draft, origins = shrink(photo, cell, True, Job()), np.full((40, 40, 2), -1)
    draft[2:18, 2:18] = draft[20:36, 21:37]
    origins[2:18, 2:18] = np.moveaxis(np.mgrid[20:36, 21:37], 0, 2)
    result = photo.copy()
    upscale(result, draft, origins, photo, cell, True, Job())
    copy = result[7 * cell : 13 * cell, 7 * cell : 13 * cell].astype(int)
    assert np.abs(copy - photo[25 * cell : 31 * cell, 26 * cell : 32 * cell]).mean() < 1.5


@pytest.mark.parametrize(
    "matrix",
    [
        [[1, 0], [0, -1]],
        [[0, -1], [1, 0]],
        [[0.91, -0.42], [0.42, 0.91]],
        [[0.64, 0], [0, 0.64]],
        [[1.25, 0], [0, 1.25]],
    ],
)
def test_a_mirrored_turned_or_scaled_copy_stays_so(matrix):
    def warped(image, order):
        centre = (len(image) - 1) / 2
        return ndimage.affine_transform(
            image, matrix, centre * (1 - np.sum(matrix, 1)), order=order
        )

    sample = ndimage.gaussian_filter(np.random.default_rng(0).random((240, 240)), 1.5)
    origins = np.dstack([warped(plane, 0) for plane in np.indices((60, 60))])[15:45, 15:45]
    truth = warped(sample, 3)[60:180, 60:180]
    draft, result = shrink(truth, 4, True, Job()), np.zeros_like(truth)
    upscale(result, draft, origins, sample, 4, True, Job())
    assert np.corrcoef(result.ravel(), truth.ravel())[0, 1] > 0.95


def test_the_composition_is_the_drafts_and_the_grain_is_the_samples(texture):
    sample = ndimage.zoom(texture((50, 50), float), 4) + texture((200, 200), float, seed=1) / 3
    sources, seen = Sources(), []
    draft = synthesize(shrink(sample, 4, True, Job()), (70, 60), sources=sources)
    arguments = draft, sources.coordinates[..., 1:], sample, 4, True
    upscale(result := np.zeros((280, 240)), *arguments, Job(progress=seen.append))
    assert np.corrcoef(shrink(result, 4, True, Job()).ravel(), draft.ravel())[0, 1] > 0.9
    assert np.diff(result, 2).std() == pytest.approx(np.diff(sample, 2).std(), rel=0.15)
    assert seen == sorted(seen) and seen[-1] == pytest.approx(1)
    with pytest.raises(Cancelled):
        upscale(result, *arguments, Job(cancel=lambda: True))


def pasted_disc(photo, cell, copied_too):
    """The full size of a draft in which a disc comes from the photo's lower half."""
    draft = shrink(photo, cell, True, Job())
    places = np.moveaxis(np.indices(draft.shape[:2]), 0, 2)
    disc = np.hypot(*np.moveaxis(places - (14, 30), 2, 0)) < 9
    origins = np.where(disc[..., None], places + np.array([30, 0]), places if copied_too else -1)
    draft[disc] = draft[tuple(origins[disc].T)]
    return draft, origins, disc


@pytest.mark.parametrize("copied_too", [False, True])
def test_an_outline_is_crisp_at_the_full_size(copied_too):
    photo = np.where(np.indices((300, 300))[0] < 150, 0.8, 0.2)
    photo += np.random.default_rng(0).normal(0, 0.02, photo.shape)
    draft, origins, _ = pasted_disc(photo, 5, copied_too)
    result = photo.copy()
    upscale(result, draft, origins, photo, 5, True, Job())
    assert np.count_nonzero(np.abs(result - 0.5) < 0.2) < 2 * np.pi * 45 * 1.5
    assert result[70, 150] < 0.3


def test_a_copy_that_the_draft_dimmed_stays_dim(texture):
    photo = texture((300, 300), np.float32)
    photo[150:] = np.where(ndimage.gaussian_filter(photo[150:], 3) > 0.5, 0.9, 0.05)
    draft, origins, disc = pasted_disc(photo, 3, False)
    origins[disc] += (30, 0)
    draft[disc] = 0.05 + 0.2 * shrink(photo, 3, True, Job())[tuple(origins[disc].T)]
    result = photo.copy()
    upscale(result, draft, origins, photo, 3, True, Job())
    assert result[30:54, 78:102].max() < 0.33
