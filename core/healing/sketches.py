"""A caller's sketch, which covers the whole picture at any size, cut out round one hole."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..problem import Sketch
from ..shared.checks import check_image
from ..shared.masks import Box, block_any, extent, shift
from ..shared.pixels import brightness, has_alpha, split_alpha, white
from ..shared.resize import lanczos_taps, taps_matrix
from ..stating.call import Call
from .domain import Domain
from .holes import Hole

_THICKNESS = 20  # A hole is from so many to twice so many of its sketch's pixels thick.
_FINEST = 0.05  # Detail finer than this share of a hole's thickness is left to the photo.
_OWN_BLUR = 0.4  # A pixel of the caller's sketch stands for a Gaussian of this sigma.
_SAMPLES = 4  # So many of a large sketch's pixels are read along each of ours.
_FAINTEST = 0.03  # Resampling leaves less opacity than this beside a stroke.


@dataclass(frozen=True)
class WholeSketch:
    """The caller's array, and the picture that it is stretched over."""

    array: np.ndarray  # (rows, cols, channels)
    has_opacity: bool
    domain: Domain
    channels: int  # The picture's, without its alpha.
    alpha: bool  # Whether the picture has one.
    white: float

    def around(self, hole: Hole, box: Box) -> Sketch | None:
        """Its part over `box`, unless it says nothing of the hole."""
        pixel = float(np.max(np.divide(self.domain.shape, self.array.shape[:2])))
        thickness = min(hole.thickness, np.sqrt(hole.area / 2))  # At an edge it is far larger.
        if pixel > 2 * thickness:
            return None
        reduction = 1 << max(int(np.log2(max(thickness, 1) / _THICKNESS)), 0)
        values = self._resampled(box, reduction)
        weight = values[..., -1].clip(0, 1).astype(np.float32)
        weight[weight < _FAINTEST] = 0
        mask = np.zeros(extent(box), bool)
        mask[shift(hole.box, -box[0].start, -box[1].start)] = hole.mask
        if not weight[block_any(mask, reduction)].any():
            return None
        colors = values[..., :-1] / np.maximum(values[..., -1:], _FAINTEST)
        if colors.shape[2] != self.channels:
            colors = brightness(colors).repeat(self.channels, axis=2)
        if self.alpha:
            colors = np.dstack([colors, np.ones_like(weight)])
        blur = max(_FINEST * thickness, _OWN_BLUR * pixel)
        return Sketch(colors * self.white, weight, reduction, blur / reduction)

    def _resampled(self, box: Box, reduction: int) -> np.ndarray:
        """Premultiplied colour, in which white is 1, and then opacity."""
        (rows, down), (cols, across) = (self._taps(box, axis, reduction) for axis in (0, 1))
        read = self.array[np.ix_(rows, cols)] / np.float64(white(self.array.dtype))
        colors, opacity = split_alpha(read, self.has_opacity)
        shown = np.isfinite(read).all(axis=2, keepdims=True)
        opacity = np.where(shown, 1.0 if opacity is None else opacity.clip(0, 1), 0)
        values = np.dstack([np.where(shown, colors, 0) * opacity, opacity])
        for matrix in (down, across):
            values = (matrix @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])
            values = values.swapaxes(0, 1)
        return values

    def _taps(self, box: Box, axis: int, reduction: int) -> tuple[np.ndarray, sparse.csr_array]:
        """Which of the array's rows (or columns) to read, and the matrix from them to ours."""
        side, count = self.array.shape[axis], -(-extent(box)[axis] // reduction)
        scale = side / self.domain.shape[axis]
        skip = max(int(reduction * scale / _SAMPLES), 1)
        centres = (box[axis].start + (np.arange(count) + 0.5) * reduction) * scale - 0.5
        taps, weights = lanczos_taps(centres / skip, max(reduction * scale / skip, 1))
        lines = np.arange(taps.min(), taps.max() + 1) * skip
        lines = lines % side if self.domain.wrap[axis] else lines.clip(0, side - 1)
        return lines, taps_matrix(taps - taps.min(), weights, len(lines))


def check_sketch(value: Any, image: np.ndarray, call: Call) -> WholeSketch:
    """`value` as a sketch of `image`."""
    array, alpha = np.atleast_3d(check_image(value, "sketch")), call.alpha and has_alpha(image)
    channels, domain = np.atleast_3d(image).shape[2] - alpha, Domain(image.shape[:2], call.wrap)
    # Where a picture has two or four channels of ink, so has a sketch with as many.
    has_opacity = array.shape[2] in (2, 4) and array.shape[2] != channels
    return WholeSketch(array, has_opacity, domain, channels, alpha, white(image.dtype))
