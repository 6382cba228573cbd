"""With the selecting model, refining completes a sloppy stroke to the whole of its thing.

That takes seconds, and no removal waits for it. What it finds goes into the layer `completed`,
which is shown in amber and kept in the recipe, so that what is removed is what was shown.
"""

import numpy as np
from scipy import ndimage

from ..document.image import NamedImage
from ..document.raster import Raster, bounds_of
from ..document.state import HALF
from ..edits.laying import beneath
from ..jobs.review import Reviewer
from ..jobs.worker import Task
from ..models import SELECT, Models
from ..session import Session
from .additions import Additions
from .paint import Ink

_MOST_THINGS = 6  # Each takes an encoding, so of many separate dabs only the largest are looked at.


def _complete(image: NamedImage, selection: Raster, strokes: Raster, task: Task) -> Raster:
    """The things under those parts of the selection that the `strokes` went into."""
    found, rect = selection.cleared(), selection.bounds
    if rect is None:
        return found
    from ..jobs import seeing

    parts, _ = ndimage.label(selection.read(rect) >= HALF)
    painted = np.bincount(parts[(strokes.read(rect) > 0) & (parts > 0)])
    for number in np.argsort(-painted)[: min(np.count_nonzero(painted), _MOST_THINGS)]:
        part = parts == number
        if own := bounds_of(part):
            stroke = own.moved(rect.top, rect.left), part[own.slices]
            if mark := seeing.completed(image, stroke, task):
                found = Ink().put(found, *mark)
    return found


class Completing:
    def __init__(
        self, session: Session, reviewer: Reviewer, models: Models, additions: Additions
    ) -> None:
        self._session, self._reviewer = session, reviewer
        self._models, self._additions = models, additions
        self._strokes: Raster | None = None  # These have not been looked at yet.
        session.changed.connect(self._update)
        session.document.replaced.connect(self._forget)

    def add(self, stroke: Raster) -> None:
        """Take note of the coverage of a stroke on the selection."""
        self._strokes = stroke.joined(self._strokes) if self._strokes else stroke

    def _forget(self) -> None:
        self._strokes = None

    def _update(self) -> None:
        scheduler, state = self._session.scheduler, self._session.state
        if self._strokes is None or not scheduler.idle:
            scheduler.stop_deriving(self)
        elif self._reviewer.review or not self._additions.wanted:
            self._forget()
            scheduler.stop_deriving(self)
        else:
            number, strokes = state.opened and state.opened.number, self._strokes

            def work(task: Task) -> Raster:
                if not self._models.has(SELECT):
                    return strokes.cleared()
                self._reviewer.ahead.give_way(task)
                image = beneath(state, number).image("picture")
                return _complete(image, state["selection"], strokes, task)

            def failed(error: Exception) -> None:
                self._forget()
                self._models.report(error)

            task = Task("Completing", work, self._keep, failed)
            scheduler.derive(self, (state["picture"], state["selection"]), task)

    def _keep(self, found: Raster) -> None:
        """It is part of the last step. Anything that is under way has stopped the search."""
        self._forget()
        state = self._session.state
        if (completed := state["completed"].joined(found)) is not state["completed"]:
            self._session.document.amend(state.with_raster("completed", completed))
