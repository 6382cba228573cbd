"""One level, ready to be worked on: its source patches, its grid, and the matches between them."""

import numpy as np

from ..job import Job
from ..problem import Problem
from .grid import Grid
from .guidance import Guidance
from .plan import Plan
from .priors import Layer, flatten
from .pyramid import Level
from .windows import Windows, over_windows


def whole_patches(usable: np.ndarray, size: int) -> np.ndarray:
    """Where the top-left corner of a source patch may lie."""
    return over_windows(usable, size, np.logical_and)


class Stage:
    """The state of the search at one level."""

    def __init__(
        self,
        problem: Problem,
        level: Level,
        shape: tuple[int, int],
        layers: list[Layer],
        plan: Plan,
        job: Job,
        rng: np.random.Generator,
    ) -> None:
        self.problem, self.level, self.plan, self.job, self.rng = problem, level, plan, job, rng
        self.size, stride = shape
        self.grid = Grid(level, self.size, stride, problem.wrap)
        job.check()
        self.width, self.features = level.source.shape[1:]
        self.valid = whole_patches(level.usable, self.size).ravel()
        self.choices = np.flatnonzero(self.valid)
        self.patches = Windows(level.source, self.size)
        self.cell_windows = Windows(level.source, stride)
        self.adapts = bool(job.options["adapt_color"])
        self.forgiven = plan.forgiven * self.adapts
        self.means = over_windows(level.source, self.size, np.add).reshape(-1, self.features)
        self.means *= np.float32(1 / self.size**2)
        job.check()
        self.guidance = level.guide and Guidance(level.guide, level, self.grid)
        self.hints: list[np.ndarray] = []
        self.first = True
        self.sketch = sketch = flatten(layers, level.number)
        self.overlay = None
        if sketch:
            grid = self.grid
            paint = Windows(grid.cut(sketch.paint), grid.stride)[grid.cell_corners]
            trust = Windows(grid.cut(sketch.trust)[..., None], grid.stride)[grid.cell_corners]
            self.overlay = paint, (1 - trust).repeat(self.features, axis=1)

        count = self.grid.count
        self.matches = self.random(count)  # each patch's source, as a flat top-left corner
        self.costs = np.ones(count, np.float32)  # how unlike they are, per pixel
        self.biases = np.zeros((count, self.features), np.float32)  # added to what is copied
        self._links: dict[tuple[int, int], tuple[np.ndarray, np.ndarray]] = {}

    def random(self, count: int) -> np.ndarray:
        """Corners of source patches."""
        return self.choices[self.rng.integers(len(self.choices), size=count)]

    def adopt(self, proposed: np.ndarray, where: np.ndarray | bool = True) -> None:
        """Take the proposed matches that are whole source patches."""
        proposed = proposed.clip(0, self.valid.size - 1)
        self.matches = np.where(self.valid[proposed] & where, proposed, self.matches)

    def continued(self, rows: int, cols: int) -> np.ndarray:
        """For each patch, the source that continues the match of the patch so many cells away."""
        if (rows, cols) not in self._links:
            grid = self.grid
            step = np.array([rows, cols]) * grid.stride
            others, away = grid.nearest(grid.places + step)
            moves = np.where(others >= 0, (away - step) @ (self.width, 1), 0)
            self._links[rows, cols] = np.where(others >= 0, others, np.arange(grid.count)), moves
        others, moves = self._links[rows, cols]
        return self.matches[others] + moves

    def inherit(self, coarse: "Stage") -> None:
        """Start from the matches of the level above."""
        self.first = False
        margin = coarse.size - self.size // 2  # centres a patch within its parent
        parents, away = coarse.grid.nearest((self.grid.places - margin) // 2)
        inside = 2 * away + margin + (self.grid.places - margin) % 2
        rows, cols = np.divmod(coarse.matches[parents], coarse.width)
        corners = 2 * rows * self.width + 2 * cols
        self.adopt(corners + inside.clip(0, 2 * margin) @ (self.width, 1))
        self.adopt(corners + inside @ (self.width, 1))
        self.costs, self.biases = coarse.costs[parents], coarse.biases[parents]

    def homes(self, corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns, at this level, of the pictured places that patches come from."""
        if self.level.homes is None:
            rows = corners // self.width
            return rows, corners - rows * self.width
        half = self.size // 2
        centres = self.level.homes.take(corners + half * (self.width + 1))
        rows, cols = np.divmod(centres, self.problem.usable.shape[1])
        return (rows >> self.level.number) - half, (cols >> self.level.number) - half
