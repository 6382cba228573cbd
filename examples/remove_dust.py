"""Lay sensor dust on the bundled sky photo, then find it and heal it. Writes no_dust.jpg."""

import numpy as np

from texweave.core import find_dust, heal
from texweave.files import read_image, sample_path, write_image

photo = read_image(sample_path("sky.jpg"))
rows, cols = np.indices(photo.pixels.shape[:2])
light = np.ones(rows.shape)
for row, col, radius in (190, 290, 7), (270, 350, 5), (210, 420, 9), (170, 520, 6):
    light *= 1 - 0.1 * np.exp(-((np.hypot(rows - row, cols - col) / radius) ** 3))
dusty = np.rint(photo.pixels * light[..., None]).astype(np.uint8)

dust = find_dust(dusty)
write_image("no_dust.jpg", photo.with_pixels(heal(dusty, dust), dust))
