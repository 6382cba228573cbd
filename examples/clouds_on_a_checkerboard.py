"""Hold clouds to a checkerboard, as in Harrison's Fig. 5. Writes checkered_sky.png."""

import numpy as np
from scipy import ndimage

from texweave.core import synthesize
from texweave.files import Picture, read_image, sample_path, write_image

sky = read_image(sample_path("sky.jpg")).pixels[:448:2, :224:2]
clouds = ndimage.gaussian_filter(sky[..., 0], 2) > 110  # white has red in it, and blue has not
board = (np.indices((256, 256)) // 64).sum(axis=0) % 2
checkered = synthesize(sky, sample_map=clouds, target_map=board, method="harrison")
write_image("checkered_sky.png", Picture(checkered))
