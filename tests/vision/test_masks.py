"""From coarse logits to a mask that is right for removal. None of this needs the model."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import ndimage

from texweave.core.job import Job
from texweave.core.shared.masks import grow
from texweave.vision import logits
from texweave.vision.edges import snap
from texweave.vision.margins import add_margin
from texweave.vision.parts import MaskPart
from texweave.vision.photo import ShownPhoto
from texweave.vision.shade import add_contact_shadow
from texweave.vision.things import Thing, read_click
from texweave.vision.view import CELLS, SIDE, EncodedView, frame_for


def disc(side, row, col, radius):
    rows, cols = np.ogrid[:side, :side]
    return np.hypot(rows - row, cols - col) < radius


def drawn_on(pixels, box, row, col, radius):
    """A round thing, as the model might draw it on a view of `box`. Its place is in cells."""
    photo, (rows, cols) = ShownPhoto(pixels), np.indices((CELLS, CELLS)) + 0.5
    view = EncodedView(photo, box, photo.scaled(box, SIDE), None, None)
    return Thing(view, np.float32(4 * (radius - np.hypot(rows - row, cols - col))), None)


def test_the_outline_moves_onto_the_true_edge():
    truth = disc(2020, 1060, 1060, 400)
    pixels = np.where(truth[..., None], np.uint8([200, 40, 40]), np.uint8([60, 130, 70]))
    thing = drawn_on(pixels, np.s_[100:2020, 100:2020], 96.4, 95.7, 40)  # It is 5 px astray.
    mask = snap(thing, Job()).within(np.s_[0:2020, 0:2020])
    assert (mask ^ truth).sum() < 0.1 * (thing.preview((1920, 1920)) ^ truth[100:, 100:]).sum()


def test_noise_makes_no_pinhole_or_island_and_a_plain_picture_moves_nothing():
    noise = np.random.default_rng(0).integers(0, 256, (768, 768, 3), np.uint8)
    noise[disc(768, 384, 384, 160)] //= 2
    mask = snap(drawn_on(noise, np.s_[0:768, 0:768], 96, 96, 40), Job()).mask
    assert ndimage.label(mask, np.ones((3, 3)))[1] == 1
    assert (ndimage.binary_fill_holes(mask) == mask).all()
    thing = drawn_on(np.full((768, 768), 90, np.uint8), np.s_[0:768, 0:768], 96, 96, 40)
    assert (snap(thing, Job()).within(thing.view.box) ^ thing.preview((768, 768))).sum() < 10


def test_tidying_keeps_a_sure_piece_and_a_real_gap():
    grid = np.full((100, 100), -5, np.float32)
    grid[10:60, 10:60], grid[70:90, 10:30], grid[80:83, 80:83] = 8, 7, 0.5
    grid[12:14, 12:14] = grid[30:50, 30:50] = -3
    mask = logits.tidy(grid, (20, 20)) > 0
    assert mask[75, 20] and mask[12, 12] and not mask[81, 81] and not mask[40, 40]


@pytest.mark.parametrize("blur", [0, 2, 6])
def test_the_margin_takes_in_a_soft_edge_and_little_more(blur):
    truth = disc(700, 350, 330, 200)
    pixels = np.uint8(ndimage.gaussian_filter(np.where(truth, 20.0, 220), blur) + 0.5)
    mask = add_margin(MaskPart.of(truth), ShownPhoto(pixels), Job()).within(np.s_[0:700, 0:700])
    assert pixels[~mask].min() >= 219
    assert (mask >= grow(truth, 1)).all() and (mask <= grow(truth, 4 + 4 * blur)).all()


def test_a_contact_shadow_is_taken_but_a_darker_ground_is_not():
    thing, rows = disc(600, 300, 300, 120), np.arange(600)[:, None]
    shadow = ndimage.gaussian_filter(disc(600, 312, 300, 120) * 1.0, 4)
    ground = np.where(rows < 240, 90, 200) + np.random.default_rng(0).normal(0, 2, thing.shape)
    photo = ShownPhoto(np.uint8(np.where(thing, 30, ground * (1 - 0.5 * shadow))))
    widened = grow(thing, 2)  # The margin is always added first.
    mask = add_contact_shadow(MaskPart.of(widened), photo, Job()).within(photo.whole)
    assert mask[(shadow > 0.25) & (rows > 320)].all() and (mask[:240] == widened[:240]).all()
    assert (mask <= grow(thing, 28)).all()


@pytest.mark.parametrize("seed", range(20))
def test_any_mask_gets_an_even_margin(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 600, 2) if seed % 4 else rng.integers(1, 4, 2)
    mask = ndimage.gaussian_filter(rng.normal(size=shape), 12) > rng.choice([-9, 0, 0.03, 9])
    photo = ShownPhoto(rng.random(shape))
    wider = add_margin(MaskPart.of(mask), photo, Job()).within(photo.whole)
    reach = ndimage.distance_transform_edt(~mask)[wider].max(initial=0)
    assert (wider == grow(mask, int(np.ceil(reach)))).all()
    assert (add_contact_shadow(MaskPart.of(mask), photo, Job()).within(photo.whole) >= mask).all()


@pytest.mark.parametrize("seed", range(20))
def test_a_frame_holds_its_box_and_stays_in_the_photo(seed):
    rng = np.random.default_rng(seed)
    photo = ShownPhoto(np.broadcast_to(np.uint8(0), rng.integers(1, 3000, 2)))
    box = [slice(*sorted(rng.choice(side + 1, 2, replace=False))) for side in photo.shape]
    for own, frame, side in zip(box, frame_for(photo.shape, box), photo.shape, strict=True):
        assert 0 <= frame.start <= own.start and own.stop <= frame.stop <= side


def test_a_thin_stroke_reaches_the_grid():
    line = MaskPart.filling(np.s_[1000:1001, 0:4000])
    assert line.on_grid(np.s_[0:4000, 0:4000], CELLS).sum() == CELLS


def test_the_margin_stops_where_the_ground_is_as_busy_as_the_edge():
    truth = disc(700, 350, 330, 200)
    soft = ndimage.gaussian_filter(np.where(truth, 0.1, 0.9), 6)
    areas = []
    for grain in (0.002, 0.05):
        photo = ShownPhoto(soft + np.random.default_rng(0).normal(0, grain, soft.shape))
        areas.append(add_margin(MaskPart.of(truth), photo, Job()).mask.sum())
    assert areas[0] > grow(truth, 10).sum() > areas[1]


@pytest.mark.parametrize(("trust", "first"), [(0.01, 9), (0.5, 10_000)])
def test_a_distrusted_whole_around_a_speck_is_taken_for_the_ground(trust, first):
    masks = np.full((4, CELLS, CELLS), -9, np.float32)
    masks[1, :100, :100] = masks[2:, 50:53, 50:53] = 9
    view = SimpleNamespace(ask_at=lambda _: (masks, [0, trust, 0.8, 0.8]))
    readings = read_click(view, np.array([51.5, 51.5]))
    assert len(readings) == 2 and logits.area(readings[0].logits) == first
