"""A fill follows a sketch, and lines and repeats go on wherever they agree with what steers it."""

import logging

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import InputError, Sources, heal, uncrop

ROWS, COLS = np.indices((200, 240))
HOLE = np.hypot(ROWS - 100, COLS - 120) < 45
GRAIN = np.random.default_rng(0).normal(0, 1, (*HOLE.shape, 1))
SKY, BARK = np.array([110, 160, 230]), np.array([90, 60, 30])
# The trunk enters the hole from below, and no line could guess that it then turns left.
TRUNK = (np.abs(COLS - 120) < 8) & (ROWS > 92) | (np.abs(ROWS - 100) < 8) & (
    np.abs(COLS - 106) < 22
)
PHOTO = np.where(TRUNK[..., None], BARK + 12 * GRAIN, SKY + 2 * GRAIN).round().astype(np.uint8)
STROKE = np.where(TRUNK[..., None], (*BARK, 255), 0).astype(np.uint8)
LIMB = ndimage.binary_erosion(TRUNK & HOLE, iterations=3)
CLEAR = HOLE & ~ndimage.binary_dilation(TRUNK, iterations=8)


def shrunk(picture, side):
    rows, cols = (length // side for length in picture.shape[:2])
    return picture.reshape(rows, side, cols, side, -1).mean(axis=(1, 3)).astype(picture.dtype)


def is_bark(picture):
    return picture[..., 2] < 130


def follows(result):
    return is_bark(result)[LIMB].mean() > 0.9 and is_bark(result)[CLEAR].mean() < 0.08


def test_without_a_sketch_the_trunk_does_not_turn():
    assert not follows(heal(PHOTO, HOLE))


@pytest.mark.parametrize("sketch", [STROKE, shrunk(PHOTO, 8)], ids=["a stroke", "a small picture"])
def test_every_method_follows_a_sketch_with_the_photos_own_texture(method, sketch):
    sources = Sources()
    result = heal(PHOTO, HOLE, method=method, sketch=sketch, sources=sources)
    assert follows(result)
    assert np.array_equal(result[~HOLE], PHOTO[~HOLE])
    assert TRUNK[tuple(sources.coordinates[LIMB][:, 1:].T)].mean() > 0.9
    assert result[LIMB, 0].std() > 7


@pytest.mark.parametrize("quality", ["draft", "best"])
def test_so_does_every_quality(quality):
    assert is_bark(heal(PHOTO, HOLE, sketch=STROKE, quality=quality))[LIMB].mean() > 0.9


@pytest.mark.parametrize("sketch", [STROKE, shrunk(PHOTO, 8)], ids=["a stroke", "a small picture"])
def test_it_stains_no_sky(sketch):
    result = heal(PHOTO, HOLE, sketch=sketch)
    sky = HOLE & ~ndimage.binary_dilation(is_bark(result) | TRUNK, iterations=5)
    assert np.abs(ndimage.gaussian_filter((result - SKY) * sky[..., None], (2, 2, 0))).max() < 5


def test_light_that_no_patch_has_is_tinted_in():
    wall = np.uint8(128 + 12 * GRAIN[..., 0])
    glow = 24 * np.exp(-((np.hypot(ROWS - 100, COLS - 120) / 25) ** 2))
    result = heal(wall, HOLE, sketch=(128 + glow) / 255)
    assert result[glow > 18].mean() - 128 > 0.55 * glow[glow > 18].mean()


def test_a_blurred_sketch_of_a_dark_thing_brings_its_texture():
    bush = np.hypot(ROWS - 100, COLS - 40) < 30
    photo = np.uint8(np.where(bush, 130 + 18 * GRAIN[..., 0], 185 - COLS / 8).clip(0, 255))
    wanted = np.hypot(ROWS - 100, COLS - 120) < 25
    result = heal(photo, HOLE, sketch=np.where(wanted, 130, 185 - COLS / 8) / 255)
    assert result[ndimage.binary_erosion(wanted, iterations=8)].std() > 6.5


def test_a_large_hole_follows_it_with_the_cameras_own_grain():
    trunk, hole = (each.repeat(4, axis=0).repeat(4, axis=1) for each in (TRUNK, HOLE))
    grain = np.random.default_rng(1).normal(0, 5, (*hole.shape, 1))
    photo = (np.where(trunk[..., None], BARK, SKY) + grain).round().astype(np.uint8)
    result = heal(photo, hole, sketch=STROKE)
    assert follows(result[::4, ::4])
    found, true = (np.abs(np.diff(each[..., 0] * 1.0))[hole[:, 1:]] for each in (result, photo))
    assert np.median(found) == pytest.approx(np.median(true), rel=0.25)


@pytest.mark.parametrize(
    "sketch",
    [STROKE * (ROWS > 160)[..., None], np.full((20, 24, 3), np.nan), np.zeros((1, 1), np.uint8)],
    ids=["transparent", "NaN", "coarser than the hole"],
)
def test_a_sketch_that_says_nothing_of_a_hole_changes_nothing(sketch):
    assert np.array_equal(heal(PHOTO, HOLE, sketch=sketch), heal(PHOTO, HOLE))


def test_neither_threads_nor_what_lay_under_the_mask_change_the_pixels():
    deep = PHOTO / np.float32(255)
    damaged = np.where(HOLE[..., None], np.float32("nan"), deep)
    results = (
        heal(deep, HOLE, sketch=STROKE, threads=1),
        heal(damaged, HOLE, sketch=STROKE, threads=3),
    )
    assert np.array_equal(*results)


def test_depths_and_channels_may_differ():
    layer = np.dstack([PHOTO, np.full_like(PHOTO[..., 0], 255)]) * np.uint16(257)
    result = heal(layer, HOLE, sketch=STROKE / 255)
    assert follows(result // 257) and (result[..., 3] == 65535).all()
    assert heal(PHOTO[..., 1], HOLE, sketch=STROKE)[LIMB].mean() < 80
    inks = np.dstack([PHOTO, PHOTO[..., :1] * 0])  # Its fourth channel is no opacity.
    assert follows(heal(inks, HOLE, sketch=shrunk(inks, 8), alpha=False))


@pytest.mark.parametrize("seed", range(12))
def test_any_sketch_keeps_the_promises_of_heal(texture, method, seed):
    rng = np.random.default_rng(seed)
    image = texture((*rng.integers(8, 60, 2), rng.integers(1, 5)), [np.uint8, np.float32][seed % 2])
    mask = ndimage.gaussian_filter(rng.normal(size=image.shape[:2]), rng.choice([1, 6]))
    mask = mask > np.quantile(mask, rng.uniform(0.6, 0.95))
    sketch = rng.random((*rng.integers(1, 200, 2), rng.integers(1, 5)))
    regions = rng.random(mask.shape) if seed % 3 == 0 else None
    wrap = rng.choice(["none", "both"])
    result = heal(
        image, mask, method=method, sketch=sketch, regions=regions, wrap=wrap, quality="draft"
    )
    assert np.array_equal(result[~mask], image[~mask])
    assert (image[~mask].min(axis=0) <= result).all() and (result <= image[~mask].max(axis=0)).all()


def test_a_crowd_of_specks_follows_it():
    photo, mask = np.where(COLS % 24 < 12, 40, 200).astype(np.uint8), ROWS % 24 < 10
    mask &= (np.abs(COLS % 24 - 12) < 8) & (ROWS > 20)
    light = ndimage.binary_erosion(mask, iterations=2) & (photo == 200)
    assert heal(photo, mask, sketch=np.full_like(photo, 40))[light].mean() < 100
    assert heal(photo, mask)[light].mean() > 170


def test_uncrop_takes_a_sketch_of_the_whole_result():
    result = uncrop(PHOTO[130:], margins=(130, 0, 0, 0), sketch=shrunk(PHOTO, 4))
    assert is_bark(result)[LIMB].mean() > 0.7 and not is_bark(result)[:80].any()


@pytest.mark.parametrize(
    "sketch", ["sky", np.zeros((4, 4), np.int32), np.zeros((4, 4, 5), np.uint8)]
)
def test_a_sketch_that_is_no_picture_is_refused_by_name(sketch):
    with pytest.raises(InputError, match="sketch must"):
        heal(PHOTO, HOLE, sketch=sketch)


TILES = (np.where((ROWS % 19 < 3) | (COLS % 23 < 3), 120, 200)[..., None] + GRAIN).astype(np.uint8)
BUSH = (np.hypot(ROWS - 100, COLS - 95) < 16) | (COLS < 40)
STEERING = {
    "regions": {"regions": BUSH.astype(int)},
    "depth": {"regions": BUSH.astype(float)},
    "sketch": {"sketch": np.where(BUSH[..., None], (30, 255), 0).astype(np.uint8)},
}


@pytest.mark.parametrize("steering", STEERING)
def test_repeats_are_copied_where_they_agree_and_nowhere_else(steering, caplog):
    photo = np.where(BUSH[..., None], 30 + 6 * GRAIN, TILES).astype(np.uint8)
    with caplog.at_level(logging.DEBUG, "texweave.heal"):
        result = heal(photo, HOLE, **STEERING[steering])
    assert "repeats filled" in caplog.messages[0]
    errors = np.abs(result - photo.astype(float))
    assert errors[HOLE & (COLS > 125)].mean() < 4
    assert np.mean(result[HOLE & ndimage.binary_erosion(BUSH, iterations=4)] < 90) > 0.97


@pytest.mark.parametrize("steering", STEERING)
def test_a_line_goes_on_where_it_agrees_and_stops_where_it_does_not(steering):
    aside = [np.abs(ROWS - row - 0.21 * (COLS - 95)) for row in (100, 125)]
    ground = 200 - 110 * np.clip(2.5 - np.minimum(*aside), 0, 1)
    photo = (np.where(BUSH, 30, ground) + 3 * GRAIN[..., 0]).astype(np.uint8)
    photo[np.hypot(ROWS - 100, COLS - 95) < 16] = 0
    result = heal(photo, HOLE, **STEERING[steering])
    assert (result[HOLE & (aside[1] < 0.8)] < 145).mean() > 0.95
    assert result[ndimage.binary_erosion(BUSH, iterations=6) & HOLE].max() < 70


def test_a_large_hole_under_regions_is_still_halved():
    rows, cols = np.indices((460, 460))
    photo = (
        np.where(rows > 230, 60, 190) + np.random.default_rng(0).normal(0, 5, rows.shape)
    ).astype("u1")
    wanted = rows > np.where(np.abs(cols - 230) < 60, 170, 230)
    hole, sources = np.hypot(rows - 230, cols - 230) < 150, Sources()
    result = heal(photo, hole, regions=wanted, sources=sources)
    assert np.mean((result < 125)[hole] == wanted[hole]) > 0.97
    continues = (np.diff(sources.coordinates[150:310, 150:310, 2]) == 1).all(axis=0)
    assert continues[::2].all() or continues[1::2].all()
