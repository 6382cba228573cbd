"""Coarse-to-fine patch search and voting, after Wexler et al. 2007 and Barnes et al. 2009."""

from ..job import Job
from ..options import Option
from ..problem import Method
from .solver import solve

OPTIONS = (
    Option(
        "adapt_color", "Colour adaptation", bool, True,
        "lighten, darken and tint what is copied, so that it joins its surroundings",
    ),
    Option("mirror", "Mirror", bool, False, "also copy from mirror images, for symmetric things"),
    Option("rotate", "Rotate", bool, False, "also copy turned patches, for curves and circles"),
    Option("scale", "Scale", bool, False, "also copy larger and smaller patches, for perspective"),
)  # fmt: skip


def _takes_shortcuts(job: Job) -> bool:
    """A mirrored, turned or scaled copy is not made of the picture's blocks, as doubling needs."""
    warps = any(job.options[name] for name in ("mirror", "rotate", "scale"))
    return job.quality != "best" and not warps


METHOD = Method(
    OPTIONS,
    solve,
    continues_structure=True,
    follows_sketch=True,
    shares_cores=True,
    takes_shortcuts=_takes_shortcuts,
)

__all__ = ["METHOD", "OPTIONS", "solve"]
