"""A scene whose things have known masks. Encoding takes seconds, so the tests share one view."""

from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image, ImageDraw

from texweave.files import read_image, sample_path
from texweave.vision.photo import ShownPhoto
from texweave.vision.view import encode_view


def _shapes(size, *shapes):
    canvas = Image.new("1", size)
    for kind, place in shapes:
        getattr(ImageDraw.Draw(canvas), kind)(place, fill=1)
    return np.array(canvas)


def _figure(size, x, y, tall):
    """A head, a shirt and two legs, from (x, y) at the top of the head."""

    def at(*numbers):
        return [(x, y)[i % 2] + tall * number for i, number in enumerate(numbers)]

    legs = at(-0.12, 0.55, 0.12, 0.55, 0.2, 1, 0.09, 1, 0, 0.68, -0.09, 1, -0.2, 1)
    return [
        (_shapes(size, ("ellipse", at(-0.08, 0, 0.08, 0.19))), (225, 170, 140)),
        (
            _shapes(size, ("polygon", at(-0.17, 0.17, 0.17, 0.17, 0.12, 0.56, -0.12, 0.56))),
            (200, 30, 40),
        ),
        (_shapes(size, ("polygon", legs)), (25, 30, 90)),
    ]


@pytest.fixture(scope="session")
def stage():
    """Makes a lawn of any size, with figures on it. Returns it, and the mask of each figure."""
    lawn = Image.fromarray(read_image(sample_path("lawn.png")).pixels).convert("RGB")

    def make(size, *figures):
        pixels, masks = np.array(lawn.resize(size, Image.Resampling.BILINEAR)), []
        for x, y, tall in figures:
            parts = _figure(size, x, y, tall)
            for part, color in parts:
                pixels[part] = color
            masks.append(np.any([part for part, _ in parts], axis=0))
        return pixels, masks

    return make


@pytest.fixture(scope="session")
def scene(stage, select_model):
    """A tall figure and a shorter one, a ball, and the encoded view of them all."""
    pixels, (tall, short) = stage((640, 480), (150, 100, 280), (330, 220, 170))
    ball = _shapes((640, 480), ("ellipse", (500, 300, 560, 360)))
    pixels[ball] = 250, 240, 60
    view = encode_view(ShownPhoto(pixels))
    return SimpleNamespace(pixels=pixels, tall=tall, short=short, ball=ball, view=view)


@pytest.fixture(scope="session")
def overlap():
    return lambda first, second: (first & second).sum() / (first | second).sum()
