"""The methods by name. Each is a package with `OPTIONS` and `solve(problem, job)`."""

from collections.abc import Callable

from . import harrison, patch, wei_levoy
from .job import Job
from .options import Option
from .problem import Problem, Solution

Solver = Callable[[Problem, Job], Solution]

_PACKAGES = {"patch": patch, "harrison": harrison, "wei-levoy": wei_levoy}
SOLVERS: dict[str, Solver] = {name: package.solve for name, package in _PACKAGES.items()}
METHOD_OPTIONS: dict[str, tuple[Option, ...]] = {
    name: package.OPTIONS for name, package in _PACKAGES.items()
}
"""Each method's own options. Two methods may declare the same name differently."""
