"""One hole's transfers from the shots that show it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...job import Job
from ...shared.masks import Box, extent, shift, widen
from ...shared.outcomes import Transfer
from ...shared.pixels import cast, white
from ...shared.pyramid import block_means
from ...shared.rim import spread_from_rim
from ...shared.strips import in_chunks
from ...shared.threads import chunks
from ...shared.windows import dilate
from . import occlusion
from .alignment import align
from .exposure import ColorTransform, color_distance
from .features import grey
from .placement import Placement
from .ring import FEWEST, RingLevel, ring_pyramid
from .shot import Shot
from .warp import Warp

_NARROWEST, _WIDTH = 32, 0.5  # The ring's width in pixels, and as a share of the hole's thickness.
_CELLS_ACROSS = 24  # Light and intruders are judged where the hole is about this many cells thick.
_OTHER_LIGHT = 0.15  # Vignetting or a cloud may part a ring this far from the shot's own light.
_AGREED = 0.25  # A shot that agrees with less of the ring is out of line, or mostly hidden.
_PROBES = 4000  # So many pixels of the ring tell how much softer a shot is than the picture.
_SHARPEST = 1.5  # A stronger unsharp mask would bring up noise and halos.
_OVER_WHITE = 1.2  # Resampling overshoots white by less, so a shot that passes this is brighter.
_CHUNK = 1 << 16


@dataclass(frozen=True)
class _Aligned:
    """A shot as it lies over a hole's cells."""

    number: int
    shot: Shot
    warp: Warp
    exposure: ColorTransform
    correction: np.ndarray  # The membrane that takes the exposed shot the rest of the way.
    colors: np.ndarray  # Exposed and corrected.
    clear: np.ndarray  # Where it is shown, with nothing known to be in the way.
    agreed: np.ndarray  # The cells of the ring in which it shows what the picture does.
    tolerance: float
    error: float


def copy_from_shots(
    picture: Shot,
    placements: Mapping[int, Placement],
    hole: Box,
    mask: np.ndarray,
    thickness: float,
    job: Job,
) -> list[Transfer]:
    """Transfers of colour over a box round a hole, each from the shot of its number.

    `mask` lies over the box `hole`. The shot that fits the ring best gives all that it can.
    """
    width = max(_NARROWEST, int(_WIDTH * thickness))
    box = widen(hole, width, picture.shown.shape)
    left = np.zeros(extent(box), bool)
    left[shift(hole, -box[0].start, -box[1].start)] = mask
    levels = ring_pyramid(picture, box, left, width, job)
    side = levels[-1].side * max(int(thickness / _CELLS_ACROSS / levels[-1].side), 2)
    cells = RingLevel.of(picture, box, left, width, side, job)
    laid = (
        _lay_over(number, each, align(each, levels, hole, job), levels[-1], cells, job)
        for number, each in placements.items()
    )
    views = sorted((view for view in laid if view is not None), key=lambda view: view.error)
    hidden = occlusion.outvoted(
        [view.colors for view in views],
        [view.clear for view in views],
        [view.tolerance for view in views],
    )
    transfers = []
    for view, lost in zip(views, hidden, strict=True):
        clear = (view.clear & ~lost).repeat(side, axis=0).repeat(side, axis=1)
        wanted = left & clear[: left.shape[0], : left.shape[1]]
        if wanted.any():
            transfers.append(_transfer(view, wanted, box, side, picture, job))
            left &= ~transfers[-1].covered
    return transfers


def _lay_over(
    number: int, placement: Placement, warp: Warp, finest: RingLevel, cells: RingLevel, job: Job
) -> _Aligned | None:
    """The shot over the cells, or None if it does not fit the ring."""
    # Reduced after warping, as the picture was, fine stripes alias alike in both.
    colors, share = block_means(
        *finest.view(placement.shot, warp, job), cells.side // finest.side, job
    )
    shown, both, ring = share > 0, cells.known & (share == 1), cells.ring & (share == 1)
    # Fitted to all of the ring, the transform could paint a large intruder like its background.
    rough = placement.exposure(colors)
    alike = ring & (color_distance(placement.comparable(cells.colors, rough), rough) < _OTHER_LIGHT)
    if np.count_nonzero(alike) < FEWEST:
        return None
    exposure = ColorTransform.fit(colors[alike], cells.colors[alike])
    colors = exposure(colors)
    ours = placement.comparable(cells.colors, colors)
    tolerance = occlusion.tolerance(ours[alike], colors[alike])
    differ = occlusion.differences(ours, colors, both, tolerance)
    agree = both & ~dilate(differ, 1)
    if agree[ring].mean() < _AGREED:
        return None
    residual = (ours - colors).clip(-tolerance, tolerance) + (cells.colors - ours)
    correction = spread_from_rim(residual[agree], agree)
    clear = shown & ~occlusion.intruders(ours, colors, both, differ, shown)
    error = float(np.abs(residual[ring]).mean())
    colors, agreed = colors + correction, agree & ring
    return _Aligned(
        number, placement.shot, warp, exposure, correction, colors, clear, agreed, tolerance, error
    )


def _transfer(
    view: _Aligned, wanted: np.ndarray, box: Box, side: int, picture: Shot, job: Job
) -> Transfer:
    """Those of the `wanted` pixels that the shot shows, at full size."""
    places = np.argwhere(wanted).astype(np.float32)
    corner = np.array([box[0].start, box[1].start], np.float32)
    spacing = view.warp.zoom_at(*places.mean(axis=0, dtype=float) + corner)

    def lit(colors: np.ndarray, at: np.ndarray) -> np.ndarray:
        cells, planes = (at.T + 0.5) / side - 0.5, np.moveaxis(view.correction, 2, 0)
        corrections = [ndimage.map_coordinates(each, cells, float, 1, "nearest") for each in planes]
        return view.exposure(colors) + np.column_stack(corrections)

    def probe(at: np.ndarray, sharpen: float) -> np.ndarray:
        colors, _ = view.shot.sample(*view.warp(*(at + corner).T), spacing, job, sharpen)
        return grey(lit(colors, at))

    # Focus, shake and resampling all soften a shot, and the ring tells by how much.
    rng, agreed = np.random.default_rng(0), np.argwhere(view.agreed)
    probes = rng.permutation(agreed)[:_PROBES] * side
    probes += rng.integers(side, size=probes.shape)
    ours = grey(picture.nearest(*(probes + corner).T)[0])
    plain = probe(probes, 0)
    detail = probe(probes, 1) - plain
    best_fit = (detail * (ours - plain)).sum() / (np.square(detail).sum() + 1e-6)
    sharpen = float(np.clip(best_fit, 0, _SHARPEST))

    warped = [view.warp(*(part + corner).T) for part in in_chunks(places, _CHUNK, job)]
    rows, cols = np.hstack(warped)
    colors, shown = view.shot.sample(rows, cols, spacing, job, sharpen)
    colors, places = colors[shown], places[shown]
    pixels = np.empty((len(colors), picture.color.shape[2]), picture.color.dtype)
    low, high = _limits(picture.cropped(box), view.shot, colors)
    for part in chunks(len(colors), _CHUNK):
        job.check()
        values = lit(colors[part], places[part]) * picture.span + picture.black
        pixels[part] = cast(values.clip(low, high), pixels.dtype)
    covered = wanted.copy()
    covered[wanted] = shown
    origins = np.floor(np.column_stack([rows[shown], cols[shown]]) + 0.5).astype(np.int32)
    return Transfer(covered, pixels, origins, view.number, (box[0].start, box[1].start))


def _limits(near: Shot, shot: Shot, colors: np.ndarray) -> tuple[float, float]:
    """The range of the result: floats get no negative or over-white value that neither has."""
    dtype = near.color.dtype
    if dtype.kind != "f" or not len(colors):
        return 0, white(dtype)
    ours, largest = near.color[near.shown], float(np.finfo(dtype).max)
    brighter = shot.color.dtype.kind == "f" and colors.max() * shot.span + shot.black > _OVER_WHITE
    return (
        0 if ours.min() >= 0 and shot.black >= 0 else -largest,
        1 if ours.max() <= 1 and not brighter else largest,
    )
