"""What every solution keeps to, however odd the problem."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from texweave.core.errors import Cancelled, OptionError
from texweave.core.harrison import OPTIONS, solve, tuning
from texweave.core.job import Job
from texweave.core.problem import Problem

ORDERS = next(option.choices for option in OPTIONS if option.name == "order")
NOISE = np.random.default_rng(0).integers(0, 256, (64, 64, 3))
SIDES = st.tuples(*[st.sampled_from([1, 2, 4, 7, 13, 41])] * 2)


def check(problem, solution):
    origins = solution.origins[problem.mask]
    assert solution.pixels.shape == problem.target.shape
    assert (solution.pixels.dtype, solution.origins.dtype) == (np.float32, np.int32)
    assert (origins >= 0).all() and problem.usable.ravel()[origins].all()
    pixels = solution.pixels[problem.mask]
    assert ((pixels >= 0) & (pixels <= 1)).all()
    if not problem.in_place:
        assert np.array_equal(pixels, problem.source.reshape(problem.usable.size, -1)[origins])


def some(rng, shape):
    chosen = rng.random(shape) < rng.choice([0, 0.1, 0.6, 1, 1])
    chosen.flat[rng.integers(chosen.size)] = True
    return chosen


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 2**32),
    shape=SIDES,
    source_shape=SIDES,
    channels=st.integers(1, 4),
    wrap=st.tuples(st.booleans(), st.booleans()),
    in_place=st.booleans(),
    guided=st.sampled_from([None, "labels", "continuous"]),
    options=st.fixed_dictionaries(
        {},
        optional={
            "order": st.sampled_from(ORDERS),
            "neighborhood": st.sampled_from([3, 5, 15]),
            "bits": st.integers(1, 8),
            "epsilon": st.sampled_from([0, 255]),
            "passes": st.integers(0, 1),
            "search": st.just("exhaustive"),
        },
    ),
)
def test_any_problem_is_filled_from_usable_pixels(
    make, run, seed, shape, source_shape, channels, wrap, in_place, guided, options
):
    rng = np.random.default_rng(seed)
    source_shape = shape if in_place else source_shape
    if max(shape) > 13:
        options = options | {"search": "fast"}
    mask, usable = some(rng, shape), some(rng, source_shape)
    known = some(rng, shape) & ~mask
    source = rng.random((*source_shape, channels), np.float32) * usable[..., None]
    target = rng.random((*shape, channels), np.float32) * known[..., None]
    guide = None
    if guided == "labels":
        guide = make.labels(rng.integers(2, 4, source_shape), rng.integers(-1, 3, shape), 30)
    elif guided:
        guide = make.continuous(rng.integers(0, 256, source_shape), rng.integers(0, 256, shape))
    problem = Problem(target, mask, known, source, usable, guide, wrap, in_place)
    for array in (target, mask, known, source, usable):
        array.flags.writeable = False
    check(problem, run(problem, "draft", seed, **options))


@pytest.mark.parametrize("search", ["fast", "exhaustive"])
def test_one_usable_pixel_fills_everything(make, run, search):
    problem = make.synthesis(NOISE, (9, 9), usable=make.box((64, 64), 63, 5, 1, 1))
    assert (run(problem, search=search).origins == 63 * 64 + 5).all()


def test_a_constant_picture_stays_constant(make, run):
    mask = make.box((70, 70), 20, 20, 30, 30)
    problem = make.hole(np.full((70, 70, 3), 77.3), mask)
    assert (run(problem).pixels[mask] == problem.source[0, 0]).all()


def test_a_sample_smaller_than_the_window_keeps_its_pattern(make, run):
    pixels = run(make.synthesis(np.indices((4, 4)).sum(axis=0) % 2 * 255, (20, 20))).pixels
    assert (pixels[1:] != pixels[:-1]).all() and (pixels[:, 1:] != pixels[:, :-1]).all()


def test_gaps_between_packed_samples_are_never_copied(make, run):
    problem = make.synthesis(NOISE, (50, 50), usable=~make.box((64, 64), 0, 29, 64, 5))
    check(problem, run(problem))


def test_the_seed_decides_the_pixels(make, run):
    problem = make.synthesis(NOISE, (30, 30))
    first, again, other = (run(problem, seed=seed).origins for seed in (5, 5, 2**63 - 1))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_a_source_too_large_to_copy_gives_the_same_pixels(make, run, monkeypatch):
    problem = make.hole(NOISE, make.box((64, 64), 20, 20, 20, 20))
    quick = run(problem)
    monkeypatch.setattr(tuning, "CONTIGUOUS_BYTES", 0)
    assert np.array_equal(run(problem).pixels, quick.pixels)


SCRIPT = """
import hashlib
import numpy as np
from texweave.core.harrison import solve
from texweave.core.job import Job
from texweave.core.problem import Problem
image, mask = np.random.default_rng(0).random((120, 120, 3), np.float32), np.zeros((120, 120), bool)
mask[35:85, 35:85], image[35:85, 35:85] = True, 0
problem = Problem(image, mask, ~mask, image, ~mask, in_place=True)
print(hashlib.sha256(solve(problem, Job()).pixels.tobytes()).hexdigest())
"""


def test_blas_threads_do_not_change_the_pixels():
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", SCRIPT], env=os.environ | {"OPENBLAS_NUM_THREADS": threads}
        )
        for threads in "12"
    )
    assert first == second != b""


def test_progress_rises_to_one_and_previews_go_from_coarse_to_fine(make):
    shares, previews = [], []
    problem = make.hole(NOISE, make.box((64, 64), 20, 20, 24, 24))
    solution = solve(problem, Job(progress=shares.append, show_draft=previews.append))
    assert len(shares) > 20 and shares[-1] == 1 and (np.diff(shares) > -1e-9).all()
    sides = [len(preview) for preview in previews]
    assert sides == sorted(sides) and sides[0] < 64
    assert all(p.dtype == np.float32 and p.shape[2] == 3 for p in previews)
    assert np.array_equal(solution.pixels, solve(problem, replace(Job(), threads=2)).pixels)


@pytest.mark.parametrize("search", ["fast", "exhaustive"])
@pytest.mark.parametrize("after", [0, 20, 150])
def test_cancelling_stops_at_once(make, search, after):
    asked = []

    def cancel():
        asked.append(True)
        return len(asked) > after

    with pytest.raises(Cancelled):
        solve(make.synthesis(NOISE, (40, 40)), Job({"search": search}, cancel=cancel))
    assert len(asked) == after + 1


def test_a_bad_option_is_named(make, run):
    with pytest.raises(OptionError, match="neighborhood must be an odd whole number"):
        run(make.synthesis(NOISE, (4, 4)), neighborhood=4)
