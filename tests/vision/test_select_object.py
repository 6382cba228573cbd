"""The public function, from the arguments to a mask at camera size."""

import threading

import numpy as np
import pytest
from scipy import ndimage

from texweave.core import Cancelled, InputError
from texweave.core.shared.masks import grow
from texweave.vision import ModelError, select_object
from texweave.vision.parts import MaskPart
from texweave.vision.photo import ShownPhoto
from texweave.vision.select import complete_stroke

BLANK = np.zeros((40, 60), np.uint8)


def is_ready_for_removal(mask, truth):
    """It holds all of the thing and a margin, in one solid piece, and little else."""
    box = MaskPart.of(mask | truth).box
    mask, truth = mask[box], truth[box]
    is_solid = ndimage.label(mask)[1] == 1 and (ndimage.binary_fill_holes(mask) == mask).all()
    return is_solid and (mask >= grow(truth, 1)).all() and (mask <= grow(truth, 16)).all()


def test_a_large_thing_and_a_tiny_figure_are_clicked_in_24_megapixels(stage, select_model):
    """The rays of the large one end thinner than a cell of the whole view."""
    pixels, (tiny,) = stage((6000, 4000), (4500, 3000, 60))
    large, (rows, cols) = np.zeros_like(tiny), np.ogrid[-500:500, -500:500]
    reach = 200 + 280 * np.cos(3.5 * np.arctan2(rows, cols)) ** 8
    large[1200:2200, 1000:2000] = np.hypot(rows, cols) < reach
    pixels[large] = 230, 90, 30
    shares = []
    mask = select_object(pixels, points=[(1500, 1700), (4500, 3020)], progress=shares.append)
    assert is_ready_for_removal(mask[:, :3000], large[:, :3000])
    assert is_ready_for_removal(mask[:, 3000:], tiny[:, 3000:])
    assert shares == sorted(shares) and shares[-1] == 1


def test_a_box_and_a_point_add_up_and_a_part_is_left_out(scene):
    deep = scene.pixels * np.uint16(257)
    mask = select_object(deep, box=(480, 280, 99, 99), points=[(150, 200)], exclude=[(120, 340)])
    assert mask[scene.ball].all() and mask[:250][scene.tall[:250]].all()
    assert not mask[270:, :300].any() and not mask[scene.short].any()


def test_a_stroke_is_completed_in_one_call(scene):
    stroke = grow(scene.short, 5)
    stroke[:245] = False
    part = complete_stroke(ShownPhoto(scene.pixels), MaskPart.of(stroke))
    assert part.within(scene.view.box)[scene.short].mean() > 0.99


def test_it_stops_part_way_when_asked(select_model):
    stop, shares = threading.Event(), []

    def progress(share):
        shares.append(share)
        if share > 0.1:
            stop.set()

    with pytest.raises(Cancelled):
        select_object(BLANK, points=[(5, 5)], progress=progress, cancel=stop)
    assert max(shares) < 0.2


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "say what to select"),
        ({"exclude": [(5, 5)]}, "say what to select"),
        ({"points": (5, 5)}, r"each of points must be \(x, y\), not 5"),
        ({"points": None}, "must be a list"),
        ({"points": [(5, np.nan)]}, "must be"),
        ({"points": [(60, 5)]}, "60,5 lies outside the 60x40 picture"),
        ({"points": [(5, 5)], "exclude": [(-1, 5)]}, "-1,5 lies outside"),
        ({"box": (5, 5, 9)}, "must be"),
        ({"box": (5, 5, 0, 9)}, "above 0"),
        ({"box": (-9, 5, 9, 9)}, "lies outside"),
    ],
)
def test_bad_arguments_are_named_before_the_model_is_needed(no_models, keywords, words):
    with pytest.raises(InputError, match=words):
        select_object(BLANK, **keywords)


def test_without_the_model_it_says_how_to_get_it_and_fetches_nothing(no_models):
    with pytest.raises(ModelError, match=r"156 MB.*`texweave download select`"):
        select_object(BLANK, points=np.array([[5.5, 5.5]]))
    assert not no_models.exists()
