"""A regular sample, straightened, with a map of where each pixel lies in its cell."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..lattice import Lattice, Pattern, find_again, find_pattern, straightening, whole_repeats
from ..limits import HEAL_REACH
from ..options import KEEP_PATTERN
from ..shared.atlas import Atlas
from ..shared.masks import Box, extent, widen
from ..shared.strips import strips
from .call import Call
from .flat_colors import has_flat_colors
from .remap import Remap
from .samples import Samples

MOST_STRETCH = 1 / 3
"""A tile that would stretch its pattern further than this to hold it is too small for it."""
_SURROUNDINGS = HEAL_REACH  # Every front end hands over at least so much around a hole.


class Placed(NamedTuple):
    """A lattice that counts its pixels from the `origin`, a row and a column of some picture."""

    lattice: Lattice
    origin: tuple[int, int]

    def map_over(self, box: Box, call: Call) -> np.ndarray:
        """`phase_map`, for a box of that picture."""
        corner = box[0].start - self.origin[0], box[1].start - self.origin[1]
        return phase_map(self.lattice, extent(box), call, corner)


def on_lattice(
    samples: Samples, shape: tuple[int, int], target_map: np.ndarray | None, call: Call
) -> tuple[Samples, np.ndarray | None]:
    """The samples and the target's map for a new texture: those given, or else a pattern's."""
    if not (patterns := find_patterns(samples, call)):
        return samples, target_map
    waves = whole_repeats(patterns[0].lattice.waves, shape, call.wrap, MOST_STRETCH)
    if waves is None:
        return samples, target_map
    samples, lattice = straighten_samples(samples, patterns, waves, call)
    return samples, phase_map(lattice, shape, call)


def around_holes(
    samples: Samples, pixels: np.ndarray, seen: np.ndarray, holes: list[Box], call: Call
) -> tuple[Samples, list[Placed]]:
    """The samples for a fill and, if they have a pattern, its lattice over each hole.

    That is the lattice of what is `seen` around the hole, if it shows the same pattern. The samples
    are bent to that of the largest hole.
    """
    mirrors = call.job.options.get("mirror")  # The pattern around may then run the other way.
    if not holes or mirrors or not (patterns := find_patterns(samples, call)):
        return samples, []
    boxes = [widen(hole, _SURROUNDINGS, seen.shape) for hole in holes]
    found = [find_again(patterns[0], pixels[box], seen[box], call.job) for box in boxes]
    largest = found[np.argmax([np.prod(extent(hole)) for hole in holes])]
    own = patterns[0].lattice.waves
    waves = largest.waves if largest else whole_repeats(own, seen.shape, call.wrap, MOST_STRETCH)
    if waves is None:
        return samples, []
    samples, straight = straighten_samples(samples, patterns, waves, call)
    # Holes with no pattern around them share one lattice, as if it lay behind the picture.
    origin = min(box[0].start for box in holes), min(box[1].start for box in holes)
    return samples, [
        Placed(lattice, (box[0].start, box[1].start)) if lattice else Placed(straight, origin)
        for lattice, box in zip(found, boxes, strict=True)
    ]


def find_patterns(samples: Samples, call: Call) -> list[Pattern]:
    """Each sample's pattern, if they all show one, and neither an option nor a map rules it out."""
    options = call.job.options
    # Turned or scaled copies lie on no lattice, and a tiled start is Wei's own way to keep one.
    overruled = options.get("rotate") or options.get("scale") or options.get("start") == "tiled"
    if not call.options.get(KEEP_PATTERN.name) or samples.map is not None or overruled:
        return []
    first, *others = ((samples.pixels[box], samples.usable[box]) for box in samples.atlas.boxes)
    if (pattern := find_pattern(*first, call.job)) is None:
        return []
    patterns = [pattern]
    for other in others:
        if (lattice := find_again(pattern, *other, call.job)) is None:
            return []
        patterns.append(pattern._replace(lattice=lattice))
    return patterns


def straighten_samples(
    samples: Samples, patterns: list[Pattern], waves: np.ndarray, call: Call
) -> tuple[Samples, Lattice]:
    """The samples on straight lattices with `waves`, mapped by phase; and the first's lattice."""
    exact = keeps_pixels(samples.pixels, samples.usable, call)
    pixels, usable, maps, remaps, lattices = [], [], [], [], []
    for box, pattern in zip(samples.atlas.boxes, patterns, strict=True):
        allowed = samples.usable[box]
        places, lattice = straightening(pattern.lattice, allowed.shape, waves)
        remap = Remap(places, allowed.shape)
        pixels.append(remap.picture(samples.pixels[box], allowed, call.alpha, call.job, exact))
        usable.append(remap.map(allowed) & remap.inside)
        maps.append(phase_map(lattice, places.shape[1:], call))
        remaps.append(remap)
        lattices.append(lattice)
    atlas = Atlas([each.shape for each in pixels])
    packed = replace(
        samples, pixels=atlas.pack(pixels), usable=atlas.pack(usable), map=atlas.pack_maps(maps),
        atlas=atlas, remaps=tuple(remaps), cell=lattices[0].cell,
    )  # fmt: skip
    return packed, lattices[0]


def keeps_pixels(pixels: np.ndarray, usable: np.ndarray, call: Call) -> bool:
    """Whether a result may hold only these very pixels, so that none may be interpolated."""
    return call.method.copies_pixels or has_flat_colors(pixels, usable)


def phase_map(
    lattice: Lattice, shape: tuple[int, ...], call: Call, corner: tuple[int, int] = (0, 0)
) -> np.ndarray:
    """A plain map over a box of the lattice: the cosine and the sine of each phase."""
    result = np.empty((*shape[:2], 2 * len(lattice.waves)), np.float32)
    down, across = (start + np.arange(side) for start, side in zip(corner, shape, strict=False))
    for rows in strips(shape, call.job):
        for at, cycles in enumerate(lattice.phases(down[rows], across)):
            cycles *= np.float32(2 * np.pi)
            result[rows, :, 2 * at], result[rows, :, 2 * at + 1] = np.cos(cycles), np.sin(cycles)
    return result
