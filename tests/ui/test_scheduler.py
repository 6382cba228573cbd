"""Jobs run beside the window, and never land on a document that has moved on."""

import threading

import numpy as np
import pytest

from texweave import core
from texweave.core import heal
from texweave.ui.model.jobs.worker import Task


@pytest.fixture
def busy(user, photo, gate):
    """A user whose removal is under way, and has sent a preview."""
    user.open(photo, brush=40)
    user.drag((150, 100))
    user.key("Return", wait=False)
    user.until(lambda: user.session.scheduler.preview)
    return user


def finish_threads(user):
    for thread in threading.enumerate():
        if thread.name == "texweave-job":
            thread.join()
    user.wait()


def test_a_preview_shows_without_touching_the_document(busy, photo, gate):
    np.testing.assert_array_equal(busy.sees(20, 20), (7, 7, 7))
    np.testing.assert_array_equal(busy.read(), photo)
    gate.set()
    busy.wait()
    np.testing.assert_array_equal(busy.sees(20, 20), photo[20, 20])


@pytest.mark.parametrize("interruption", ["Esc", "Cancel", "Ctrl+Z", "stroke", "Alt+2"])
def test_an_interrupted_job_never_lands(busy, photo, interruption):
    if interruption == "stroke":
        busy.drag((20, 20))
    elif interruption == "Cancel":
        busy.until(lambda: busy.window.status._progress.isVisible())
        busy.click("Cancel")
    else:
        busy.key(interruption)
    finish_threads(busy)
    np.testing.assert_array_equal(busy.read(), photo)
    assert "Remove" not in busy.steps and not busy.errors and busy.session.scheduler.preview is None


def test_a_newer_job_supersedes_the_older(busy, photo, gate):
    busy.session.choose("common", "seed", 5)
    busy.key("Return", wait=False)
    gate.set()
    finish_threads(busy)
    assert busy.steps == ["Brush", "Remove"]
    assert [variation.seed for variation in busy.editor.reviewer.review.variations] == [5]


def test_an_option_changed_during_a_job_restarts_it(busy, photo, gate):
    first = busy.session.scheduler.job
    busy.session.choose("common", "quality", "draft")
    busy.until(lambda: busy.session.scheduler.job is not first)
    gate.set()
    finish_threads(busy)
    expected = heal(photo, busy.read("selection"), quality="draft")
    np.testing.assert_array_equal(busy.read(), expected)


def test_undo_during_a_spot_heal_takes_back_only_that_spot(user, photo, gate):
    user.open(photo)
    user.drag((20, 20))
    user.key("J")
    user.drag((150, 100), wait=False)
    user.until(lambda: user.session.scheduler.preview)
    user.key("Ctrl+Z")
    finish_threads(user)
    assert user.steps == ["Brush"] and user.editor.toolbox.kit.spots.marks is None
    np.testing.assert_array_equal(user.read(), photo)


def test_closing_during_a_job_leaves_no_thread(busy):
    busy.will_answer("Discard")
    busy.window.close()
    busy.until(lambda: not busy.window.isVisible())
    assert not busy.session.scheduler.job
    assert not [thread for thread in threading.enumerate() if thread.name == "texweave-job"]


def test_commands_wait_for_the_edits_before_them(user, photo):
    user.open(photo)
    user.key("R")
    user.drag((135, 85), (150, 115), wait=False)
    user.drag((150, 85), (165, 115), wait=False)
    user.key("Return")
    assert user.steps == ["Rectangle", "Rectangle", "Remove"]
    assert user.read()[..., 0].max() < 100


@pytest.mark.parametrize(
    ("error", "words"),
    [(None, "covers the whole image"), (MemoryError(), "memory"), (KeyError("x"), "fault")],
)
def test_an_error_is_a_message_and_changes_nothing(user, photo, monkeypatch, error, words):
    def fail(*_, **__):
        raise error

    if error is not None:
        monkeypatch.setattr(core, "heal", fail)
    user.open(photo)
    user.key("Ctrl+A")
    state = user.session.state
    user.key("Return")
    assert user.window.banner.isVisible() and words in user.window.banner.message.text()
    assert user.session.state is state


@pytest.mark.parametrize("text", ["Saved a.ora.", "A message that needs several lines. " * 6])
def test_the_very_first_message_can_be_read(user, photo, text):
    user.open(photo)
    user.session.failed.emit(text)
    user.wait()
    message = user.window.banner.message
    assert message.visibleRegion().boundingRect().height() >= message.heightForWidth(
        message.width()
    )
    assert user.window.banner.height() < 140


def test_saves_run_in_order_and_esc_does_not_stop_one(user):
    scheduler, go_on, order = user.session.scheduler, threading.Event(), []
    scheduler.start_save("First", lambda: order.append(go_on.wait(30) and "first"), bool)
    scheduler.start_save("Second", lambda: order.append("second"), bool)
    assert scheduler.wait_for_saves(lambda: order.append("close"))
    assert not scheduler.cancel()
    go_on.set()
    user.wait()
    assert order == ["first", "second", "close"]


def test_a_failed_save_calls_off_what_waited_for_it(user):
    def write():
        raise OSError("the disk is full")

    scheduler, closed = user.session.scheduler, []
    scheduler.start_save("Saving", write, bool)
    scheduler.wait_for_saves(lambda: closed.append(True))
    user.wait()
    assert user.errors == ["The disk is full"] and not closed


def test_what_a_waiting_action_asks_for_goes_before_the_rest(user):
    scheduler, order = user.session.scheduler, []

    def edit_then_look():
        scheduler.change("Second", lambda state: order.append("change") or state)
        scheduler.in_turn(lambda: order.append("look"))

    scheduler.change("First", lambda state: state)
    scheduler.in_turn(edit_then_look)
    scheduler.in_turn(lambda: order.append("later"))
    assert not order
    user.wait()
    assert order == ["change", "look", "later"]


def test_a_value_is_derived_again_only_from_other_inputs(user):
    found = []
    for value in (1, 1, 2):
        user.session.scheduler.derive("owner", value, Task("", lambda _, v=value: v, found.append))
        user.wait()
    assert found == [1, 2]
