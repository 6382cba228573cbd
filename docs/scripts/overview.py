"""Make the README's picture of a click, a landscape and a tile. It needs the selecting model."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage
from tools import example, sample, save

from texweave import core, vision

CLICK = 762, 365
POINTER = np.array([(0, 0), (0, 30), (7, 23), (12, 34), (17, 32), (12, 21), (22, 21)])


def clicked(photo: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The photo with an outline round the mask, and a pointer where it was clicked."""
    outline = ndimage.binary_dilation(mask, iterations=2) & ~mask
    picture = Image.fromarray(np.where(outline[..., None], np.uint8([255, 40, 140]), photo))
    ImageDraw.Draw(picture).polygon((POINTER + CLICK).ravel().tolist(), "white", "black")
    return np.asarray(picture)


def removal() -> dict[str, np.ndarray]:
    photo, box = sample("meadow.jpg"), np.s_[240:510, 660:860]
    mask = vision.select_object(photo, points=[CLICK])
    healed = core.heal(photo, core.refine_mask(photo, mask))
    return {"Click a thing,": clicked(photo, mask)[box], "and it is gone.": healed[box]}


def landscape() -> dict[str, np.ndarray]:
    made, box = example("paint_by_regions"), np.s_[:, :330]
    photo, regions = made["photo"], made["regions"]
    colours = np.uint8([np.median(photo[regions == label], axis=0) for label in range(4)])
    return {
        "Paint a map,": colours[made["painted"]][box],
        "and get a landscape.": made["landscape"][box],
    }


def tile() -> dict[str, np.ndarray]:
    brick = sample("brick.png")
    grown = core.synthesize(brick, (192, 192), tile=True)
    framed = np.pad(brick, ((128, 128), (0, 0), (0, 0)), constant_values=255)
    return {"A sample": framed, "grows into a tile, shown 2 by 2.": np.tile(grown, (2, 2, 1))}


if __name__ == "__main__":
    save("overview.jpg", 220, removal() | landscape() | tile())
