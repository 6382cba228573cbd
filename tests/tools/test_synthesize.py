import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from texweave.core import Sources, analyze, fill, heal, synthesize


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    size=st.tuples(st.integers(1, 70), st.integers(1, 70)),
    shape=st.tuples(st.integers(1, 70), st.integers(1, 70)),
    channels=st.sampled_from([(), (2,), (3,), (4,)]),
    dtype=st.sampled_from([np.uint8, np.uint16, np.float32]),
    quality=st.sampled_from(["draft", "normal"]),
    flags=st.sets(st.sampled_from(["tile", "mirror", "rotate", "scale"])),
)
def test_any_sample_grows_to_any_shape(texture, size, shape, channels, dtype, quality, flags):
    sample, sources = texture(size + channels, dtype), Sources()
    result = synthesize(
        sample, shape, quality=quality, sources=sources, **dict.fromkeys(flags, True)
    )
    assert (result.shape, result.dtype) == (shape + channels, dtype)
    assert sample.min() <= result.min() <= result.max() <= sample.max()
    assert ((sources.coordinates >= 0) & (sources.coordinates < (1, *size))).all()


@pytest.mark.parametrize("shape", [(96, 96), (75, 101)])
def test_tiles_join_as_smoothly_as_their_inside(texture, method, shape):
    result = synthesize(texture((64, 64), float), shape, tile=True, method=method)
    for side in (result, result.T):
        assert np.abs(side[0] - side[-1]).mean() < 1.6 * np.abs(np.diff(side, axis=0)).mean()


def test_a_texture_keeps_its_mean_and_contrast(texture):
    sample = texture((96, 96, 3))
    result = synthesize(sample, (200, 200))
    assert abs(result.mean() - sample.mean()) < 3
    assert result.std() == pytest.approx(sample.std(), rel=0.1)


def test_several_samples_of_any_kinds_all_take_part(texture):
    samples, sources = [texture((60, 50)), texture((40, 70, 3), np.uint16, seed=1)], Sources()
    result = synthesize(samples, (160, 160), sources=sources)
    assert (result.shape, result.dtype) == ((160, 160, 3), np.uint16)
    assert 0.1 < sources.coordinates[..., 0].mean() < 0.9


def test_transparent_parts_of_a_sample_are_not_copied(texture, method):
    sample = texture((48, 48, 4))
    sample[:, :16] = 255, 0, 255, 0
    result = synthesize(sample, (40, 40), method=method)
    assert (result[..., 3] == 255).all()
    assert result[..., 1].min() >= 50


def two_textures(texture):
    labels = (np.indices((64, 128))[1] >= 64).astype(int)
    sample = texture((64, 128, 3)) // 2
    sample[..., 0] += np.uint8(120) * (labels == 1)
    return sample, labels


def test_a_checkerboard_takes_each_square_from_its_region(texture, method):
    sample, labels = two_textures(texture)
    board, sources = (np.indices((128, 128)) // 32).sum(axis=0) % 2, Sources()
    result = synthesize(sample, sample_map=labels, target_map=board, method=method, sources=sources)
    inner = ndimage.minimum_filter(board, 9) == ndimage.maximum_filter(board, 9)
    assert np.mean(sources.replay(labels.astype(np.uint8))[inner] == board[inner]) >= 0.95
    assert np.mean((result[..., 0] > 120)[inner] == board[inner]) >= 0.95


@pytest.mark.parametrize("side", [16, 32, 64])
def test_small_samples_and_lookalike_regions_are_followed_too(texture, side):
    labels, sources = (np.indices((side, 2 * side))[1] >= side).astype(np.uint8), Sources()
    target = (np.indices((96, 96)) // 32).sum(axis=0) % 2
    synthesize(texture(labels.shape), sample_map=labels, target_map=target, sources=sources)
    inner = ndimage.minimum_filter(target, 9) == ndimage.maximum_filter(target, 9)
    assert np.mean(sources.replay(labels)[inner] == target[inner]) >= 0.95


@pytest.mark.parametrize("quality", ["draft", "normal"])
def test_a_thin_stroke_in_the_map_shows(texture, quality):
    sample, labels = two_textures(texture)
    away = np.abs(np.subtract(*np.indices((160, 160))))
    result = synthesize(sample, sample_map=labels, target_map=away < 6, quality=quality)
    assert (result[away < 3, 0] > 120).mean() > 0.9
    assert (result[away > 5.5 + 4 * 2**0.5, 0] < 120).all()  # over 4 px from the diagonal border


def test_which_numbers_the_labels_have_does_not_matter(texture):
    sample, labels = two_textures(texture)
    target = labels[:, ::-1]
    near = synthesize(sample, sample_map=labels, target_map=target)
    far = synthesize(sample, sample_map=labels * 9000 + 5, target_map=target * 9000 + 5)
    assert np.array_equal(near, far)


def test_unpainted_target_may_be_anything(texture):
    sample, labels = two_textures(texture)
    target = np.full((160, 160), -1)
    target[:, :30], target[:, -30:] = 1, 0
    red = synthesize(sample, sample_map=labels, target_map=target)[..., 0] > 120
    assert red[:, :26].mean() > 0.97
    assert red[:, -26:].mean() < 0.03
    # Unpainted is no label in disguise: what goes there does not depend on their numbers.
    swapped = np.where(target < 0, -1, 1 - target)
    again = synthesize(sample, sample_map=1 - labels, target_map=swapped)[..., 0] > 120
    assert abs(again[:, 34:-34].mean() - red[:, 34:-34].mean()) < 0.25


def test_a_continuous_map_is_followed(texture, method):
    depth = np.indices((80, 80))[0] / 79
    sample = (texture((80, 80)) // 4 + depth * 180).astype(np.uint8)
    result = synthesize(sample, sample_map=depth, target_map=depth.T, method=method)
    assert np.corrcoef(result.ravel(), depth.T.ravel())[0, 1] > 0.9


def test_regions_steer_a_heal(texture, method):
    image, labels = two_textures(texture)
    mask = np.zeros(labels.shape, bool)
    mask[12:52, 8:48] = True
    labels[20:44, 16:40] = 1
    result = heal(image, mask, regions=labels, method=method)
    assert (result[24:40, 20:36, 0] > 120).mean() > 0.95


@pytest.mark.parametrize("radius", [6, 25])
def test_fill_keeps_the_colours_of_its_sample(texture, disc, method, radius):
    image, sample = texture((80, 80, 3), np.uint16) // 4, texture((40, 40)) // 2 + 120
    mask = disc(image.shape, 40, 40, radius)
    result = fill(image, mask, sample, method=method)
    assert np.array_equal(result[~mask], image[~mask])
    assert abs(result[mask].mean() / 257 - sample.mean()) < 25


def test_fill_solves_far_holes_apart_and_follows_maps(texture):
    sample, labels = two_textures(texture)
    image, mask = np.zeros((1200, 1200, 3), np.uint8), np.zeros((1200, 1200), bool)
    mask[:30, :30] = mask[-30:, -30:] = True
    target = (np.indices(mask.shape)[0] > 600).astype(int)
    red = fill(image, mask, sample, sample_map=labels, target_map=target)[..., 0]
    assert 20 < red[:30, :30].min() <= red[:30, :30].max() < 120 < red[-30:, -30:].min()


def test_a_model_gives_the_same_texture_as_its_sample(texture):
    sample = texture((48, 48, 3))
    direct = synthesize(sample, (40, 56), method="wei-levoy", neighborhood=5, seed=4)
    assert np.array_equal(
        synthesize(analyze(sample, neighborhood=5, seed=4), (40, 56), seed=4), direct
    )
