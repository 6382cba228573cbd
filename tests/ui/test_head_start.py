"""Work that begins before Enter, before Try again, and before the next photo is asked for."""

import os
import threading
from types import SimpleNamespace

import numpy as np
import pytest
from PyQt6.QtTest import QTest

from texweave import core, files
from texweave.core.errors import Cancelled
from texweave.ui.canvas import renderer
from texweave.ui.model.jobs import head_start
from texweave.ui.model.storage import photos

pytestmark = pytest.mark.usefixtures("eager")
OVER_THE_SQUARE = (140, 100), (160, 100)


@pytest.fixture
def heals(monkeypatch):
    """Lists the calls of `core.heal`. They wait while `going` is clear, and raise any `fault`."""
    heals, heal = SimpleNamespace(calls=[], going=threading.Event(), fault=None), core.heal
    heals.going.set()

    def watched(image, mask, **keywords):
        heals.calls.append(call := SimpleNamespace(seed=keywords.get("seed", 0), stopped=False))
        keywords["preview"](0, 0, np.full_like(image, 7))
        keywords["progress"](0.25)
        while not heals.going.wait(0.002):
            if keywords["cancel"].is_set():
                call.stopped = True
                raise Cancelled
        if heals.fault:
            raise heals.fault
        return heal(image, mask, **keywords)

    monkeypatch.setattr(core, "heal", watched)
    return heals


def seeds(heals):
    return [call.seed for call in heals.calls]


@pytest.fixture
def held(user, photo, heals):
    """A user whose stroke is being healed unasked."""
    user.open(photo, brush=40)
    heals.going.clear()
    user.drag(*OVER_THE_SQUARE, wait=False)
    user.until(lambda: heals.calls)
    return user


@pytest.mark.parametrize("key", ["Return", "Del"])
def test_results_are_made_ahead_once_and_are_the_same(new_user, photo, heals, monkeypatch, key):
    def results(user):
        user.open(photo, brush=40)
        user.drag(*OVER_THE_SQUARE)
        for keys in ("]", key, "T", "T"):  # The brush's size is nothing to the result.
            yield seeds(heals), user.read(), user.steps
            user.key(keys)

    made, pictures, steps = zip(*results(new_user()), strict=True)
    assert made == ([0], [0], [0, 1], [0, 1, 2])
    monkeypatch.setattr(head_start, "REST_MS", 10**8)
    _, plain_pictures, plain_steps = zip(*results(new_user()), strict=True)
    np.testing.assert_array_equal(pictures, plain_pictures)
    assert steps == plain_steps and (pictures[2] != pictures[3]).any()


def test_nothing_shows_until_enter_takes_over_what_is_running(held, heals):
    scheduler = held.session.scheduler
    assert scheduler.idle and not (scheduler.foreground or scheduler.preview)
    held.key("Return", wait=False)
    held.until(lambda: scheduler.preview and scheduler.job.fraction == 0.25)
    heals.going.set()
    held.wait()
    assert seeds(heals) == [0, 1] and held.read()[100, 150, 0] < 100


def test_completing_a_stroke_lets_it_go_first(color_model, held, heals):
    QTest.qWait(600)
    assert not color_model.encodings
    heals.going.set()
    held.until(lambda: color_model.encodings)


def test_a_press_stops_it_and_the_next_stroke_counts(held, heals):
    held.mouse("ButtonPress", (40, 40))
    held.until(lambda: heals.calls[0].stopped)
    held.mouse("Move", (60, 40))
    held.wait()
    assert len(heals.calls) == 1
    heals.going.set()
    held.mouse("ButtonRelease", (60, 40))
    held.wait()
    held.key("Return")
    assert seeds(heals) == [0, 0, 1] and held.session.state.edits[0].pixels.bounds.top < 40


def test_what_esc_stopped_does_not_begin_again_by_itself(held, heals):
    held.key("Return", wait=False)
    held.key("Esc")
    assert [call.stopped for call in heals.calls] == [True]
    heals.going.set()
    held.key("Return")
    assert held.edit_rows


def test_closing_stops_it(held, heals):
    held.editor.close()
    assert heals.calls[0].stopped


def test_a_fault_is_told_only_to_a_user_who_waits_for_the_result(held, heals):
    heals.fault = MemoryError()
    held.key("Return", wait=False)
    heals.going.set()
    held.wait()
    assert len(held.errors) == 1 and len(heals.calls) == 1
    held.drag((40, 40))
    assert len(held.errors) == 1 and len(heals.calls) == 2
    heals.fault = None
    held.key("Return")
    assert len(held.errors) == 1 and held.edit_rows


def test_other_options_and_undo_get_their_own_result(user, photo):
    user.open(photo, brush=40)
    user.session.choose("refine", "refine", False)
    user.drag(*OVER_THE_SQUARE)
    mask = user.read("selection") / np.float32(255)
    user.drag((40, 40))
    user.key("Ctrl+Z", wait=False)
    user.session.choose("common", "seed", 5)
    user.key("Return")
    np.testing.assert_array_equal(user.read(), core.heal(photo, mask, seed=5))


def test_its_notes_come_with_the_result(user, photo, coast):
    user.open(photo, brush=40)
    user.editor.storage.set_sample("reference", lambda _: files.Picture(coast))
    user.drag(*OVER_THE_SQUARE)
    assert not user.notes
    user.key("Return")
    assert len(user.notes) == 1 and "second photo was ignored" in user.notes[0]


def test_dust_is_healed_ahead_and_a_spot_shows_its_addition_once(user, photo, heals):
    user.open(photo, brush=40)
    user.key("F")
    user.drag((150, 100), (170, 100))
    assert seeds(heals) == [0]
    user.keys("Return", "Return")
    assert seeds(heals) == [0, 1] and user.read()[100, 150, 0] < 100
    flashes = []
    user.editor.additions.found_for_spot.connect(flashes.append)
    user.key("J")
    user.drag((40, 40))
    assert seeds(heals)[2:] == [0, 1] and len(flashes) == 1


def test_a_very_large_picture_waits_to_be_asked(user, photo, heals, monkeypatch):
    monkeypatch.setattr(head_start, "MOST_PIXELS", photo[..., 0].size - 1)
    user.open(photo)
    user.drag(*OVER_THE_SQUARE)
    assert not heals.calls


@pytest.fixture
def reads(user, photo, tmp_path, monkeypatch):
    """Opens the first of four photos, and lists the names of those that are read."""
    paths = [user.file(photo + np.uint8(n * 5), f"{name}.png") for n, name in enumerate("abcd")]
    names, read = [], photos.read_file
    monkeypatch.setattr(photos, "read_file", lambda path: names.append(path.stem) or read(path))
    user.will_choose(*paths)
    user.key("Ctrl+O")
    return names


def test_the_next_photo_is_read_and_converted_ahead(user, photo, reads, monkeypatch):
    assert reads == ["a", "b"]
    converted, to_display = [], renderer.to_display
    user.sees(0, 0)
    user.until(lambda: user.canvas.renderer._mipmaps["upcoming"][1]._whole._pending.done())
    monkeypatch.setattr(
        renderer, "to_display", lambda t, f: converted.append(f) or to_display(t, f)
    )
    user.key("PgDown")
    assert reads == ["a", "b", "c"] and user.sees(150, 100).tolist() == [235, 25, 25]
    assert user.session.state.formats["picture"] not in converted


def test_going_back_reads_the_photo_before(user, reads):
    user.editor.folder.go_to(user.editor.folder.photos[3])
    user.wait()
    user.key("PgUp")
    assert reads == ["a", "b", "d", "c", "b"]


def test_a_photo_that_changes_after_it_was_read_ahead_is_read_again(user, coast, reads):
    os.utime(user.file(coast, "b.png"), (1, 1))
    user.key("PgDown")
    np.testing.assert_array_equal(user.read(), coast)
    assert user.sees(80, 10)[2] > 150


def test_a_photo_that_could_not_be_read_ahead_is_tried_again(user, photo, reads, tmp_path):
    (tmp_path / "c.png").write_text("half copied")
    user.key("PgDown")
    assert not user.errors and not user.editor.folder.photos[2].problem
    user.file(photo, "c.png")
    user.key("PgDown")
    assert user.session.document.path.name == "c.png"
