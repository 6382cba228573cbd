"""The Move tool and the Crop tool."""

import numpy as np
import pytest

from texweave import core, files
from texweave.files import Picture

PLACED = (
    b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/'
    b'22-rdf-syntax-ns#"><rdf:Description xmlns:GPano="http://ns.google.com/photos/1.0/panorama/" '
    b'GPano:ProjectionType="cylindrical"/></rdf:RDF></x:xmpmeta>'
)


@pytest.fixture
def user(user, photo):
    photo[90:110, 140:145] = 250  # The square's left side is white.
    user.open(Picture(photo, xmp=PLACED), brush=36)
    user.session.choose("common", "quality", "draft")
    user.editor._following.stop()
    return user


def squares(user):
    """The bounds of all that is red or white, as left, top, right and bottom."""
    rows, cols = np.nonzero(user.read()[..., 0] > 160)
    return (cols.min(), rows.min(), cols.max() + 1, rows.max() + 1) if len(rows) else None


def titles(user):
    return [row.title for row in user.edit_rows]


@pytest.fixture
def mover(user):
    user.key("Shift+M")
    user.drag((132, 82), (168, 82), (168, 118), (132, 118))  # Away from a selection, it draws one.
    return user


def test_a_thing_follows_the_drag_and_arrives_as_the_library_moves_it(mover, photo):
    mask = mover.read("selection") > 0
    mover.mouse("ButtonPress", (150.5, 100.5))
    mover.mouse("Move", (230.5, 60.5))
    assert mover.sees(232, 60).tolist() == [230, 20, 20] and not mover.edit_rows
    mover.mouse("ButtonRelease", (230.5, 60.5))
    assert mover.sees(232, 60).tolist() == [230, 20, 20]  # It stays there while the job runs.
    mover.wait()
    np.testing.assert_array_equal(
        mover.read(), core.move(photo, mask, (80, -40), quality="draft", seed=1)
    )
    mover.drag((230.5, 60.5), (295.5, 60.5))
    assert squares(mover) == (285, 50, 300, 70) and titles(mover) == ["Move"]


def test_a_thing_can_be_taken_up_again_before_it_has_landed(mover, pace):
    pace.hold()
    mover.drag((150.5, 100.5), (60.5, 100.5), wait=False)
    mover.drag((60.5, 100.5), wait=False)
    mover.mouse("ButtonPress", (60.5, 100.5))
    pace.release()
    assert squares(mover) == (50, 90, 70, 110)
    mover.mouse("ButtonRelease", (60.5, 50.5))
    mover.wait()
    assert squares(mover) == (50, 40, 70, 60) and titles(mover) == ["Move"]


def test_a_move_is_scaled_flipped_and_adjusted_later(mover, tmp_path):
    mover.drag((150.5, 100.5), (60.5, 100.5))
    mover.type("Size", "2")
    mover.pick("Flip", "across")
    mover.until(lambda: mover.read()[100, 76, 1] > 200)
    np.testing.assert_allclose(squares(mover), (40, 80, 80, 120), atol=2)
    mover.keys("Return", "B")
    assert mover.session.choices["move", "flip"] == "none"
    mover.will_choose(tmp_path / "work.ora")
    mover.keys("Ctrl+S", "Ctrl+O")
    mover.click_edit(1, twice=True)
    mover.mouse("ButtonPress", (60.5, 100.5))
    mover.mouse("Move", (60.5, 50.5))
    assert mover.sees(76, 50).min() > 240 and mover.sees(60, 110)[0] < 100
    mover.mouse("ButtonRelease", (60.5, 50.5))
    mover.wait()
    mover.click("Duplicate")
    mover.until(lambda: mover.read()[100, 150, 0] > 200)
    mover.key("Return")
    np.testing.assert_allclose(squares(mover), (40, 30, 160, 110), atol=2)
    assert titles(mover) == ["Move"] and not mover.read("selection").any()


@pytest.fixture
def cropper(user):
    """The square has been removed."""
    user.drag((150, 100))
    user.keys("Return", "Shift+C")
    return user


def restore_the_square(user, point):
    user.session.choose("retouch", "hardness", 100)
    user.key("U")
    user.drag(point)


def test_one_side_goes_in_and_another_out_and_what_was_cut_off_comes_back(cropper, photo):
    before = cropper.read()
    cropper.drag((0, 100), (40, 100))
    cropper.drag((300, 200), (330, 199))  # The bottom stays on the picture's edge.
    assert cropper.sees(20, 30).sum() < 0.6 * before[30, 20].sum()
    cropper.keys("Return", "Return")
    wider = core.uncrop(before[:, 40:], margins=(0, 30, 0, 0), quality="draft")
    np.testing.assert_array_equal(cropper.read(), wider)
    restore_the_square(cropper, (110, 100))
    assert squares(cropper) == (100, 90, 120, 110)
    cropper.key("Shift+C")
    cropper.drag((290, 100), (260, 100))
    cropper.keys("Return", "Return")
    cropper.drag((0, 100), (-40, 100))
    cropper.key("Return")
    np.testing.assert_array_equal(cropper.read()[:, :40], photo[:, :40])
    assert cropper.read().shape == photo.shape and squares(cropper) == (140, 90, 160, 110)


@pytest.mark.parametrize(("inward", "size"), [(False, (200, 356)), (True, (169, 300))])
def test_a_shape_is_reached_by_extending_or_by_cropping(cropper, inward, size):
    cropper.session.choose("straighten", "crop", inward)
    cropper.pick("Shape", "16:9")
    cropper.drag(
        (150, 100), (150, 115) if inward else (177, 100)
    )  # All of the change goes to one side.
    before = cropper.read()
    cropper.key("Return")
    assert cropper.read().shape[:2] == size
    np.testing.assert_array_equal(cropper.read()[:, :300], before[31 * inward :])


def test_a_handle_keeps_the_shape_and_escape_puts_the_box_back(cropper):
    cropping = cropper.editor.toolbox.kit.cropping
    cropper.pick("Shape", "1:1")
    cropper.drag((300, 250), (200, 120))
    assert cropping.box == (-50, 0, 150, 200)
    cropper.keys("Return", "Esc")
    assert cropping.box == (-50, 0, 150, 200) and titles(cropper) == ["Remove"]
    cropper.keys("Esc", "Return")
    assert cropping.box == (0, 0, 200, 300) and "as it was" in cropper.notes[-1]


@pytest.mark.parametrize("crops", [False, True])
def test_the_horizon_is_levelled_and_restore_still_works(cropper, photo, tmp_path, crops):
    before = cropper.read()
    cropper.session.choose("straighten", "crop", crops)
    cropper.drag((50, 90), (250, 90 + 200 * np.tan(np.radians(5))))
    cropper.keys("Return", "Return")
    level = core.straighten(before, 5, crop=crops, quality="draft")
    np.testing.assert_array_equal(cropper.read(), level)
    assert titles(cropper) == ["Remove", "Straighten"] and cropper.find("Angle").value() == 0
    cropper.will_choose(tmp_path / "work.ora")
    cropper.keys("Ctrl+S", "Ctrl+O")
    restore_the_square(cropper, (x := level.shape[1] // 2, y := level.shape[0] // 2))
    middle = np.s_[y - 12 : y + 12, x - 12 : x + 12]
    whole = core.straighten(photo, 5, crop=crops, quality="draft")
    np.testing.assert_array_equal(cropper.read()[middle], whole[middle])
    cropper.drag((2, 2))  # The original has nothing for a filled corner.
    np.testing.assert_array_equal(cropper.read()[:5, :5], level[:5, :5])
    cropper.will_choose(tmp_path / "level.png")
    cropper.key("Ctrl+E")
    assert b"cylindrical" not in (files.read_image(tmp_path / "level.png").xmp or b"")


def test_an_angle_and_an_edit_beneath_it_can_be_changed_later(cropper, photo):
    cropper.type("Angle", "-2")
    cropper.keys("Return", "Return")
    cropper.will_answer("Straighten", Angle=4)
    cropper.click_edit(2, twice=True)
    cropper.click_edit(1, "eye")
    cropper.click_edit(2, "mark")
    np.testing.assert_array_equal(cropper.read(), core.straighten(photo, 4, quality="draft"))
    assert cropper.editor.toolbox.kit.cropping.framing(None).angle == 0


def test_a_box_that_is_still_shown_is_in_the_export(new_user, coast, tmp_path):
    user = new_user()
    user.drop(user.file(coast, "a.png"), user.file(coast, "b.png"))
    user.drag((10, 20))  # What is selected is removed first.
    user.key("Shift+C")
    user.drag((0, 60), (60, 60))
    user.will_choose(tmp_path)
    user.key("N")
    np.testing.assert_array_equal(files.read_image(tmp_path / "a-edited.png").pixels, coast[:, 60:])


def test_gimps_picture_can_be_levelled_but_keeps_its_size(new_guest, coast):
    guest = new_guest(coast)
    guest.key("Shift+C")
    guest.drag((0, 60), (30, 60))
    guest.key("Return")
    assert "cannot change its size" in guest.errors[0]
    guest.key("Esc")
    guest.type("Angle", "2")
    guest.key("Return")
    assert titles(guest) == ["Straighten"]
