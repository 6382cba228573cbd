"""The mechanisms of `heal`, and how to turn each one off without changing the source.

ablate.py weighs them, and tests/tools/test_mechanisms.py has a picture that needs each.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any
from unittest import mock

import numpy as np

Change = tuple[str, Callable[[Any], Any]]
"""A name in `texweave.core`, and a function from its value to what stands in for it."""


def value(name: str, new: Any) -> Change:
    return name, lambda _: new


def returns(name: str, new: Any) -> Change:
    return value(name, lambda *_, **__: new)


def scheduled(**fields: Any) -> Change:
    return "patch.solver.choose_schedule", lambda old: lambda *given: replace(old(*given), **fields)


def looking(keep: Callable[[Any], bool]) -> Change:
    def narrowed(find: Any) -> Any:
        return lambda self, seeds, looks, job: find(self, seeds, list(filter(keep, looks)), job)

    return REPEATS + "matches.Matcher.find", narrowed


REPEATS = "registration.repeats."
OF_REPEATS: dict[str, list[Change]] = {
    "mirrored-looks": [looking(lambda look: not look.mirrored)],
    "zoomed-looks": [looking(lambda look: look.zoom == 1)],
    "further-fits": [
        value(REPEATS + "fits._composed", lambda ring, found: found[:0]),
        value(REPEATS + "fits._LOCAL_STAGE", -1),
    ],
    "weighing": [value(REPEATS + "weights._slope_errors", lambda *_: [])],
    "congealing": [value(REPEATS + "itself.congeal", lambda ring, mesh, sources, *_: sources)],
    "repeats-contrast": [returns(REPEATS + "render._restore_contrast", None)],
    "repeats-light": [returns(REPEATS + "render._rim_correction", 0)],
}
"""These change only a hole that the picture's repeats fill."""

MECHANISMS: dict[str, list[Change]] = OF_REPEATS | {
    "repeats": [("healing.pipeline.STAGES", lambda old: {"solver": old["solver"]})],
    "sparse-repeats": [value(REPEATS + "gates._LEAST_EDGES", 0.26)],
    "merging": [(REPEATS + "itself._AREAS", lambda old: old | {"best": old["normal"]})],
    "fine-mesh": [returns("healing.repeats._is_fine_mesh", False)],
    "halving": [returns("healing.solving.halved", None)],
    "settling": [scheduled(settled=None)],
    "crowds": [returns("healing.crowds._crowds_of_spots", [])],
    "lone-spots": [returns("healing.crowds.has_straight_edges", False)],
    "scraps": [value("healing.outliers._scraps", lambda cells: np.zeros_like(cells.seen))],
    "foreign-colours": [value("healing.outliers._foreign", lambda cells, scraps, *_: scraps)],
    "plain-rim": [returns("healing.solving.plain_surface", None)],
    "creases": [returns("patch.solver.iron_creases", None)],
    "lines": [returns("patch.priors.link_edges", [])],
    "rays": [returns("patch.priors.edges._Courses.add_rays", None)],
    "following": [value("patch.priors.edges.follow_links", lambda links, *_: (links, []))],
    "trend": [returns("patch.priors.continue_trend", [])],
    "rarity": [returns("patch.field.rarity_penalties", None)],
    "bias-limit": [value("patch.blending._bias_limit", lambda field: field.schedule.bias_limit)],
    "light-slope": [("patch.solver.light_slope", lambda old: lambda level: 0 * old(level))],
    "seam": [scheduled(seam_width=0)],
    "vote-contrast": [scheduled(contrast_gains=(0, 0))],
    "reuse": [scheduled(reuse_penalty=0)],
    "coherence": [scheduled(coherence=0)],
    "falloff": [scheduled(falloff=0)],
    "brute-force": [scheduled(brute_force_pairs=0)],
    "gradient": [scheduled(gradient_weight=0.001)],
    "distance": [value("patch.search._DOUBLING_DISTANCE", np.inf)],
    "nearby-search": [scheduled(nearby_radii=(0,))],
    "rising-confidence": [value("patch.solver._FIRST_CONFIDENCE", 1)],
    "starts": [scheduled(starts=1)],
    "open-holes": [returns("patch.schedule._is_open", False)],
}


@contextmanager
def without(mechanism: str) -> Iterator[None]:
    """Turn one mechanism off."""
    with ExitStack() as stack:
        for name, change in MECHANISMS[mechanism]:
            target = f"texweave.core.{name}"
            stack.enter_context(mock.patch(target, change(resolve_name(target))))
        yield
