"""Clicks, boxes, loops and strokes on an encoded view."""

import numpy as np
import pytest

from texweave.core import Cancelled
from texweave.core.shared.masks import grow
from texweave.vision.drags import thing_in, thing_under
from texweave.vision.parts import MaskPart
from texweave.vision.select import take_away, things_to_leave
from texweave.vision.things import things_at
from texweave.vision.tracing import trace

SHAPE, SHIRT, LEG = (480, 640), (150, 200), (120, 340)


def test_a_click_gives_the_whole_and_then_its_parts(scene, overlap):
    whole, *parts = (thing.preview(SHAPE) for thing in things_at(scene.view, SHIRT))
    assert overlap(whole, scene.tall) > 0.85
    shirt = (scene.pixels == scene.pixels[SHIRT[::-1]]).all(axis=2) & scene.tall
    assert any(overlap(part, shirt) > 0.85 for part in parts)


def test_a_thing_with_no_parts_is_offered_once_and_its_box_holds_it(scene, overlap):
    (thing,) = things_at(scene.view, (530, 330))
    assert overlap(thing.preview(SHAPE), scene.ball) > 0.9
    assert thing.preview(SHAPE)[thing.box].sum() == thing.preview(SHAPE).sum()
    assert overlap(thing.preview((120, 160)), scene.ball[2::4, 2::4]) > 0.8


@pytest.mark.parametrize("point", [(-1, 5), (640, 5), (5, 480)])
def test_there_is_nothing_outside_the_view(scene, point):
    assert things_at(scene.view, point) == []
    assert thing_in(scene.view, MaskPart.filling(np.s_[0:50, 700:750])) is None


def test_a_box_takes_a_whole_group_and_not_the_ground(scene, overlap):
    thing = thing_in(scene.view, MaskPart.filling(np.s_[20:470, 40:620]))
    assert overlap(thing.preview(SHAPE), scene.tall | scene.short | scene.ball) > 0.85


def test_a_loop_leaves_what_only_its_box_holds(scene, overlap):
    loop = grow(scene.tall | scene.ball, 25)
    loop[400:420, 150:530] = loop[340:420, 520:540] = True
    thing = thing_in(scene.view, MaskPart.of(loop))
    assert overlap(thing.preview(SHAPE), scene.tall | scene.ball) > 0.85


def test_the_search_for_a_group_can_be_cancelled(scene):
    with pytest.raises(Cancelled):
        thing_in(scene.view, MaskPart.filling(np.s_[0:480, 0:640]), cancel=lambda: True)


def test_a_stroke_that_misses_the_feet_is_completed(scene):
    stroke = grow(scene.tall, 6)
    stroke[335:] = False
    mask = trace(thing_under(scene.view, MaskPart.of(stroke))).within(scene.view.box)
    assert mask[scene.tall].mean() > 0.99 and not (mask & ~grow(scene.tall, 8)).any()


def test_a_stroke_on_plain_ground_takes_no_more_of_it(scene):
    stroke = MaskPart.filling(np.s_[400:450, 380:480])
    thing = thing_under(scene.view, stroke)
    assert thing is None or (thing.preview(SHAPE) & ~stroke.within(scene.view.box)).sum() < 500


def test_taking_away_a_part_leaves_no_rim_of_it(scene):
    selected = grow(scene.tall, 4)
    thing, *_ = things_to_leave(scene.view, LEG, MaskPart.of(selected))
    left = selected & ~take_away(thing, MaskPart.of(selected)).within(scene.view.box)
    assert (left[:240] == selected[:240]).all() and not left[270:].any()
