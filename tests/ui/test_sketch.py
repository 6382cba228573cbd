"""The Sketch layer, and the Guess switch. Only the last test needs the real model."""

import threading

import numpy as np
import pytest
from PyQt6.QtCore import Qt

from texweave import core, vision
from texweave.files import Picture
from texweave.ui.model.document import sketch
from texweave.ui.model.document.raster import Raster
from texweave.ui.model.document.state import State
from texweave.ui.model.jobs import sketches
from texweave.ui.window.download import DownloadDialog
from texweave.vision import catalog, store

GUESS = "Guess what is behind it"
POST, GROUND = (60, 38), (95, 60)  # Both lie in the hole.


@pytest.fixture
def yard():
    """A stump of dark brown on grainy green, 120×110. It ends below the hole's middle."""
    pixels = np.full((110, 120, 3), (90, 170, 90))
    pixels[68:, 50:70] = 80, 40, 10
    return (pixels + np.random.default_rng(0).integers(-9, 10, (110, 120, 1))).astype(np.uint8)


def select(user, picture, name="photo.png"):
    user.open(picture, name, brush=18)
    user.session.choose("common", "quality", "draft")
    user.session.choose("refine", "refine", False)
    user.editor._following.stop()
    user.key("R")
    user.drag((20, 25), (105, 72))


@pytest.fixture
def user(user, yard):
    select(user, yard)
    return user


def is_wood(user, place):
    return user.read()[place[1] - 2 : place[1] + 2, place[0] - 2 : place[0] + 2, 1].mean() < 90


def variations(user):
    return len(user.editor.reviewer.review.variations)


def test_a_stroke_carries_on_what_it_starts_from_and_a_draft_follows_it(user):
    user.keys("Return", "I")
    assert not is_wood(user, POST)
    user.mouse("ButtonPress", (60, 90))
    user.mouse("Move", (60, 30))
    np.testing.assert_allclose(user.sees(60, 55), (80, 40, 10), atol=5)
    user.mouse("ButtonRelease", (60, 30))
    user.wait()
    assert (
        is_wood(user, POST) and not is_wood(user, GROUND) and user.steps[-2:] == ["Remove", "Brush"]
    )
    user.drag(GROUND, keys=Qt.KeyboardModifier.ShiftModifier)  # The line keeps its colour.
    assert is_wood(user, (90, 55)) and len(user.edit_rows) == 1 and not user.notes
    user.key("Ctrl+Z")
    assert is_wood(user, POST) and not is_wood(user, (90, 55)) and variations(user) == 3
    user.key("Left")
    assert not is_wood(user, POST) and not user.read("sketch").any()
    user.key("Right")
    assert is_wood(user, POST) and user.read("sketch").any() and variations(user) == 3


def test_the_first_stroke_starts_the_removal_but_not_again_once_that_is_discarded(user):
    user.key("I")
    user.drag((60, 90), (60, 30))
    assert is_wood(user, POST)
    user.key("Esc")
    assert not user.edit_rows and user.read("sketch").any()


def test_quick_strokes_lose_nothing_and_escape_stops_their_draft(user, gate):
    user.key("I")
    for x in (56, 64):
        user.drag((x, 90), (x, 30), wait=False)
        user.until(lambda: user.session.scheduler.job)
    user.key("Esc")
    assert not user.edit_rows and not user.notes
    user.drag((60, 90), wait=False)
    user.key("Return", wait=False)  # The draft is the removal that this asks for.
    user.will_choose(user.folder / "out.png")
    user.key("Ctrl+E", wait=False)
    gate.set()
    user.until((user.folder / "out.png").exists)
    user.wait()  # The file is written on a thread, and may be there before the list is redrawn.
    assert is_wood(user, POST) and len(user.edit_rows) == 1 and not user.errors


def test_the_sketch_is_saved_with_its_edit_and_can_be_changed_later(user, tmp_path):
    user.key("I")
    user.drag((60, 90), (60, 30))
    user.key("Return")
    assert not user.read("sketch").any() and user.editor.toolbox.layer == "selection"
    user.will_choose(tmp_path / "work.ora")
    user.keys("Ctrl+S", "Ctrl+O")
    user.click_edit(1, twice=True)
    user.key("T")
    assert is_wood(user, POST) and user.read("sketch")[38, 60]
    user.keys("I", "E")
    user.drag((60, 60), (60, 25))
    user.key("Return")
    assert not is_wood(user, POST) and len(user.edit_rows) == 1 and not user.read("sketch").any()


@pytest.mark.parametrize(
    "made",
    [
        lambda rgb: Picture(rgb[..., 1].astype(np.uint16) * 257),
        lambda rgb: Picture(np.dstack([rgb, rgb[..., 0] * 0 + 255])),
        lambda rgb: Picture(np.dstack([rgb, rgb[..., 1] // 4]), cmyk=True),
        lambda rgb: Picture((rgb / 40).astype(np.float32)),
    ],
    ids=["deep grey", "alpha", "cmyk", "hdr"],
)
def test_a_stroke_and_a_guess_work_at_the_pictures_own_depth(new_user, yard, guesser, made):
    user, picture = new_user(), made(yard)
    select(user, picture, "photo.tif")
    user.key("I")
    user.drag((60, 90), (60, 30))
    user.click("Show it over the result")
    user.click(GUESS)
    wood, grass = picture.pixels[90, 60].astype(float), picture.pixels[90, 10].astype(float)
    for x, y in (POST, GROUND):
        assert np.abs(user.read()[y, x] - wood).sum() < np.abs(grass - wood).sum() / 3
    assert np.abs(user.sees(*GROUND) - user.sees(60, 105)).max() < 25 and not user.errors


def test_a_full_row_of_colours_gives_its_nearest():
    state = State.of(Picture(np.zeros((2, 2), np.uint16)))
    state = state.with_raster("sketch", Raster.full((2, 2)))
    for level in range(300):
        state, value = sketch.with_color(state, np.array(level * 10, np.uint16))
    assert value == 255 and sketch.with_color(state, np.array(41, np.uint16))[1] == 5


@pytest.fixture
def guesser(monkeypatch):
    """It guesses that wood fills the right of the hole, and waits while it is clear."""
    going = threading.Event()
    going.set()
    going.calls = 0

    def guess_sketch(image, mask, *, alpha, cancel):
        going.calls += 1
        while not going.wait(0.002):
            core.job.watch(None, cancel).check()
        color = core.shared.pixels.split_alpha(image, alpha)[0][90, 60]
        guess = np.zeros((110, 120, len(color) + alpha), np.float32) + (0 if alpha else np.nan)
        if mask.sum() > 500:
            guess[25:72, 80:105] = [*color / core.shared.pixels.white(image.dtype), *[1] * alpha]
        return guess

    monkeypatch.setattr(vision, "guess_sketch", guess_sketch)
    monkeypatch.setattr(store, "is_present", lambda model: model is catalog.GUESS)
    monkeypatch.setattr(sketches, "_last", {})
    return going


def test_the_guessed_fill_joins_the_plain_one_and_can_be_painted_over(user, guesser):
    user.click(GUESS)
    user.key("Return")
    assert not is_wood(user, GROUND) and variations(user) == 2 and "joined" in user.notes[-1]
    user.key("Right")
    assert is_wood(user, GROUND) and user.find("Variations").item(1).text() == "Guessed"
    user.key("I")
    user.click("Show it over the result")
    assert np.ptp([user.sees(x, 50) for x in range(85, 95)], axis=0).max() == 0  # It is flat.
    user.drag((112, 60), (85, 60))
    assert not is_wood(user, GROUND) and is_wood(user, (92, 35)) and guesser.calls == 1
    user.key("Return")
    assert user.session.state.edits[0].recipe.options["sketch"] == {"guessed": True}
    user.click_edit(1, twice=True)
    user.key("T")  # An opened edit goes on following its guess.
    assert is_wood(user, (92, 35)) and variations(user) == 2
    user.key("Return")
    user.key("B")
    user.drag((10, 100))
    user.key("Return")  # The next removal is plain, and too small to be guessed.
    assert "sketch" not in user.session.state.edits[1].recipe.options and variations(user) == 1


def test_the_plain_fill_is_applied_without_waiting_for_the_guess(user, guesser):
    guesser.clear()
    user.click(GUESS)
    user.key("Return", wait=False)
    user.until(lambda: guesser.calls and "on its way" in user.window.status.hint.text())
    user.key("Return")
    assert user.editor.reviewer.review is None and not is_wood(user, GROUND) and not user.notes


def test_the_switch_tells_of_the_licence_and_stays_off_without_the_model(user):
    user.click(GUESS)
    assert user.window.findChild(DownloadDialog).isVisible() and not user.find(GUESS).isChecked()
    assert any("forbids commercial use" in line for line in user.labels())


def test_a_guessed_fill_is_the_librarys(user, yard, need_model):
    need_model("guess")
    user.key("Return")
    user.click(GUESS)
    mask = user.read("selection") > 0
    [guess] = sketches._last.values()
    np.testing.assert_array_equal(user.read(), core.heal(yard, mask, sketch=guess, quality="draft"))
    assert guess[..., 3].max() > 0.5 and variations(user) == 2
