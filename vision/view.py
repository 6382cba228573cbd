"""A part of a picture that has been encoded, so that the model answers a prompt in a moment."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from texweave.core.job import Cancel, Job, Progress, watch
from texweave.core.shared.masks import Box, extent

from .catalog import SELECT
from .decoder import Decoded, MaskDecoder, Role
from .hiera import Embedding, Hiera
from .loading import load
from .photo import ShownPhoto

SIDE = 768
"""The side of the square that the model sees. It was trained at 1024, which takes twice as long."""
CELLS = SIDE // 4
"""The side of the grid on which the model draws."""

_MARGIN = 0.3  # A frame adds at least this share of a thing's longer side all round.
_MOST_ZOOM = 6  # It has the model's own SIDE in pixels, unless that is over so many such sides.
_LEAST_FRAME = 96  # pixels
_LOADING = 0.1  # The share of the progress that the first use gives to reading the model.


@dataclass(frozen=True, eq=False)
class EncodedView:
    """What the model has seen of a photo. Any number of threads may ask it at once."""

    photo: ShownPhoto
    box: Box
    colors: np.ndarray = field(repr=False)  # (SIDE, SIDE, 3): the square that was encoded
    embedding: Embedding = field(repr=False)
    decoder: MaskDecoder = field(repr=False)

    def to_cells(self, points: np.ndarray | Sequence[tuple[float, float]]) -> np.ndarray:
        """(x, y) places in the photo as places on the grid. Both count from a corner."""
        corner, size = (self.box[1].start, self.box[0].start), extent(self.box)[::-1]
        return (np.reshape(points, (-1, 2)) - corner) * CELLS / size

    def mean_colors(self, side: int) -> np.ndarray:
        """The colours on a coarser grid, whose `side` divides SIDE."""
        step = SIDE // side
        rows = self.colors.reshape(side, step, -1).mean(axis=1)
        return np.einsum("rcsn->rcn", rows.reshape(side, side, step, 3)) / step

    def ask_at(self, place: np.ndarray) -> Decoded:
        """The model's masks for a click at an (x, y) place on the grid."""
        return self.decoder.decode(self.embedding, np.reshape(place, (1, 2)) / CELLS, [Role.INSIDE])

    def ask_around(self, box: Box) -> Decoded:
        """The model's masks for a box of the photo."""
        rows, cols = box
        corners = self.to_cells([(cols.start, rows.start), (cols.stop, rows.stop)]) / CELLS
        roles = Role.TOP_LEFT, Role.BOTTOM_RIGHT
        return self.decoder.decode(self.embedding, corners.clip(0, 1), roles)


def encode_view(
    photo: ShownPhoto,
    box: Box | None = None,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> EncodedView:
    """Encode the (rows, cols) slices `box` of a photo, by default all of it. It takes seconds."""
    job, box = watch(progress, cancel), box or photo.whole
    encoder, decoder = networks(job.part(0, _LOADING))
    colors = photo.scaled(box, SIDE)
    embedding = encoder.encode(colors, job.part(_LOADING, 1))
    job.report(1)
    return EncodedView(photo, box, colors, embedding, decoder)


def frame_for(shape: tuple[int, int], box: Box, least_margin: int = 0) -> Box:
    """The box to encode for a close look at `box`. The model needs to see a thing's setting."""
    longer = max(extent(box))
    margin = max(round(_MARGIN * longer), least_margin)
    least = min(max(_MOST_ZOOM * longer, _LEAST_FRAME), SIDE)
    rows, cols = (
        _centred(run, max(run.stop - run.start + 2 * margin, least), length)
        for run, length in zip(box, shape, strict=True)
    )
    return rows, cols


def _centred(on: slice, length: int, limit: int) -> slice:
    """A run of `length` around the run `on`, moved or cut to lie between 0 and `limit`."""
    start = max(min((on.start + on.stop - length) // 2, limit - length), 0)
    return slice(start, min(start + length, limit))


def networks(job: Job) -> tuple[Hiera, MaskDecoder]:
    """The encoder and the decoder, which are read once and then kept."""
    return load(SELECT, lambda weights: (Hiera(weights), MaskDecoder(weights)), job)
