"""The tools on regular samples."""

import numpy as np
import pytest

from texweave import core
from texweave.core.tools.tile import PatternFit, pattern_fit


def is_sound(heights, broken, count):
    return broken == 0 and len(heights) == count and np.ptp(heights) <= 2


@pytest.mark.parametrize("method", ["patch", "harrison", "wei-levoy"])
def test_a_tile_has_whole_and_level_courses(wall, courses, method):
    sample = wall(shape=(88, 124), tilt=0.03)
    tiled = core.synthesize(sample, (104, 110), tile=True, method=method, quality="draft")
    assert is_sound(*courses(tiled), 6)


def test_the_option_turns_it_off(wall, courses):
    tiled = core.synthesize(wall(tilt=0.03), (104, 110), tile=True, keep_pattern=False)
    assert not is_sound(*courses(tiled), 6)


def test_an_irregular_sample_is_grown_as_without_it(bumps):
    sample = bumps()
    grown = [core.synthesize(sample, (64, 64), keep_pattern=keep) for keep in (True, False)]
    assert np.array_equal(*grown)


def test_every_copy_is_in_phase_and_the_bricks_vary(wall):
    sources = core.Sources()
    core.synthesize(wall(18, 44, (216, 264), seed=1), (300, 300), sources=sources, quality="draft")
    down = sources.coordinates[..., 1] - np.arange(300)[:, None]
    assert np.mean(down % 18 == 0) > 0.97
    assert len(np.unique(down // 18)) > 5


def test_a_method_that_copies_pixels_gets_no_others(wall):
    sample, sources = wall(shape=(88, 124), tilt=0.03), core.Sources()
    grown = core.synthesize(
        sample, (70, 90), tile=True, method="harrison", quality="draft", sources=sources
    )
    assert np.array_equal(sources.replay(sample), grown)


def test_regular_pixel_art_keeps_its_palette(wall):
    sample = wall() // 64 * 64
    grown = core.synthesize(sample, (104, 110), tile=True)
    assert {*map(tuple, grown.reshape(-1, 3))} <= {*map(tuple, sample.reshape(-1, 3))}


@pytest.mark.parametrize("scale", [1, 0.8])
def test_a_sibling_is_straightened_with_its_sample(wall, scale):
    sample, sources = wall(tilt=0.03), core.Sources()
    grown = core.synthesize(sample, (104, 110), tile=True, sample_scale=scale, sources=sources)
    for blend, most in ((True, 4), (False, 12)):
        assert np.abs(sources.replay(sample, blend=blend) - grown.astype(int)).mean() < most


def test_several_walls_share_one_lattice(wall, courses):
    sources, samples = core.Sources(), [wall(), wall(17, 42, start=7, seed=1)]
    assert is_sound(*courses(core.synthesize(samples, (200, 250), tile=True, sources=sources)), 12)
    assert 0.1 < sources.coordinates[..., 0].mean() < 0.9


def test_a_wall_among_other_samples_imposes_nothing(wall, bumps):
    samples = [wall(), (128 + 20 * bumps()).astype(np.uint8)]
    grown = [core.synthesize(samples, (48, 48), keep_pattern=keep) for keep in (True, False)]
    assert np.array_equal(*grown)


@pytest.mark.parametrize("slip", [0, 40])
def test_a_fill_joins_the_bond_around_its_hole(wall, slip):
    image = wall(17.5, 44, (240, 260), tilt=0.03, start=5, slip=slip, seed=2)
    mask = np.zeros(image.shape[:2], bool)
    mask[50:190, 60:200] = True
    filled = core.fill(image * ~mask[..., None], mask, wall(slip=slip))
    mortar, found = image[mask, 2] > 130, filled[mask, 2] > 130
    assert (mortar & found).sum() > (0.65 if slip else 0.85) * mortar.sum()
    assert np.array_equal(filled, core.fill(image, mask, wall(slip=slip)))
    assert np.array_equal(filled[~mask], image[~mask])


def test_a_fill_in_plain_surroundings_has_straight_courses(wall, courses, bumps):
    image = (128 + 10 * bumps((128, 200))).astype(np.uint8)[..., None].repeat(3, axis=2)
    mask = np.zeros(image.shape[:2], bool)
    mask[8:120, 8:192] = True
    heights, broken = courses(core.fill(image, mask, wall())[16:112, 16:184])
    assert is_sound(heights, broken, 6)


def test_tile_fits_a_pattern_only_when_asked(wall, courses):
    image, sources = wall(shape=(150, 170)), core.Sources()
    assert np.array_equal(core.tile(image)[15:-15, 15:-15], image[15:-15, 15:-15])
    fitted = core.tile(image, fit_pattern=True, sources=sources)
    assert is_sound(*courses(fitted), 10)
    assert np.abs(sources.replay(image, blend=True) - fitted.astype(int)).mean() < 4


def test_fitting_leaves_an_irregular_picture_alone(bumps):
    assert np.array_equal(core.tile(bumps(), fit_pattern=True), core.tile(bumps()))


@pytest.mark.parametrize(
    ("shape", "axes", "fit"),
    [
        ((128, 160), "both", PatternFit.WHOLE),
        ((150, 160), "both", PatternFit.BROKEN),
        ((150, 160), "across", PatternFit.WHOLE),
        ((80, 160), "both", PatternFit.TOO_FEW),
    ],
)
def test_how_a_pattern_suits_its_picture(wall, shape, axes, fit):
    assert pattern_fit(wall(shape=shape), axes, True) is fit


@pytest.mark.parametrize("dtype", [np.uint16, np.float16, np.float64])
def test_any_depth_with_holes_in_it(wall, courses, dtype):
    top = 65535 if dtype is np.uint16 else 1
    sample = (np.dstack([wall(tilt=0.02), np.full((136, 170), 255)]) / 255 * top).astype(dtype)
    sample[50:70, 60:90] = 0, top, 0, 0
    grown = core.synthesize(sample, (104, 110), tile=True, quality="draft")
    assert grown.dtype == dtype and grown[..., 3].min() > 0.99 * top
    assert grown[..., 1].max() < 0.9 * top and is_sound(*courses(grown / top * 255), 6)
