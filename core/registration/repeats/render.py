"""Copying through the chosen homographies, at full size and in the light of the rim."""

import numpy as np
from scipy import ndimage

from ...job import Job
from ...shared.masks import overlap, shift
from ...shared.outcomes import Skipped, Transfer
from ...shared.pixels import cast
from ...shared.pyramid import block_means
from ...shared.resize import resize_large
from ...shared.rim import spread_from_rim
from ...shared.windows import dilate
from ..homography import sample_cubic
from .mesh import Mesh
from .ring import Ring

SMALL = 3
"""Up to this reduction the fits agree to a fraction of a pixel, so they can be mixed."""

_SHARPENING = 0.6  # Weights are raised to this power for each step of the reduction.
_FAINT = 0.1  # After that, a weight under this is dropped, to sample fewer copies at full size.
_SNAP = 0.4  # Past SMALL, samples move so much of the way to a whole pixel, which keeps the grain.
_CONTRAST, _MOST_GAIN = 1.25, 2.5  # Sampling between pixels also loses contrast, so aim above 1.
_FINEST = 0.55  # The detail whose contrast is restored is what a blur of this sigma takes away.
_FINEST_GAIN = 2.1  # So many times that detail has the contrast of the whole picture.
_CONTRAST_WINDOW = 13  # Contrast is compared over this many pixels, so that one edge cannot ring.


def render(
    ring: Ring,
    mesh: Mesh,
    sources: np.ndarray,
    weights: np.ndarray,
    trusted: np.ndarray,
    pixels: np.ndarray,
    mask: np.ndarray,
    job: Job,
) -> Transfer | Skipped:
    """The part of `mask` that lies between trusted nodes, copied from `pixels`.

    Fine detail comes from the best fit or two, and only broad colour from the mean of them all.
    """
    side, pixels = ring.side, np.ascontiguousarray(pixels)
    weights = weights * mesh.near(trusted)

    def reduced(rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return sample_cubic(ring.colors, rows, cols), ring.may_copy(rows, cols)

    def enlarged(lines: np.ndarray) -> np.ndarray:
        lines = (lines + 0.5) * side - 0.5
        return lines + _SNAP * (np.rint(lines) - lines) if side > SMALL else lines

    def full(rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        with np.errstate(invalid="ignore", over="ignore"):  # What may not be copied may be NaN.
            values = sample_cubic(pixels, *(enlarged(each) for each in (rows, cols)))
            return (values - ring.black) / ring.span, ring.may_copy(rows, cols)

    power, sharp = 1.0, weights
    if side > SMALL:
        power = _SHARPENING * side
        sharp = np.maximum((weights / (weights.max(axis=0) + 1e-20)) ** power - _FAINT, 0)
    fine = mesh.blend(sharp, sources, full, side, power, job)
    small, share = block_means(fine.colors, fine.covered, side, job)
    whole = (share == 1) & (mesh.interpolate(trusted.astype(np.float32), 1) > 0.5)
    change = np.zeros_like(small)
    if side > SMALL:
        broad = mesh.blend(weights, sources, reduced, 1, 1, job)
        change = ndimage.gaussian_filter((broad.colors - small) * whole[..., None], (1, 1, 0))
    else:
        _restore_contrast(fine.colors, fine.covered, fine.contrast)
    change += _rim_correction(ring, mesh, small + change, whole)
    colors = fine.colors + resize_large(change, fine.covered.shape, job)

    top, left = (each.start * side for each in mesh.box)
    frame = shift((slice(0, len(colors)), slice(0, colors.shape[1])), top, left)
    box = overlap(frame, (slice(0, len(mask)), slice(0, mask.shape[1])))
    assert box is not None
    inside, covered = shift(box, -top, -left), np.zeros_like(mask)
    chosen = (fine.covered & (mesh.interpolate(trusted.astype(np.float32), side) > 0.5))[inside]
    covered[box] = chosen & mask[box]
    if not covered[box].any():
        return Skipped("its close fits lie only on the rim")
    chosen = covered[box]
    origins = fine.origins[inside][chosen].astype(np.intp)
    copied = pixels[origins[:, 0], origins[:, 1]]  # Their range bounds the result, as in a method.
    values = colors[inside][chosen] * np.float64(ring.span) + ring.black
    return Transfer(covered, cast(values.clip(copied.min(0), copied.max(0)), pixels.dtype), origins)


def _restore_contrast(colors: np.ndarray, covered: np.ndarray, wanted: np.ndarray) -> None:
    """Put back, in place, the finest contrast that mixing cancelled."""
    inner = ndimage.minimum_filter(covered, 3, mode="constant")
    detail = colors - ndimage.gaussian_filter(colors, (_FINEST, _FINEST, 0), radius=1)
    detail *= np.float32(_FINEST_GAIN) * inner[..., None]
    grey = np.pad(colors.mean(axis=2), 1)
    found = np.abs(np.diff(grey, 2, axis=0))[:, 1:-1] + np.abs(np.diff(grey, 2, axis=1))[1:-1]
    wanted, found = (
        ndimage.uniform_filter(each * inner, _CONTRAST_WINDOW) for each in (wanted, found)
    )
    gain = (_CONTRAST * wanted + 2e-4) / (np.maximum(found, 0) + 2e-4)
    colors += detail * (gain.clip(1, _MOST_GAIN) - 1)[..., None]


def _rim_correction(ring: Ring, mesh: Mesh, colors: np.ndarray, covered: np.ndarray) -> np.ndarray:
    """What the reduced `colors` lack on the rim, spread over the hole."""
    rows, cols = ring.hole[mesh.box].shape
    rim = np.zeros_like(covered)
    rim[:rows, :cols] = ring.known[mesh.box] & dilate(ring.hole[mesh.box], 2)
    rim &= covered
    return spread_from_rim(ring.colors[mesh.box][rim[:rows, :cols]] - colors[rim], rim)
