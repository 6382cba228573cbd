"""A thing that has been lifted off a picture, to be flipped, scaled and laid down elsewhere."""

from dataclasses import dataclass, replace

import numpy as np

from ..healing.domain import Domain
from ..healing.holes import find_holes
from ..job import Job
from ..shared.masks import Box, bounds, extent, overlap, shift, widen
from ..shared.pixels import blend, cast
from ..shared.resize import resize_large, scale_map
from .matte import lift, matte_reach

_FAINTEST = 0.02  # Resampling leaves less of the thing than this beside it.


@dataclass(frozen=True)
class Cutout:
    """Its pixels, their share of the picture, and the row and column that each came from."""

    pixels: np.ndarray  # (rows, cols, channels), in the picture's dtype
    share: np.ndarray  # float32 (rows, cols)
    origins: tuple[np.ndarray, np.ndarray]  # One for each row, and one for each column.
    top_left: tuple[int, int]

    @classmethod
    def lifted(cls, image: np.ndarray, mask: np.ndarray, trim: bool, job: Job) -> "Cutout":
        """What a mask that is not empty holds of a (rows, cols, channels) picture."""
        hard = mask.astype(bool, copy=False)
        box = bounds(hard)
        assert box is not None
        pixels, share = image[box].copy(), np.zeros(extent(box), np.float32)
        for hole in find_holes(hard):
            seen = widen(hole.box, matte_reach(hole.area), hard.shape)
            inner = shift(hole.box, -seen[0].start, -seen[1].start)
            own = np.zeros(extent(seen), bool)
            own[inner] = hole.mask
            colors, part = lift(image[seen], own, ~hard[seen], trim, job)
            there = shift(hole.box, -box[0].start, -box[1].start)
            mixed = np.nonzero(hole.mask & (part[inner] < 1) & (part[inner] > 0))
            pixels[there][mixed] = cast(colors[inner][mixed], image.dtype)
            np.copyto(share[there], part[inner], where=hole.mask)
        if mask.dtype.kind == "f":
            share *= mask[box]
        rows, cols = (np.arange(span.start, span.stop) for span in box)
        return cls(pixels, share, (rows, cols), (box[0].start, box[1].start))

    @property
    def box(self) -> Box:
        """Where it lies in the picture, which it may overhang."""
        return shift(np.s_[0 : len(self.share), 0 : self.share.shape[1]], *self.top_left)

    def flipped(self, down: bool, across: bool) -> "Cutout":
        """Upside down, or with left and right exchanged, in the same box."""
        rows, cols = (slice(None, None, -1 if flips else 1) for flips in (down, across))
        origins = self.origins[0][rows], self.origins[1][cols]
        return Cutout(self.pixels[rows, cols], self.share[rows, cols], origins, self.top_left)

    def crisp(self, image: np.ndarray) -> "Cutout":
        """With the very pixels of the `image` that it was lifted off, each whole or not at all."""
        share = (self.share >= 0.5).astype(np.float32)
        return replace(self, pixels=image[np.ix_(*self.origins)], share=share)

    def scaled(self, factor: float, alpha: bool, exact: bool, job: Job) -> "Cutout":
        """So many times as large, about its centre. If `exact`, it gains no value."""
        old = self.share.shape
        rows, cols = (max(round(side * factor), 1) for side in old)
        if (rows, cols) == old:
            return self
        if exact:
            pixels, share = (scale_map(each, (rows, cols)) for each in (self.pixels, self.share))
        else:
            pixels, share = self._resampled((rows, cols), alpha, job)
        down, across = (
            scale_map(lines[:, None], (side, 1))[:, 0]
            for lines, side in zip(self.origins, (rows, cols), strict=True)
        )
        corner = self.top_left[0] + (old[0] - rows) // 2, self.top_left[1] + (old[1] - cols) // 2
        return Cutout(pixels, share, (down, across), corner)

    def _resampled(
        self, shape: tuple[int, int], alpha: bool, job: Job
    ) -> tuple[np.ndarray, np.ndarray]:
        """Its pixels and their share at another size, free of the colours where it has none."""
        share = self.share[..., None]
        values = np.dstack([np.where(share > 0, self.pixels, 0) * share, share])
        if alpha:
            values[..., :-2] *= self.pixels[..., -1:]
        values = resize_large(values, shape, job)
        if alpha:
            values[..., :-2] /= np.where(values[..., -2:-1] > 0, values[..., -2:-1], np.inf)
            values[..., -2] /= np.maximum(values[..., -1], _FAINTEST)
        else:
            values[..., :-1] /= np.maximum(values[..., -1:], _FAINTEST)
        shown = self.pixels[self.share > 0] if self.share.any() else self.pixels[0]
        pixels = cast(values[..., :-1].clip(shown.min(axis=0), shown.max(axis=0)), shown.dtype)
        return pixels, ((values[..., -1] - _FAINTEST) / (1 - 2 * _FAINTEST)).clip(0, 1)

    def moved(self, down: int, across: int) -> "Cutout":
        return replace(self, top_left=(self.top_left[0] + down, self.top_left[1] + across))

    def lay_on(
        self, picture: np.ndarray, domain: Domain, alpha: bool, coordinates: np.ndarray | None
    ) -> None:
        """Lay it on a picture in place, and note its origins in the `coordinates` of `Sources`."""
        for there, here in places_of(self.box, domain):
            share, under = self.share[here], picture[there]
            np.copyto(under, self.pixels[here], where=share[..., None] >= 1)
            soft = np.nonzero((share > 0) & (share < 1))
            under[soft] = blend(under[soft], self.pixels[here][soft], share[soft], alpha)
            if coordinates is not None:
                rows, cols = np.nonzero(share >= 0.5)
                origins = [0 * rows, self.origins[0][here[0]][rows], self.origins[1][here[1]][cols]]
                coordinates[there][rows, cols] = np.transpose(origins)


def places_of(box: Box, domain: Domain) -> list[tuple[Box, Box]]:
    """The parts of a box that show in the picture: each in the picture, and within the box."""
    rows, cols = (
        slice(span.start, span.start + side) if wraps else slice(0, side)
        for span, side, wraps in zip(box, domain.shape, domain.wrap, strict=True)
    )
    if (shown := overlap(box, (rows, cols))) is None:
        return []
    down, across = shown[0].start - box[0].start, shown[1].start - box[1].start
    return [(there, shift(here, down, across)) for there, here in domain.pieces(shown)]
