"""Every other procedure in a real GIMP, with its pixels checked."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage

from texweave import core, files
from texweave.core.models import generate
from texweave.plugin.suite import declare_suite


def test_every_procedure_is_registered_with_its_arguments(gimp):
    for declared in declare_suite():
        label, menus, arguments = gimp.describe(f"texweave-{declared['tool']}")
        assert "Texweave" in label
        assert menus[0] == "<Image>/Filters/Texweave"
        assert arguments[3:] == [argument["name"] for argument in declared["arguments"]]
    _, menus, arguments = gimp.describe("texweave-heal-selection")
    assert "<Image>/Filters/Enhance" in menus
    assert {"context", "direction", "adapt-color", "mirror", "rotate", "scale"} < set(arguments)


SURFACE = json.loads((Path(__file__).parents[1] / "release/data/surface.json").read_bytes())
RELEASED = [d["tool"] for d in declare_suite() if f"GIMP texweave-{d['tool']}" in SURFACE]


@pytest.mark.parametrize("tool", [tool for tool in RELEASED if tool != "edit"])
def test_a_script_for_the_first_release_still_runs(gimp, picture, disc, tool):
    """It gives every argument of that release by position, and none of the later ones."""
    pixels = picture(channels=4)
    pixels[disc(radius=3), 3] = 0
    old = {"drawable": "-1", "pattern": "(car (gimp-context-get-pattern))"}
    words = [
        old.get(argument["kind"])
        or json.dumps(argument["default"]).replace("true", "TRUE").replace("false", "FALSE")
        for argument in SURFACE[f"GIMP texweave-{tool}"]
    ]
    (image, layer), count = gimp.open(pixels, disc()), len(gimp.api.get_images())
    start = f"texweave-{tool} RUN-NONINTERACTIVE {image.get_id()} (vector {layer.get_id()})"
    assert gimp.script_fu(f"({start} {' '.join(words)})") == "success"
    assert len(gimp.api.get_images()) > count or not np.array_equal(gimp.pixels(layer), pixels)


@pytest.mark.parametrize("channels", [2, 4])
def test_heal_transparency(gimp, picture, disc, channels):
    pixels = picture(channels=channels, dtype="u2")
    pixels[disc(), -1] = 0
    _, layer = gimp.open(pixels)
    result = gimp.pixels(gimp.apply("heal-transparency", layer))
    assert_array_equal(result, core.heal_transparency(pixels))


def test_heal_transparency_keeps_to_the_selection(gimp, picture, disc):
    pixels, other = picture(channels=4), disc(col=52, radius=4)
    pixels[disc() | other, 3] = 0
    _, layer = gimp.open(pixels, disc(radius=10))
    assert_array_equal(gimp.pixels(gimp.apply("heal-transparency", layer))[..., 3] == 0, other)


def test_fill_from_the_selection_of_another_image(gimp, picture, disc):
    sample, usable = picture(40, 40, seed=3) // 2, disc(40, 40, 20, 20, 17)
    _, source = gimp.open(sample, usable)
    _, layer = gimp.open(picture(), disc())
    result = gimp.pixels(gimp.apply("fill-with-texture", layer, source=source))
    box = np.s_[3:38, 3:38]
    assert_array_equal(result, core.fill(picture(), disc(), sample[box], sample_from=usable[box]))


def test_fill_converts_a_grey_source_and_fades_only_outside_the_outline(gimp, disc):
    _, source = gimp.open(np.full((24, 24, 1), 200, np.uint8))
    feathered = (255 * ndimage.gaussian_filter(disc() * 1.0, 2)).astype(np.uint8)
    _, layer = gimp.open(np.zeros((48, 64, 3), np.uint16), feathered)
    result = gimp.pixels(gimp.apply("fill-with-texture", layer, source=source)) / 257
    assert np.abs(result[feathered > 127] - 200).max() < 1
    assert 20 < result[(feathered > 40) & (feathered < 80)].mean() < 150
    assert not result[feathered == 0].any()


@pytest.mark.parametrize("keywords", [{"sample_scale": 0.5}, {"cutout": True}])
def test_a_sample_can_be_scaled_or_keep_its_gaps(gimp, picture, disc, keywords):
    pixels, sample = picture(channels=4), picture(40, 40, 4, seed=3)
    sample[::4, :, 3] = 0 if "cutout" in keywords else 255
    (_, layer), (_, source) = gimp.open(pixels, disc()), gimp.open(sample)
    result = gimp.pixels(gimp.apply("fill-with-texture", layer, source=source, **keywords))
    assert_array_equal(result, core.fill(pixels, disc(), sample, **keywords))
    assert not np.array_equal(result, core.fill(pixels, disc(), sample))


def test_fill_from_a_pattern(gimp, picture):
    pine = gimp.invoke(gimp.api, "Pattern.get_by_name", "Pine")
    image, layer = gimp.open(picture())
    before = gimp.state(image)
    result = gimp.pixels(gimp.apply("fill-with-texture", layer, pattern=pine))
    assert gimp.state(image) == before
    _, tiled = gimp.open(picture(128, 128))
    gimp.api.context_set_pattern(pine)
    tiled.fill(5)  # with the pattern
    assert np.abs(result.mean((0, 1)) - gimp.pixels(tiled).mean((0, 1))).max() < 15
    assert result.std((0, 1)).max() > 10
    _, again = gimp.open(picture())
    assert_array_equal(gimp.pixels(gimp.apply("fill-with-texture", again)), result)


def test_uncrop(gimp, picture, disc):
    image, layer = gimp.open(picture(), disc())
    other = gimp.add_layer(image, picture(8, 8), 4, 4)
    result = gimp.pixels(gimp.apply("uncrop", layer, percent=25.0))
    assert_array_equal(result, core.uncrop(picture(), percent=25))
    assert (image.get_height(), image.get_width()) == (60, 80)
    assert (layer.get_offsets()[1:], other.get_offsets()[1:]) == ([0, 0], [12, 10])
    assert_array_equal(gimp.pixels(image.get_selection())[6:-6, 8:-8, 0] > 0, disc())


def test_uncrop_is_not_hidden_by_a_layer_mask(gimp, picture):
    image, layer = gimp.open(picture())
    layer.add_mask(layer.create_mask(0))  # white
    result = gimp.pixels(gimp.apply("uncrop", layer))
    assert_array_equal(gimp.visible(image), np.dstack([result, np.full(result.shape[:2], 255)]))


def test_uncrop_shows_what_a_crop_only_hid(gimp, picture):
    image, layer = gimp.open(picture())
    image.resize(40, 48, -24, 0)
    new = gimp.apply("uncrop", layer, percent=20.0, output="new-layer")
    expected = core.uncrop(picture(), margins=(5, 4, 5, 0))
    assert new != layer
    assert_array_equal(gimp.visible(image)[..., :3], expected[:, 20:])


def test_render_texture(gimp, picture):
    pixels, box = picture(dtype="u2"), np.zeros((48, 64), bool)
    box[8:40, 10:40] = True
    image, layer = gimp.open(pixels, box, "LINEAR")
    image.clean_all()
    result = gimp.apply("render-texture", layer, tile=True, width=50)
    expected = core.synthesize(pixels[8:40, 10:40], (64, 50), tile=True)
    assert_array_equal(gimp.pixels(result), expected)
    assert result.get_image() != image
    assert result.get_image().get_precision() == image.get_precision()
    assert not image.is_dirty()


def test_make_seamless_ignores_the_selection_and_keeps_it(gimp, picture, disc):
    pixels = picture(dtype="f4")
    image, layer = gimp.open(pixels, (255 * ndimage.gaussian_filter(disc() * 1.0, 2)).astype("u1"))
    before = gimp.state(image)
    result = gimp.pixels(gimp.apply("make-seamless", layer, axes="across"))
    assert_array_equal(result, core.tile(pixels, axes="across"))
    assert gimp.state(image) == before


def test_map_style(gimp, picture):
    sample = picture(32, 32, seed=4)
    _, source = gimp.open(sample)
    _, layer = gimp.open(picture())
    result = gimp.apply("map-style", layer, source=source, strength=0.8, match="brightness")
    expected = core.style(picture(), sample, strength=0.8, match="brightness")
    assert_array_equal(gimp.pixels(result), expected)


def test_enlarge(gimp, picture):
    pixels = picture(25, 33)
    image, layer = gimp.open(pixels)
    other = gimp.add_layer(image, picture(8, 8))
    result = gimp.pixels(gimp.apply("enlarge", layer, factor=1.5))
    assert_array_equal(result, core.enlarge(pixels, factor=1.5))
    assert (image.get_height(), image.get_width(), other.get_width()) == (38, 50, 12)


def test_resynthesize_follows_its_maps(gimp, picture, disc):
    sample, regions = picture() // 4, np.zeros((48, 64, 3), np.uint8)
    sample[:, 32:] += 180
    regions[:, :32], regions[:, 32:] = (255, 0, 0), (0, 0, 255)
    home, source = gimp.open(sample)
    wanted = np.where(disc(radius=15)[..., None], np.uint8([0, 0, 255]), np.uint8([255, 0, 0]))
    image, layer = gimp.open(picture(seed=5))
    maps = {"input_map": gimp.add_layer(home, regions), "output_map": gimp.add_layer(image, wanted)}
    result = gimp.pixels(gimp.apply("resynthesize", layer, source=source, **maps))
    labels = {
        "sample_map": regions @ [1 << 16, 1 << 8, 1],
        "target_map": wanted @ [1 << 16, 1 << 8, 1],
    }
    assert_array_equal(
        result, core.fill(picture(seed=5), np.ones((48, 64), bool), sample, **labels)
    )
    assert result[disc(radius=11)].mean() > 150
    assert result[~disc(radius=19)].mean() < 100


def test_resynthesize_copies_from_around_the_selection_by_default(gimp, picture, disc):
    _, layer = gimp.open(picture(), disc(col=3))
    result = gimp.pixels(gimp.apply("resynthesize", layer, tile=True))
    expected = core.fill(picture(), disc(col=3), picture(), sample_from=~disc(col=3), tile=True)
    assert_array_equal(result, expected)


def test_resynthesize_can_ignore_the_surroundings(gimp, picture):
    sample, box = picture(32, 32, seed=4), np.zeros((48, 64), bool)
    box[8:40, 10:40] = True
    (_, source), (_, layer) = gimp.open(sample), gimp.open(picture(), box)
    result = gimp.pixels(gimp.apply("resynthesize", layer, source=source, join=False))
    expected = core.fill(picture()[8:40, 10:40], np.ones((32, 30), bool), sample)
    assert_array_equal(result[8:40, 10:40], expected)


def test_generate_texture(gimp, picture):
    _, layer = gimp.open(picture())
    assert_array_equal(
        gimp.pixels(gimp.apply("generate-texture", layer))[..., 1], generate("ar", (48, 64))
    )
    arguments = {"ising_preset": "maze", "ising_theta1": -0.5, "colors": "#102030,#f0e0a0"}
    result = gimp.pixels(gimp.apply("generate-texture", layer, model="ising", seed=2, **arguments))
    expected = generate(
        "ising", (48, 64), preset="maze", theta1=-0.5, ramp="#102030,#f0e0a0", seed=2
    )
    assert_array_equal(result, expected)


def test_generate_texture_looks_the_same_in_linear_light(gimp, picture):
    image, layer = gimp.open(picture(channels=2, dtype="f4"), light="LINEAR")
    gimp.apply("generate-texture", layer)
    image.convert_precision(150)  # 8 bits, not linear
    assert np.abs(gimp.pixels(layer)[..., 0] - generate("ar", (48, 64)).astype(int)).max() <= 1


def as_user(gimp, action):
    """Have the engine start with someone at the editor, who does `action`."""
    script = str(Path(__file__).with_name("editor_user.py"))
    gimp.record_engine([sys.executable, script, action, str(gimp.folder / "home")])


def test_edit_in_texweave_brings_the_result_back(gimp, picture, disc):
    as_user(gimp, "heal")
    pixels = picture(dtype="u2")
    image, layer = gimp.open(pixels, disc(), "LINEAR")
    before = gimp.state(image)
    result = gimp.pixels(gimp.apply("edit", layer))
    assert (result != pixels).any(axis=2)[disc()].all()
    assert_array_equal(result[~disc(radius=13)], pixels[~disc(radius=13)])
    assert gimp.state(image) == before


def test_closing_the_editor_changes_nothing(gimp, harness, picture):
    as_user(gimp, "close")
    image, layer = gimp.open(picture())
    image.clean_all()
    with pytest.raises(harness.Refused, match=r"^cancel$"):
        gimp.apply("edit", layer)
    assert not image.is_dirty()


def test_a_project_opens_with_its_layers(gimp, picture, disc):
    original = picture()
    result = np.where(disc()[..., None], picture(seed=1), original)
    path = gimp.folder / "project.ora"
    files.save_project(
        path, files.Project(files.Picture(original), result, {}, {"mask": disc()}, {})
    )
    image = gimp.load(str(path))
    layers = [gimp.pixels(layer)[..., :3] for layer in image.get_layers()]
    assert len(layers) >= 2
    assert any(np.array_equal(layer, original) for layer in layers)
    assert_array_equal(gimp.visible(image)[..., :3], result)
