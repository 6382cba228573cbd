"""Each stage of a heal says what it filled, or why it stood aside."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import ReferenceWarning, Sources, heal
from texweave.core.methods import METHODS
from texweave.core.shared.outcomes import Skipped
from texweave.core.stating.call import check_call
from texweave.core.stating.raw import RawProblem, solve

ROWS, COLS = np.indices((240, 300))
HOLE = np.hypot(ROWS - 120, COLS - 150) < 36
GRAIN = np.random.default_rng(0).normal(0, 2, HOLE.shape)
TILES = (np.where((ROWS % 19 < 3) | (COLS % 23 < 3), 60, 200) + GRAIN).astype(np.uint8)


def blobs(seed, sigma=(2, 2), shape=HOLE.shape):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma)
    return (128 + 45 * noise / noise.std()).clip(0, 255).astype(np.uint8)


@pytest.fixture
def outcomes(caplog):
    """Heals, and gives each stage's reason, or how many pixels it filled."""

    def run(image, mask=HOLE, **options):
        caplog.clear()
        with caplog.at_level(logging.DEBUG, "texweave.heal"):
            heal(image, mask, **options)
        return {
            record.stage: record.outcome.reason
            if isinstance(record.outcome, Skipped)
            else sum(len(each.pixels) for each in record.outcome)
            for record in caplog.records
        }

    return run


def test_what_one_stage_fills_no_later_one_is_asked_for(outcomes, caplog):
    assert outcomes(TILES) == {"repeats": HOLE.sum()}
    assert caplog.messages == ["hole 115,85,71,71: repeats filled 4049 of 4049 pixels"]


def test_each_stage_takes_what_the_last_one_left(outcomes):
    scene = blobs(0)
    found = outcomes(scene, reference=scene[:, :150], structure=False)
    assert list(found) == ["references", "repeats", "solver"]
    assert 0.3 < found["references"] / HOLE.sum() < 0.5
    assert found["references"] + found["solver"] == HOLE.sum()


def test_a_reference_of_another_scene_stands_aside(outcomes):
    with pytest.warns(ReferenceWarning):
        assert "scene" in outcomes(blobs(0), reference=blobs(1))["references"]


@pytest.mark.parametrize(
    ("image", "options", "reason"),
    [
        (TILES, {"structure": False}, "structure is turned off"),
        (TILES, {"quality": "draft"}, "the quality is draft"),
        (TILES, {"method": "harrison", "passes": 0}, "does not continue structure"),
        (TILES, {"mask": np.abs(ROWS - 100) < 2}, "thin"),
        (TILES, {"mask": np.abs(ROWS - 100) < 20, "wrap": "across"}, "all the way round"),
        (np.dstack([TILES, np.uint8(255) * (COLS < 160)]), {}, "cut-out"),
        (TILES * 1e300, {}, "beyond float32"),
        ((128 + GRAIN).astype(np.uint8), {}, "few edges"),
        (blobs(3, (1.5, 1.5)), {}, "jumble"),
    ],
)
def test_repeats_say_why_they_stand_aside_and_the_solver_fills(outcomes, image, options, reason):
    found = outcomes(image, **options)
    assert reason in found["repeats"]
    assert found["solver"] == options.get("mask", HOLE).sum()


def test_a_large_hole_in_streaks_that_only_look_alike_is_left_to_the_solver(outcomes):
    bark = blobs(1, (45, 5), (800, 800))
    mask = np.hypot(*np.indices(bark.shape) - 400) < 170
    assert outcomes(bark, mask)["solver"] == mask.sum()


def test_a_method_gets_repeats_by_what_it_declares_and_not_by_its_name(outcomes, monkeypatch):
    monkeypatch.setitem(METHODS, "harrison", replace(METHODS["harrison"], continues_structure=True))
    assert outcomes(TILES, method="harrison") == {"repeats": HOLE.sum()}


def test_specks_a_repeat_and_a_solved_hole_all_reach_the_record_and_the_preview():
    image = np.where(COLS < 220, TILES, (128 + GRAIN).astype(np.uint8))
    plain = np.hypot(ROWS - 60, COLS - 270) < 15
    specks = (ROWS % 20 < 2) & (COLS % 20 < 2) & (COLS > 230) & (ROWS > 150)
    mask, shown, sources = HOLE | plain | specks, np.zeros_like(image), Sources()

    def preview(top, left, block):
        shown[top : top + len(block), left : left + block.shape[1]] = block[..., 0]

    result = heal(image * ~mask, mask, sources=sources, preview=preview)
    assert not mask[tuple(sources.coordinates[mask][:, 1:].T)].any()
    assert np.abs(sources.replay(image) - result.astype(float))[mask].mean() < 5
    assert np.array_equal(shown[HOLE | plain], result[HOLE | plain])


def test_copying_an_array_of_a_problem_changes_nothing(method):
    pixels, known = blobs(2)[70:170, 100:200, None], ~HOLE[70:170, 100:200]
    call = check_call("heal", method, "draft", 0, None, None, {})
    raw = RawProblem.in_one_picture(pixels, ~known, known=known, usable=known)
    copied = replace(raw, source=pixels.copy(), usable=known.copy())
    assert np.array_equal(solve(raw, call)[0], solve(copied, call)[0])
