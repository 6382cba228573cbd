"""A model's networks are read from its file once, and then kept."""

from collections.abc import Callable
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

from texweave.core.job import Job

from .catalog import OptionalModel
from .layers import Weights
from .store import open_weights, path_of

Networks = TypeVar("Networks")
_loaded: dict[Path, Any] = {}
_locks: dict[Path, Lock] = {}  # One each, so that no model waits while another is read.


def load(model: OptionalModel, build: Callable[[Weights], Networks], job: Job) -> Networks:
    """What `build` makes of the model's weights."""
    path = path_of(model)
    with _locks.setdefault(path, Lock()):
        if path not in _loaded:
            with open_weights(model, job) as weights:
                _loaded[path] = build(weights)
        networks: Networks = _loaded[path]
        return networks
