"""Normal maps, tiles that join each other, and photos taken at an angle."""

import numpy as np
import pytest

from texweave import core
from texweave.core.stating.normals import as_normals


def vectors(pixels):
    return pixels / 127.5 - 1


def off_unit(pixels):
    return np.abs(np.linalg.norm(vectors(pixels), axis=2) - 1).max()


def wrong_share(found, wanted):
    """The share of the steep slopes that face over 25° away from where they should."""
    a, b = (vectors(each)[..., :2] @ (1, 1j) for each in (found, wanted))
    return np.mean(np.abs(np.angle(a * b.conj()))[np.abs(b) > 0.3] > np.radians(25))


@pytest.mark.parametrize("green_is_up", [True, False])
def test_a_normal_map_is_known_with_its_green(bumps, normals, green_is_up):
    pixels = normals(bumps(), green_is_up)
    assert as_normals(pixels) == (False, green_is_up)
    assert as_normals(pixels.astype(np.uint16) * 257) == (False, green_is_up)
    assert as_normals(vectors(pixels)) == (True, green_is_up)


def test_pictures_are_no_normal_maps(bumps, wall):
    sky = (np.array([100, 150, 240]) + 3 * bumps()[..., None]).astype(np.uint8)
    assert not any(map(as_normals, (wall(), sky, bumps(), np.zeros((4, 4, 3)))))


@pytest.mark.parametrize("green_is_up", [True, False])
@pytest.mark.parametrize("option", ["mirror", "rotate"])
def test_vectors_turn_with_their_copies(bumps, normals, option, green_is_up):
    height, sources = bumps((40, 40)), core.Sources()
    grown = core.synthesize(height, (112, 112), sources=sources, **{option: True})
    sibling, wanted = normals(height, green_is_up), normals(grown, green_is_up)
    unturned = sibling[sources.coordinates[..., 1], sources.coordinates[..., 2]]
    for blend in (True, False):
        found = sources.replay(sibling, blend=blend)
        assert wrong_share(found, wanted) < wrong_share(unturned, wanted) / 2
        assert off_unit(found) < 0.02


@pytest.mark.parametrize("method", ["patch", "harrison"])
def test_plain_copies_keep_their_vectors(bumps, normals, method):
    height, sources = bumps((40, 40)), core.Sources()
    core.synthesize(height, (64, 64), sources=sources, method=method)
    copied = normals(height)[sources.coordinates[..., 1], sources.coordinates[..., 2]]
    assert (sources.replay(normals(height)) == copied).all(axis=2).mean() > 0.99


def test_healing_a_sibling_touches_only_the_hole(bumps, normals):
    height, sources, mask = bumps(), core.Sources(), np.zeros((72, 72), bool)
    mask[20:50, 20:50] = True
    core.heal(height, mask, sources=sources, mirror=True)
    sibling = normals(height) + np.uint8([1, 0, 0])
    found = sources.replay(sibling, blend=True)
    assert np.array_equal(found[~mask], sibling[~mask]) and off_unit(found) < 0.02


def test_a_normal_map_may_be_the_sample_itself(bumps, normals):
    sample, mask = normals(bumps()), np.tri(72, dtype=bool)
    for result in (
        core.synthesize(sample, (90, 90)), core.tile(sample), core.fill(sample, mask, sample[9:])
    ):  # fmt: skip
        assert off_unit(result) < 0.02


@pytest.mark.parametrize("green_is_up", [True, False])
def test_vectors_turn_when_they_are_made_flat(bumps, normals, green_is_up):
    height, corners = bumps((120, 120)), [(70, 5), (115, 70), (50, 110), (10, 40)]
    found = core.rectify(normals(height, green_is_up), corners)
    assert wrong_share(found, normals(core.rectify(height, corners), green_is_up)) < 0.01
    assert off_unit(found) < 0.02


@pytest.mark.parametrize("method", ["patch", "harrison", "wei-levoy"])
def test_variants_differ_inside_and_join(bumps, method):
    sample, keywords = bumps((48, 48)), {"method": method, "quality": "draft"}
    first = core.synthesize(sample, (72, 84), tile=True, **keywords)
    second = core.synthesize(sample, joins=first, seed=1, **keywords)
    changed = first != second
    assert changed[6:-6, 6:-6].mean() > 0.5 and changed.sum() == changed[6:-6, 6:-6].sum()
    assert np.abs(second[6] - second[5]).mean() < 2.5 * np.abs(np.diff(first, axis=0)).mean()


def test_a_variant_keeps_the_bond_and_its_sibling_joins(wall, courses):
    sample, records = wall(), (core.Sources(), core.Sources())
    first = core.synthesize(sample, (130, 150), tile=True, sources=records[0])
    second = core.synthesize(sample, joins=first, seed=1, sources=records[1])
    assert courses(second)[1] == 0 and len(courses(second)[0]) == 8
    one = records[0].replay(sample[..., 2], blend=True)
    other = records[1].replay(sample[..., 2], one, blend=True)
    assert np.array_equal(one[:10], other[:10])
    assert np.abs(other - second[..., 2].astype(int)).mean() < 4


@pytest.mark.parametrize(
    ("shape", "joined", "words"), [((30, 30), (30, 40), "same size"), (None, (8, 40), "too small")]
)
def test_a_tile_that_cannot_be_joined(bumps, shape, joined, words):
    with pytest.raises(core.InputError, match=words):
        core.synthesize(bumps(), shape, joins=np.zeros(joined))


def test_an_upright_rectangle_is_a_crop(wall):
    corners = [(10, 20), (110, 20), (110, 70), (10, 70)]
    assert np.array_equal(core.rectify(wall(), corners), wall()[20:70, 10:110])


def test_proportions_are_recovered_from_the_perspective():
    rng = np.random.default_rng(0)
    for _ in range(20):
        yaw, pitch = rng.uniform(0.4, 0.8, 2) * rng.choice([-1, 1], 2)
        across = np.array([np.cos(yaw), np.sin(yaw) * np.sin(pitch), np.sin(yaw) * np.cos(pitch)])
        down = np.array([0, np.cos(pitch), -np.sin(pitch)])
        lens, ratio = rng.uniform(150, 350), rng.uniform(0.6, 1.6)
        signs = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        points = signs @ [ratio * across, down] + (0, 0, lens / 25)
        corners = lens * points[:, :2] / points[:, 2:] + (100, 75)
        rows, cols = core.rectify(np.zeros((150, 200), np.uint8), corners).shape
        assert cols / rows == pytest.approx(ratio, rel=0.06)


def test_a_receding_wall_comes_out_level(wall, courses):
    corners = [(0, 0), (170, 0), (170, 96 * 1.4), (0, 96)]
    heights, broken = courses(core.rectify(wall(taper=0.4), corners, shape=(96, 130)))
    assert broken == 0 and heights.tolist() == [16] * 6


def test_fine_lines_that_shrink_do_not_alias():
    lines = np.tile(np.float32([0, 1]), (60, 60)) + np.linspace(0, 0.01, 120, dtype="f4")
    flat = core.rectify(lines, [(0, 0), (120, 0), (120, 60), (0, 60)], shape=(20, 31))
    assert flat[:, 1:-1].std() < 0.1


def test_exact_values_and_voids_are_not_mixed(bumps):
    corners, height = [(5, 9), (60, 2), (70, 66), (1, 50)], bumps()
    assert np.isin(core.rectify(height, corners, exact=True), height).all()
    height[30:40, 30:40] = np.nan
    assert 60 < np.isnan(core.rectify(height, corners)).sum() < 140


@pytest.mark.parametrize(
    ("corners", "words"),
    [
        ([(0, 0), (9, 0), (9, 9)], "four pairs"),
        ([(0, 0), (90, 0), (9, 9), (0, 9)], "90,0 lies outside"),
        ([(0, 0), (np.nan, 0), (9, 9), (0, 9)], "outside"),
        ([(0, 0), (9, 0), (0, 9), (9, 9)], "clockwise"),
        ([(0, 0), (0, 9), (9, 9), (9, 0)], "clockwise"),
        ([(0, 0), (5, 0), (9, 0), (0, 9)], "clockwise"),
    ],
)
def test_bad_corners(bumps, corners, words):
    with pytest.raises(core.InputError, match=words):
        core.rectify(bumps(), corners)
