"""Holes, region maps, and problems at the limits of what a tool may state."""

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Cancelled, Sources, heal, synthesize
from texweave.core.job import Job
from texweave.core.problem import Guide, Problem
from texweave.core.wei_levoy import solve


@pytest.mark.parametrize("corner", [(18, 20), (0, 0), (38, 15)])
def test_a_hole_in_a_lattice_is_restored(lattice, search, corner):
    mask = np.zeros(lattice.shape, bool)
    mask[corner[0] : corner[0] + 10, corner[1] : corner[1] + 10] = True
    result = heal(lattice * ~mask, mask, method="wei-levoy", search=search)
    error = np.abs(result.astype(int) - lattice)[mask].mean()
    assert error < {"codebook": 55, "som": 25}.get(search, 3)  # a guess is off by 85


def test_an_edge_runs_on_through_a_hole(blobs, search):
    image = blobs(64, 64) * 0.2
    image[32:] += 0.7
    mask = np.zeros((64, 64), bool)
    mask[20:44, 22:42] = True
    result = heal(image, mask, method="wei-levoy", search=search)
    assert ((result > 0.5) == (image > 0.5))[mask].mean() > 0.9


@pytest.mark.parametrize("alike", [False, True], ids=["unlike", "alike"])
def test_a_checkerboard_map_is_followed(blobs, search, alike):
    sample = blobs(40, 64)
    if not alike:
        sample[:, 32:] = 0.8 + 0.2 * sample[:, 32:]
    sample_map = np.tile(np.arange(64) // 32, (40, 1))
    target_map = (np.indices((57, 57)) // 19).sum(axis=0) % 2
    sources = Sources()
    synthesize(
        sample, (57, 57), method="wei-levoy", search=search,
        sample_map=sample_map, target_map=target_map, sources=sources,
    )  # fmt: skip
    far = ndimage.minimum_filter(target_map, 9) == ndimage.maximum_filter(target_map, 9)
    assert (sources.coordinates[..., 2] // 32 == target_map)[far].mean() > 0.98


def test_a_label_found_only_on_the_samples_edge_is_used(blobs, search):
    sample_map, target_map = np.zeros((40, 40), int), np.zeros((40, 40), int)
    sample_map[:2], target_map[10:30, 10:30] = 1, 1
    sources = Sources()
    synthesize(
        blobs(), (40, 40), method="wei-levoy", search=search,
        sample_map=sample_map, target_map=target_map, sources=sources,
    )  # fmt: skip
    assert (sources.coordinates[14:26, 14:26, 1] < 2).mean() > 0.95


def test_a_continuous_map_is_followed(blobs, search):
    ramp = np.tile(np.linspace(0, 1, 40, dtype=np.float32), (40, 1))
    sources = Sources()
    synthesize(
        blobs(), (40, 40), method="wei-levoy", search=search,
        sample_map=ramp, target_map=ramp.T, sources=sources,
    )  # fmt: skip
    assert np.abs(sources.coordinates[..., 2] / 39 - ramp.T).mean() < 0.1


def awkward_problem(rng):
    """Tiny, thin, full of gaps, constant, partly unknown, with or without a map."""

    def shape():
        return tuple(rng.choice([1, 2, 3, 4, 9, 22, 37], 2))

    def scatter(shape):
        mask = rng.random(shape) < rng.choice([0, 0.3, 0.97, 1])
        mask.flat[rng.integers(mask.size)] = True
        return mask

    channels, mask, usable = rng.integers(1, 5), scatter(shape()), scatter(shape())
    known = scatter(mask.shape) & ~mask
    target, source = (
        (0.25 + rng.choice([0, 0.5]) * rng.random((*valid.shape, channels))) * valid[..., None]
        for valid in (known, usable)
    )
    guide = None
    if rng.random() < 0.4:
        one_hot = np.eye(3, dtype=np.float32)
        maps = [one_hot[rng.integers(3, size=valid.shape)] for valid in (usable, mask)]
        guide = Guide(*maps, scatter(mask.shape), rng.random() < 0.5, rng.choice([0, 1, 1e4]))
    wrap = bool(rng.integers(2)), bool(rng.integers(2))
    target, source = target.astype(np.float32), source.astype(np.float32)
    return Problem(target, mask, known, source, usable, guide, wrap, rng.random() < 0.5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_any_problem_is_solved_from_usable_pixels(search, seed):
    rng = np.random.default_rng(seed)
    problem = awkward_problem(rng)
    choices = {
        "neighborhood": [None, 3, 13],
        "parent_neighborhood": [1, 3, 9],
        "levels": [None, 1, 12],
        "words": [None, 1, 3, 65_536],
        "probes": [None, 1, 16],
        "coherence": [True, False],
        "causal": [True, False],
        "start": ["noise", "tiled"],
    }
    options = {name: values[rng.integers(len(values))] for name, values in choices.items()}
    quality = ["draft", "normal", "best"][seed % 3]
    solution = solve(problem, Job({"search": search, **options}, quality))
    made, usable = solution.pixels[problem.mask], problem.source[problem.usable]
    assert (solution.pixels.dtype, solution.origins.dtype) == (np.float32, np.int32)
    assert problem.usable.ravel()[solution.origins[problem.mask]].all()
    assert (made >= usable.min(0) - 0.005).all()
    assert (made <= usable.max(0) + 0.005).all()


def whole_target(source, side):
    mask = np.ones((side, side), bool)
    target = np.zeros((side, side, 3), np.float32)
    return Problem(target, mask, ~mask, source, np.ones(source.shape[:2], bool))


def test_progress_rises_to_one_and_each_level_is_previewed(blobs, search):
    done, previews = [], []
    job = Job({"search": search, "levels": 3}, progress=done.append, show_draft=previews.append)
    solution = solve(whole_target(blobs(), 32), job)
    assert np.diff(done).min() > -1e-9
    assert done[-1] == pytest.approx(1)
    assert [preview.shape for preview in previews] == [(8, 8, 3), (16, 16, 3), (32, 32, 3)]
    assert np.abs(previews[-1] - solution.pixels).max() < 0.01


@pytest.mark.parametrize("after", [0.05, 0.6])
def test_cancelling_stops_at_the_next_report(blobs, search, after):
    done = [0.0]
    job = Job({"search": search}, progress=done.append, cancel=lambda: done[-1] > after)
    with pytest.raises(Cancelled):
        solve(whole_target(blobs(), 32), job)
    assert done[-2] <= after
