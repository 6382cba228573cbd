"""Split a photo into regions, and paint a new landscape with them. Writes landscape.png."""

import numpy as np

from texweave.core import find_regions, synthesize
from texweave.files import Picture, read_image, sample_path, write_image

photo = read_image(sample_path("meadow.jpg")).pixels[::2, ::2]
regions = find_regions(photo, 4)
sky, mountain, wood, grass = regions[[10, 110, 180, 330], [60, 300, 60, 100]]

rows, cols = np.indices(regions.shape)
sketch = np.full(regions.shape, sky)
sketch[rows > 125 - 90 * np.exp(-(((cols - 130) / 100) ** 2))] = mountain
sketch[rows > 210 - 0.15 * cols + 12 * np.sin(cols / 40)] = wood
sketch[rows > 260 + 20 * np.sin(cols / 90)] = grass
landscape = synthesize(photo, sample_map=regions, target_map=sketch)
write_image("landscape.png", Picture(landscape))
