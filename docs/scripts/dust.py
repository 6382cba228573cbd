"""Make the picture of the page on dust: sensor dust in the sky, and a scan's in the meadow."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage
from tools import example, sample, save

from texweave.core import find_dust, heal
from texweave.core.dust import find_spots, reveal_dust


def ringed(view: np.ndarray, photo: np.ndarray) -> np.ndarray:
    picture = Image.fromarray(view).convert("RGB")
    for spot in find_spots(photo):
        ImageDraw.Draw(picture).circle(spot.centre, spot.radius + 3, outline=(255, 60, 40), width=2)
    return np.asarray(picture)


def scanned(photo: np.ndarray) -> np.ndarray:
    """The photo with grain, white specks and a hair."""
    rng = np.random.default_rng(0)
    layer = Image.new("L", photo.shape[1::-1])
    draw = ImageDraw.Draw(layer)
    for row, col in rng.uniform(0, photo.shape[:2], (150, 2)):
        draw.circle((col, row), rng.uniform(1, 2.2), fill=230)
    draw.arc((330, 150, 420, 230), 170, 300, fill=230, width=2)
    cover = ndimage.gaussian_filter(np.asarray(layer) / 255, 0.6)[..., None]
    grainy = photo + rng.normal(0, 3, cover.shape)
    return np.uint8((grainy + cover * (255 - grainy)).clip(0, 255))


if __name__ == "__main__":
    made, box = example("remove_dust"), np.s_[110:330, 240:570]
    dusty = made["dusty"]
    sensor = {
        "Sensor dust": dusty[box],
        "Found, in the view that shows it": ringed(reveal_dust(dusty), dusty)[box],
        "Healed": heal(dusty, made["dust"])[box],
    }
    scan, box = scanned(sample("meadow.jpg")), np.s_[40:260, 200:530]
    film = {
        "Specks and a hair": scan[box],
        "Found": ringed(scan, scan)[box],
        "Healed": heal(scan, find_dust(scan))[box],
    }
    save("dust.jpg", 220, sensor, film)
