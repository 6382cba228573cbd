"""A large hole is solved at half size, and `heal` keeps its promises meanwhile."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Sources, heal

ROWS, COLS = np.indices((421, 443))
HOLE = np.hypot(ROWS - 290, COLS - 300) < 150  # It reaches the odd last row and column.
GRAIN = np.random.default_rng(0).normal(0, 6, (*HOLE.shape, 3))
PHOTO = np.rint(60 + (ROWS / 4 + COLS / 8)[..., None] * (1, 0.8, 0.5) + GRAIN).astype(np.uint8)


def grain(image):
    return ndimage.laplace(image[..., 0] * 1.0)[ndimage.binary_erosion(HOLE, iterations=2)].std()


def test_the_finest_grain_comes_back_and_the_record_says_where_from():
    sources = Sources()
    result = heal(PHOTO, HOLE, sources=sources)
    assert grain(result) == pytest.approx(grain(PHOTO), rel=0.1)
    assert np.array_equal(result[~HOLE], PHOTO[~HOLE])
    assert not HOLE[tuple(sources.coordinates[HOLE][:, 1:].T)].any()
    details = (
        ndimage.laplace(each[..., 1] * 1.0)[HOLE] for each in (result, sources.replay(PHOTO))
    )
    assert np.corrcoef(*details)[0, 1] > 0.7


@pytest.mark.parametrize(
    ("dtype", "scale", "under"),
    [("u2", 257, 65535), ("f2", 1 / 255, np.inf), ("f4", 1e3, np.nan), ("f8", 1e200, -np.inf)],
)
def test_any_depth_and_whatever_lay_under_the_mask(dtype, scale, under):
    deep = (PHOTO * float(scale)).astype(dtype)
    result = heal(np.where(HOLE[..., None], deep.dtype.type(under), deep), HOLE, quality="draft")
    assert np.array_equal(result, heal(deep, HOLE, quality="draft", threads=2))
    assert deep[~HOLE].min() <= result.min() <= result.max() <= deep[~HOLE].max()
    assert grain(result / np.float64(scale)) == pytest.approx(grain(PHOTO), rel=0.15)


def test_only_what_is_allowed_is_copied():
    sources, allowed = Sources(), (COLS % 50 < 41) & (ROWS > 100)
    heal(PHOTO, HOLE, sample_from=allowed, sources=sources, quality="draft")
    assert allowed[tuple(sources.coordinates[HOLE][:, 1:].T)].all()


def test_an_opaque_layer_stays_opaque_and_its_previews_are_full_size():
    layer, boxes = np.dstack([PHOTO, np.full_like(PHOTO[..., 0], 255)]), set()
    result = heal(layer, HOLE, preview=lambda top, left, block: boxes.add((top, left, block.shape)))
    assert (result[..., 3] == 255).all()
    assert boxes == {(141, 151, (280, 292, 4))}


def test_the_fill_is_made_of_whole_blocks_of_the_picture():
    heal(PHOTO, HOLE, sources=(sources := Sources()))
    origins = sources.coordinates[200:400, 220:380, 1:]
    for axis, step in enumerate([(1, 0), (0, 1)]):
        continues = (np.diff(origins, axis=axis) == step).all(axis=2).all(axis=1 - axis)
        assert continues[::2].all() or continues[1::2].all()


def test_each_channel_stays_within_its_own_range():
    photo = PHOTO.copy()
    photo[..., 0] = np.where(ndimage.gaussian_filter(GRAIN[..., 0], 1.5) > 0, 140, 100)
    red = heal(photo, HOLE, quality="draft")[..., 0]
    assert (red.min(), red.max()) == (100, 140)
