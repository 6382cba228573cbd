"""What is copied under a map of labels takes the light of its new place, region by region."""

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.pyramid import gradient_magnitude
from ..shared.resize import resize_large
from ..shared.windows import dilate
from .collage import Collage, probes
from .spreading import spread

_ROUGHER = 2  # A region with gaps is at least so many times rougher than its backdrop.
_GAP = 0.15  # A pixel is all backdrop within this share of the step to the solid parts.
_LEAST_GAPS = 0.1  # A region with fewer gaps is solid, and only happens to have that colour.
_FAINT = 0.12  # Parts that stand out less than this cannot be told from the gaps between them.
_DARK = 0.05  # Colours are lifted by this before they are divided, so that black has no say.
_SHADING, _MOST_SHADING = 0.5, 0.5  # Only so much of a log ratio is light, and at most this.
_NEARBY = 5  # A local mean is taken over about so many probes each way.


def relight(collage: Collage, job: Job) -> None:
    """Give each copied region a new backdrop, if it has gaps, or else its new neighbours' light."""
    colors, labels, usable = map(probes, (collage.source, collage.source_labels, collage.usable))
    roughness = gradient_magnitude(colors, usable)
    for label in collage.present:
        job.check()
        if found := _backdrop(colors, roughness, usable & (labels == label), usable):
            _replace_backdrop(collage, label, *found, job)
        elif collage.one_scene:
            _shade(collage, label, job)


def _backdrop(
    colors: np.ndarray, roughness: np.ndarray, own: np.ndarray, usable: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """The colour behind a region, and the step from that to its solid parts, if it has gaps."""
    behind, inner = usable & dilate(own, 3) & ~dilate(own, 1), own & ~dilate(~own, 1)
    if not (behind.any() and inner.any()):
        return None
    if roughness[own].mean() <= _ROUGHER * np.median(roughness[behind]):
        return None
    backdrop = spread(colors, behind)
    squares = np.square(colors - backdrop).sum(axis=2)
    step = _local_mean(colors - backdrop, own * squares)
    contrast = np.vecdot(step, step)
    gaps = (squares < _GAP**2 * contrast) & (contrast > _FAINT**2 * colors.shape[2])
    return (backdrop, step) if gaps[inner].mean() > _LEAST_GAPS else None


def _replace_backdrop(
    collage: Collage, label: int, backdrop: np.ndarray, step: np.ndarray, job: Job
) -> None:
    """Change the share of each pixel that is backdrop, as between reeds, for the new one."""
    own = collage.labels == label
    around = probes(collage.known | collage.copied) & ~dilate(probes(own), 1)
    if around.any():
        chosen = own & collage.copied
        brought = _local_mean(np.dstack([backdrop, step])[collage.came_from], probes(chosen), 1)
        fields = np.dstack([brought, spread(probes(collage.pixels), around, collage.wrap)])
        old, step, new = np.split(resize_large(fields, own.shape, job)[chosen], 3, axis=1)
        contrast = np.maximum(np.vecdot(step, step), _FAINT**2 * step.shape[1])
        solid = np.vecdot(collage.pixels[chosen] - old, step) / contrast
        collage.pixels[chosen] += (1 - solid.clip(-_GAP, 1))[:, None] * (new - old)


def _shade(collage: Collage, label: int, job: Job) -> None:
    """Darken and tint a region as its new neighbours differ from its old ones.

    A part that only grew has its own kind for a neighbour, and is left to `join`.
    """
    parts = ndimage.label(collage.labels == label)[0]
    chosen = collage.copied & ~np.isin(parts, np.r_[0, np.unique(parts[collage.known])])
    if not probes(chosen).any():
        return
    labels, usable = probes(collage.source_labels), probes(collage.usable)
    new_labels, others = probes(collage.labels), usable & (labels != label)
    around = probes(collage.known) & np.isin(new_labels, labels[others])
    if not around.any():
        return
    old, new = (
        np.log(probes(each).clip(0) + np.float32(_DARK))
        for each in (collage.source, collage.pixels)
    )
    for other in np.unique(labels[others]):  # What is left of a colour is then its light.
        usual = old[usable & (labels == other)].mean(axis=0)
        old[labels == other] -= usual
        new[new_labels == other] -= usual
    ratio = spread(new, around, collage.wrap) - spread(old, others)[collage.came_from]
    change = (_SHADING * _local_mean(ratio, probes(chosen))).clip(-_MOST_SHADING, _MOST_SHADING)
    collage.pixels[chosen] *= resize_large(np.exp(change), chosen.shape, job)[chosen]


def _local_mean(values: np.ndarray, weights: np.ndarray, sigma: float = _NEARBY) -> np.ndarray:
    share = weights[..., None].astype(np.float32)
    sums = ndimage.gaussian_filter(np.dstack([values * share, share]), sigma, axes=(0, 1))
    return sums[..., :-1] / (sums[..., -1:] + 1e-9)
