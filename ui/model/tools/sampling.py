"""What a fill may copy from: the automatic sampling area, and labels with nothing to copy."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from texweave.core.healing.context import margin_around
from texweave.core.healing.holes import find_holes

from ..choices import Choices
from ..document.conversions import values_present
from ..document.raster import Raster, Rect
from ..document.state import State
from ..jobs.groups import groups
from ..jobs.operations import selected_bounds
from ..jobs.worker import Task
from ..session import Session

LABEL_LAYERS = {"labels": "selection", "sample_labels": "target_labels"}
"""Each layer that offers labels to copy, and the layer that says which of them are wanted."""


def automatic_sampling(selection: Raster, choices: Choices) -> Raster:
    """The pixels that a removal copies from, unless it is told otherwise."""
    if selection.bounds is None:
        return selection
    area = np.zeros(selection.size, np.uint8)
    sides = zip(selection.size, choices.wraps, strict=True)
    shifts = list(product(*((-side, 0, side) if wraps else (0,) for side, wraps in sides)))
    for rect in _contexts(selection, choices):
        for shift in shifts:
            if not (part := rect.moved(*shift).overlap(selection.rect)).empty:
                area[part.slices] = 255
    for key, tile in selection.tiles.items():
        area[selection.tile_rect(key).slices][tile > 0] = 0
    return Raster.layer(area)


def _contexts(selection: Raster, choices: Choices) -> Iterator[Rect]:
    """The rectangle round each hole, which may reach beyond the picture."""
    context, direction = choices["heal", "context"], choices["heal", "direction"]
    for group in groups(selection, lambda _: 1):
        outer = selected_bounds(group).grown(1).overlap(group.rect)
        for hole in find_holes(group.read(outer) > 0):
            (rows, cols), margin = hole.box, margin_around(hole, context)
            down, across = (0 if direction == way else margin for way in ("sides", "above-below"))
            rect = Rect(
                rows.start - down, cols.start - across, rows.stop + down, cols.stop + across
            )
            yield rect.moved(outer.top, outer.left)


def missing_labels(state: State, layer: str) -> list[int]:
    """The palette indices of labels that are wanted, but that `layer` offers nowhere."""
    if layer == "sample_labels" and state.painted("target_labels"):
        wanted, offered = state["target_labels"].read(), state[layer].read()
    elif layer == "labels" and state.painted(layer) and state.painted("selection"):
        labels, hole = state[layer].read(), state["selection"].read() > 0
        wanted, offered = labels[hole], labels[~hole]
    else:
        return []
    return np.flatnonzero((values_present(wanted) & ~values_present(offered))[1:]).tolist()


class AutoSampling:
    """Keeps the automatic sampling area up to date, on the worker."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._selection: Raster | None = None  # The selection that `_area` was found for.
        self._area: Raster | None = None
        session.changed.connect(self._update)

    @property
    def current(self) -> Raster | None:
        """The area, if it is known for the last finished selection."""
        selection = self._session.document.settled.rasters.get("selection")
        return self._area if self._selection is selection else None

    @property
    def latest(self) -> Raster | None:
        """The area, perhaps a stroke behind, so that it does not blink while it is redone."""
        return self._area if self._session.state.painted("selection") else None

    def _update(self) -> None:
        session, choices = self._session, self._session.choices
        rasters = session.document.settled.rasters
        selection = rasters.get("selection") if "sampling" in session.paintable else None

        def done(area: Raster | None) -> None:
            self._selection, self._area = selection, area

        task = Task(
            "Sampling", lambda _: selection and automatic_sampling(selection, choices), done
        )
        session.scheduler.derive(self, (selection, choices.changed.get("heal")), task)
