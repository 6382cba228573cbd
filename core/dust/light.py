"""A picture of any dtype and layout, read as the light that the eye sees."""

from dataclasses import dataclass

import numpy as np

from ..job import Job
from ..shared.masks import Box
from ..shared.pixels import has_alpha, split_alpha, white
from ..shared.pyramid import block_means
from ..shared.strips import strips

_SAMPLES = 128  # So many rows and columns are enough to tell how bright a picture is.
_HIGHLIGHTS = 0.02  # So much of a picture may be the sun or a lamp, which must not set its white.
_DIM = 0.1  # A deep picture that is darker than this does not use its dtype's range.
_GAMMA = 2.2  # Such a picture, or one that is brighter than white, holds linear light.
_BRIGHTEST = 100.0  # Nothing counts for more whites than this, so that no sum overflows.


@dataclass(frozen=True)
class Light:
    """Reads parts of a picture as float32 with white at 1, and NaN where nothing is shown."""

    color: np.ndarray  # A view, (rows, cols, channels). Four channels are CMYK.
    opacity: np.ndarray | None
    white: float
    linear: bool

    @property
    def shape(self) -> tuple[int, int]:
        """The picture's rows and columns."""
        return self.color.shape[0], self.color.shape[1]

    def cell_side(self, cells: int) -> int:
        """The side of the smallest square cells of which the picture has at most so many."""
        return int(np.ceil(np.sqrt(self.shape[0] * self.shape[1] / cells)))

    def colors(self, box: Box, side: int = 1) -> np.ndarray:
        """The (1 or 3, rows, cols) means of the box's square cells of this `side`."""
        pixels = self.color[box]
        shown = np.ones(pixels.shape[:2], bool)
        if self.opacity is not None:
            shown = self.opacity[box][..., 0] > 0
        with np.errstate(over="ignore", invalid="ignore"):
            if side > 1:
                pixels, share = block_means(pixels, shown, side, Job())
                shown = share > 0
            planes = np.moveaxis(pixels, 2, 0).astype(np.float32, order="C")
            planes /= np.float32(self.white)
        if self.color.dtype.kind == "f":
            shown &= np.isfinite(planes).all(axis=0)
            planes.clip(0, _BRIGHTEST, out=planes)
        if len(planes) == 4:
            planes = (1 - planes[:3]).clip(0) * (1 - planes[3]).clip(0)
        elif len(planes) == 2:
            planes = planes[:1]
        if self.linear:
            planes **= np.float32(1 / _GAMMA)
        if not shown.all():
            planes[:, ~shown] = np.nan
        return planes

    def grey(self, side: int, job: Job) -> np.ndarray:
        """The brightness of the whole picture, in square cells of this `side`."""
        rows, cols = (-(-length // side) for length in self.shape)
        grey = np.empty((rows, cols), np.float32)
        for part in strips((rows, cols * side * side), job):
            box = slice(part.start * side, part.stop * side), slice(None)
            grey[part] = self.colors(box, side).mean(axis=0)
        return grey


def light_of(image: np.ndarray, alpha: bool) -> Light:
    """The light of a checked image, whose second or fourth channel is opacity if `alpha`."""
    color, opacity = split_alpha(image, alpha and has_alpha(image))
    full = white(image.dtype)
    if image.dtype != np.uint8 and color.shape[2] != 4:
        some = tuple(slice(None, None, max(side // _SAMPLES, 1)) for side in image.shape[:2])
        sample = color[some].max(axis=2).astype(np.float64)
        shown = np.isfinite(sample) & (True if opacity is None else opacity[some][..., 0] > 0)
        high = float(np.quantile(sample[shown], 1 - _HIGHLIGHTS)) if shown.any() else 0
        if high > 0 and not _DIM * full <= high <= full:
            return Light(color, opacity, high, linear=True)
    return Light(color, opacity, full, linear=False)
