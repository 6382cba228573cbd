"""A normal map as a tool's own sample. The methods copy and blend it as if it were colour."""

from dataclasses import replace

import numpy as np

from ..origins.sources import Sources, true_normals
from ..stating.call import Call
from ..stating.normals import Normals, as_normals


def watch_normals(sample: np.ndarray, call: Call) -> tuple[Normals | None, Call]:
    """How `sample` holds normals, if it does, and the call with the record that mending needs."""
    normals = as_normals(sample) if call.alpha else None  # Four inks are no vector.
    return normals, replace(call, sources=call.sources or Sources()) if normals else call


def mend_normals(result: np.ndarray, normals: Normals | None, sources: Sources | None) -> None:
    """Make the copied vectors of `result` true, in place, if its sample held any."""
    if normals is not None and sources is not None:
        true_normals(result, sources, normals)
