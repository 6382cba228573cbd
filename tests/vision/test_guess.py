"""A guessed sketch has the layout that the rim implies, and owes nothing to what the mask hides."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Cancelled, InputError, heal
from texweave.vision import ModelError, guess, guess_sketch

ROWS, COLS = np.indices((200, 240))
DISC = np.hypot(ROWS - 110, COLS - 100) < 60
HOLE = np.hypot(ROWS - 68, COLS - 142) < 30  # It takes a bite out of the disc's outline.
GRAIN = np.random.default_rng(0).normal(0, 3, (*DISC.shape, 1))
PHOTO = (np.where(DISC[..., None], (230, 170, 60), (40, 60, 130)) + GRAIN).astype(np.uint8)
INSIDE, OUTSIDE = (HOLE & ndimage.binary_erosion(each, iterations=6) for each in (DISC, ~DISC))


@pytest.fixture(scope="module")
def sketch(need_model):
    need_model("guess")
    return guess_sketch(PHOTO, HOLE)


def at_full_size(sketch):
    down, across = (np.arange(n) * m // n for n, m in zip(HOLE.shape, sketch.shape, strict=False))
    return sketch[np.ix_(down, across)]


def test_an_outline_is_completed_and_nothing_else_is_drawn(sketch):
    large = at_full_size(sketch)
    assert large[INSIDE, 0].mean() > 0.75 and large[OUTSIDE, 0].mean() < 0.3
    assert large[ndimage.binary_erosion(HOLE, iterations=2), 3].min() > 0.1
    assert not large[~ndimage.binary_dilation(HOLE, iterations=2), 3].any()
    result = heal(PHOTO, HOLE, sketch=sketch)
    assert np.mean((result[..., 0] > 135)[HOLE] == DISC[HOLE]) > 0.95


def test_what_lay_under_the_mask_never_affects_it(sketch):
    assert np.array_equal(
        guess_sketch(np.where(HOLE[..., None], np.uint8(255), PHOTO), HOLE), sketch
    )


def test_it_is_in_the_pictures_own_values(sketch):
    heights = np.where(HOLE, np.nan, PHOTO[..., 0] * 40.0 - 3000)
    large = at_full_size(guess_sketch(heights, HOLE))
    assert large[INSIDE, 0].mean() > 4500 and large[OUTSIDE, 0].mean() < 0
    inks = np.dstack([255 - PHOTO, np.full_like(PHOTO[..., 0], 20)])
    large = at_full_size(guess_sketch(inks, HOLE, alpha=False))
    assert large[INSIDE, 0].mean() < 0.25 and np.isnan(large[0, 0]).all()


def test_specks_and_wires_are_not_guessed(sketch):
    mask = (np.abs(ROWS - 100) < 3) | (np.hypot(ROWS - 30, COLS - 30) < 6)
    found = guess_sketch(PHOTO, mask)
    assert not found.any()
    assert np.array_equal(heal(PHOTO, mask, sketch=found), heal(PHOTO, mask))


def test_each_hole_is_guessed_at_its_own_scale(sketch):
    photo, mask = np.tile(PHOTO, (5, 5, 1)), np.zeros((1000, 1200), bool)
    mask[:200, :240], mask[500:950, 600:1100] = HOLE, True
    found = guess_sketch(photo, mask)
    large = at_full_size(found[: len(found) // 5, : found.shape[1] // 5])
    assert large[INSIDE, 0].mean() > 0.75 and large[OUTSIDE, 0].mean() < 0.3


def test_it_reports_progress_and_can_be_cancelled(sketch):
    done = []
    with pytest.raises(Cancelled):
        guess_sketch(PHOTO, HOLE, progress=done.append, cancel=lambda: len(done) > 3)
    assert done == sorted(done) and 0 < done[-1] < 1


def test_without_the_model_it_says_how_to_get_it(no_models):
    with pytest.raises(ModelError, match="download guess"):
        guess_sketch(PHOTO, HOLE)


def test_a_mask_over_everything_is_refused():
    with pytest.raises(InputError, match="covers the whole image"):
        guess_sketch(PHOTO, np.ones_like(HOLE))


def test_a_ghost_in_one_view_is_outvoted(monkeypatch):
    def answer(questions, job):
        answers = np.full((len(questions), 224, 224, 3), 0.2, np.float32)
        answers[1, 80:144, 80:144] = 0.9
        return answers

    monkeypatch.setattr(guess, "_model", lambda job: SimpleNamespace(answer=answer))
    large = at_full_size(guess_sketch(np.full_like(PHOTO, 51), HOLE))
    np.testing.assert_allclose(large[INSIDE, :3], 0.2, atol=0.02)
    assert large[68, 142, 3] < 0.5
