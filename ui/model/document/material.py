"""A material's images: several samples and several tiles, each with maps beside its colour."""

from collections.abc import Iterable
from functools import reduce
from pathlib import Path

from .state import State

SAMPLE, RESULT = "texture_sample", "texture_result"
COLOR = "color"
MAPS = ("normal", "height", "roughness")
MOST_SAMPLES = 5  # Their buttons fill a row of the sidebar.
MOST_TILES = 9  # The tiled preview shows them all.


def image_name(family: str, number: int = 0, kind: str = COLOR) -> str:
    """The name of one of the SAMPLE's or the RESULT's images. Numbers count from 0."""
    return family + f"_{number + 1}" * (number > 0) + f"_{kind}" * (kind != COLOR)


def _family(family: str, most: int) -> tuple[str, ...]:
    return tuple(image_name(family, n, kind) for n in range(most) for kind in (COLOR, *MAPS))


SAMPLES, RESULTS = _family(SAMPLE, MOST_SAMPLES), _family(RESULT, MOST_TILES)


def count(state: State, family: str) -> int:
    """How many samples or tiles there are. They are numbered with no gaps."""
    return sum(image_name(family, number) in state for number in range(MOST_TILES))


def maps_of(state: State, image: str) -> dict[str, str]:
    """The names of the maps beside an image, by their kind."""
    return {kind: f"{image}_{kind}" for kind in MAPS if f"{image}_{kind}" in state}


def without(state: State, images: Iterable[str]) -> State:
    return reduce(State.without, images, state)


def export_paths(state: State, image: str, path: Path) -> dict[str, Path]:
    """The images that are exported with `image`, and their files, which are named after `path`."""
    if image != RESULT or image not in state:
        return {image: path}
    tiles, paths = count(state, RESULT), {}
    for number in range(tiles):
        tile, ending = image_name(RESULT, number), f"-{number + 1}" * (tiles > 1)
        paths[tile] = path.with_stem(path.stem + ending)
        for kind, name in maps_of(state, tile).items():
            paths[name] = path.with_stem(f"{path.stem}-{kind}{ending}")
    return paths
