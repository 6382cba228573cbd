"""Painting by regions from the command."""

import numpy as np
from PIL import Image


def test_a_region_with_too_little_to_copy_gets_one_line_of_warning(texweave):
    colors, rows = np.array([(0, 0, 255), (255, 0, 0)], np.uint8), np.indices((96, 96))[0]
    band, half = (np.abs(rows - 48) < 3).astype(int), (rows > 30).astype(int)
    photo = 60 + 100 * band + np.random.default_rng(0).integers(0, 30, band.shape)
    Image.fromarray(photo.astype(np.uint8)).save("band.png")
    Image.fromarray(colors[band]).save("own.png")
    Image.fromarray(colors[half]).save("wanted.png")
    done = texweave("synth band.png --sample-map own.png --target-map wanted.png -o out.png")
    [line] = done.err.splitlines()
    assert done.status == 0 and line.startswith("texweave: warning:") and "#ff0000" in line
