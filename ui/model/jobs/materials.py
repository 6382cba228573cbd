"""Changing a material's samples: their maps, their number, and the part of each that is kept."""

from collections.abc import Callable

from texweave import core
from texweave.core import InputError
from texweave.core.shared.checks import size_text
from texweave.core.stating.normals import as_normals
from texweave.files import Picture
from texweave.files.no_data import find_voids

from ..document import material
from ..document.material import COLOR, MAPS, MOST_SAMPLES, SAMPLE, image_name
from ..document.raster import Size
from ..document.state import State

Corners = list[tuple[float, float]]
"""The x and y of a top left, top right, bottom right and bottom left, in a picture's pixels."""


def with_map(state: State, image: str, kind: str, picture: Picture) -> State:
    """Put a map beside the sample called `image`."""
    if picture.pixels.shape[:2] != state[image].size:
        raise InputError(
            f"the {kind} map is {size_text(picture.pixels.shape)}, but its sample is "
            f"{size_text(state[image].size)}. Add maps before you crop the sample"
        )
    if kind == "normal" and as_normals(picture.pixels) is None:
        raise InputError(
            "that is no tangent-space normal map: its colours are not vectors of length 1"
        )
    return state.with_image(f"{image}_{kind}", picture)


def with_more_samples(state: State, pictures: list[Picture]) -> State:
    present = material.count(state, SAMPLE)
    if present + len(pictures) > MOST_SAMPLES:
        raise InputError(f"a texture grows from at most {MOST_SAMPLES} samples")
    for number, picture in enumerate(pictures, present):
        state = state.with_image(image_name(SAMPLE, number), picture)
    return state


def without_sample(state: State, number: int) -> State:
    """Take out a sample with its maps. Those after it move up."""
    for place in range(number, MOST_SAMPLES):
        for kind in (COLOR, *MAPS):
            name, later = (image_name(SAMPLE, each, kind) for each in (place, place + 1))
            moved = {name: state.image(later)} if later in state else {}
            state = state.with_inputs([name], dict(moved))
    return state


def with_each_map(state: State, image: str, change: Callable[[State, str], State]) -> State:
    """Make the same change to a sample and to the maps beside it."""
    for name in (image, *material.maps_of(state, image).values()):
        state = change(state, name)
    return state


def with_flat_image(state: State, image: str, corners: Corners, size: Size) -> State:
    """Keep only the rectangle that is seen within `corners`, at `size`."""
    picture = state.picture(image)
    exact = find_voids(picture.pixels, picture) is not None
    flat = core.rectify(picture.pixels, corners, shape=size, exact=exact, alpha=not picture.cmyk)
    return state.with_image(image, picture.with_pixels(flat))


def lacking_map(state: State) -> str | None:
    """What to do if some samples have a kind of map and others do not."""
    samples = [image_name(SAMPLE, n) for n in range(material.count(state, SAMPLE))]
    for kind in MAPS:
        has = [kind in material.maps_of(state, name) for name in samples]
        if any(has) and not all(has):
            return f"Give sample {has.index(False) + 1} a {kind} map too, or remove the others'."
    return None
