"""Remove and Spot heal take in what a stroke missed of its object."""

import numpy as np
import pytest

from texweave import core


@pytest.fixture
def user(user, photo):
    user.open(photo, brush=26)
    return user


def miss_the_right_side(user):
    """Paint the red square as far as x=157, of its 160."""
    user.drag((144, 85), (144, 115))


def red_pixels(user):
    return np.count_nonzero(user.read()[..., 0] > 150)


def test_remove_refines_and_shows_what_it_adds_unless_that_is_switched_off(user, photo):
    miss_the_right_side(user)
    mask = user.read("selection") > 0
    red, green, blue = user.sees(158, 100)
    assert not mask[100, 158] and red > green > photo[100, 158, 1] + 50 > blue  # It is amber.
    user.key("Return")
    np.testing.assert_array_equal(user.read(), core.heal(photo, core.refine_mask(photo, mask)))
    assert not red_pixels(user)
    user.click("Refine the selection")
    user.until(lambda: len(user.editor.reviewer.review.variations) == 2)
    np.testing.assert_array_equal(user.read(), core.heal(photo, mask))
    assert user.editor.additions.to_selection is None


def test_spot_heal_refines_and_shows_what_it_added(user):
    shown = []
    user.session.changed.connect(lambda: shown.extend(user.canvas.content.overlays))
    user.key("J")
    miss_the_right_side(user)
    assert not red_pixels(user)
    assert any(each.name == "added" and each.raster.value_at((100, 158)) for each in shown)
    user.key("Ctrl+Z")
    user.click("Refine the selection")
    miss_the_right_side(user)
    assert red_pixels(user) >= 60


def test_select_refine_is_one_step(user, photo):
    miss_the_right_side(user)
    painted = user.read("selection")
    user.command("refine")
    np.testing.assert_array_equal(user.read("selection") > 0, core.refine_mask(photo, painted))
    assert user.read("selection")[90:110, 140:160].all() and user.steps == ["Brush", "Refine"]
    user.key("Ctrl+Z")
    np.testing.assert_array_equal(user.read("selection"), painted)


@pytest.mark.parametrize("key", "ER")
def test_what_is_rubbed_out_is_not_added_again(user, photo, key):
    miss_the_right_side(user)
    user.key(key)
    if key == "R":
        user.click("Subtract")
    user.drag((170, 80), (170, 120)) if key == "E" else user.drag((157, 80), (180, 120))
    user.key("Return")
    np.testing.assert_array_equal(user.read()[90:110, 157:], photo[90:110, 157:])
    user.key("Return")
    assert not user.read("spared").any()


def test_a_crop_of_a_large_photo_is_refined_like_the_whole(user, photo):
    large = np.pad(photo, ((300, 300), (300, 300), (0, 0)), "edge")
    user.open(large, "large.png", brush=26)
    user.drag((444, 385), (444, 415))
    painted = user.read("selection")
    user.command("refine")
    np.testing.assert_array_equal(user.read("selection") > 0, core.refine_mask(large, painted))


def test_what_was_shown_in_amber_moves_with_its_thing(user):
    miss_the_right_side(user)
    user.key("Shift+M")
    user.drag((144.5, 100.5), (44.5, 100.5))
    assert np.count_nonzero(user.read()[90:110, 40:60, 0] > 150) == red_pixels(user) == 400
