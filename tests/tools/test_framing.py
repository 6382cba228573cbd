"""Turning and extending a picture, and the poles of a sphere."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import OptionError, Sources, heal, straighten, uncrop
from texweave.core.limits import aspect_margins

ROWS, COLS = np.indices((180, 300))


def noise(seed, sigma, shape=ROWS.shape):
    values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma)
    return values / values.std()


def sky(seed=0):
    return np.rint(150 + ROWS / 6 + noise(seed, 0)).astype(np.uint8)


@pytest.mark.parametrize("seed", range(8))
def test_a_turn_is_anticlockwise_about_the_centre(seed):
    angle = np.random.default_rng(seed).uniform(-180, 180)
    picture = 0.5 + 0.1 * noise(seed, 3, (270 + seed, 301))
    cropped = straighten(picture, angle, crop=True)
    assert len(cropped) / cropped.shape[1] == pytest.approx(len(picture) / 301, abs=0.01)
    turn = np.radians(angle)
    matrix = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    offset = (np.array(picture.shape) - 1 - matrix @ np.subtract(cropped.shape, 1)) / 2
    expected = ndimage.affine_transform(picture, matrix, offset, cropped.shape, mode="nearest")
    assert np.abs(cropped - expected).max() < 0.01


def test_a_tilted_horizon_comes_out_level_with_its_corners_filled():
    below = (ROWS - 89.5 - np.tan(np.radians(4)) * (COLS - 149.5) + 0.5).clip(0, 1)
    photo = np.rint(200 - 140 * below + 3 * noise(0, 0)).astype(np.uint8)
    level = straighten(photo, 4).astype(int)
    assert level.shape == photo.shape
    assert np.abs(level[:88] - 200).max() < 20 and np.abs(level[92:] - 60).max() < 20


def test_a_corner_is_not_drawn_out_into_streaks():
    turned = straighten(np.uint8(128 + 25 * noise(0, 2.5, (700, 1500))), 4).astype(float)
    corner = turned[-22:, -300:]
    down, across = (np.abs(np.diff(corner, axis=axis)).mean() for axis in (0, 1))
    assert down > 0.8 * across


def test_grain_survives_a_turn():
    photo = 0.5 + 0.05 * noise(0, 0.6)
    assert straighten(photo, 3, crop=True).std() > 0.9 * photo.std()


def test_a_highlight_gets_no_black_ring_and_hidden_colour_does_not_bleed():
    scene = np.full(ROWS.shape, 0.2, np.float32)
    scene[90, 150] = 5000
    assert straighten(scene, 7, crop=True).min() == pytest.approx(0.2)
    layer = np.where(COLS[..., None] < 150, (200, 255), (0, 0)).astype(np.uint8)
    turned = straighten(layer, 7, crop=True)
    assert np.abs(turned[turned[..., 1] > 20, 0].astype(int) - 200).max() <= 1


def test_pixel_art_gains_no_colour_in_a_turn():
    art = np.uint8([30, 120, 250])[(ROWS // 9 + COLS // 14) % 3]
    turned = straighten(art, 6)
    assert np.isin(turned, art).all()
    wrong = turned != ndimage.rotate(art, 6, order=0, reshape=False)
    assert wrong[60:120, 60:240].mean() < 0.01


def test_a_normal_maps_vectors_turn_with_it():
    def normals_of(heights):
        down, across = np.gradient(heights)
        vectors = np.dstack([-across, down, np.ones_like(down)])
        return vectors / np.linalg.norm(vectors, axis=2, keepdims=True) / 2 + 0.5

    heights = 2 * noise(0, 5)
    turned = straighten(normals_of(heights), 40, crop=True)
    assert np.abs(turned - normals_of(straighten(heights, 40, crop=True)))[1:-1, 1:-1].max() < 0.02


def test_no_turn_changes_nothing_and_bad_input_is_named():
    assert np.array_equal(straighten(sky(), 0), sky())
    assert np.array_equal(straighten(sky(), 180), sky()[::-1, ::-1])
    with pytest.raises(OptionError, match="angle must be"):
        straighten(sky(), float("nan"))
    with pytest.raises(OptionError, match="no sources"):
        straighten(sky(), 2, sources=Sources())


@pytest.mark.parametrize("drops", [(5,), (8, 4), (4, 4)])
def test_dark_last_columns_become_no_line(drops):
    photo = sky()
    photo[:, : -len(drops) - 1 : -1] -= np.uint8(drops)
    wider = uncrop(photo, margins=(0, 40, 0, 0))
    assert np.abs(wider.mean(axis=0) - sky().mean()).max() < 1
    assert np.array_equal(wider[:, :297], photo[:, :297])
    assert np.array_equal(uncrop(photo, margins=(0, 0, 0, 9))[:, 9:], photo)
    flat = straighten(photo, 3) - straighten(sky(), 3).astype(float)
    assert np.abs(ndimage.uniform_filter(flat[20:-20, -12:], (9, 1))).max() < 2.5


@pytest.mark.parametrize("seed", range(4))
def test_stripes_and_texture_are_not_dark_columns(seed):
    stripes = sky(seed) - np.uint8(30) * (COLS % 8 == 3)
    photo = stripes if seed % 2 else np.uint8(128 + 25 * noise(seed, (4, 1)))
    assert np.array_equal(uncrop(photo, margins=(3, 3, 3, 3), quality="draft")[3:-3, 3:-3], photo)


@pytest.mark.parametrize("method", ["patch", "harrison"])
def test_a_sitter_near_the_edge_is_not_planted_in_a_margin(method):
    photo = ((120, 110, 90) + 25 * noise(0, 1.5)[..., None])[:120, :140]
    sitter = (np.hypot((ROWS - 70) / 2.2, COLS - 108) < 22)[:120, :140]
    photo[sitter] += (-70, 0, 90)
    photo, sources = photo.clip(0, 255).astype(np.uint8), Sources()
    uncrop(photo, margins=(0, 50, 0, 0), method=method, sources=sources)
    copied = sources.coordinates[:, 140:]
    assert not ndimage.binary_erosion(sitter)[copied[..., 1], copied[..., 2]].any()


def seascape(vignette):
    """Sky, sea and sand, which darken toward the right."""
    rows, cols = np.indices((420, 320))
    bands = np.array([(150, 170, 210), (60, 140, 130), (220, 190, 150)])[rows // 150]
    grain = np.where(rows < 150, 1, 9) * noise(0, (0.7, 2), rows.shape)
    light = 1 - vignette * (np.hypot(rows - 300, cols) / 440) ** 2
    return ((bands + grain[..., None]) * light[..., None]).astype(np.uint8)


def test_a_margin_keeps_the_layout_of_its_edge():
    wider = uncrop(photo := seascape(0.6), margins=(0, 130, 0, 0)).astype(float)
    edge = photo[:, -8:].mean(axis=1, keepdims=True)
    assert np.abs(ndimage.gaussian_filter(wider[:, 320:] - edge, (5, 5, 0))).max() < 12


def test_a_coarse_texture_is_not_drawn_out_along_a_margin():
    wider = uncrop(np.uint8(128 + 30 * noise(0, 5, (400, 400)).clip(-4, 4)), margins=(0, 90, 0, 0))
    margin = ndimage.gaussian_filter(wider[:, 410:].astype(float), 4)
    down, across = (np.diff(margin, axis=axis).std() for axis in (0, 1))
    assert across > 0.7 * down


def test_a_slanting_edge_runs_on_into_a_margin():
    rows, cols = np.indices((300, 360))
    truth = 200 - 130 * (rows - 0.6 * cols + 30).clip(0, 1) + 2 * noise(0, 0, rows.shape)
    wider = uncrop(np.uint8(truth[:, :300]), margins=(0, 60, 0, 0))
    assert np.mean(np.abs(wider - truth)[:, 300:] > 40) < 0.02


def test_a_faint_slope_of_haze_does_not_stop_a_horizon():
    rows, cols = np.indices((300, 420))
    haze = 14 * np.tanh((cols - rows - 190) / 4)
    truth = np.where(rows < 150, 170 + haze, 60) + noise(0, 0, rows.shape)
    healed = heal(np.uint8(truth), cols >= 300)
    assert np.mean(np.abs(healed - truth)[:, 300:] > 50) < 0.005


def test_a_margin_is_copied_only_from_where_it_may_be():
    allowed = COLS < 150
    uncrop(sky(), margins=(30, 0, 0, 0), sample_from=allowed, sources=(sources := Sources()))
    assert sources.coordinates[:30, :, 2].max() < 150


def test_margins_for_a_ratio():
    assert aspect_margins((900, 1200), 16 / 9) == (0, 200, 0, 200)
    assert aspect_margins((900, 1200), 4 / 5) == (300, 0, 300, 0)


class TestSphere:
    SHAPE = 192, 384
    ROWS, COLS = np.indices(SHAPE)
    REACH = 60 * np.tan((np.pi * (1 - (ROWS + 0.5) / 192)).clip(0, 1.45))
    TURN = (COLS + 0.5) / 384 * 2 * np.pi
    FLOOR = np.uint8(128 + 80 * np.sin(REACH * np.sin(TURN) / 2.5) + noise(0, 0, SHAPE))
    TRIPOD = ROWS >= 170

    def error(self, healed):
        return np.abs(healed.astype(int) - self.FLOOR)[self.TRIPOD].mean()

    @pytest.mark.parametrize("way", [1, -1], ids=["nadir", "zenith"])
    def test_floorboards_run_straight_under_the_tripod(self, way):
        photo, mask = np.where(self.TRIPOD, 0, self.FLOOR)[::way], self.TRIPOD[::way]
        healed = heal(photo, mask, wrap="sphere")
        assert np.array_equal(healed[~mask], photo[~mask])
        assert self.error(healed[::way]) < 8 < self.error(heal(photo, mask, wrap="across")[::way])
        assert np.array_equal(heal(self.FLOOR[::way], mask, wrap="sphere"), healed)

    def test_a_hole_from_the_pole_to_the_horizon_is_all_filled_from_outside_it(self):
        mask = self.TRIPOD | ((self.ROWS > 90) & (np.abs(self.COLS - 4) < 9))
        photo = np.where(mask, 0, self.FLOOR)
        healed = heal(photo, mask, wrap="sphere", sources=(sources := Sources()))
        assert healed.min() > 30
        assert not mask[sources.coordinates[..., 1], sources.coordinates[..., 2]].any()

    def test_other_holes_are_healed_as_in_any_panorama(self):
        mask = np.hypot(self.ROWS - 120, self.COLS) < 12
        fills = [heal(self.FLOOR, mask, wrap=wrap) for wrap in ("sphere", "across")]
        assert np.array_equal(*fills)

    def test_a_second_sphere_shows_what_the_tripod_stood_on(self):
        places = self.REACH * np.array([np.sin(self.TURN), np.cos(self.TURN)]) + 200
        carpet = ndimage.map_coordinates(noise(1, 2, (400, 400)), places, mode="reflect")
        carpet = np.uint8((128 + 35 * carpet).clip(0, 255))
        other = np.roll(carpet, 5, axis=1)
        healed = heal(np.where(self.TRIPOD, 0, carpet), self.TRIPOD, wrap="sphere", reference=other)
        assert np.abs(healed.astype(int) - carpet)[self.TRIPOD].mean() < 5
