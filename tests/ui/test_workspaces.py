"""The four workspaces and the presets, done as a user does them."""

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QApplication

from texweave import core
from texweave.core import models
from texweave.core.methods import METHOD_OPTIONS
from texweave.files import Picture
from texweave.ui.panels.palette import Palette
from texweave.ui.panels.samples import SamplePicker


def reddest(pixels):
    return (pixels[..., 0].astype(int) - pixels[..., 1]).max()


def noise(shape, color, seed=1):
    offsets = np.random.default_rng(seed).integers(-10, 11, (*shape, 3))
    return (offsets + color).astype(np.uint8)


@pytest.fixture
def two_tone():
    """Blue above, and orange below."""
    return np.vstack([noise((48, 96), (40, 70, 210)), noise((48, 96), (230, 150, 30), 2)])


def test_remove_gives_the_librarys_pixels_and_is_one_step(user, photo):
    user.open(photo)
    assert "Paint over" in user.window.status.hint.text()
    user.drag((145, 100), (155, 100))
    mask = user.read("selection") > 0
    user.key("Return")
    np.testing.assert_array_equal(user.read(), core.heal(photo, mask))
    assert reddest(user.read()) < 0
    user.key("Return")
    assert user.steps == ["Brush", "Remove"]
    assert not user.read("selection").any()
    user.key("Ctrl+Z")
    np.testing.assert_array_equal(user.read(), photo)
    assert user.read("selection").any()
    user.key("Ctrl+Shift+Z")
    assert reddest(user.read()) < 0


def test_a_crop_of_a_large_photo_heals_like_the_whole(user):
    large = noise((700, 900), (90, 120, 150))
    user.open(large)
    user.drag((500, 300), (530, 330))
    mask = user.read("selection") > 0
    user.click("Remove")
    np.testing.assert_array_equal(user.read(), core.heal(large, mask))


def test_try_again_steps_between_variations(user, photo):
    user.open(photo, brush=40)
    user.drag((150, 100))
    user.key("Return")
    first = user.read()
    user.click("Try again")
    second = user.read()
    assert not np.array_equal(first, second)
    user.key("Left")
    np.testing.assert_array_equal(user.read(), first)
    user.key("Right")
    user.click("Apply")
    np.testing.assert_array_equal(user.read(), second)
    assert user.session.choices["common", "seed"] == 1
    assert user.steps == ["Brush", "Remove"]


def test_discard_brings_back_the_picture_and_the_selection(user, photo):
    user.open(photo, brush=40)
    user.drag((150, 100))
    user.key("Return")
    user.key("Esc")
    np.testing.assert_array_equal(user.read(), photo)
    assert user.read("selection")[100, 150] == 255


def test_painting_a_new_selection_applies_the_last_result(user, photo):
    user.open(photo, brush=40)
    user.drag((150, 100))
    user.key("Return")
    user.drag((40, 40))
    assert reddest(user.read()) < 0
    assert (user.read("selection")[100, 150], user.read("selection")[40, 40]) == (0, 255)


def test_spot_heal_heals_on_release_and_loses_no_quick_dab(user, photo):
    photo[20:24, 20:24] = (230, 20, 20)
    user.open(photo, brush=40)
    user.key("J")
    user.drag((150, 100), wait=False)
    user.drag((22, 22))
    assert reddest(user.read()) < 0
    assert user.editor.toolbox.kit.spots.marks is None


def test_the_sampling_area_limits_what_is_copied(user):
    halves = np.hstack([noise((120, 100), (40, 70, 210)), noise((120, 100), (230, 150, 30))])
    user.open(halves, brush=40)
    user.session.choose("patch", "adapt_color", False)
    user.drag((100, 60))
    np.testing.assert_array_equal(user.sees(70, 60), halves[60, 70])  # It is only outlined.
    user.click("Steer the fill")
    user.click("Sampling area")
    assert user.sees(70, 60)[1] > halves[60, 70, 1] + 15
    user.key("R")
    user.drag((98, -5), (205, 125), keys=Qt.KeyboardModifier.AltModifier)
    assert user.read("sampling")[60, 70] and not user.read("sampling")[:, 100:].any()
    user.key("Return")
    assert user.read()[55:65, 105:112, 2].min() > 150


def test_invert_turns_over_the_automatic_sampling_area(user):
    user.open(noise((500, 500), (90, 120, 150)), brush=10)
    user.drag((30, 30))
    user.click("Steer the fill")
    user.click("Sampling area")
    user.key("Ctrl+I")
    assert (user.read("sampling")[30, 45], user.read("sampling")[490, 490]) == (0, 255)
    assert user.window.menus.by_name["none"].text() == "&Clear the sampling area"


def test_a_new_photo_starts_on_the_selection_with_no_line_to_finish(user, photo):
    user.open(photo)
    user.drag((20, 20))
    user.click("Steer the fill")
    user.click("Depth")
    user.will_answer("Discard")
    user.open(photo, "other.png")
    user.activate()
    user.drag((200, 150), keys=Qt.KeyboardModifier.ShiftModifier)
    assert user.read("selection")[150, 200] and not user.read("selection")[20, 20]


def test_regions_steer_a_removal_and_a_missing_one_is_named(user, two_tone):
    user.open(two_tone, brush=24)
    user.session.choose("patch", "adapt_color", False)
    user.drag((48, 22))
    user.click("Steer the fill")
    user.click("Regions")
    user.session.choose("brush", "size", 20)
    user.drag((48, 22))
    user.key("Return")
    assert "“Region 1”" in user.errors[0]
    np.testing.assert_array_equal(user.read(), two_tone)
    user.drag((10, 75), (86, 75))
    user.key("Return")
    assert user.read()[20:25, 46:51, 0].min() > 180


def test_a_depth_ramp_reaches_the_core(user, photo):
    user.open(photo, brush=40)
    user.drag((150, 100))
    user.click("Steer the fill")
    user.click("Depth")
    user.key("G")
    user.drag((0, 0), (0, 200))
    ramp = user.session.state.core_map("ramp", user.read("ramp"))
    np.testing.assert_allclose(ramp[:, 7], np.linspace(0, 1, 200), atol=0.01)
    expected = core.heal(photo, user.read("selection") > 0, regions=ramp)
    user.key("Return")
    np.testing.assert_array_equal(user.read(), expected)


def test_every_method_shows_its_own_options_and_uses_them(user, photo):
    small = photo[70:130, 120:180]
    user.open(small, brush=8)
    user.drag((8, 8))
    mask = user.read("selection") > 0
    user.click("Advanced")
    user.click("Mirror")
    for method, options in METHOD_OPTIONS.items():
        user.pick("Method", method)
        assert all(user.find(option.label) for option in options)
        user.key("Return")
        own = {"mirror": True} if method == "patch" else {}
        np.testing.assert_array_equal(user.read(), core.heal(small, mask, method=method, **own))
        user.key("Esc")


@pytest.mark.parametrize("source", ["file", "clipboard", "part", "generator"])
def test_fill_from_each_source(user, photo, source):
    photo[:60, :60] = noise((60, 60), (30, 40, 220))
    user.open(photo)
    user.key("Alt+2")
    user.key("R")
    user.drag((180, 60), (280, 160))
    if source == "file":
        user.will_choose(user.file(photo[:60, :60], "blue.png"))
        user.click("File…")
    elif source == "clipboard":
        QApplication.clipboard().setImage(QImage(str(user.file(photo[:60, :60], "blue.png"))))
        user.key("Ctrl+V")
    elif source == "part":
        user.click("This picture")
        user.drag((2, 2), (58, 58))
    else:
        user.session.choose("generator", "ramp", "water")
        user.will_answer("Use as the sample")
        picker = next(p for p in user.window.findChildren(SamplePicker) if p.isVisible())
        user.find("More", inside=picker).menu().actions()[1].trigger()
        user.activate()
    user.key("Return")
    result = user.read()
    red, green, blue = result[95:125, 215:245].mean(axis=(0, 1))
    assert blue > green > red
    result[60:160, 180:280] = photo[60:160, 180:280]
    np.testing.assert_array_equal(result, photo)


def test_a_fill_under_review_follows_a_new_sample(user, photo):
    user.open(photo, brush=80)
    user.key("Alt+2")
    user.drag((230, 100))
    user.will_choose(user.file(noise((40, 40), (30, 40, 220)), "blue.png"))
    user.click("File…")
    user.key("Return")
    user.will_choose(user.file(noise((40, 40), (220, 40, 30)), "red.png"))
    user.click("File…")
    user.until(lambda: len(user.editor.reviewer.review.variations) == 2)
    assert user.read()[100, 230].argmax() == 0
    user.key("Left")
    assert user.read()[100, 230].argmax() == 2


@pytest.fixture
def painter(user, two_tone):
    user.click("Paint by regions")
    user.will_choose(user.file(two_tone))
    user.click("File…")
    user.type("Width", "128")
    user.type("Height", "96")
    user.type("Regions", "2")
    user.click("Auto regions")
    return user


def test_paint_by_regions_drafts_then_refines_only_round_the_stroke(painter):
    before = painter.read("region_result")
    assert before.shape == (96, 128, 3)
    assert before[10, 30, 2] > 150 and before[85, 30, 0] > 150
    drafts = []
    painter.session.changed.connect(lambda: drafts.append(painter.editor.live.draft))
    painter.key(str(painter.read("sample_labels")[80, 40]))
    painter.session.choose("brush", "size", 30)
    painter.drag((100, 18), (110, 18))
    draft = next(filter(None, drafts)).raster.read()
    after = painter.read("region_result")
    assert draft[18, 105, 0] > 150 and after[18, 105, 0] > 150
    np.testing.assert_array_equal(after[:, :60], before[:, :60])
    painter.key("Ctrl+Z")
    np.testing.assert_array_equal(painter.read("region_result"), before)
    painter.key("Ctrl+Y")
    np.testing.assert_array_equal(painter.read("region_result"), after)


def test_auto_regions_are_named_by_colour_unless_the_user_has_named_them(painter):
    def label_at(row):
        return painter.session.state.palette[painter.read("sample_labels")[row, 40] - 1]

    assert (label_at(10).name, label_at(80).name) == ("Blue", "Orange")
    assert label_at(10).color & 0xFF > 200 and label_at(80).color >> 16 > 200
    painter.key(str(painter.read("sample_labels")[80, 40]))
    painter.find("Palette").currentItem().setText("Sand")
    painter.click("Auto regions")
    assert (label_at(10).name, label_at(80).name) == ("Blue", "Sand")


def test_the_repaint_after_an_option_can_be_undone(painter):
    painter.key(str(painter.read("sample_labels")[80, 40]))
    painter.drag((100, 18), (110, 18))
    built_up = painter.read("region_result")
    painter.click("Draft")
    painter.until(lambda: not painter.editor.live.stale)
    assert not np.array_equal(painter.read("region_result"), built_up)
    painter.key("Ctrl+Z")
    np.testing.assert_array_equal(painter.read("region_result"), built_up)


def test_the_open_picture_is_offered_as_a_sample(user, photo):
    user.open(photo)
    user.click("Paint by regions")
    user.click("New picture")
    np.testing.assert_array_equal(user.read("region_sample"), photo)
    user.click("Texture")
    user.click("Use the open picture")
    np.testing.assert_array_equal(user.read("texture_sample"), photo)


def test_a_cancelled_draft_does_not_stay_on_screen(painter):
    before = painter.read("region_result")
    painter.session.changed.connect(lambda: painter.editor.live.draft and painter.editor.escape())
    painter.key(str(painter.read("sample_labels")[80, 40]))
    painter.drag((100, 18), (110, 18))
    assert painter.editor.live.stale
    np.testing.assert_array_equal(painter.canvas.content.image.raster.read(), before)


def test_a_label_that_the_sample_lacks_is_pointed_out(painter):
    palette = next(p for p in painter.window.findChildren(Palette) if p.isVisible())
    assert not palette.warning.isVisible()
    painter.key("3")
    painter.drag((64, 48))
    assert palette.warning.isVisible() and "Region 3" in palette.warning.text()
    assert not painter.errors and not painter.editor.live.stale
    painter.drag((20, 20), canvas=painter.window.canvases.sample)
    assert not palette.warning.isVisible()


def test_labels_can_be_added_renamed_and_deleted(painter):
    palette = next(p for p in painter.window.findChildren(Palette) if p.isVisible())
    painter.click("Add")
    palette.list.currentItem().setText("Sand")
    painter.wait()
    assert [label.name for label in painter.session.state.palette][2:] == ["Region 3", "Sand"]
    before = painter.read("sample_labels")
    painter.key("1")
    painter.click("Delete this region")
    np.testing.assert_array_equal(painter.read("sample_labels"), before == 2)


def test_paint_by_ramp(painter):
    painter.click("Ramp")
    painter.click("Perspective")
    painter.key("G")
    painter.drag((0, 96), (0, 0))
    result = painter.read("region_result")
    assert result[5, :, 0].mean() > 150 and result[90, :, 2].mean() > 150


def test_texture_grows_a_tile_and_shows_nine(user, two_tone):
    user.click("Texture")
    user.will_choose(user.file(two_tone))
    user.click("File…")
    user.type("Width", "80")
    user.type("Height", "64")
    user.key("Return")
    grown = user.read("texture_result")
    np.testing.assert_array_equal(grown, core.synthesize(two_tone, (64, 80), tile=True))
    for x, y in ((30, 30), (-50, -34), (110, 94)):
        np.testing.assert_array_equal(user.sees(x, y), grown[30, 30])


def test_every_generator_is_reachable_and_follows_its_options(user):
    user.session.choose("texture", "width", 48)
    user.session.choose("texture", "height", 40)
    user.click("Texture")
    user.click("Generator")
    for model, presets in models.PRESETS.items():
        user.pick("Model", model)
        user.pick("Preset", list(presets)[-1])
        expected = models.generate(model, (40, 48), preset=list(presets)[-1], ramp="sky")
        expected = core.tile(expected) if model == "ar" else expected
        user.until(
            lambda expected=expected: (
                "texture_result" in user.session.state
                and np.array_equal(user.read("texture_result"), expected)
            )
        )
    assert not user.errors


def test_changing_an_option_redoes_the_result_under_review(user, photo):
    user.open(photo, brush=40)
    user.drag((150, 100))
    user.key("Return")
    user.click("Draft")
    user.until(lambda: len(user.editor.reviewer.review.variations) == 2)
    expected = core.heal(photo, user.read("selection"), quality="draft")
    np.testing.assert_array_equal(user.read(), expected)


@pytest.mark.parametrize(
    ("tool", "title"),
    [
        ("heal_transparency", "Heal transparency"),
        ("uncrop", "Uncrop"),
        ("tile", "Make tileable"),
        ("style", "Redraw in a style"),
        ("enlarge", "Enlarge"),
    ],
)
def test_presets(user, two_tone, tool, title):
    pixels = np.dstack([two_tone[24:72, :48], np.full((48, 48), 255, np.uint8)])
    pixels[20:26, 20:26, 3] = 0 if tool == "heal_transparency" else 255
    user.open(pixels)
    sample = noise((32, 32), (120, 120, 120))
    user.editor.storage.set_sample("fill_sample", lambda _: Picture(sample))
    user.wait()
    user.will_answer(title)
    user.command(tool)
    expected = getattr(core, tool)(pixels, *([sample] if tool == "style" else []))
    np.testing.assert_array_equal(user.read(), expected)
    assert user.read("selection").shape == expected.shape[:2]
    user.key("Ctrl+Z")
    np.testing.assert_array_equal(user.read(), pixels)
