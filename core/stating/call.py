"""A tool's keywords, checked once."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import OptionError
from ..job import Cancel, Job, Progress, watch
from ..methods import METHODS
from ..options import COMMON, METHOD, TOOL_OPTIONS, Option, resolve
from ..origins.sources import Sources
from ..problem import Method
from ..shared.threads import usable_cores

ALPHA = Option("alpha", "Alpha", bool, True, "whether a second or fourth channel is opacity")
_MOST_THREADS = 8  # Beyond this, threads wait for the GIL more than they work.


@dataclass(frozen=True)
class Call:
    """Everything about a call but its pictures. What is the method's business is in `job` alone."""

    method: Method
    job: Job
    options: dict[str, Any]  # The tool's own, with `alpha` and `map_weight`.
    preview: Callable[[int, int, np.ndarray], object] | None
    sources: Sources | None

    @property
    def alpha(self) -> bool:
        """Whether a second or fourth channel is opacity."""
        return bool(self.options["alpha"])

    @property
    def structure(self) -> bool:
        """Whether lines and repeats should be carried on through a hole."""
        return bool(self.options.get("structure", True))

    @property
    def wrap(self) -> tuple[bool, bool]:
        """Whether the top joins the bottom, and the left the right."""
        axes = self.options.get("axes") if self.options.get("tile", True) else None
        axes = self.options.get("wrap", axes)
        return axes in ("both", "down"), axes in ("both", "across", "sphere")

    def part(self, start: float, end: float) -> "Call":
        """The same call, for a step whose progress is `start`..`end` of the whole."""
        return replace(self, job=self.job.part(start, end))

    def parts(self, areas: list[int]) -> Iterator["Call"]:
        """A call for each problem, with its own seed and share of the progress."""
        done = np.cumsum([0, *areas])
        for index in range(len(areas)):
            job = self.job.part(done[index] / done[-1], done[index + 1] / done[-1])
            yield replace(self, job=replace(job, seed=job.seed + (index << 64)))

    def finish(self, result: np.ndarray) -> np.ndarray:
        """Report that the work is done, and hand back its result."""
        if self.job.progress is not None:
            self.job.progress(1.0)
        return result


def check_call(
    tool: str,
    method: str,
    quality: str,
    seed: int,
    progress: Progress | None,
    cancel: Cancel | None,
    keywords: dict[str, Any],
) -> Call:
    """Check the arguments that every tool names, and the further `keywords` of a call to `tool`."""
    job, keywords = (
        watch(progress, cancel),
        dict(keywords, method=method, quality=quality, seed=seed),
    )
    preview, sources = keywords.pop("preview", None), keywords.pop("sources", None)
    if preview is not None and not callable(preview):
        raise OptionError(f"preview must be a function, not {preview!r}")
    if sources is not None and not isinstance(sources, Sources):
        raise OptionError(f"sources must be a Sources object, not {sources!r}")
    chosen = METHODS[METHOD.check(method)]
    declared = (*COMMON, ALPHA, *TOOL_OPTIONS[tool], *chosen.options)
    options = resolve(declared, keywords, f"{tool} with method {method!r}")
    job = replace(
        job,
        options={option.name: options.pop(option.name) for option in chosen.options},
        quality=options.pop("quality"),
        seed=options.pop("seed"),
        threads=options.pop("threads") or _default_threads(),
    )
    del options["method"]
    job.check()
    return Call(chosen, job, options, preview, sources)


def _default_threads() -> int:
    limit = os.environ.get("OMP_NUM_THREADS", "")
    if limit.isdecimal() and int(limit) > 0:
        return int(limit)
    return min(usable_cores(), _MOST_THREADS)
