"""From a problem to its solution."""

from ..errors import TexweaveError
from ..job import Job
from ..problem import Problem, Solution


def solve(problem: Problem, job: Job) -> Solution:
    """Fill the problem's mask by Harrison's procedure."""
    raise TexweaveError("the harrison method is not written yet")
