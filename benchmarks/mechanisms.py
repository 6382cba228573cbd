"""The mechanisms of `heal`, and how to turn each one off without changing the source.

As a pytest plug-in, this runs the tests without one of them, to see that some test notices:

    PYTHONPATH=benchmarks python -m pytest -p mechanisms --without kriging tests/tools tests/patch
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any
from unittest import mock

import numpy as np

from texweave.core.shared.outcomes import Skipped

Change = tuple[str, Callable[[Any], Any]]
"""A name in `texweave.core`, and a function from its value to what stands in for it."""


def value(name: str, new: Any) -> Change:
    return name, lambda _: new


def returns(name: str, new: Any) -> Change:
    return value(name, lambda *_, **__: new)


def scheduled(**fields: Any) -> Change:
    return "patch.solver.choose_schedule", lambda old: lambda *given: replace(old(*given), **fields)


def unweighed(*terms: str) -> Change:
    return REPEATS + "weights._POWERS", lambda old: old | dict.fromkeys(terms, 0)


REPEATS = "registration.repeats."
OF_REPEATS: dict[str, list[Change]] = {
    "repeats": [("healing.pipeline.STAGES", lambda old: old | {"repeats": lambda *_: Skipped("")})],
    "congealing": [value(REPEATS + "itself.congeal", lambda ring, mesh, sources, *_: sources)],
    "kriging": [returns(REPEATS + "render._carry_along_lines", None)],
    "repeats-contrast": [returns(REPEATS + "render._restore_contrast", None)],
    "repeats-light": [returns(REPEATS + "render._rim_correction", 0)],
    "mirrored-looks": [
        (
            REPEATS + "matches.Matcher.find",
            lambda old: (
                lambda s, seeds, looks, job: old(
                    s, seeds, [k for k in looks if not k.mirrored], job
                )
            ),
        )
    ],
    "zoomed-looks": [
        (
            REPEATS + "matches.Matcher.find",
            lambda old: (
                lambda s, seeds, looks, job: old(s, seeds, [k for k in looks if k.zoom == 1], job)
            ),
        )
    ],
    "composed-fits": [value(REPEATS + "fits._composed", lambda ring, found: found[:0])],
    "local-fits": [value(REPEATS + "fits._LOCAL_STAGE", -1)],
    "forecast-flow": [value(REPEATS + "costs._MOST_FLOW", 0)],
    "forecast-flatness": [value(REPEATS + "costs._FLATNESS", 0)],
    "weigh-slopes": [unweighed("slopes nearby", "slopes afar")],
    "weigh-along-edges": [unweighed("slopes along", "slopes along a line", "grey along")],
    "weigh-tint": [unweighed("tint")],
    "weigh-dissent": [unweighed("dissent")],
    "weigh-bridge": [unweighed("bridge")],
    "weigh-enlargement": [unweighed("enlargement")],
    "plain-powers": [
        (
            REPEATS + "weights._POWERS",
            lambda old: {k: {"grey along": 0, "dissent": 0}.get(k, 1.5) for k in old},
        )
    ],
    "weight-smoothing": [value(REPEATS + "weights._SMOOTHING", 0)],
}
"""These change only a hole that the picture's repeats fill."""

MECHANISMS: dict[str, list[Change]] = OF_REPEATS | {
    "sparse-repeats": [value(REPEATS + "gates._LEAST_EDGES", 0.26)],
    "fine-mesh": [
        value("healing.repeats.SPARSE", None),
        (
            "healing.repeats.finds_itself",
            lambda old: lambda ring, gates, job: gates is not None and old(ring, gates, job),
        ),
    ],
    "halving": [returns("healing.solving.halved", None)],
    "scraps": [value("healing.outliers._scraps", lambda cells: np.zeros_like(cells.seen))],
    "foreign-colours": [value("healing.outliers._foreign", lambda cells, scraps, job: scraps)],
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
    "nearby-search": [value("patch.candidates._NEARBY_RADII", (0,))],
    "rising-confidence": [value("patch.solver._FIRST_CONFIDENCE", 1)],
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


def pytest_addoption(parser: Any) -> None:
    parser.addoption("--without", choices=list(MECHANISMS), required=True)


def pytest_configure(config: Any) -> None:
    stack = ExitStack()
    stack.enter_context(without(config.getoption("without")))
    config.add_cleanup(stack.close)
