"""Make the pictures of docs/limits.md. It needs the selecting model."""

import numpy as np
from PIL import Image
from tools import Row, marked, sample, save

from texweave import core, vision

MEADOW, SKY, BRICK = map(sample, ("meadow.jpg", "sky.jpg", "brick.png"))


def disc(photo: np.ndarray, x: int, y: int, radius: int) -> np.ndarray:
    rows, cols = np.indices(photo.shape[:2])
    return np.hypot(rows - y, cols - x) < radius


def unique() -> Row:
    hole, box = disc(MEADOW, 560, 125, 85), np.s_[10:270, 380:760]
    return {"Hole": marked(MEADOW, hole)[box], "Result": core.heal(MEADOW, hole)[box]}


def part() -> Row:
    whole, box = sample("meadow.mask.png"), np.s_[220:480, 630:910]
    hole = whole & (np.arange(len(whole)) > 345)[:, None]
    return {
        "Hole": marked(MEADOW, hole)[box],
        "Result": core.heal(MEADOW, hole)[box],
        "With all of the tree masked": core.heal(MEADOW, whole)[box],
    }


def repeats() -> Row:
    hole = disc(BRICK, 64, 64, 30)
    return {
        "Hole": marked(BRICK, hole),
        "Result": core.heal(BRICK, hole),
        "With --no-structure": core.heal(BRICK, hole, structure=False),
    }


def move() -> Row:
    loose, close = disc(SKY, 688, 225, 55), vision.select_object(SKY, points=[(686, 219)])
    old, new, offset = np.s_[155:295, 618:758], np.s_[315:455, 318:458], (-300, 160)
    return {
        "A loose selection": marked(SKY, loose)[old],
        "Moved": core.move(SKY, loose, offset)[new],
        "Selected with a click, and moved": core.move(SKY, close, offset)[new],
    }


def margin() -> Row:
    photo = np.asarray(Image.fromarray(MEADOW).reduce(2))
    return {"Made three quarters wider": core.uncrop(photo, margins=(0, 192, 0, 192))}


def scene() -> Row:
    photo = np.asarray(Image.fromarray(MEADOW).reduce(4))
    return {"Sample": photo, "Result": core.synthesize(photo, (340, 512))}


if __name__ == "__main__":
    for make in (unique, part, repeats, move, margin, scene):
        save(f"limit-{make.__name__}.jpg", 260, make())
