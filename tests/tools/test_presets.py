import numpy as np
import pytest
from scipy import ndimage

from texweave import core
from texweave.core.shared.resize import resize


def test_heal_transparency_fills_erased_and_half_erased_pixels(method):
    image = np.full((50, 50, 4), (90, 90, 90, 255), np.uint8)
    image[10:20, 10:20], image[30:40, 30:40] = (255, 0, 255, 0), (190, 190, 190, 51)
    result = core.heal_transparency(image, method=method)
    image[10:20, 10:20], image[30:40, 30:40] = (90, 90, 90, 255), (110, 110, 110, 255)
    assert np.array_equal(result, image)


def test_heal_transparency_copies_from_nearly_opaque_pixels(texture):
    image = texture((60, 60, 4))
    image[..., 3], image[0, 0, 3], image[20:40, 20:40, 3] = 253, 255, 0
    result = core.heal_transparency(image)
    assert np.array_equal(result[:20, :, :3], image[:20, :, :3])
    assert result[20:40, 20:40, 0].std() > 0.5 * image[..., 0].std()


def test_uncrop_extends_the_picture_around_itself(texture, method):
    image = texture((60, 80, 3)) // 2
    image[30:] += 120
    result = core.uncrop(image, percent=20, method=method)
    assert result.shape == (72, 96, 3)
    assert np.array_equal(result[6:66, 8:88], image)
    assert np.mean(result[:30] < 120) > 0.9
    assert np.mean(result[42:] > 120) > 0.9


def test_tile_changes_only_the_band_and_joins_the_edges(texture, method):
    image = texture((90, 110), float) * 0.6 + np.linspace(0, 0.1, 110)
    result = core.tile(image, band=12, method=method)
    assert np.array_equal(result[12:-12, 12:-12], image[12:-12, 12:-12])
    for side in (result, result.T):
        assert np.abs(side[0] - side[-1]).mean() < 1.6 * np.abs(np.diff(side, axis=0)).mean()


def test_tile_across_leaves_the_top_and_bottom(texture):
    image = texture((60, 60))
    assert np.array_equal(core.tile(image, axes="across", band=8)[:, 8:-8], image[:, 8:-8])


def test_style_strays_further_with_its_strength_but_keeps_the_layout(texture, disc):
    inside = disc((80, 80), 40, 40, 25)
    image, sample = np.where(inside, 200, 60).astype(np.uint8), texture((64, 64, 3))
    results = [core.style(image, sample, strength=strength) for strength in (0, 0.2, 0.6, 1)]
    changes = [np.abs(result.astype(int) - image).mean() for result in results]
    assert changes[0] == 0
    assert changes == sorted(changes)
    assert results[-1][inside].mean() > results[-1][~inside].mean() + 10


@pytest.mark.parametrize("channels", [(), (3,), (4,)])
def test_enlarge_adds_detail_and_shrinks_back(texture, channels):
    image = texture((48, 60, *channels))
    image[..., ::2] |= np.random.default_rng(0).integers(0, 32, image[..., ::2].shape, np.uint8)
    result = core.enlarge(image, factor=2)
    assert (result.shape, result.dtype) == ((96, 120, *channels), np.uint8)
    large, small = (np.atleast_3d(each).astype(np.float32) for each in (result, image))
    assert np.abs(resize(large, (48, 60)) - small).mean() < 2
    ours, smooth = (
        ndimage.laplace(each[..., 0]).std() for each in (large, resize(small, (96, 120)))
    )
    assert ours > 1.2 * smooth


TOOLS = {
    "heal": lambda image, mask, **options: core.heal(image, mask, **options),
    "soft": lambda image, mask, **options: core.heal(image, mask * 0.7, **options),
    "synthesize": lambda image, _, **options: core.synthesize(image, (90, 70), **options),
    "tile": lambda image, _, **options: core.tile(image, **options),
    "uncrop": lambda image, _, **options: core.uncrop(image, margins=(9, 0, 3, 14), **options),
}


@pytest.mark.parametrize("tool", TOOLS)
def test_a_replayed_sibling_lines_up_with_the_result(texture, disc, method, tool):
    image, sources = texture((64, 64)), core.Sources()
    result = TOOLS[tool](image, disc(image.shape, 30, 30, 16), method=method, sources=sources)
    height = sources.replay(65535 - image.astype(np.uint16) * 257)
    assert height.dtype == np.uint16
    assert np.corrcoef(result.ravel(), height.ravel())[0, 1] < -0.9


def test_replay_after_fill_goes_onto_the_images_sibling(texture, disc):
    mask, sources = disc((50, 50), 25, 25, 10), core.Sources()
    core.fill(texture((50, 50)), mask, texture((30, 30)), sources=sources)
    replayed = sources.replay(np.ones((30, 30)), onto=np.zeros((50, 50)))
    assert np.array_equal(replayed, mask)
    with pytest.raises(core.InputError, match="onto"):
        sources.replay(np.ones((30, 30)))
