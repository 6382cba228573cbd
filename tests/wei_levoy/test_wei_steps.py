"""The steps that define pyramid synthesis and its searches, each on its own."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial.distance import cdist

from texweave.core import Sources, heal, synthesize
from texweave.core.job import Job
from texweave.core.shared.pyramid import expand, reduce
from texweave.core.wei_levoy import matchers, order, pca, pyramid, quantizer, tsvq, tuning
from texweave.core.wei_levoy.level import NeighborhoodShape, PaddedLevel
from texweave.core.wei_levoy.search import CodewordSearch
from texweave.core.wei_levoy.target import TargetLevel

JOB = Job()
SQUARE = NeighborhoodShape(7, 3, causal=False)


def random_level(rows, cols):
    return np.random.default_rng(0).integers(-127, 128, (rows, cols, 1)).astype(np.int16)


def sources_of(sample, shape, **options):
    """The row and column that each pixel of a new texture came from."""
    sources = Sources()
    synthesize(sample, shape, method="wei-levoy", sources=sources, **options)
    return sources.coordinates[..., 1:]


def change_rates(monkeypatch, **rates):
    for name in ("LAYOUT", "JOINS"):
        monkeypatch.setattr(tuning, name, replace(getattr(tuning, name), **rates))


def test_a_level_is_blurred_before_it_is_halved():
    pixels, kernel = random_level(12, 14), np.array([1, 3, 3, 1]) / 8
    blurred = ndimage.correlate(pixels[..., 0] / 1, np.outer(kernel, kernel), mode="nearest")
    coarser, _ = reduce(pixels, np.ones((12, 14), bool), JOB)
    assert np.abs(coarser[..., 0] - blurred[1::2, 1::2]).max() <= 0.5


def test_a_level_is_expanded_bilinearly():
    bordered = random_level(6, 7)
    expected = ndimage.map_coordinates(bordered[..., 0] / 1, np.indices((8, 9)) / 2 + 0.75, order=1)
    assert np.abs(expand(bordered, (8, 9), JOB)[..., 0] - expected).max() <= 0.5


def test_coarse_levels_tell_rough_from_smooth():
    pixels = np.zeros((16, 32, 1), np.int16)
    pixels[:, 16:, 0] = 40 * (-1) ** np.indices((16, 16)).sum(axis=0)
    coarse = pyramid.gaussian(pixels, np.ones((16, 32), bool), 2, JOB)[1]
    assert coarse[4, 3, 0] == coarse[4, 12, 0]
    assert coarse[4, 12, 1] > coarse[4, 3, 1] + 100


def test_a_square_holds_all_but_its_own_pixel_and_the_parent_about_it():
    pixels, shape = random_level(12, 12), NeighborhoodShape(3, 3, causal=False)
    level = PaddedLevel(pixels, shape, JOB, (False, False))
    parent = level.set_parent(PaddedLevel(random_level(6, 6), shape, JOB, (False, False)))
    for row, col in np.argwhere(np.ones((2, 2))) + 4:
        own = pixels[row - 1 : row + 2, col - 1 : col + 2].flatten()
        own[4] = 0
        above = parent[row - 2 : row + 3 : 2, col - 2 : col + 3 : 2].ravel()
        vector = level.neighborhoods(shape, np.array([level.grid.index(row, col)]))[0]
        assert list(vector) == [*own, *above]


def test_each_level_is_scanned_with_the_l_and_then_gone_over_with_the_square(blobs, monkeypatch):
    passes = []
    for name in ("raster", "interleaved"):
        # Each pass is one batch here, and that is marked with the order that made it.
        monkeypatch.setattr(order, name, lambda *_, name=name: [name])
    monkeypatch.setattr(
        matchers,
        "exhaustive",
        lambda target, shape: (
            lambda name: passes.append((target.grid.shape[0], name, shape.causal))
        ),
    )
    sources_of(blobs(), (32, 32), search="exhaustive", levels=2)
    scan, square = ("raster", True), ("interleaved", False)
    assert passes == [(16, *scan), *[(16, *square)] * 4, (32, *scan), (32, *square)]


def test_a_hole_is_first_filled_from_its_rim_inward(blobs, calls_of):
    mask = np.zeros((40, 40), bool)
    mask[14:26, 14:26] = True
    assigned = calls_of(TargetLevel, "assign")
    heal(blobs(), mask, method="wei-levoy", levels=1)
    target = assigned[0][0]
    depths = ndimage.distance_transform_cdt(~target.known.reshape(-1, target.grid.width)).ravel()
    first_fill = np.concatenate([targets for _, targets, *_ in assigned])[: mask.sum()]
    assert depths[first_fill[-1]] == 6
    assert (np.diff(depths[first_fill]) >= 0).all()


def test_a_finer_level_starts_from_the_coarser_one(search, monkeypatch):
    monkeypatch.setattr(order, "raster", lambda *_: [])
    monkeypatch.setattr(order, "interleaved", lambda *_: [])
    noise = np.random.default_rng(0).random((40, 40), np.float32)
    sources = Sources()
    result = synthesize(
        noise, (32, 32), method="wei-levoy", search=search, levels=2, sources=sources
    )
    field = sources.coordinates[..., 1:]
    assert (field[1::2, 1::2] - field[::2, ::2] == 1).all()
    if search in ("codebook", "som"):  # These expand the pixels, which blurs white noise.
        assert result.std() < 0.5 * noise.std()
    else:
        assert np.array_equal(result, noise[field[..., 0], field[..., 1]])


def test_exhaustive_search_finds_the_least_l2_distance_over_what_is_present(blobs, prepare):
    target, _ = prepare(blobs(), 16, levels=1)
    target.start_from_noise(np.random.default_rng(0))
    source, targets = target.source, target.masked
    queries, weights = target.neighborhoods(SQUARE, targets), target.weights(SQUARE, targets)
    whole = np.flatnonzero(source.whole)
    vectors = source.neighborhoods(SQUARE, whole)
    distances = [np.square(vectors - q) @ w for q, w in zip(queries, weights, strict=True)]
    matchers.exhaustive(target, SQUARE)(targets)
    assert np.array_equal(target.nnf[targets], whole[np.argmin(distances, axis=1)])


def test_a_tie_goes_to_the_match_that_continues_a_neighbour(lattice, prepare):
    target, _ = prepare(lattice[..., None] / np.float32(255), 16, levels=1)
    rows, cols = target.grid.position(target.masked)
    patch = target.source.grid.index(rows + 20, cols + 20)
    target.assign(target.masked, patch)
    matchers.exhaustive(target, SQUARE)(target.masked)
    assert np.array_equal(target.nnf[target.masked], patch)


def test_the_principal_axes_hold_nearly_as_much_variance_as_the_svds(blobs, prepare):
    source = prepare(blobs(), levels=1)[0].source
    whole = np.flatnonzero(source.whole)
    vectors = source.neighborhoods(SQUARE, whole)
    most = np.square(np.linalg.svd(vectors - vectors.mean(axis=0), compute_uv=False)[:8]).mean()
    points = pca.project(vectors, pca.fit(source, SQUARE, whole, 8))
    assert points.var(axis=0).mean() * len(whole) == pytest.approx(most, rel=0.1)


def test_lloyds_split_parts_two_clusters_in_spite_of_an_outlier():
    points = np.random.default_rng(0).normal(0, (1, 6), (100, 2)).astype(np.float32)
    points[:, 0] += np.repeat([-10, 10], 50)
    points[99] = 12, 40
    normals, _, members = tsvq.build_tree(points, 2, JOB)
    assert abs(normals[1, 0]) > 0.95  # The line to the outlier would give about 0.3.
    assert sorted(map(set, members // 50), key=min) == [{0}, {1}]


def test_a_training_vector_descends_to_its_own_leaf():
    points = np.random.default_rng(0).normal(0, 50, (256, 4)).astype(np.float32)
    normals, thresholds, members = tsvq.build_tree(points, 16, JOB)
    leaves = tsvq.descend(normals, thresholds, points, 1)[:, 0]
    assert (leaves[members] == np.arange(16)[:, None]).all()


def test_a_second_probe_crosses_the_closest_split():
    normals, thresholds = np.float32([[0], [1], [1], [1]]), np.float32([0, 0, -10, 10])
    leaves = tsvq.descend(normals, thresholds, np.float32([[1], [9], [-12]]), 2)
    assert leaves.tolist() == [[2, 1], [2, 3], [0, 1]]


def test_a_codeword_is_the_mean_of_its_cell(blobs, prepare):
    source = prepare(blobs(), levels=1)[0].source
    sources, cells = np.flatnonzero(source.whole)[::20][:30], np.arange(30) % 3
    points = np.random.default_rng(0).integers(0, 500, (30, 4)).astype(np.float32)
    centroids, typical, values, _ = quantizer._codewords(source, sources, points, cells)
    for cell in range(3):
        members = sources[cells == cell]
        mean = source.pixels[members].mean(axis=0)
        assert np.abs(centroids[cell] - points[cells == cell].mean(axis=0)).max() <= 0.5
        assert np.abs(values[cell] - mean).max() <= 0.5
        assert typical[cell] == members[cdist([mean], source.pixels[members]).argmin()]


@pytest.mark.parametrize("search", ["tsvq", "codebook", "som"])
def test_the_nearest_codeword_in_the_leaves_visited_wins(blobs, prepare, search):
    source = prepare(blobs(), levels=1, search=search, words=64)[1]
    trained, rng = quantizer.train_quantizers(source, JOB)["square0"], np.random.default_rng(0)
    codewords = trained.points.reshape(len(trained.sources), -1)
    points = rng.integers(-60, 60, (50, codewords.shape[1])).astype(np.float32)
    penalties = rng.integers(0, 20_000, len(codewords)).astype(np.float32)
    leaves = tsvq.descend(trained.normals, trained.thresholds, points, 3)
    visited = (np.arange(len(codewords)) // trained.points.shape[1] == leaves[..., None]).any(1)
    costs = np.where(visited, cdist(points, codewords, "sqeuclidean") + penalties, np.inf)
    assert np.array_equal(trained.encode(points, 3, JOB, penalties), costs.argmin(axis=1))


def test_a_codebook_is_probed_more_than_once_by_default(blobs, calls_of):
    descents = calls_of(tsvq, "descend")
    sources_of(blobs(), (16, 16), search="codebook")
    assert {probes for *_, probes in descents} == {6}


def test_the_tree_finds_a_match_that_no_neighbour_proposes(blobs, prepare):
    sample = blobs()
    target, source = prepare(sample, 40, levels=1)
    target.start_from_noise(np.random.default_rng(0))
    target.pixels[:] = target.source.pixels
    search = CodewordSearch(target, quantizer.train_quantizers(source, JOB)["square0"], 2)
    targets = np.flatnonzero(target.source.whole)
    matchers.coherent(search, SQUARE, tuning.JOINS, in_place=False)(targets)
    assert np.array_equal(target.nnf[targets], targets)


@pytest.mark.parametrize("search", ["tsvq", "codebook", "som"])
def test_the_reuse_penalty_brings_in_more_of_the_sample(blobs, search, monkeypatch):
    def distinct():
        return len(np.unique(sources_of(blobs(), (40, 40), search=search).reshape(-1, 2), axis=0))

    with_penalty = distinct()
    change_rates(monkeypatch, reuse=0, codeword_reuse=0)
    assert with_penalty > 1.1 * distinct()


def test_the_jump_penalty_keeps_patches_whole(blobs, monkeypatch):
    def jumps():
        return (np.diff(sources_of(blobs(), (64, 64)), axis=1) != (0, 1)).any(axis=2).mean()

    with_penalty = jumps()
    change_rates(monkeypatch, jump=1)
    assert with_penalty < 0.9 * jumps()


def test_the_distance_penalty_fills_a_hole_from_nearby(blobs, monkeypatch):
    def mean_distance():
        mask, sources = np.zeros((96, 96), bool), Sources()
        mask[40:56, 40:56] = True
        heal(blobs(96, 96), mask, method="wei-levoy", sources=sources)
        return np.abs(sources.coordinates[mask][:, 1:] - np.argwhere(mask)).mean()

    with_penalty = mean_distance()
    monkeypatch.setattr(tuning, "DISTANCE_PENALTY", 0)
    assert with_penalty < 0.9 * mean_distance()


def test_a_tiled_start_is_mended_and_not_scanned_over(blobs, calls_of):
    scans, squares = calls_of(order, "raster"), calls_of(order, "interleaved")
    sources_of(blobs(), (24, 24), start="tiled", levels=1)
    assert (len(scans), len(squares)) == (0, 1)
