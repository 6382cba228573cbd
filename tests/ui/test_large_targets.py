"""Paint by regions on a photo that is too large to paint live, and the sample's own tools."""

from functools import partial

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication
from scipy import ndimage

from texweave import files
from texweave.ui.model.jobs import small_copies
from texweave.ui.panels.samples import SamplePicker


@pytest.fixture
def shore():
    """Grainy blue over grainy orange, 520×301."""
    colors = np.where(np.arange(301)[:, None, None] < 150, (60, 110, 210), (210, 140, 60))
    return (colors + np.random.default_rng(0).integers(-20, 21, (301, 520, 1))).astype(np.uint8)


@pytest.fixture
def painter(user, shore, monkeypatch):
    monkeypatch.setattr(small_copies, "_LIVE_AREA", 140**2)
    user.click("Paint by regions")
    user.will_choose(user.file(shore))
    user.click("File…")
    user.type("Regions", "2")
    user.click("Auto regions")
    user.session.choose("brush", "size", 50)
    return user


def paint_island(painter):
    painter.key(str(painter.read("sample_labels")[250, 40]))
    painter.drag((380, 60), (420, 60))


def exported(painter):
    path = painter.folder / "out.png"
    painter.editor.storage.export(painter.editor.output, path)
    painter.wait()
    return files.read_image(path).pixels


def grain(pixels):
    return np.abs(np.diff(pixels[45:75, 380:420, 0].astype(int))).mean()


def test_the_target_starts_like_the_sample_and_export_makes_its_full_size(painter, shore):
    np.testing.assert_array_equal(painter.read("target_labels"), painter.read("sample_labels"))
    paint_island(painter)
    seen = painter.read("region_result")
    assert painter.session.state.rough.cell == 3 and grain(seen) < 0.4 * grain(shore)
    full = exported(painter)
    assert grain(full) > 0.7 * grain(shore) and painter.session.state.rough is None
    assert full[60, 400, 0] > 150 and np.mean((full[..., 0] > 135) == (seen[..., 0] > 135)) > 0.99


def test_repaint_keeps_the_composition_and_try_again_changes_it(painter):
    paint_island(painter)
    painter.key("Return")
    repainted = painter.read("region_result")
    painter.key("T")
    assert not np.array_equal(painter.read("region_result"), repainted)
    painter.key("Escape")
    np.testing.assert_array_equal(exported(painter), repainted)


def test_reshaping_changes_only_the_stroke_and_its_border(painter, shore):
    painter.click("Reshape photo")
    np.testing.assert_array_equal(painter.read("region_result"), shore)
    paint_island(painter)
    for _ in range(2):  # A Repaint too stays within the stroke's border.
        full = exported(painter)
        assert full[60, 400, 0] > 150 and grain(full) > 0.7 * grain(shore)
        full[:135, 305:495] = shore[:135, 305:495]
        np.testing.assert_array_equal(full, shore)
        painter.key("Return")


def test_erasing_a_stroke_or_mending_the_photos_map_leaves_the_photo(painter, shore):
    painter.click("Reshape photo")
    paint_island(painter)
    exported(painter)
    painter.drag((100, 60), canvas=painter.window.canvases.sample)
    exported(painter)
    painter.key("E")
    painter.session.choose("brush", "size", 70)
    painter.drag((380, 60), (420, 60))
    np.testing.assert_array_equal(exported(painter), shore)


def test_a_project_that_is_still_rough_can_be_finished_later(painter, shore):
    painter.click("Reshape photo")
    paint_island(painter)
    painter.editor.storage.save(path := painter.folder / "work.ora")
    painter.wait()
    first = exported(painter)
    painter.editor.storage.open(path)
    painter.wait()
    assert painter.session.state.reshaping
    assert np.abs(exported(painter).astype(int) - first).mean() < 0.5
    np.testing.assert_array_equal(painter.read("region_result")[:, :300], shore[:, :300])


def test_gimp_gets_the_reshaped_photo_at_full_size(new_guest, shore, monkeypatch):
    monkeypatch.setattr(small_copies, "_LIVE_AREA", 140**2)
    guest = new_guest(shore)
    guest.session.choose("regions", "count", 2)
    for name in ("Paint by regions", "Auto regions"):
        guest.click(name)
    guest.session.choose("brush", "size", 50)
    paint_island(guest)
    guest.click("Return to GIMP")
    sent = guest.read()
    assert guest.window.handed_back and sent[60, 400, 0] > 150 and grain(sent) > 0.7 * grain(shore)
    np.testing.assert_array_equal(sent[:, :300], shore[:, :300])


def test_cancelling_the_full_size_writes_nothing_and_loses_nothing(painter):
    state, scheduler = painter.session.state, painter.session.scheduler
    painter.editor.storage.export("region_result", path := painter.folder / "out.png")
    assert scheduler.job.title == "Full size"
    painter.key("Escape")
    assert not path.exists() and painter.session.state is state


@pytest.mark.parametrize("seed", range(2))
def test_random_painting_exports_what_was_shown_and_spares_the_photo(
    user, shore, monkeypatch, seed
):
    monkeypatch.setattr(small_copies, "_LIVE_AREA", 80**2)
    monkeypatch.setattr(small_copies, "_SMALLEST_SAMPLE", 32)
    photo, rng, session = shore[80:231, :260], np.random.default_rng(seed), user.session
    photo = np.dstack([photo, photo[..., 2] // 2 + 128]) * np.uint16(257) if seed % 2 else photo
    user.editor.storage.set_sample("region_sample", lambda _: files.Picture(photo))
    user.click("Paint by regions")
    session.choose("common", "quality", "draft")
    session.choose("regions", "count", 2)
    for name in ("Reshape photo", "Auto regions"):
        user.click(name)
    session.document.history.done.clear()
    session.choose("brush", "size", 24)

    def stroke(canvas=None):
        user.key(str(rng.choice(list("BBBE"))))
        user.key(str(rng.integers(1, 3)))
        user.drag(rng.random(2) * (100, 150), canvas=canvas, wait=rng.random() < 0.7)

    def reopen():
        user.editor.storage.save(path := user.folder / "work.ora")
        user.wait()
        user.editor.storage.open(path)

    actions = [
        *[stroke] * 6, lambda: stroke(user.window.canvases.sample), reopen,
        *(partial(user.key, key) for key in ("Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "Return", "T", "Esc")),
        *(partial(user.click, name) for name in ("New picture", "Reshape photo", "Reshape photo")),
        lambda: session.choose("common", "seed", int(rng.integers(9))),
    ]  # fmt: skip
    for _ in range(3):
        for number in rng.integers(len(actions), size=5):
            actions[number]()
            if actions[number] is not stroke:
                user.wait()
        user.wait()
        seen, full = user.read("region_result"), exported(user)
        broad = ndimage.uniform_filter(full.astype(float) - seen, (15, 15, 1))
        assert np.abs(broad).mean() < 0.01 * photo.max() and session.state.rough is None
        if session.state.reshaping:
            np.testing.assert_array_equal(full[:, 190:], photo[:, 190:])
    assert not user.errors


def test_a_smaller_target_shrinks_the_sample_unless_a_scale_is_given(painter):
    painter.type("Width", "130")
    painter.type("Height", "75")
    automatic = painter.read("region_result")[5:25, :, 0].std()
    painter.type("Sample scale", "1")
    painter.until(lambda: not painter.editor.live.stale)
    assert automatic < 0.5 * painter.read("region_result")[5:25, :, 0].std()


def test_scribbles_grow_into_both_maps(user, shore):
    user.click("Paint by regions")
    user.will_choose(user.file(shore))
    user.click("File…")
    for key, row in (("3", 40), ("1", 250)):
        user.key(key)
        user.drag((50, row), (200, row), canvas=user.window.canvases.sample)
    user.click("Grow scribbles")
    expected = np.where(shore[..., 0] > 135, 1, 3)
    assert np.mean(user.read("target_labels") == expected) > 0.999


def test_a_sample_is_cropped_with_its_map(painter, shore):
    def drag():
        dialog = QApplication.activeModalWidget()
        QTest.mousePress(
            dialog.area, Qt.MouseButton.LeftButton, pos=QPoint(279, dialog.area.height() - 1)
        )
        QTest.mouseMove(dialog.area, QPoint(-5, -5))
        QTest.mouseRelease(dialog.area, Qt.MouseButton.LeftButton, pos=QPoint(-5, -5))
        dialog.accept()

    labels = painter.read("sample_labels")
    QTimer.singleShot(0, drag)
    next(p for p in painter.window.findChildren(SamplePicker) if p.isVisible())._cropper.trigger()
    painter.activate()
    np.testing.assert_array_equal(painter.read("region_sample"), shore[:, :260])
    np.testing.assert_array_equal(painter.read("sample_labels"), labels[:, :260])
    assert painter.read("region_result").shape == (512, 442, 3)


def test_a_cut_out_sample_gets_a_hint_and_can_keep_its_gaps(user):
    fence = np.full((40, 40, 4), 200, np.uint8)
    fence[(np.indices((40, 40)) % 8 > 2).all(axis=0)] = 0
    user.click("Texture")
    user.will_choose(user.file(fence))
    user.click("File…")
    assert any("tick Cut-out" in text for text in user.labels())
    user.type("Width", "64")
    user.type("Height", "64")
    user.click("Cut-out")
    user.key("Return")
    assert not any("tick Cut-out" in text for text in user.labels())
    assert 0.2 < np.mean(user.read("texture_result")[..., 3] < 100) < 0.6


def test_a_tileable_fill_says_when_its_edges_cannot_join(user, photo):
    user.open(photo[:40, :60], brush=12)
    user.click("Fill")
    user.editor.storage.set_sample("fill_sample", lambda _: files.Picture(photo[:40, :40]))
    user.session.choose("fill", "tile", True)
    user.wait()
    for select, warnings in ((partial(user.key, "Ctrl+A"), 0), (partial(user.drag, (30, 20)), 1)):
        select()
        user.key("Return")
        user.key("Return")
        assert sum("may not join" in note for note in user.notes) == warnings
