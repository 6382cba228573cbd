"""The tools that finish a result by hand."""

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QPointingDevice, QTabletEvent
from PyQt6.QtWidgets import QApplication
from scipy import ndimage

from texweave import core
from texweave.files import Picture
from texweave.ui.model.document.raster import Raster
from texweave.ui.model.edits.making import with_pixels
from texweave.ui.model.jobs.cloning import PixelSource, copy_blended
from texweave.ui.model.jobs.worker import Task

ALT = Qt.KeyboardModifier.AltModifier
DEPTHS = {
    "8 bits": lambda rgb: Picture(rgb),
    "grey": lambda rgb: Picture(rgb[..., 0]),
    "16 bits with alpha": lambda rgb: Picture(np.dstack([rgb, rgb[..., 1]]) * np.uint16(255) + 7),
    "float": lambda rgb: Picture((rgb / 99).astype(np.float32)),
    "cmyk": lambda rgb: Picture(np.dstack([rgb, rgb[..., 0] // 4]), cmyk=True),
}


@pytest.fixture
def slope():
    """Grain on a wall that brightens to the right, and the same with a red square at 150, 100."""
    grain = np.random.default_rng(0).integers(-6, 7, (200, 300, 1))
    wall = (np.linspace(40, 220, 300)[:, None] + grain + np.zeros(3)).astype(np.uint8)
    marred = wall.copy()
    marred[92:108, 142:158] = (230, 20, 20)
    return wall, marred


def removed(user, photo):
    user.open(photo, brush=60)
    user.drag((150, 100))
    user.key("Return")
    user.session.choose("brush", "size", 16)
    return user.read()


def mean_error(pixels, truth):
    return abs(
        np.mean(pixels[92:108, 142:158].astype(float) - truth[92:108, 142:158], (0, 1))
    ).max()


@pytest.mark.parametrize("depth", DEPTHS)
def test_the_clone_brush_copies_at_full_depth_in_one_step(user, photo, depth):
    user.open(DEPTHS[depth](photo), "photo.tif", brush=60)
    before = user.read()
    user.key("C")
    user.drag((40, 40))
    assert not user.steps and "copy from" in user.notes[-1]
    user.drag((150.5, 100.5), keys=ALT)
    user.drag((50.5, 60.5), (54, 60), (58, 60))
    after = user.read()
    np.testing.assert_array_equal(after[50:70, 40:60], before[90:110, 140:160], strict=True)
    np.testing.assert_array_equal(after[:, 90:], before[:, 90:])
    user.drag((30, 150))  # The source keeps its offset, which here runs off the picture.
    np.testing.assert_array_equal(user.read()[145:155, 25:35], before[185:195, 125:135])
    np.testing.assert_array_equal(user.read()[160:], before[160:])
    assert user.steps == ["Clone brush"] * 2
    user.key("Ctrl+Z")
    np.testing.assert_array_equal(user.read(), after)


def test_the_clone_brush_shows_its_source_under_the_cursor(user, photo):
    user.open(photo, brush=40)
    user.key("C")
    user.drag((150, 100), keys=ALT)
    user.mouse("Move", (50, 50), button=Qt.MouseButton.NoButton)
    np.testing.assert_array_equal(user.sees(53, 53), (230, 20, 20))
    np.testing.assert_array_equal(user.read(), photo)


@pytest.mark.parametrize("key", "UCM")
def test_a_light_touch_of_the_pen_changes_a_narrower_line(user, photo, key):
    user.open(photo, brush=60)
    user.editor.scheduler.change("Darken", lambda s: with_pixels(s, Picture(photo // 2), "Dark"))
    user.wait()
    user.key(key)
    if key != "U":
        user.drag((45, 40), keys=ALT)
    pen, kinds, left = (
        QPointingDevice.primaryPointingDevice(),
        QEvent.Type,
        Qt.MouseButton.LeftButton,
    )
    for kind, x, push in ((kinds.TabletPress, 40, 0.2), (kinds.TabletMove, 240, 1)):
        at, none = user.canvas.view.to_screen(x, 150), Qt.KeyboardModifier.NoModifier
        event = QTabletEvent(kind, pen, at, at, push, 0, 0, 0, 0, 0, none, left, left)
        QApplication.sendEvent(user.canvas, event)
    user.mouse("ButtonRelease", (240, 150))
    user.wait()
    widths = (user.read() != photo // 2).any(axis=2).sum(axis=0)
    assert widths[[40, 239]] == pytest.approx([12, 58], abs=4)


def test_the_restore_brush_paints_the_original_back(user, photo):
    result = removed(user, photo)
    user.click("Restore brush")
    user.drag((145, 95))
    np.testing.assert_array_equal(user.read()[93:97, 143:147], photo[93:97, 143:147])
    np.testing.assert_array_equal(user.read()[104:], result[104:])
    assert user.steps == ["Brush", "Remove", "Restore brush"]
    user.drag((20, 20))
    assert len(user.steps) == 3 and "changed nothing" in user.notes[-1]


def test_the_restore_brush_finds_the_original_in_an_uncropped_picture(user, photo):
    small = photo[70:130, 120:180]
    user.open(small, brush=20)
    user.will_answer("Uncrop")
    user.command("uncrop")
    wide = user.read()
    user.key("C")
    user.drag((8, 8), keys=ALT)
    user.drag((33, 33))
    user.key("U")
    user.session.choose("brush", "size", 200)
    user.drag((33, 33))
    assert user.steps[1:] == ["Clone brush", "Restore brush"]
    np.testing.assert_array_equal(user.read(), wide)


def test_the_heal_brush_takes_on_the_light_round_it(user, slope):
    wall, marred = slope
    user.open(marred, brush=60)
    for key, low, high in (("C", 50, 255), ("M", 0, 2)):
        user.key(key)
        user.drag((50, 50), keys=ALT)
        user.drag((150, 100))
        assert low <= mean_error(user.read(), wall) <= high
        assert user.read()[92:108, 150].std() > 2.5  # It has kept the source's grain.
        assert len(user.steps) == 1
        user.key("Ctrl+Z")


def test_esc_while_a_heal_stroke_is_blended_leaves_no_plain_copy(user, slope, pace):
    user.open(slope[1])
    user.key("M")
    user.drag((50, 50), keys=ALT)
    pace.hold()
    user.drag((150, 100), wait=False)
    user.key("Esc", wait=False)
    pace.release()
    np.testing.assert_array_equal(user.read(), slope[1])


@pytest.mark.parametrize("radius", [12, 150])
@pytest.mark.parametrize("white", [255, 1.0])
def test_a_blend_follows_a_gradient_and_ignores_a_scrap_on_the_rim(radius, white):
    rows, cols = np.mgrid[: 4 * radius, : 8 * radius] / radius
    truth = np.where(cols < 4, 0.2 + 0.1 * cols + 0.05 * rows, 0.5) * white
    picture = truth.astype(np.uint8 if white == 255 else np.float32)
    picture[(np.abs(rows - 2) < 0.3) & (cols < 1.1)] = 255 if white == 255 else 40
    disc = np.hypot(rows - 2, cols - 2) < 1
    source = PixelSource(Raster.image(picture), (0, 4 * radius), Picture(picture))
    coverage = Raster.layer(disc * np.uint8(255))
    blended = copy_blended(source, coverage, Task("", bool, bool)).picture.read()
    assert np.abs(blended - truth)[disc].max() <= 2 / 255 * white
    np.testing.assert_array_equal(blended[~disc], picture[~disc])


def test_drag_to_source_previews_and_then_blends(user, slope):
    wall, marred = slope
    user.open(marred)
    user.key("D")
    user.drag((130, 80), (170, 80), (170, 120), (130, 120))
    user.mouse("ButtonPress", (150.5, 100.5))
    user.mouse("Move", (50.5, 60.5))
    np.testing.assert_array_equal(user.sees(145, 95), marred[55, 45])
    np.testing.assert_array_equal(user.read(), marred)
    user.mouse("ButtonRelease", (50.5, 60.5))
    user.wait()
    first, outside = (
        user.read(),
        ~ndimage.binary_dilation(user.read("selection"), np.ones((25, 25))),
    )
    assert mean_error(first, wall) <= 2 and user.steps == ["Lasso", "Drag to source"]
    np.testing.assert_array_equal(first[outside], marred[outside])
    user.drag((150, 100), (900, 100))  # The source stops at the picture's edge.
    assert mean_error(user.read(), wall) <= 2 and not np.array_equal(user.read(), first)
    user.key("Esc")
    np.testing.assert_array_equal(user.read(), first)
    user.key("Return")
    assert not user.read("selection").any() and len(user.steps) == 2


def test_the_refill_brush_fills_just_what_is_painted_afresh(user, photo):
    result = removed(user, photo)
    user.click("Refill brush")
    seen = [result]
    for _ in range(2):
        user.drag((150, 100), (170, 100))
        changed = (user.read() != seen[-1]).any(axis=2)
        seen.append(user.read())
        assert changed[94:106, 145:175].mean() > 0.8
        assert not changed[:91].any() and not changed[109:].any() and not changed[:, 179:].any()
    assert user.steps == ["Brush", "Remove", "Refill", "Refill"]
    user.key("Esc")
    np.testing.assert_array_equal(user.read(), seen[1])
    user.key("Return")
    assert not user.read("selection").any()


@pytest.mark.parametrize("stroke", [[(190, 100)], [(160, 100), (190, 100)]])
def test_the_refill_brush_takes_a_scrap_that_was_never_filled(user, photo, stroke):
    photo[97:103, 187:193] = 230, 20, 20
    user.open(photo)
    user.click("Refine the selection")
    assert removed(user, photo)[100, 190, 0] == 230
    user.key("A")
    user.drag(*stroke)
    assert user.read()[..., 0].max() < 100


def test_the_refill_brush_keeps_away_from_where_the_part_came_from(user, photo, monkeypatch):
    removed(user, photo)
    sources, allowed, heal = core.Sources(), [], core.heal
    heal(photo, user.read("selection") > 0, sources=sources)
    monkeypatch.setattr(
        core, "heal", lambda *a, **k: allowed.append(k["sample_from"]) or heal(*a, **k)
    )
    user.key("A")
    user.drag((150, 100))
    _, rows, cols = sources.coordinates[96:104, 146:154].T
    assert not allowed[0][rows, cols].any() and allowed[0].mean() > 0.99


def test_the_refill_brush_on_a_fill_takes_from_that_fills_sample(user, photo):
    blue = np.random.default_rng(0).integers(0, 40, (40, 40, 3), np.uint8) + np.uint8([0, 0, 200])
    user.open(photo, brush=80)
    user.key("Alt+2")
    user.editor.storage.set_sample("fill_sample", lambda _: Picture(blue))
    user.drag((230, 100))
    user.key("Return")
    result = user.read()
    user.key("Alt+1")
    user.editor.storage.set_sample("fill_sample", lambda _: Picture(photo[:40, :40]))
    user.key("A")
    user.session.choose("brush", "size", 30)
    user.drag((230, 100), (210, 100))
    assert user.read()[100, 230].argmax() == 2 and not np.array_equal(user.read(), result)
    np.testing.assert_array_equal(user.read()[:, :185], photo[:, :185])


@pytest.mark.parametrize("hardness", [100, 50])
def test_a_stroke_that_closes_a_loop_takes_its_inside(user, photo, hardness):
    user.open(photo, brush=10)
    user.session.choose("brush", "hardness", hardness)
    user.drag((50, 50), (150, 50), (150, 150))
    assert not user.read("selection")[100, 100]
    user.drag((150, 150), (50, 150), (50, 50))
    assert (user.read("selection")[50:150, 50:150] == 255).all() and len(user.steps) == 2
    user.drag((100, 100), button=Qt.MouseButton.RightButton)
    user.drag((20, 20))
    assert not user.read("selection")[100, 100]
    user.click("Fill loops")
    user.drag((200, 50), (280, 50), (280, 150), (200, 50))
    assert not user.read("selection")[70, 260]


def test_spot_heal_heals_what_a_loop_goes_round(user, photo):
    user.open(photo, brush=6)
    user.key("J")
    user.drag((130, 80), (170, 80), (170, 120), (130, 120), (130, 80))
    assert user.read()[..., 0].max() < 100
