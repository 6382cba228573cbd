"""What every brush shares: its size, the pen's pressure, and straight lines from the last dab."""

from collections.abc import Callable

from ..document.raster import Raster
from ..session import Session
from .gestures import Brushing, Pointer
from .paint import Dab, Mix, Stroke

_MIN_RADIUS = 0.5  # Even the lightest touch of a pen paints a line one pixel wide.


class Brush:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._last: tuple[str, Dab] | None = None
        session.document.replaced.connect(self._forget)

    def begin(
        self,
        name: str,
        raster: Raster,
        mix: Mix,
        pointer: Pointer,
        show: Callable[[Stroke], object],
        keep: Callable[[Stroke], object],
    ) -> Brushing:
        """Start a stroke on `raster`, which is the layer or the image called `name`."""
        start = self._dab(pointer)
        if self._last and self.goes_on(name, pointer):
            start = self._last[1]._replace(radius=start.radius)

        def end(stroke: Stroke) -> None:
            self._last = (name, stroke.last)
            keep(stroke)

        hardness = self._session.choices["retouch" if name == "picture" else "brush", "hardness"]
        return Brushing(Stroke(raster, mix, hardness / 100, start), self._dab, show, end)

    def goes_on(self, name: str, pointer: Pointer) -> bool:
        """Whether a press draws a straight line from where the last stroke ended."""
        return pointer.shift and self._last is not None and self._last[0] == name

    def _dab(self, pointer: Pointer) -> Dab:
        choices = self._session.choices
        share = pointer.pressure if choices["brush", "pressure"] else 1.0
        return Dab(pointer.x, pointer.y, max(choices["brush", "size"] / 2 * share, _MIN_RADIUS))

    def _forget(self) -> None:
        self._last = None
