"""Filling from other shots of the scene."""

import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Cancelled, InputError, ReferenceWarning, Sources, heal

SHAPE = 240, 320
HOLE = np.hypot(*(np.indices(SHAPE) - np.array([120, 160])[:, None, None])) < 36
RED = 255, 0, 0


def scene(seed=0, shape=SHAPE):
    """Detail at several scales, which no fill could guess."""
    rng = np.random.default_rng(seed)
    field = sum(
        blur * ndimage.gaussian_filter(rng.normal(size=(*shape, 3)), (blur, blur, 0.6))
        for blur in (1.5, 4, 10)
    )
    return (128 + 30 * field / field.std()).clip(0, 255).astype(np.uint8)


TRUTH = scene()


def shot(image, turn=3, zoom=1.05, size=1, gain=0.85, tilt=1e-4):
    """The picture from a camera that has moved a little."""
    shape = np.multiply(image.shape[:2], size).astype(int)
    rows, cols = (np.indices(shape) - (shape[:, None, None] - 1) / 2) / size
    at = (rows + 1j * cols) * np.exp(1j * np.radians(turn)) / zoom / (1 + tilt * cols)
    at += complex(*np.subtract(image.shape[:2], 1) / 2)
    planes = [
        ndimage.map_coordinates(plane, [at.real, at.imag], float, mode="mirror")
        for plane in np.moveaxis(image, 2, 0)
    ]
    return np.rint(np.dstack(planes) * gain).clip(0, 255).astype(np.uint8)


def painted(image, where, color=RED):
    image = image.copy()
    image[where] = color
    return image


PHOTO, OTHER = painted(TRUTH, HOLE), shot(TRUTH)


def error(result, truth=TRUTH, where=HOLE):
    return np.abs(result.astype(float) - truth)[where].mean()


def is_red(image):
    return (image[..., 0] > 180) & (image[..., 1] < 40)


def test_what_was_behind_the_object_comes_back(method):
    result = heal(PHOTO, HOLE, reference=OTHER, method=method)
    assert error(result) < 1.5 and np.array_equal(result[~HOLE], PHOTO[~HOLE])


@pytest.mark.parametrize("seed", range(6))
def test_any_turn_size_and_white_balance_is_found(seed):
    rng = np.random.default_rng(seed)
    other = shot(TRUTH, rng.uniform(0, 360), 1, rng.uniform(0.6, 2.5), rng.uniform(0.5, 1.1, 3))
    assert error(heal(PHOTO, HOLE, reference=other)) < 3


def test_a_crop_is_found_in_the_fine_octaves_of_a_large_shot():
    whole = scene(3, (700, 900))
    crop, mask = whole[300:440, 500:660], np.pad(np.ones((40, 40), bool), ((50, 50), (60, 60)))
    assert error(heal(painted(crop, mask), mask, reference=shot(whole)), crop, mask) < 1.5


def test_a_crop_that_holds_the_reach_gives_the_same_pixels():
    whole, mask = scene(3, (200, 900)), np.zeros((200, 900), bool)
    mask[80:120, 401:441] = True
    other, crop = shot(whole), np.s_[:, 401 - 192 : 441 + 192]
    part = heal(whole[crop], mask[crop], reference=other)
    assert np.array_equal(part, heal(whole, mask, reference=other)[crop])


def test_each_hole_follows_its_own_plane():
    other = np.hstack([TRUTH[:, :160], np.roll(TRUTH, (9, 14), (0, 1))[:, 160:]])
    mask = np.zeros(SHAPE, bool)
    mask[100:140, 50:90] = mask[100:140, 220:260] = True
    assert error(heal(painted(TRUTH, mask), mask, reference=other), where=mask) < 1


def test_depths_and_channels_may_differ():
    opaque = np.full((*SHAPE, 1), 255, np.uint8)
    deep = np.dstack([PHOTO, opaque]).astype(np.uint16) * 257
    result = heal(deep, HOLE, reference=(OTHER / 255).astype(np.float16))
    assert error(result[..., :3] / 257) < 1.5 and (result[..., 3] == 65535).all()
    wide = np.where(HOLE[..., None], np.nan, TRUTH * 40.0 - 3000)
    assert error((heal(wide, HOLE, reference=np.dstack([OTHER, opaque])) + 3000) / 40) < 2
    assert error(heal(PHOTO[..., 1], HOLE, reference=OTHER), TRUTH[..., 1]) < 2.5
    assert error(heal(PHOTO, HOLE, reference=OTHER[..., 1])[..., 1], TRUTH[..., 1]) < 8


def test_neither_threads_nor_the_object_change_the_pixels():
    mask = HOLE | (np.random.default_rng(0).random(SHAPE) < 3e-4)
    first = heal(painted(TRUTH, mask), mask, reference=OTHER, threads=1)
    assert np.array_equal(first, heal(painted(TRUTH, mask, 0), mask, reference=[OTHER], threads=3))
    assert error(first, where=mask) < 1.5


@pytest.mark.parametrize("unseen", ["cropped", "transparent", "nan"])
def test_what_the_shot_does_not_show_is_filled_as_usual(unseen, method):
    other = np.dstack([TRUTH / 255, np.ones(SHAPE)])
    other[:, 160:] = (1, 0, 0, 0) if unseen == "transparent" else np.nan
    sources, left = Sources(), HOLE & (np.arange(SHAPE[1]) < 156)
    other = other[:, :160] if unseen == "cropped" else other
    result = heal(PHOTO, HOLE, reference=other, sources=sources, method=method, quality="draft")
    assert error(result, where=left) < 1 and not is_red(result).any()
    assert (sources.coordinates[left, 0] == 1).all() and not sources.coordinates[:, 160:, 0].any()


def test_someone_who_reaches_across_the_rim_is_not_copied():
    result = heal(PHOTO, HOLE, reference=shot(painted(TRUTH, np.s_[112:128, 90:185])))
    assert not is_red(result).any()
    assert error(result, where=HOLE & (np.abs(np.arange(SHAPE[0]) - 120) > 18)[:, None]) < 1.5


@pytest.mark.parametrize("top", [60, 105])
def test_an_intruder_is_not_hidden_by_its_size_or_by_a_fringe_that_it_touches(top):
    photo = painted(TRUTH, ndimage.binary_dilation(HOLE, iterations=2), (0, 0, 255))
    other, sources = painted(TRUTH, np.s_[top : 240 - top, 80:170], 250), Sources()
    heal(photo, HOLE, reference=shot(other), sources=sources, quality="draft")
    assert not sources.coordinates[other[..., 0] == 250, 0].any()


def test_the_objects_shadow_is_no_intruder():
    shadow = ndimage.gaussian_filter(np.roll(HOLE, 25, 1) * 0.4, 3)
    photo = painted((TRUTH * (1 - shadow[..., None])).astype(np.uint8), HOLE)
    assert error(heal(photo, HOLE, reference=OTHER)) < 4


def test_a_scrap_that_the_mask_missed_costs_nothing():
    photo = painted(PHOTO, np.s_[105:135, 110:130])
    assert error(heal(photo, HOLE, reference=OTHER)) < 2


@pytest.mark.parametrize("count", [2, 3])
def test_shots_make_up_for_what_stands_inside_the_hole_in_each_other(count):
    places = np.s_[100:115, 140:155], np.s_[125:140, 165:180], np.s_[125:140, 140:155]
    others = [shot(painted(TRUTH, place), turn) for turn, place in enumerate(places[:count])]
    result = heal(PHOTO, HOLE, reference=others)
    assert not is_red(result).any() and error(result) < 1.5


@pytest.mark.parametrize("other", [scene(1), np.zeros((99, 99), np.uint8), np.ones((1, 1))])
def test_another_scene_is_ignored_with_one_warning(other):
    with pytest.warns(ReferenceWarning, match="the reference was ignored") as caught:
        result = heal(PHOTO, HOLE, reference=other, quality="draft")
    assert len(caught) == 1 and caught[0].filename == __file__
    assert np.array_equal(result, heal(PHOTO, HOLE, quality="draft"))


def test_the_warning_says_which_reference():
    with pytest.warns(ReferenceWarning, match="reference 2 of 2") as caught:
        assert error(heal(PHOTO, HOLE, reference=[OTHER, scene(1)])) < 1.5
    assert [pickle.loads(pickle.dumps(each.message)).index for each in caught] == [1]


@pytest.mark.parametrize("blend", [False, True])
def test_replay_takes_the_siblings_of_the_references(blend):
    sources, other = Sources(), shot(TRUTH, size=1.3, gain=1)
    heal(PHOTO, HOLE, reference=other, sources=sources)
    with pytest.raises(InputError, match="2 siblings, not 1: the image's, and then each reference"):
        sources.replay(PHOTO)
    assert error(sources.replay([PHOTO, other], blend=blend)) < 3


def test_a_soft_mask_across_a_join_is_filled_from_a_shot():
    photo, mask, truth = (np.roll(each, 160, 1) for each in (PHOTO, HOLE, TRUTH))
    result = heal(photo, mask * 0.5, reference=(truth * 0.8).astype(np.uint8), wrap="across")
    assert error(result, truth / 2 + photo / 2, mask) < 1


def test_progress_rises_and_a_cancel_stops_the_search():
    seen = []
    heal(PHOTO, HOLE, reference=OTHER[:, :160], progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1
    looks = iter(range(1000))
    with pytest.raises(Cancelled):
        heal(PHOTO, HOLE, reference=OTHER, cancel=lambda: next(looks) > 10)


def test_a_reference_that_is_no_image_is_refused():
    with pytest.raises(InputError, match="reference 2 must be an array of numbers, not str"):
        heal(PHOTO, HOLE, reference=[OTHER, "other.jpg"])
    assert np.array_equal(heal(PHOTO, HOLE & False, reference=scene(1)), PHOTO)


def test_a_ring_that_is_not_flat_is_followed():
    rows, cols = np.indices(SHAPE, float)
    at = [rows, cols + 3 * np.sin(rows / 22) * np.clip((cols - 60) / 100, 0, 1)]
    other = np.dstack([ndimage.map_coordinates(plane, at) for plane in np.moveaxis(TRUTH, 2, 0)])
    mask = np.zeros(SHAPE, bool)
    mask[50:190, 190:214] = True
    assert error(heal(TRUTH, mask, reference=other), where=mask) < 2


def test_a_softer_shot_is_sharpened_to_match():
    soft = ndimage.gaussian_filter(TRUTH.astype(float), (0.7, 0.7, 0))
    assert error(heal(PHOTO, HOLE, reference=soft / 255)) < 0.7 * error(soft)


@pytest.mark.filterwarnings("ignore::texweave.core.ReferenceWarning")
@pytest.mark.parametrize("seed", range(10))
def test_any_mask_and_any_part_of_the_scene_keep_the_promises_of_heal(seed):
    rng = np.random.default_rng(seed)
    top, left, rows, cols = *rng.integers(0, 40, 2), *rng.integers(30, 200, 2)
    truth = TRUTH[top : top + rows, left : left + cols]
    mask = rng.random((rows, cols)) < 1e-4
    mask[: rng.integers(1, rows // 2), : rng.integers(1, cols)] = True
    mask = np.roll(mask, rng.integers(200, size=2), (0, 1))
    other, sources = OTHER[: rng.integers(80, 240), : rng.integers(80, 320)], Sources()
    result = heal(painted(truth, mask), mask, reference=other, sources=sources, quality="draft")
    assert np.array_equal(result[~mask], truth[~mask]) and not is_red(result).any()
    copied = sources.coordinates[..., 0] == 1
    assert not copied.any() or error(result, truth, copied) < 4
    assert not is_red(sources.replay([painted(truth, mask), other])).any()


def test_memory_does_not_follow_the_frame():
    frame = scene(1, (260, 330)).repeat(12, axis=0).repeat(12, axis=1)
    photo, other = frame[:-20, :-20].copy(), frame[20:, 20:].copy()
    mask = np.zeros(photo.shape[:2], bool)
    mask[300:360, 300:360] = mask[2700:2760, 3500:3560] = True
    tracemalloc.start()
    heal(photo, mask, reference=other, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * mask.size
