"""Whatever the user does takes effect, or they are told why not."""

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QApplication

from texweave import files
from texweave.files import Picture


@pytest.fixture
def user(user, photo):
    """The red square is painted over."""
    user.open(photo, brush=40)
    user.drag((150, 100))
    return user


@pytest.fixture
def guest(new_guest, photo):
    """GIMP's window, with the red square painted over."""
    guest = new_guest(photo)
    guest.session.choose("brush", "size", 40)
    guest.drag((150, 100))
    return guest


def is_removed(pixels):
    return pixels[..., 0].max() < 100


def banner(user):
    return user.window.banner.message.text() if user.window.banner.isVisible() else ""


def test_a_job_that_ends_under_an_edit_does_not_swallow_it(user, pace):
    user.key("R")
    pace.hold()
    user.key("Return", wait=False)
    user.drag((10, 10), (40, 40), wait=False)
    pace.end("job")
    pace.release()
    assert user.read("selection")[20, 20] and user.read("selection")[100, 150]
    assert "Remove was stopped" in banner(user)


def test_a_job_lands_after_an_edit_that_changed_nothing(user, pace):
    user.key("R")
    pace.hold()
    user.key("Return", wait=False)
    user.drag((148, 98), (152, 102), wait=False)
    pace.end("job")
    assert not is_removed(user.read())
    pace.release()
    assert is_removed(user.read()) and not user.notes


def test_a_lasso_that_a_result_lands_under_starts_the_next_selection(user, pace):
    user.key("L")
    pace.hold()
    user.key("Return", wait=False)
    user.mouse("ButtonPress", (10, 10))
    user.mouse("Move", (60, 10))
    pace.end("job")
    user.mouse("ButtonRelease", (10, 60))
    pace.release()
    assert is_removed(user.read())
    assert (user.read("selection")[20, 20], user.read("selection")[100, 150]) == (255, 0)


@pytest.mark.parametrize("key", ["Ctrl+S", "Ctrl+E"])
@pytest.mark.parametrize("mishap", ["Esc", "failure"])
def test_a_waiting_save_outlives_esc_and_a_failure(user, pace, tmp_path, key, mishap):
    pace.hold()
    if mishap == "Esc":
        user.key("Ctrl+I", wait=False)
    else:
        user.will_choose(tmp_path / "missing.png")
        user.window.files.import_layer("selection")
    user.will_choose(path := tmp_path / ("kept.ora" if key == "Ctrl+S" else "kept.png"))
    user.key(key, wait=False)
    if mishap == "Esc":
        user.key("Esc", wait=False)
    pace.release()
    assert path.exists() and user.steps == ["Brush"]
    assert ("Invert was cancelled" if mishap == "Esc" else "missing.png") in banner(user)


def test_esc_stops_the_job_that_the_queue_was_going_to_start(user, pace):
    pace.hold()
    for key in ("Ctrl+I", "Return", "Esc"):
        user.key(key, wait=False)
    pace.release()
    assert user.steps == ["Brush"] and "Remove was stopped" in banner(user)


@pytest.mark.parametrize("stopped", [False, True])
def test_an_export_waits_for_the_job_or_is_called_off(user, pace, tmp_path, stopped):
    pace.hold()
    user.will_choose(path := tmp_path / "out.png")
    for key in ("Return", "Ctrl+E", *["Esc"] * stopped):
        user.key(key, wait=False)
    pace.release()
    if stopped:
        assert not path.exists() and "Export was called off" in banner(user)
    else:
        assert is_removed(files.read_image(path).pixels)


def test_a_key_that_is_greyed_out_takes_its_turn_or_says_why_not(user, pace):
    user.key("Ctrl+Z")
    pace.hold()
    user.key("Ctrl+A", wait=False)
    user.key("Ctrl+Z", wait=False)
    pace.release()
    assert not user.steps and not user.notes
    user.key("T")
    assert "“Try again” cannot be used" in banner(user)


def test_a_stroke_goes_on_the_layer_that_was_chosen_before_it(user, pace):
    pace.hold()
    user.key("Ctrl+D", wait=False)
    user.editor.toolbox.set_layer("labels")
    user.drag((20, 20), wait=False)
    pace.release()
    assert user.read("labels")[20, 20] and not user.read("selection").any()


def test_what_waits_for_open_meets_the_new_picture(user, pace, photo):
    old = user.session.document.history
    user.will_choose(user.file(photo[:50, :60], "small.png"))
    pace.hold()
    user.key("Return", wait=False)
    user.will_answer("Discard")
    user.key("Ctrl+O", wait=False)
    user.activate(wait=False)
    user.drag((20, 20), wait=False)
    user.key("Ctrl+A", wait=False)
    pace.end("change")
    pace.release()
    assert user.steps == ["Select all"] and user.read("selection").shape == (50, 60)
    assert len(old.done) == 1 and any("stroke was left out" in note for note in user.notes)


def test_closing_asks_about_an_edit_that_is_still_on_the_worker(user, pace):
    user.key("Ctrl+Z")
    pace.hold()
    user.key("Ctrl+A", wait=False)
    user.window.close()
    pace.end("change", first=lambda: user.will_answer("Cancel"))
    pace.release()
    assert user.window.isVisible() and user.steps == ["Select all"]


@pytest.mark.parametrize("how", ["stroke", "Ctrl+Z", "Alt+2", "spot"])
def test_a_job_that_is_stopped_says_so(user, pace, how):
    pace.hold()
    user.key("Return", wait=False)
    if how in ("stroke", "spot"):
        user.key("J" if how == "spot" else "B", wait=False)
        user.drag((20, 20), wait=False)
    else:
        user.key(how, wait=False)
    pace.release()
    assert "Remove was stopped" in banner(user) and not is_removed(user.read())


def test_esc_in_a_spot_stroke_spares_the_spot_before_it(user, pace):
    user.key("J")
    pace.hold()
    user.drag((150, 100), wait=False)
    user.mouse("ButtonPress", (20, 20))
    user.key("Esc", wait=False)
    pace.release()
    assert is_removed(user.read())


@pytest.mark.parametrize("how", ["eraser", "right button", "rectangle", "shrink"])
def test_taking_from_the_selection_corrects_the_result_under_review(user, photo, how):
    user.key("Return")
    result = user.read()
    if how == "shrink":
        user.will_answer("Shrink", **{"Shrink by (px)": 5})
        user.command("shrink")
    elif how == "rectangle":
        user.key("R")
        user.drag((120, 80), (138, 120), keys=Qt.KeyboardModifier.AltModifier)
    else:
        user.key("E" if how == "eraser" else "B")
        buttons = Qt.MouseButton
        user.drag((118, 100), button=buttons.LeftButton if how == "eraser" else buttons.RightButton)
    np.testing.assert_array_equal(user.read(), photo)
    assert (user.read("selection")[100, 132], user.read("selection")[100, 150]) == (0, 255)
    assert "taken back" in banner(user)
    user.key("Ctrl+Z")
    np.testing.assert_array_equal(user.read(), result)
    assert user.editor.reviewer.review


def test_after_apply_the_next_object_is_painted_on_the_selection(user):
    user.click("Steer the fill")
    user.click("Sampling area")
    user.key("Return")
    user.click("Apply")
    user.drag((40, 40))
    assert user.read("selection")[40, 40] and not user.read("sampling").any()


def test_return_to_gimp_waits_for_the_fill(guest, gate):
    guest.key("Return", wait=False)
    guest.will_answer("Return to GIMP")
    guest.window.close()
    QApplication.processEvents()
    assert guest.window.isVisible() and "will follow" in banner(guest)
    gate.set()
    guest.until(lambda: not guest.window.isVisible())
    assert guest.window.handed_back and is_removed(guest.read())


@pytest.mark.parametrize("answer", ["Cancel", "Return without it", "Export…", "Send it instead"])
def test_return_to_gimp_asks_about_work_in_paint_by_regions(guest, photo, tmp_path, answer):
    guest.key("Alt+3")
    guest.session.choose("common", "quality", "draft")
    guest.editor.storage.set_sample("region_sample", lambda _: Picture(photo[:40, :40]))
    guest.wait()
    guest.type("Width", "300")
    guest.type("Height", "200")
    guest.click("Auto regions")
    made = guest.read("region_result")
    guest.will_choose(path := tmp_path / "regions.png")
    guest.will_answer(answer)
    guest.click("Return to GIMP")
    assert guest.window.handed_back == (answer != "Cancel") != guest.window.isVisible()
    assert path.exists() == (answer == "Export…")
    np.testing.assert_array_equal(guest.read(), made if answer == "Send it instead" else photo)
