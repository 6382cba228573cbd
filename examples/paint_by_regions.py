"""Split a photo into regions, and paint a new landscape with them. Writes landscape.png."""

import numpy as np

from texweave.core import find_regions, synthesize
from texweave.files import Picture, read_image, sample_path, write_image

photo = read_image(sample_path("meadow.jpg")).pixels[::2, ::2]
regions = find_regions(photo, 4)
sky, mountain, wood, grass = regions[[10, 110, 180, 330], [60, 300, 60, 100]]

rows, cols = np.indices(regions.shape)
painted = np.full(regions.shape, sky)
peaks = np.interp(cols, [0, 70, 150, 215, 270, 350, 511], [130, 95, 30, 90, 65, 115, 140])
painted[rows > peaks] = mountain
painted[rows > 175 + 0.08 * cols + 25 * np.sin(cols / 60)] = wood
painted[rows > 265 - 20 * np.sin(cols / 110)] = grass
usable = (regions != wood) | (cols < 330)  # The bushes on the right are not to be copied.
landscape = synthesize(photo, sample_map=regions, target_map=painted, sample_from=usable)
write_image("landscape.png", Picture(landscape))
