"""One level's nearest-neighbour field (NNF), with the target and source patches that it links."""

import numpy as np

from ..job import Job
from ..problem import Problem
from ..shared.nnf import propagate
from ..shared.windows import Windows, whole_windows, window_means
from .grid import PatchGrid
from .guidance import Guidance
from .levels import Level
from .outlines import Outlines
from .priors import Prior, composite
from .quantized import QuantizedSearch
from .rarity import rarity_penalties
from .schedule import LevelSchedule, Schedule
from .variants import unsigned

_SIDES = np.array([[0, 1, 0, -1], [1, 0, -1, 0]])[..., None]  # The rows, and then the columns.


class PatchField:
    """The state of the search at one level. A patch's index is that of its top-left pixel."""

    def __init__(
        self, problem: Problem, level: Level, work: LevelSchedule, schedule: Schedule, job: Job
    ) -> None:
        """Prepare all that depends on no other level, so that any thread may do it early."""
        self.problem, self.level, self.schedule, self.job = problem, level, schedule, job
        self.size, self.global_search = work.size, work.global_search
        self.adapts = bool(job.options["adapt_color"])
        self.bias_discount = schedule.bias_discount * self.adapts
        self.grid = grid = PatchGrid(level, work.size, work.stride, problem.wrap)
        self.guidance = (
            Guidance(level.guide, level, grid, problem.usable.shape) if level.guide else None
        )
        self.outlines = None
        if level.guide and level.guide.layout:
            self.outlines = Outlines(level.guide, level, grid)
        job.check()

        self.source_width, self.features = level.source.shape[1:]
        valid = whole_windows(level.usable, self.size)
        self.valid, self.rarity = valid.ravel(), None
        if schedule.shuns_rare and work.global_search:
            self.rarity = rarity_penalties(level, valid, self.size)
        self.valid_indices = np.flatnonzero(self.valid)
        job.check()
        self.source_patches = Windows(level.source, self.size)
        self.source_cells = Windows(level.source, work.stride)
        self.source_means = window_means(level.source, self.size, job).reshape(-1, self.features)

        self.biases = np.zeros((grid.count, self.features), np.float32)  # Added to what is copied.
        self.light_slope: np.ndarray = np.zeros((2, self.features), np.float32)
        self.other_nnfs: list[np.ndarray] = []  # Their matches are candidates in every search.
        self.whole_searches: dict[bool, QuantizedSearch] = {}  # Among all sources, by weightedness.
        self._neighbors: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def start(self, priors: list[Prior], rng: np.random.Generator) -> None:
        """Take on the priors, and match every patch at random."""
        number, self.rng = self.level.number, rng
        self.prior = composite(priors, number)
        self.prior_cells = self.prior.on_cells(self.grid) if self.prior else None
        self.is_smooth = any(prior.smooth for prior in priors)
        self.lines = [line for each in priors for line in each.lines if line.number == number]
        # Coherence would keep an island of sea that a horizon has cut off. A map allows none.
        may_strand = self.guidance is None and any(prior.lines for prior in priors)
        self.coherence = 0 if may_strand else self.schedule.coherence
        self.nnf = self.random_sources(self.grid.count)

    def picture(self) -> np.ndarray:
        """The canvas's colours, where they lie in the level."""
        picture = np.zeros((*self.level.mask.shape, self.level.colors), np.float32)
        for channel in range(self.level.colors):
            self.grid.paste(picture[..., channel], self.grid.canvas[..., channel])
        return picture

    def random_sources(self, count: int) -> np.ndarray:
        """The indices of `count` valid source patches."""
        return self.valid_indices[self.rng.integers(len(self.valid_indices), size=count)]

    def adopt(self, proposed: np.ndarray) -> None:
        """Take those of the proposed matches that are valid source patches."""
        proposed = proposed.clip(0, self.valid.size - 1)
        self.nnf = np.where(self.valid[proposed], proposed, self.nnf)

    def propagated(self, jump: int) -> np.ndarray:
        """(patches, 4): the sources that continue the matches of patches `jump` cells away."""
        if jump not in self._neighbors:
            grid, steps = self.grid, _SIDES * jump * self.grid.stride
            others, down, across = grid.nearest(*(grid.positions.T[:, None] + steps))
            shifts = (steps[0] - down) * self.source_width + steps[1] - across
            missing = others < 0
            others[missing], shifts[missing] = np.nonzero(missing)[1], 0
            self._neighbors[jump] = others, shifts
        return propagate(self.nnf, *self._neighbors[jump]).T

    def centre_origins(self, sources: np.ndarray) -> np.ndarray:
        """With variants, the level's `origins` at the centres of these source patches."""
        assert self.level.origins is not None
        return self.level.origins.take(sources + self.size // 2 * (self.source_width + 1))

    def offsets(self, targets: np.ndarray, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """In a photo, how many rows and columns each source lies from its target, in float32."""
        rows = sources // self.source_width
        cols = sources - rows * self.source_width
        if self.level.origins is not None:
            origin = np.divmod(unsigned(self.centre_origins(sources)), self.problem.usable.shape[1])
            rows, cols = ((each >> self.level.number) - self.size // 2 for each in origin)
        down, across = self.grid.positions.T
        return (rows - down.take(targets)).astype("f4"), (cols - across.take(targets)).astype("f4")

    def upsample(self, coarse: "PatchField") -> None:
        """Start from the matches and biases of the level above."""
        margin = coarse.size - self.size // 2  # This centres a patch within its parent.
        rows, cols = self.grid.positions.T - margin
        parents, down, across = coarse.grid.nearest(rows >> 1, cols >> 1)
        down, across = 2 * down + margin + (rows & 1), 2 * across + margin + (cols & 1)
        rows, cols = np.divmod(coarse.nnf[parents], coarse.source_width)
        width, most = self.source_width, 2 * margin
        sources = 2 * rows * width + 2 * cols
        # A match that stays inside its parent's is surely valid, so it is the fallback.
        self.adopt(sources + down.clip(0, most) * width + across.clip(0, most))
        self.adopt(sources + down * width + across)
        self.biases, self.light_slope = coarse.biases.take(parents, axis=0), coarse.light_slope / 2
