"""Painting out what Paint by regions must never copy, and the warning about too small a region."""

import numpy as np
import pytest

from texweave.ui.panels.palette import Palette


@pytest.fixture
def painter(user, coast):
    """The coast, whose right half is redder, is being reshaped, and that half is painted out."""
    coast[60:, 80:, 1] -= 50
    user.open(coast, brush=90)
    user.click("Paint by regions")
    user.type("Regions", "2")
    user.click("Auto regions")
    user.click("Never copy")
    user.drag((122, 50), (122, 119), canvas=user.window.canvases.sample)
    return user


def paint_island(painter):
    painter.session.choose("brush", "size", 30)
    painter.editor.toolbox.set_label(int(painter.read("sample_labels")[110, 20]) - 1)
    painter.drag((110, 25), (135, 25))


def sources_of_the_island(painter):
    [edit], rect = painter.session.state.edits, painter.session.state["picture"].rect
    steps = np.zeros((*rect.size, 2), np.int16)
    edit.origins.lay(steps, rect)
    places = steps + np.moveaxis(np.indices(rect.size), 0, 2)
    return tuple(places[steps.any(axis=2)].T)


def test_what_is_painted_out_is_not_copied_now_or_when_the_edit_is_made_again(painter, coast):
    np.testing.assert_array_equal(painter.read(), coast)
    barred = painter.read("sample_barred") >= 128
    paint_island(painter)
    assert painter.read()[25, 120, 0] > 150 and not barred[sources_of_the_island(painter)].any()
    painter.editor.storage.save(path := painter.folder / "work.ora")
    painter.wait()
    painter.editor.storage.open(path)
    painter.wait()
    np.testing.assert_array_equal(painter.read("sample_barred") >= 128, barred)
    painter.editor.edits.remake(painter.session.state.edits[0].number)
    painter.wait()
    assert not barred[sources_of_the_island(painter)].any() and not painter.errors


def test_choosing_a_region_paints_regions_again(painter):
    painter.key("2")
    assert not painter.find("Never copy").isChecked()
    before = painter.read("sample_barred")
    painter.drag((20, 20), canvas=painter.window.canvases.sample)
    np.testing.assert_array_equal(painter.read("sample_barred"), before)


def test_painting_out_everything_is_a_clear_error(painter):
    painter.key("Ctrl+A")
    paint_island(painter)
    assert "Never copy" in painter.errors[-1]


def test_the_palette_warns_of_a_region_that_is_too_small_for_its_area(user, coast):
    user.open(coast, brush=6)
    user.click("Paint by regions")
    user.type("Regions", "2")
    user.click("Auto regions")
    user.key("3")
    user.drag((20, 60), (60, 60), canvas=user.window.canvases.sample)
    [warning] = [each.warning for each in user.window.findChildren(Palette) if each.isVisible()]
    assert not warning.isVisible()
    user.session.choose("brush", "size", 70)
    user.drag((90, 60), (120, 60))
    assert warning.isVisible() and "too little Region 3" in warning.text()
