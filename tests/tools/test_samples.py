"""How samples are prepared (scale, cut-outs and light), and how their siblings are blended."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from texweave.core import (
    InputError,
    OptionError,
    Sources,
    analyze,
    fill,
    heal,
    synthesize,
    tile,
    uncrop,
)
from texweave.core.stating.samples import looks_cut_out

pytestmark = pytest.mark.filterwarnings("error")


def relief(side, sigma, seed=0):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(side, side)), sigma)
    return noise / noise.std()


def leaves():
    return np.where(relief(96, 3)[..., None] > 0, (40, 150, 40, 255), (255, 0, 255, 0)).astype("u1")


def steepest(height):
    return max(np.abs(np.diff(height, axis=axis)).max() for axis in (0, 1))


@pytest.mark.parametrize("scale", [0.5, 2])
def test_sample_scale_sets_the_size_of_features(method, scale):
    stripes = np.tile(0.5 + 0.4 * np.sin(np.arange(64) * np.pi / 4), (64, 1))
    result = synthesize(stripes, (48, 96), sample_scale=scale, method=method)
    spectrum = np.abs(np.fft.rfft(result - result.mean(), axis=1)).mean(axis=0)
    assert spectrum.argmax() == pytest.approx(12 / scale, rel=0.15)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    size=st.tuples(st.integers(1, 40), st.integers(1, 40)),
    channels=st.sampled_from([(), (2,), (3,), (4,)]),
    dtype=st.sampled_from([np.uint8, np.uint16, np.float32]),
    scale=st.sampled_from([0.01, 0.3, 1, 1.7]),
    flags=st.sets(st.sampled_from(["cutout", "even_light", "tile"])),
)
def test_any_sample_can_be_prepared_and_replayed(texture, size, channels, dtype, scale, flags):
    sample, sources = texture(size + channels, dtype), Sources()
    options = dict.fromkeys(flags, True)
    result = synthesize(sample, (20, 24), sample_scale=scale, sources=sources, **options)
    assert (result.shape, result.dtype) == ((20, 24, *channels), dtype)
    assert np.isfinite(result).all()
    assert ((sources.coordinates >= 0) & (sources.coordinates < (1, *size))).all()
    blended = sources.replay(sample, blend=True)
    assert sample.min() <= blended.min() <= blended.max() <= sample.max()


@pytest.mark.parametrize("scale", [0.4, 1.5])
def test_scaling_takes_maps_along_and_leaks_nothing_forbidden(texture, scale):
    labels = (np.indices((90, 120))[1] >= 60).astype(int)
    sample = texture(labels.shape, float) / 4 + 0.5 * labels
    allowed = np.indices(labels.shape)[0] >= 20
    sample[~allowed] = np.nan
    result = fill(
        np.zeros((64, 64)), np.ones((64, 64), bool), sample, sample_from=allowed,
        sample_scale=scale, sample_map=labels, target_map=np.indices((64, 64))[1] >= 32,
    )  # fmt: skip
    assert 0.04 < result[:, :26].min() <= result[:, :26].max() < 0.3
    assert result[:, 38:].min() > 0.45


@pytest.mark.parametrize("scale", [1, 0.7])
def test_a_cutout_keeps_its_gaps_and_shows_no_hidden_colour(method, scale):
    result = synthesize(leaves(), (128, 128), cutout=True, method=method, sample_scale=scale)
    assert np.mean(result[..., 3] < 128) == pytest.approx(np.mean(leaves()[..., 3] == 0), abs=0.15)
    assert np.abs(result[result[..., 3] > 16][:, :3] - np.array([40, 150, 40])).max() <= 2


def test_a_cutout_fills_only_an_image_with_alpha():
    mask = np.pad(np.ones((48, 48), bool), 8)
    result = fill(np.zeros((64, 64, 4), np.uint8), mask, leaves(), cutout=True)
    assert 0.2 < np.mean(result[mask, 3] > 128) < 0.8
    with pytest.raises(InputError, match="alpha channel"):
        fill(np.zeros((64, 64, 3), np.uint8), mask, leaves(), cutout=True)


def test_gaps_look_cut_out_and_an_outline_does_not(texture, disc):
    outlined = texture((64, 64, 4))
    outlined[~disc((64, 64), 32, 32, 25), 3] = 0
    assert looks_cut_out(leaves())
    assert not any(map(looks_cut_out, (outlined, leaves()[..., :3], 0 * outlined)))


@pytest.mark.parametrize("option", [{"sample_scale": 2}, {"cutout": True}, {"even_light": True}])
def test_a_model_cannot_be_prepared(texture, option):
    with pytest.raises(OptionError, match="model holds its sample"):
        analyze(texture((24, 24)), **option)
    with pytest.raises(OptionError, match="model holds its sample"):
        synthesize(analyze(texture((24, 24))), (8, 8), **option)


@pytest.mark.parametrize("offset", [0, -5])
def test_even_light_removes_a_slope_and_keeps_the_grain(offset):
    grain = 0.5 + 0.05 * relief(128, 1)
    lit = grain * np.linspace(0.5, 1.3, 128) + offset
    for result in (tile(lit, even_light=True), synthesize(lit, (128, 128), even_light=True)):
        assert np.ptp(result.reshape(4, 32, 4, 32).mean(axis=(1, 3))) < 0.05
        assert result.mean() == pytest.approx(lit.mean(), abs=0.02)
        assert result.std() == pytest.approx(0.045, rel=0.2)


@pytest.mark.parametrize("tool", ["tile", "heal", "uncrop", "synthesize", "scaled"])
def test_a_blended_height_map_has_no_cliffs_and_stays_aligned(disc, tool):
    height, sources = relief(96, 3), Sources()
    color = 0.5 + 0.05 * height + 0.06 * relief(96, 1, seed=1)
    {
        "tile": lambda: tile(color, sources=sources),
        "heal": lambda: heal(color, disc(color.shape, 48, 48, 20), sources=sources),
        "uncrop": lambda: uncrop(color, percent=30, sources=sources),
        "synthesize": lambda: synthesize(color, (128, 128), tile=True, sources=sources),
        "scaled": lambda: synthesize(color, (128, 128), sample_scale=1.5, sources=sources),
    }[tool]()
    exact, blended = sources.replay(height), sources.replay(height, blend=True)
    repeats = (2, 2) if tool in ("tile", "synthesize") else (1, 1)
    assert steepest(np.tile(blended, repeats)) < 1.5 * steepest(height) < steepest(exact)
    assert np.corrcoef(exact.ravel(), blended.ravel())[0, 1] > 0.85


def test_blending_keeps_what_was_kept_and_ignores_what_lay_in_the_hole(texture, disc):
    color, height, sources = texture((64, 64)), relief(64, 2), Sources()
    mask = disc(color.shape, 30, 30, 12)
    heal(color, mask, sources=sources)
    blended = sources.replay(height, blend=True)
    assert np.array_equal(blended[~mask], height[~mask])
    assert np.array_equal(blended, sources.replay(np.where(mask, 99, height), blend=True))


def test_evening_out_the_light_keeps_every_hue():
    y, x = np.mgrid[:60, :80]
    wall = np.where((x < 40)[..., None], (250, 80, 60), (110, 120, 110))
    wall = wall * (0.5 + y / 120)[..., None]
    wall[5, 5] = 255, 100, 50  # The gain here would clip its red.
    even = tile(wall.astype(np.uint8), even_light=True, band=2)[2:-2, 2:-2].astype(float)
    shares = [each / each.sum(axis=2, keepdims=True) for each in (even, wall[2:-2, 2:-2])]
    assert np.abs(shares[0] - shares[1]).max() < 0.01
    assert even[4, 60].sum() == pytest.approx(even[50, 60].sum(), rel=0.05)


def test_scaled_pixel_art_gains_no_colours():
    art = np.random.default_rng(0).choice(np.uint8([10, 90, 200]), (24, 24))
    assert np.unique(synthesize(art, (40, 40), sample_scale=1.5)).tolist() == [10, 90, 200]
