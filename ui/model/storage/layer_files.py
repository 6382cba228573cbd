"""Masks and maps, in files of their own."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from texweave import files
from texweave.core import InputError

from ..document.conversions import core_mask, mask_bytes, ramp_bytes
from ..document.raster import Raster
from ..document.state import LABELS, LAYERS, MASK, MAX_LABELS, State, new_label
from ..edits.photo_map import RESULT
from ..jobs import regions


def import_layer(state: State, name: str, path: Path) -> State:
    """Replace a layer with the mask or map in a file. New colours join the palette."""
    layer, size = LAYERS[name], state[name].size
    if layer.kind == MASK:
        return state.with_raster(name, Raster.layer(mask_bytes(files.read_mask(path, size))))
    (found,) = files.read_maps([path], kind="labels" if layer.kind == LABELS else "continuous")
    if layer.image == RESULT and not state.reshaping:
        state = regions.with_target_size(state, found.shape[:2])
    elif found.shape[:2] != size:
        raise InputError(
            f"{path.name} is {found.shape[1]}×{found.shape[0]}, "
            f"but the picture is {size[1]}×{size[0]}"
        )
    if layer.kind != LABELS:
        ramp = np.atleast_3d(found).mean(axis=2)
        return state.with_raster(name, Raster.layer(ramp_bytes(ramp)))
    colors, indices = np.unique(found, return_inverse=True)
    palette = state.palette
    for color in colors[colors >= 0].tolist():
        if len(palette) == MAX_LABELS:
            raise InputError(f"{path.name} has too many colours for a map of regions")
        if all(label.color != color for label in palette):
            palette = (*palette, new_label(palette)._replace(color=color))
    values = {label.color: index for index, label in enumerate(palette, 1)}
    table = np.array([values.get(color, 0) for color in colors.tolist()], np.uint8)
    labels = Raster.layer(table[indices].reshape(found.shape))
    return replace(state.with_raster(name, labels), palette=palette)


def export_layer(state: State, name: str, path: Path) -> list[str]:
    """Write a layer as a mask or a map, and return what the format could not hold."""
    if LAYERS[name].kind == MASK:
        return files.write_mask(path, core_mask(state[name]))
    return files.write_map(path, state.core_map(name, state[name].read()))
