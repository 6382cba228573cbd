"""Pictures that are worked on in parts, and input of unusual kinds."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from texweave import core
from texweave.core.job import Job
from texweave.core.methods import METHODS
from texweave.core.shared import strips
from texweave.core.shared.resize import resize, resize_large


@pytest.mark.parametrize("side", [1, 30])
def test_holes_far_from_their_source_share_one_problem(texture, monkeypatch, side):
    image = texture((400, 600)) // 2
    image[:40, :40] += 128
    mask, allowed = np.zeros((2, 400, 600), bool)
    allowed[:40, :40] = True
    for row, col in np.ndindex(3, 4):
        mask[250 + 50 * row :, 400 + 50 * col :][:side, :side] = True
    sizes, solve = [], METHODS["patch"].solve

    def counting(problem, job):
        sizes.append(problem.mask.size)
        return solve(problem, job)

    monkeypatch.setitem(METHODS, "patch", replace(METHODS["patch"], solve=counting))
    result = core.heal(image, mask, sample_from=allowed, quality="draft")
    assert sum(sizes) <= mask.size
    assert result[mask].min() >= 128
    assert np.array_equal(result[~mask], image[~mask])


def test_enlarge_keeps_a_smooth_sky_smooth():
    image = np.linspace(170, 220, 90) + 6 * np.sin(np.arange(60) / 3)[:, None]
    image[30:] = np.random.default_rng(0).integers(0, 160, (30, 90))
    result = core.enlarge(image.round().astype(np.uint8), factor=3).astype(float)
    grain = result - ndimage.uniform_filter(result, 3)
    assert grain[:65].std() < 0.5
    assert grain[100:].std() > 5


@pytest.mark.parametrize("color", [0.3, (0.1, 0.7, 9.3), (0.1, 0.2, 0.3, 0.4)])
def test_enlarge_keeps_a_constant_exact(color):
    result = core.enlarge(np.full((12, 14, np.size(color)), color))
    assert np.array_equal(result, np.full((24, 28, np.size(color)), color))


@pytest.mark.parametrize("tool", [core.enlarge, lambda image: core.style(image, np.eye(9))])
def test_redrawing_refuses_values_that_would_overflow(tool):
    with pytest.raises(core.InputError, match=r"3e\+38"):
        tool(np.eye(9, dtype=np.float32) * np.float32(-3e38))


def test_strips_do_not_show(texture, monkeypatch):
    image, sample = texture((150, 40, 4)), texture((30, 30, 3), seed=1)
    whole = core.style(image, sample), core.enlarge(image)
    monkeypatch.setattr(strips, "_PIXELS", 200)
    assert np.array_equal(core.style(image, sample), whole[0])
    assert np.array_equal(core.enlarge(image), whole[1])
    unit = image.astype(np.float32)
    assert np.allclose(resize_large(unit, (71, 93), Job()), resize(unit, (71, 93)), atol=1e-3)


def test_a_cancel_is_noticed_between_strips():
    seen = []

    def work(part):
        seen.append(len(part))
        return part

    with pytest.raises(core.Cancelled):
        strips.by_strips(work, Job(cancel=lambda: bool(seen)), np.zeros((2048, 1024), bool))
    assert seen == [256]


def test_nested_lists_are_one_picture(texture):
    sample, labels = texture((20, 24, 3), float), np.indices((20, 24))[1] // 12
    expected = core.synthesize(sample, sample_map=labels, target_map=labels)
    result = core.synthesize(sample.tolist(), sample_map=labels.tolist(), target_map=labels)
    assert np.array_equal(result, expected)


def test_a_label_too_large_to_hold_is_not_taken_for_unpainted():
    labels = np.full((9, 9), 2**64 - 1, np.uint64)
    with pytest.raises(core.InputError, match="18446744073709551615"):
        core.heal(np.eye(9), np.eye(9, dtype=bool), regions=labels)
