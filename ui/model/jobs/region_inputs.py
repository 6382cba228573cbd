"""The small arrays of one redrawing in Paint by regions, and the core's call for them."""

import math
from typing import Any, NamedTuple

import numpy as np

from texweave import core
from texweave.core.tools.repaint import repaint

from ..document.conversions import stretched, values_present
from ..document.raster import bounds_of
from ..document.state import State

_DRAFT_TARGET, _DRAFT_SAMPLE = 272**2, 420**2  # With more pixels, a draft lags behind its stroke.


class RegionInputs(NamedTuple):
    """The last three are None if all of the target is redrawn."""

    sample: np.ndarray
    sample_map: np.ndarray
    usable: np.ndarray
    target_map: np.ndarray
    old: np.ndarray | None = None
    old_map: np.ndarray | None = None
    changed: np.ndarray | None = None

    def draw(self, state: State, kind: str, keywords: dict[str, Any]) -> np.ndarray:
        if not self.usable.any():
            raise core.InputError("all of the sample is painted Never copy: erase some of that")
        target_map = self.target_map
        if kind == "labels":  # A label that the sample lacks asks for nothing in particular.
            asked = values_present(self.sample_map[self.usable])[target_map]
            target_map = target_map * asked
        keywords = keywords | {
            "sample_from": None if self.usable.all() else self.usable,
            "sample_map": state.core_map(f"sample_{kind}", self.sample_map),
            "target_map": state.core_map(f"target_{kind}", target_map),
        }
        if self.old is None or self.old_map is None or self.changed is None:
            return core.synthesize(self.sample, **keywords)
        old_map = np.where(self.old_map == self.target_map, target_map, self.old_map)
        keywords["old_map"] = state.core_map(f"target_{kind}", old_map)
        return repaint(self.old, self.changed, self.sample, **keywords)

    def draft(self, state: State, kind: str, keywords: dict[str, Any], share: float) -> np.ndarray:
        """A quick result from that `share` of the usual pixels, with the quickest method."""
        rect = None if self.changed is None else bounds_of(self.changed)
        area = math.prod(rect.size) if rect else self.target_map.size
        excess = max(area / _DRAFT_TARGET, self.sample_map.size / _DRAFT_SAMPLE)
        step = math.ceil(math.sqrt(excess / share))
        if not self.usable[::step, ::step].any():
            step = 1
        quick = {name: keywords[name] for name in ("cancel", "alpha", "seed") if name in keywords}
        reduced: list[Any] = [None if part is None else part[::step, ::step] for part in self]
        small = RegionInputs(*reduced).draw(state, kind, quick | {"quality": "draft"})
        return stretched(small, self.target_map.shape)
