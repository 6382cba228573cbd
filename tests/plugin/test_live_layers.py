"""Layers that GIMP draws afresh: those with live filters, and text."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage

from texweave.core import heal, refine_mask

EXPOSURE = "gegl:exposure", {"exposure": 1.5}


@pytest.fixture
def blotted(disc):
    pixels = np.full((48, 64, 3), 100, np.uint8)
    pixels[disc(radius=5)] = 20
    return pixels


def is_even(gimp, image):
    shown = gimp.visible(image).astype(int)
    return shown[0, 0, 0] > 150 and np.abs(shown - shown[0, 0]).max() <= 3


@pytest.mark.parametrize("on", ["layer", "group"])
@pytest.mark.parametrize("merged", [False, True])
@pytest.mark.parametrize("output", ["layer", "new-layer"])
def test_a_live_filter_is_applied_once(gimp, blotted, disc, output, merged, on):
    image, layer = gimp.open(blotted)
    owner = layer
    if on == "group":
        owner = gimp.add_group(image)
        layer = gimp.add_layer(image, blotted, 0, 0, owner)
    gimp.add_filter(owner, *EXPOSURE)
    gimp.select(image, disc())
    before = gimp.state(image)
    gimp.apply("heal-selection", layer, output=output, sample_merged=merged)
    assert is_even(gimp, image)
    assert [effect.get_visible() for effect in owner.get_filters()] == [True]
    assert gimp.state(image) == before


@pytest.mark.parametrize("dtype", ["u1", "f4"])
@pytest.mark.parametrize(
    ("tool", "arguments"),
    [("uncrop", {}), ("enlarge", {"factor": 1.25}), ("make-seamless", {}), ("resynthesize", {})],
)
def test_every_new_layer_looks_like_the_filtered_one(gimp, picture, disc, tool, arguments, dtype):
    shown = []
    for output in ("layer", "new-layer"):
        image, layer = gimp.open(picture(dtype=dtype))
        gimp.add_filter(layer, "gegl:exposure", {"exposure": 0.5})
        gimp.add_filter(layer, "gegl:invert-gamma", {}).set_visible(False)
        gimp.select(image, disc())
        gimp.apply(tool, layer, output=output, **arguments)
        shown.append(gimp.visible(image) / (255 if dtype == "u1" else 1))
    np.testing.assert_allclose(*shown, atol=3 / 255)


@pytest.mark.parametrize("output", ["layer", "new-layer"])
def test_a_blur_leaves_no_halo_of_what_was_removed(gimp, blotted, disc, output):
    image, layer = gimp.open(blotted)
    gimp.add_filter(layer, "gegl:gaussian-blur", {"std-dev-x": 4.0, "std-dev-y": 4.0})
    gimp.add_filter(layer, *EXPOSURE)
    gimp.select(image, disc())
    gimp.apply("heal-selection", layer, output=output)
    assert is_even(gimp, image)


def test_a_feathered_fill_fades_alike_for_both_outputs(gimp, picture, disc):
    feathered = (255 * ndimage.gaussian_filter(disc(radius=12) * 1.0, 3)).astype(np.uint8)
    shown, (_, source) = [], gimp.open(picture(24, 24) // 4)
    for output in ("layer", "new-layer"):
        image, layer = gimp.open(picture())
        gimp.add_filter(layer, *EXPOSURE)
        gimp.select(image, feathered)
        gimp.apply("fill-with-texture", layer, source=source, output=output, adapt_color=False)
        shown.append(gimp.visible(image).astype(int))
    assert np.abs(shown[0] - shown[1]).max() <= 1


@pytest.mark.parametrize("filtered", ["source", "group", "both"])
def test_a_sources_filter_is_applied_once(gimp, disc, filtered):
    flat = np.full((48, 64, 3), 100, np.uint8)
    (other, source), (image, layer) = gimp.open(flat), gimp.open(flat // 2)
    if filtered == "group":
        source = gimp.add_group(other)
        gimp.add_layer(other, flat, 0, 0, source)
    for owner in [source, layer] if filtered == "both" else [source]:
        gimp.add_filter(owner, *EXPOSURE)
    expected = gimp.visible(other)
    source.set_opacity(30)
    source.set_visible(False)
    gimp.apply("fill-with-texture", layer, source=source)
    assert_array_equal(gimp.visible(image), expected)


def test_a_new_image_has_the_filter_applied(gimp):
    image, layer = gimp.open(np.full((24, 24, 3), 100, np.uint8))
    gimp.add_filter(layer, *EXPOSURE)
    texture = gimp.pixels(gimp.apply("render-texture", layer, ratio=1.0))
    assert_array_equal(texture, gimp.visible(image)[..., :3])


def test_sample_merged_sees_a_floating_selection(gimp, blotted, disc):
    image, layer = gimp.open(blotted, disc(radius=12))
    floating = gimp.invoke(gimp.api, "Selection.float", image, [layer], 0, 0)
    gimp.select(image, disc())
    gimp.apply("heal-selection", floating, sample_merged=True)
    assert (gimp.visible(image)[..., :3] == 100).all() and floating.is_floating_sel()


def test_other_layers_are_not_sampled_through_this_layers_filter(gimp, harness, blotted, disc):
    image, photo = gimp.open(blotted)
    retouch = gimp.add_layer(image, np.zeros((48, 64, 4), np.uint8))
    for layer in (photo, retouch):
        effect = gimp.add_filter(layer, *EXPOSURE)
    gimp.select(image, disc())
    image.clean_all()
    with pytest.raises(harness.Refused, match=r"live filter.*output to a new layer"):
        gimp.apply("heal-selection", retouch, sample_merged=True)
    assert not image.is_dirty()
    effect.delete()
    gimp.apply("heal-selection", retouch, sample_merged=True)
    assert is_even(gimp, image)


def test_a_filtered_group_is_healed_only_with_sample_merged(gimp, harness, blotted, disc):
    image, _ = gimp.open(blotted)
    group = gimp.add_group(image)
    gimp.add_layer(image, blotted, 0, 0, group)
    gimp.add_filter(group, *EXPOSURE)
    gimp.select(image, disc())
    with pytest.raises(harness.Refused, match="group has a live filter"):
        gimp.apply("heal-selection", group, output="new-layer")
    gimp.apply("heal-selection", group, output="new-layer", sample_merged=True)
    assert is_even(gimp, image)


@pytest.mark.parametrize("tool", ["heal-selection", "generate-texture", "uncrop", "enlarge"])
def test_a_text_layer_stays_text(gimp, picture, disc, tool):
    image, _ = gimp.open(picture(), disc())
    text = gimp.add_text(image, "MWM")
    before = gimp.pixels(text)
    assert gimp.apply(tool, text) != text
    assert text.is_text_layer()
    assert_array_equal(gimp.pixels(text), before)


@pytest.fixture(params=["text", "shape"])
def drawn(request, gimp, picture):
    image, _ = gimp.open(picture())
    layer = gimp.add_text(image, "MWM") if request.param == "text" else gimp.add_shape(image)
    return layer or pytest.skip("vector layers came with GIMP 3.2")


def test_a_drawn_layer_with_a_live_filter_can_be_uncropped(gimp, drawn):
    gimp.add_filter(drawn, *EXPOSURE)
    before = gimp.pixels(drawn)
    result = gimp.apply("uncrop", drawn)
    assert result != drawn and result.get_height() > drawn.get_height()
    assert_array_equal(gimp.pixels(drawn), before)


@pytest.mark.parametrize("tool", ["generate-texture", "uncrop"])
def test_a_rasterized_layer_is_an_ordinary_one(gimp, drawn, tool):
    if gimp.api.version().startswith("3.0"):
        pytest.skip("Rasterize came with GIMP 3.2")
    drawn.rasterize()
    before = gimp.pixels(drawn)
    assert gimp.apply(tool, drawn) == drawn and not np.array_equal(gimp.pixels(drawn), before)


@pytest.mark.parametrize("merged", [False, True])
@pytest.mark.parametrize("output", ["layer", "new-layer"])
def test_refining_reaches_beyond_the_selection(gimp, picture, output, merged):
    pixels, mask = picture(520, 540) // 4 + 150, np.zeros((520, 540), bool)
    pixels[240:280, 250:290] = 0
    mask[234:286, 244:286] = True
    image, layer = gimp.open(pixels, mask)
    before = gimp.state(image)
    gimp.apply("heal-selection", layer, refine=True, output=output, sample_merged=merged)
    shown = gimp.visible(image)[..., :3]
    assert_array_equal(shown, heal(pixels, refine_mask(pixels, mask)))
    assert shown.min() > 100 and gimp.state(image) == before
