"""Remove the fir from the bundled meadow photo. Writes no_fir.jpg."""

from texweave.core import heal
from texweave.files import read_image, read_mask, sample_path, write_image

photo = read_image(sample_path("meadow.jpg"))
mask = read_mask(sample_path("meadow.mask.png"), photo.pixels.shape[:2])
write_image("no_fir.jpg", photo.with_pixels(heal(photo.pixels, mask), mask))
