"""The one problem that every tool states and every method solves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .job import Job
from .options import Option
from .shared.resize import scale_map


@dataclass(frozen=True)
class Layout:
    """How each part of the source looks, broadly, and how each part of the target should.

    The arrays are small, and are stretched over their pictures.
    """

    source: np.ndarray  # float32 (any rows, any cols, k); the variance of the colours is 1
    target: np.ndarray  # float32 (other rows, other cols, k)
    weight: np.ndarray  # float32 (other rows, other cols), from 0 to 1

    def units(self, problem: "Problem") -> tuple[np.ndarray, float] | None:
        """The colour of a look of zero, and the step in colour of a look of one."""
        shape = self.source.shape
        colors = scale_map(problem.source, shape)[scale_map(problem.usable, shape)]
        if not len(colors):
            return None
        return colors.mean(axis=0), float(np.sqrt(colors.var(axis=0).sum())) + 1e-9


@dataclass(frozen=True)
class Guide:
    """A pair of maps: a target pixel should come from where the source's map looks like its own.

    Labels are one-hot bools, so any two are equally different. Continuous maps lie in 0..1.
    """

    source: np.ndarray  # bool or float32 (source rows, source cols, k)
    target: np.ndarray  # bool or float32 (rows, cols, k)
    painted: np.ndarray  # bool (rows, cols); False where the target may be anything
    labelled: bool
    strength: float  # It multiplies the map's share of a distance, and is 1 by default.
    layout: Layout | None = None  # A method may also follow this, within each label.
    cell: np.ndarray | None = None
    """If the maps are the cosine and sine of each phase of a pattern: the (2, directions) rows and
    columns that one cycle of each spans."""


@dataclass(frozen=True)
class Sketch:
    """A rough, small picture of what belongs in the target. Only its broad colour counts."""

    colors: np.ndarray  # (rows / reduction, cols / reduction, channels), both rounded up
    weight: np.ndarray  # float32 (the same rows and cols), from 0 where it says nothing to 1
    reduction: int  # A power of two.
    blur: float  # The sigma, in its own pixels, of the finest detail that it holds.


@dataclass(frozen=True)
class Problem:
    """Fill `target` where `mask` is true, with usable pixels of `source`, to join `known` ones.

    Pixels are float32 in 0..1 with 1 to 4 channels, alpha premultiplied. `target` is zero where
    it is not `known`, and `source` where it is not `usable`. `mask` and `usable` each hold at
    least one pixel, but no whole window need be usable, and nothing need be known.
    A pixel that is neither masked nor known counts as if it lay outside the picture.
    """

    target: np.ndarray  # (rows, cols, channels)
    mask: np.ndarray  # bool (rows, cols)
    known: np.ndarray  # bool (rows, cols)
    source: np.ndarray  # (source rows, source cols, channels)
    usable: np.ndarray  # bool (source rows, source cols)
    guide: Guide | None = None
    wrap: tuple[bool, bool] = (False, False)  # Whether top joins bottom, and left joins right.
    in_place: bool = False  # Source and target are one picture, so nearness means something.
    packed: bool = False  # Whether it is an atlas of small holes, which no line or slope spans.
    structure: bool = True  # Whether lines and repeats should be carried on through the mask.
    filled: np.ndarray | None = None  # bool (rows, cols): known pixels that an earlier step made
    reduction: int = 1  # How many of the picture's own pixels lie along one of these.
    sketch: Sketch | None = None  # Only for a problem that is `in_place`.
    flat_colors: bool = False  # Whether the source has a small palette, which must gain no colour.

    @cached_property
    def source_is_target(self) -> bool:
        """Whether the two are equal, so that whatever is made of one serves for both."""
        return self.in_place and np.array_equal(self.usable, self.known)


@dataclass(frozen=True)
class Solution:
    """A method's answer. Only its entries under the problem's mask are read."""

    pixels: np.ndarray  # float32 (rows, cols, channels)
    origins: np.ndarray  # int32 (rows, cols): the flat index of the usable source pixel copied
    verbatim: bool = False  # whether to copy the caller's own pixels at `origins`, bit for bit


@dataclass(frozen=True)
class Method:
    """A way to solve a problem, and what `heal` may do on its behalf."""

    options: tuple[Option, ...]  # Two methods may declare the same name differently.
    solve: Callable[[Problem, Job], Solution]
    continues_structure: bool = False  # Whether repeats are copied into a hole before it runs.
    follows_sketch: bool = False  # Otherwise a sketch reaches it as a continuous map.
    shares_cores: bool = False  # Whether its numpy calls are long enough for two holes at once.
    copies_pixels: bool = False  # Whether a result may hold only the sample's own pixels.
    takes_shortcuts: Callable[[Job], bool] = lambda job: False
    """Whether this job may be given a large hole at half size, and spots packed together."""
