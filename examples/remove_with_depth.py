"""Fill a hole in a receding field under a depth map, as in Harrison's Fig. 6. Writes field.jpg."""

import numpy as np

from texweave.core import heal, perspective_ramp
from texweave.files import read_image, sample_path, write_image

photo = read_image(sample_path("meadow.jpg"))
rows, cols = np.indices(photo.pixels.shape[:2])
hole = np.hypot((rows - 560) / 100, (cols - 480) / 70) < 1
depth = perspective_ramp(hole.shape, horizon=0.55)
field = heal(photo.pixels, hole, regions=depth, method="harrison")
write_image("field.jpg", photo.with_pixels(field, hole))
