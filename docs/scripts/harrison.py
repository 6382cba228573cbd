"""Make the pictures in docs/harrison.md.

python docs/scripts/harrison.py
"""

from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from texweave.core import heal, perspective_ramp, synthesize
from texweave.files import read_image, read_mask, sample_path

IMAGES = Path(__file__).parent.parent / "images"
GAP = 6


def save_row(name: str, pictures: list[np.ndarray]) -> None:
    """Write `pictures` side by side. A map of 0..1 is shown in grey."""
    width = sum(picture.shape[1] + GAP for picture in pictures) - GAP
    sheet, left = Image.new("RGB", (width, max(map(len, pictures))), "white"), 0
    for picture in pictures:
        levels = picture if picture.dtype == np.uint8 else (40 + picture * 175).astype(np.uint8)
        sheet.paste(Image.fromarray(levels), (left, 0))
        left += picture.shape[1] + GAP
    sheet.save(IMAGES / f"harrison-{name}.jpg", quality=85, optimize=True)


def clouds() -> None:
    """After Fig. 5."""
    sky = read_image(sample_path("sky.jpg")).pixels[:448:2, :224:2]
    cloud = ndimage.gaussian_filter(sky[..., 0], 2) > 110
    board = (np.indices((256, 256)) // 64).sum(axis=0) % 2
    result = synthesize(sky, sample_map=cloud.astype(int), target_map=board, method="harrison")
    save_row("clouds", [cloud, sky, board, result])


def fir() -> None:
    """After Fig. 6."""
    photo = read_image(sample_path("meadow.jpg")).pixels
    mask = read_mask(sample_path("meadow.mask.png"), photo.shape[:2])
    depth = perspective_ramp(photo.shape[:2], horizon=0.3)
    result = heal(photo, mask, regions=depth, method="harrison")
    save_row("fir", [picture[240:560, 610:910] for picture in (photo, depth, result)])


def orders() -> None:
    """After Fig. 2."""
    brick = read_image(sample_path("brick.png")).pixels
    settings = [{"order": order, "passes": 0} for order in ("top-down", "left-right", "priority")]
    results = [synthesize(brick, (192, 192), method="harrison", **s) for s in [*settings, {}]]
    save_row("orders", [brick, *results])


if __name__ == "__main__":
    clouds()
    fir()
    orders()
