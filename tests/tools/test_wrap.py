"""Healing a picture whose opposite edges join."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import OptionError, Sources, heal
from texweave.core.healing.holes import find_holes

METHODS = ["patch", "harrison", "wei-levoy"]


def torus(shape=(96, 240), blur=2):
    field = ndimage.gaussian_filter(np.random.default_rng(0).random(shape), blur, mode="wrap")
    return (128 + 30 * (field - field.mean()) / field.std()).clip(0, 250).astype(np.uint8)


def square(shape, top, left, side=20):
    mask = np.zeros(shape, bool)
    mask[:side, :side] = True
    return np.roll(mask, (top, left), (0, 1))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("wrap", "corner"), [("across", (50, -8)), ("down", (-8, 100)), ("both", (-8, -12))]
)
def test_an_object_across_a_join_heals_as_it_would_in_the_middle(method, wrap, corner):
    image = torus((128, 240))
    mask = square(image.shape, *corner)
    image[mask] = 255
    turn = tuple(side // 2 * (at < 0) for side, at in zip(image.shape, corner, strict=True))
    options = {"method": method, "quality": "draft", "context": 30}
    middle = heal(np.roll(image, turn, (0, 1)), np.roll(mask, turn, (0, 1)), **options)
    assert np.array_equal(np.roll(heal(image, mask, wrap=wrap, **options), turn, (0, 1)), middle)


def test_a_hole_far_from_the_join_heals_as_without_wrap():
    image = torus((96, 480))
    mask = square(image.shape, 30, 230) | square(image.shape, 0, 260)
    assert np.array_equal(heal(image, mask, wrap="across"), heal(image, mask, wrap=None))


@pytest.mark.parametrize("method", METHODS)
def test_the_ends_of_a_hole_that_goes_all_the_way_round_meet(method):
    image = torus((96, 120), 3)
    mask = np.zeros(image.shape, bool)
    mask[60:] = True
    result = heal(np.where(mask, 255, image), mask, method=method, wrap="across")[60:].astype(int)
    assert result.max() < 255
    assert np.abs(result[:, 0] - result[:, -1]).mean() < 2 * np.abs(np.diff(result)).mean()


def test_sample_from_and_regions_reach_over_the_join():
    image = np.full((60, 300), 50, np.uint8)
    image[:, -40:-10] = 200
    mask = square(image.shape, 20, -4, 12)
    steer = image == 200
    for name, guide in (("sample_from", steer), ("regions", (steer | mask).astype(int))):
        turned, hole, turned_guide = (np.roll(each, 150, 1) for each in (image, mask, guide))
        middle = heal(turned, hole, **{name: turned_guide})
        result = heal(image, mask, wrap="across", **{name: guide})
        assert np.array_equal(np.roll(result, 150, 1), middle) and result[mask].max() > 100


@pytest.mark.parametrize("seed", range(24))
def test_any_mask_keeps_the_promises_of_heal(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(3, 90, 2))
    image, wrap = torus(shape), ("across", "down", "both")[seed % 3]
    mask = rng.random(shape) < (0.004 if seed % 2 else 0)
    for _ in range(rng.integers(1, 4)):
        part = np.zeros(shape, bool)
        part[: rng.integers(1, shape[0]), : rng.integers(1, shape[1] + 9)] = True
        mask |= np.roll(part, rng.integers(90, size=2), (0, 1))
    mask[1, 1] = False
    holes = find_holes(mask, (wrap != "across", wrap != "down"))
    assert sum(hole.area for hole in holes) == mask.sum()

    def preview(top, left, block):
        assert 0 <= top <= shape[0] - block.shape[0] and 0 <= left <= shape[1] - block.shape[1]

    sources, soft = Sources(), mask * (0.5 if seed % 4 == 0 else 1.0)
    options = {"wrap": wrap, "quality": "draft", "method": METHODS[seed // 3 % 3]}
    result = heal(np.where(mask, 255, image), soft, sources=sources, preview=preview, **options)
    assert np.array_equal(result[~mask], image[~mask]) and result.max() < 255
    assert not mask[tuple(sources.coordinates[mask][:, 1:].T)].any()
    assert sources.replay(image, blend=True).shape == shape


def test_an_unknown_wrap_is_refused():
    with pytest.raises(OptionError, match="none, across, down, both"):
        heal(torus(), square((96, 240), 5, 5), wrap=True)
