"""Each step that defines the method, on its own."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Sources, fill, synthesize
from texweave.core.job import Job
from texweave.core.patch.blending import blend_seam
from texweave.core.patch.field import PatchField
from texweave.core.patch.levels import build_pyramid
from texweave.core.patch.quilting import quilt
from texweave.core.patch.schedule import LevelSchedule, choose_schedule
from texweave.core.patch.search import search
from texweave.core.patch.vote import vote
from texweave.core.problem import Problem
from texweave.files import read_image, sample_path

JOB = Job({"adapt_color": False, "mirror": False, "rotate": False, "scale": False})
NOISE = np.random.default_rng(0).random((64, 64, 1), np.float32)
BLOBS = ndimage.gaussian_filter(NOISE, (2, 2, 0)) * 4 - 1.5
HOLE = np.pad(np.ones((32, 32), bool), 16)
LOCAL, GLOBAL = LevelSchedule(6, 2, 1, global_search=False), LevelSchedule(6, 2, 1)


def make_field(source, work=LOCAL, number=0, in_place=False, job=JOB, **tuning):
    """A field whose target is the source with a hole, and whose canvas shows the truth."""
    everywhere = np.ones(HOLE.shape, bool)
    problem = Problem(source * ~HOLE[..., None], HOLE, ~HOLE, source, everywhere, in_place=in_place)
    schedule = replace(choose_schedule(problem, "normal", True), **tuning)
    level = build_pyramid(problem, schedule, True, job)[number][0]
    field = PatchField(problem, level, work, schedule, job)
    field.start([], np.random.default_rng(0))
    field.grid.canvas[:] = field.grid.cut(level.source)
    return field


def identity(field):
    return field.grid.positions @ (field.source_width, 1)


def test_propagation_spreads_one_good_match_over_the_hole():
    field = make_field(NOISE)
    field.nnf[:] = 0
    field.nnf[field.grid.count // 2] = identity(field)[field.grid.count // 2]
    for iteration in range(30):
        search(field, iteration)
    assert np.array_equal(field.nnf, identity(field))


def test_random_search_finds_what_no_neighbour_has():
    field = make_field(BLOBS)
    field.nnf = identity(field) + 1
    for iteration in range(4):
        search(field, iteration)
    assert np.mean(field.nnf == identity(field)) > 0.9


def test_brute_force_finds_far_matches_in_one_search():
    field = make_field(NOISE, GLOBAL, brute_force_pairs=10**7)
    search(field, 0)
    assert np.mean(field.nnf == identity(field)) > 0.95


def test_upsampling_keeps_each_offset():
    coarse, fine = make_field(NOISE, number=1), make_field(NOISE)
    coarse.nnf = identity(coarse) + 2 * coarse.source_width - 3
    fine.upsample(coarse)
    assert np.array_equal(fine.nnf, identity(fine) + 4 * fine.source_width - 6)


def test_pixels_without_confidence_do_not_choose_the_match():
    field = make_field(NOISE, GLOBAL, brute_force_pairs=10**7)
    field.nnf = identity(field)
    field.grid.canvas[field.grid.free > 0] = 5
    search(field, 0, guess_confidence=1e-6)
    on_rim = field.grid.boundary_distance == 0
    assert np.array_equal(field.nnf[on_rim], identity(field)[on_rim])


def choose_between(monkeypatch, field, first, second):
    """The share of patches that prefer the second of two sources."""
    table = np.column_stack(np.broadcast_arrays(first, second, field.nnf)[:2])
    monkeypatch.setattr("texweave.core.patch.search.propose", lambda *_: table)
    search(field, 0)
    return np.mean(field.nnf == second)


FLAT = np.full((64, 64, 1), 0.5, np.float32)


def test_of_two_equal_sources_the_less_used_wins(monkeypatch):
    field = make_field(FLAT)
    field.nnf[:] = 0
    assert choose_between(monkeypatch, field, 0, 40) == 1


def test_of_two_equal_sources_in_a_photo_the_nearer_wins(monkeypatch):
    field = make_field(FLAT, in_place=True, reuse_penalty=0)
    assert choose_between(monkeypatch, field, 0, identity(field)) == 1


def test_of_two_equal_sources_the_one_that_more_neighbours_propose_wins(monkeypatch):
    field = make_field(FLAT, reuse_penalty=0, coherence=0.1)
    table = np.tile([1, 40, 40], (field.grid.count, 1))
    field.nnf[:] = 0
    monkeypatch.setattr("texweave.core.patch.search.propose", lambda *_: table)
    search(field, 0)
    assert (field.nnf == 40).all()


def test_coarse_levels_still_tell_rough_from_smooth():
    checks = 0.3 + 0.4 * (np.indices((64, 64)).sum(axis=0) % 2)[..., None].astype(np.float32)
    rough, smooth = (make_field(each, number=1).level.source for each in (checks, FLAT))
    assert np.allclose(rough[..., 0], smooth[..., 0])
    assert rough[..., 1].min() > smooth[..., 1].max() + 0.1


def test_a_vote_is_a_mean_that_favours_patches_near_the_boundary():
    source = np.zeros((64, 64, 1), np.float32)
    source[:8, :8] = 1
    painted = []
    for falloff in (0, 2):
        field = make_field(source, falloff=falloff)
        field.nnf = np.where(field.grid.boundary_distance == 0, 0, 40)
        vote(field)
        painted.append(field.picture()[32, 16, 0])
    assert painted[0] == pytest.approx(2 / 3)
    assert painted[1] > 0.85


def test_the_last_vote_puts_back_the_contrast_that_averaging_cancels():
    field = make_field(NOISE, LevelSchedule(6, 3, 1))
    vote(field)
    averaged = field.picture()[HOLE].std()
    vote(field, final=True)
    assert averaged < 0.6 * NOISE.std()
    assert field.picture()[HOLE].std() == pytest.approx(NOISE.std(), rel=0.15)


def test_the_seam_takes_on_the_error_at_the_rim_and_the_middle_does_not():
    field = make_field(FLAT)
    votes = np.full_like(field.grid.cell_fixed, 0.4)
    field.grid.paint(votes)
    blend_seam(field.grid, votes, 3)
    row = field.picture()[32, :, 0]
    assert row[15] == 0.5 > row[16] > row[17] > row[18] > row[19] == np.float32(0.4)


def test_quilting_lays_large_blocks_that_fit_each_other():
    stripes = (np.arange(64) // 4 % 2).astype(np.float32)[None, :, None].repeat(64, axis=0)
    field = make_field(stripes + NOISE / 100)
    quilt(field)
    offsets = field.nnf - identity(field)
    assert len(np.unique(offsets)) < field.grid.count / 5
    assert np.mean(offsets % 8 == 0) > 0.9


def test_a_new_texture_is_made_of_large_pieces_from_all_over_its_sample():
    sources = Sources()
    synthesize(BLOBS, (96, 96), sources=sources)
    origins = sources.coordinates[..., 1:]
    assert np.mean((np.diff(origins, axis=1) == (0, 1)).all(axis=2)) > 0.85
    assert len(np.unique((origins // 16).reshape(-1, 2), axis=0)) >= 14


def test_a_rim_that_is_like_nothing_in_the_sample_is_not_joined():
    """Joining a white rim would rub out the mortar all along it."""
    brick = read_image(sample_path("brick.png")).pixels
    mask = np.pad(np.ones((160, 160), bool), 30)
    filled = fill(np.full(mask.shape, 255, np.uint8), mask, brick)
    assert filled[mask & ~ndimage.binary_erosion(mask, iterations=12)].std() > 0.85 * brick.std()
