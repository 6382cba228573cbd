"""The list of edits, worked in its panel."""

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtWidgets import QApplication

from texweave import core
from texweave.files import Picture

ALT = Qt.KeyboardModifier.AltModifier
PLACES = (50, 150, 250)


@pytest.fixture
def photo(photo):
    """It has three red squares in a row."""
    for x in PLACES:
        photo[90:110, x - 10 : x + 10] = 230, 20, 20
    return photo


@pytest.fixture
def user(user, photo):
    """Each square has been removed, from left to right."""
    user.open(photo, brush=34)
    for x in PLACES:
        user.drag((x, 100))
        user.keys("Return", "Return")
    return user


def squares(user):
    return [x for x in PLACES if user.read()[100, x, 0] > 150]


def marked(user):
    return [row.number for row in user.edit_rows if row.outdated]


def test_an_edit_records_how_it_was_made(user, photo):
    edit, size = user.session.state.edits[0], photo.shape[:2]
    mask, sources = edit.recipe.mask.as_layer(size).read() > 0, core.Sources()
    made = core.heal(photo, core.refine_mask(photo, mask), sources=sources)
    pixels, steps = photo.copy(), np.zeros((*size, 2), int)
    edit.pixels.lay(pixels, edit.frame.rect)
    edit.origins.lay(steps, edit.frame.rect)
    np.testing.assert_array_equal(pixels, made)
    np.testing.assert_array_equal(
        steps + np.indices(size).transpose(1, 2, 0), sources.coordinates[..., 1:]
    )
    assert edit.nbytes < 10 * mask.sum()


def test_hiding_and_deleting_leave_the_other_edits_their_pixels(user, photo):
    whole = user.read()
    assert [(row.title, row.number) for row in user.edit_rows] == [("Remove", n) for n in (1, 2, 3)]
    user.click_edit(2, "eye")
    assert squares(user) == [150] and tuple(user.sees(150, 100)) == (230, 20, 20)
    np.testing.assert_array_equal(
        np.delete(user.read(), np.s_[120:180], 1), np.delete(whole, np.s_[120:180], 1)
    )
    user.click_edit(2, "eye")
    np.testing.assert_array_equal(user.read(), whole)
    user.click_edit(1)
    user.click("Delete the edit")
    assert squares(user) == [50] and [row.number for row in user.edit_rows] == [2, 3]
    user.key("Ctrl+Z")
    np.testing.assert_array_equal(user.read(), whole)


def test_pointing_at_an_edit_outlines_it_and_it_can_be_zoomed_to(user):
    plain = [user.sees(x, 100) for x in PLACES]
    user.point_at_edit(3)
    assert [
        not np.array_equal(user.sees(x, 100), was) for x, was in zip(PLACES, plain, strict=True)
    ] == [False, False, True]
    QApplication.sendEvent(user.find("Edits").viewport(), QEvent(QEvent.Type.Leave))
    np.testing.assert_array_equal(user.sees(250, 100), plain[2])
    user.click_edit(1)
    user.click("Zoom to the edit")
    middle = user.canvas.view.to_image(user.canvas.rect().toRectF().center())
    assert (middle.x(), middle.y()) == pytest.approx((50, 100), abs=2)


def test_an_opened_edit_takes_a_new_mask_and_keeps_its_place(user, photo):
    user.drag((20, 20))
    aside, whole = user.read("selection"), user.read()
    user.click_edit(2, twice=True)
    assert user.read("selection")[100, 150] and not user.read("selection")[20, 20]
    user.drag((150, 130))
    user.key("E")
    user.drag((128, 80), (128, 120))
    np.testing.assert_array_equal(user.read(), whole)
    user.keys("Return", "Return")
    changed = (user.read() != photo).any(axis=2)
    assert changed[125:135, 148:152].mean() > 0.9 and not changed[90:110, 135:143].any()
    assert [row.number for row in user.edit_rows] == [1, 2, 3] and squares(user) == []
    np.testing.assert_array_equal(user.read()[:, 200:], whole[:, 200:])
    np.testing.assert_array_equal(user.read("selection"), aside)


@pytest.mark.parametrize("keys", [["Return"], ["Esc"], ["stroke", "Esc"], ["T", "Esc"]])
def test_an_edit_that_is_closed_unchanged_is_as_it_was(user, keys):
    state = user.session.state
    user.click_edit(1, twice=True)
    for key in keys:
        user.drag((20, 20)) if key == "stroke" else user.key(key)
    now = user.session.state
    assert now.edits == state.edits and now.opened is None and not now.painted("selection")
    assert (now is state) == ("stroke" not in keys)


def test_an_opened_edit_brings_back_its_options_and_follows_them(user, photo):
    user.pick("Method", "harrison")
    user.click_edit(1, twice=True)
    assert user.find("Method").currentData() == "patch"
    mask = core.refine_mask(photo, user.read("selection") > 0)
    user.click("Draft")
    user.until(lambda: len(user.editor.reviewer.review.variations) == 2)
    user.key("Return")
    np.testing.assert_array_equal(user.read()[mask], core.heal(photo, mask, quality="draft")[mask])
    assert user.session.state.edits[0].recipe.options == {"common": {"quality": "draft"}}


def test_an_earlier_edit_is_tried_again_in_its_place(user):
    whole = user.read()
    user.click_edit(1)
    user.click("Try the edit again")
    changed = np.flatnonzero((user.read() != whole).any(axis=(0, 2)))
    assert 30 < changed.min() < changed.max() < 70 and len(user.edit_rows) == 3
    user.key("Left")
    np.testing.assert_array_equal(user.read(), whole)


@pytest.mark.parametrize("how", ["its mark", "the button"])
def test_an_edit_that_copied_from_a_changed_area_is_marked_and_made_again(user, how):
    user.key("C")
    user.drag((50, 100), keys=ALT)
    user.drag((50, 160))
    user.drag((50, 190), keys=ALT)
    user.drag((280, 20))
    clone = user.read()[150:170]
    user.click_edit(1, "eye")
    np.testing.assert_array_equal(user.read()[150:170], clone)
    assert 4 in marked(user) and 5 not in marked(user)
    user.click_edit(1, "eye")
    assert marked(user) == []
    user.click_edit(1, "eye")
    user.click_edit(4, "mark") if how == "its mark" else user.click("Make again")
    assert tuple(user.read()[160, 50]) == (230, 20, 20) and 4 not in marked(user)
    assert how == "its mark" or marked(user) == []


def test_edits_keep_their_places_through_an_uncrop(user, photo):
    user.will_answer("Uncrop")
    user.command("uncrop")
    user.key("J")
    user.drag((40, 40))
    spot = user.read()[30:50, 30:50]
    user.click_edit(2, "eye")
    np.testing.assert_array_equal(user.read()[100:120, 155:175], photo[90:110, 140:160])
    user.click_edit(1, twice=True)
    assert user.read("selection")[110, 65]
    user.keys("T", "Return")
    user.click_edit(4, "eye")
    assert user.read().shape == photo.shape and squares(user) == [150]
    np.testing.assert_array_equal(user.read()[20:40, 15:35], spot)


def test_what_was_made_at_another_size_waits_for_that_size(user, photo):
    user.click("Draft")
    user.will_answer("Enlarge", Factor=1.2)
    user.command("enlarge")
    user.key("J")
    user.drag((40, 40))
    large = user.read()
    user.click_edit(1, twice=True)
    assert "another size" in user.notes[-1]
    user.click_edit(4, "eye")
    assert user.read().shape == photo.shape and [row.shown for row in user.edit_rows[2:]] == [
        True,
        False,
        False,
    ]
    user.click_edit(4, "eye")
    np.testing.assert_array_equal(user.read(), large)
    user.click_edit(2, "eye")
    assert 4 in marked(user)
    user.click_edit(4, "mark")
    assert user.read()[120, 180, 0] > 150 and user.edit_rows[4].shown


def test_a_whole_picture_edit_opens_in_its_dialog(user):
    user.will_answer("Uncrop")
    user.command("uncrop")
    user.will_answer("Uncrop", **{"Larger by (%)": 20})
    user.click_edit(4, twice=True)
    user.activate()
    assert user.read().shape[:2] == (240, 360) and len(user.edit_rows) == 4


def test_a_project_holds_the_list(user, new_user, photo, tmp_path):
    user.key("Alt+2")
    user.editor.storage.set_sample("fill_sample", lambda _: Picture(photo[:30, :30, ::-1].copy()))
    user.drag((30, 160))
    user.keys("Return", "Return")
    user.editor.storage.set_sample("fill_sample", lambda _: Picture(photo[90:110, 40:60]))
    user.click_edit(2, "eye")
    user.click_edit(3, twice=True)
    user.drag((250, 130))
    user.will_choose(tmp_path / "work.ora")
    user.key("Ctrl+S")
    later = new_user()
    later.key("Ctrl+O")
    assert [row[:6] for row in later.edit_rows] == [row[:6] for row in user.edit_rows]
    for each in (user, later):
        each.activate()
        each.keys("Return", "Return")
        each.click_edit(2, "eye")
        each.click_edit(4)
        each.click("Try the edit again")
    np.testing.assert_array_equal(later.read(), user.read())
    assert squares(later) == [] and later.read()[160, 30, 0] < 100


def test_each_variation_has_a_thumbnail_and_brings_back_its_options(user):
    user.drag((30, 30))
    user.key("Return")
    first = user.read()
    user.pick("Method", "harrison")
    user.until(lambda: len(user.editor.reviewer.review.variations) == 2)
    user.wait()
    strip = user.find("Variations")
    assert [strip.item(n).text() for n in range(2)] == ["Patch", "Harrison"]
    assert all(
        strip.item(n).icon().pixmap(40).toImage().pixelColor(9, 9).green() > 120 for n in range(2)
    )
    user.press_on(strip.viewport(), strip.visualItemRect(strip.item(0)).center())
    np.testing.assert_array_equal(user.read(), first)
    assert user.find("Method").currentData() == "patch"
    user.key("Right")
    assert user.find("Method").currentData() == "harrison"


def test_a_variation_that_is_cancelled_leaves_the_options_of_the_one_shown(user, gate):
    gate.set()
    user.drag((30, 30))
    user.key("Return")
    gate.clear()
    user.pick("Method", "harrison")
    user.until(lambda: user.session.scheduler.job)
    user.key("Esc")
    assert user.editor.reviewer.review and user.find("Method").currentData() == "patch"


def test_one_click_compares_the_methods_and_another_takes_one(user):
    user.session.choose("brush", "size", 12)
    user.drag((30, 30))
    before, mask = user.read(), user.read("selection") > 0
    user.key("Return")
    shown = user.read()
    user.click("Compare")
    cards = user.window.comparison.cards
    assert all(card.isVisible() and card.image for card in cards) and not user.canvas.isVisible()
    assert len(user.editor.reviewer.review.variations) == 3
    user.key("Esc")
    np.testing.assert_array_equal(user.read(), shown)
    user.click("Compare")
    user.click("Use Wei–Levoy")
    np.testing.assert_array_equal(user.read(), core.heal(before, mask, method="wei-levoy"))
    assert user.canvas.isVisible() and user.find("Method").currentData() == "wei-levoy"


def test_spots_that_other_work_interrupts_still_heal(user, pace):
    user.key("J")
    pace.hold()
    for x in (30, 90):
        user.drag((x, 30), wait=False)
    user.key("B", wait=False)
    user.drag((200, 160), wait=False)
    user.key("Return", wait=False)
    pace.release()
    assert [row.title for row in user.edit_rows[3:]] == ["Spot heal", "Spot heal", "Remove"]
