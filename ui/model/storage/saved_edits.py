"""The list of edits as a project's settings, arrays and pictures, and back."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from texweave.core.options import MAX_PIXELS
from texweave.files.project_parts import Parts

from ..document.image import Inputs, NamedImage
from ..document.raster import Raster, Rect, Size
from ..document.state import LAYERS, OpenEdit, State
from ..edits.edit import Edit, Edits, Recipe
from ..edits.extract import Extract
from ..edits.frame import Frame
from ..edits.kinds import kind_of
from ..edits.laying import relaid

_EXTRACT = ("rects", "bits", "values")


class EditWriter:
    """Adds edits to `parts`. A layer or a sample that several of them used is stored once."""

    def __init__(self, parts: Parts, stored: Mapping[Raster, str]) -> None:
        self._parts, self._stored = parts, dict(stored)

    def write(self, state: State) -> None:
        opened, settings = state.opened, self._parts.settings
        settings["edits"] = [self._edit(edit) for edit in state.edits]
        settings["opened"] = opened and {
            "number": opened.number, "names": opened.names, "aside": self._inputs(opened.aside),
        }  # fmt: skip

    def _edit(self, edit: Edit) -> dict[str, Any]:
        recipe = edit.recipe
        extracts = {"pixels": edit.pixels, "origins": edit.origins, "mask": recipe.mask}
        for part, extract in extracts.items():
            if extract is not None:
                self._extract(f"edit{edit.number}/{part}", extract)
        return {
            "number": edit.number,
            "kind": recipe.kind,
            "visible": edit.visible,
            "stamp": edit.stamp,
            "basis": sorted(edit.basis),
            "made_on": recipe.frame._asdict(),
            "frame": edit.frame._asdict(),
            "options": {group: dict(values) for group, values in recipe.options.items()},
            "values": dict(recipe.values),
            "inputs": self._inputs(recipe.inputs),
        }

    def _inputs(self, inputs: Inputs) -> dict[str, str]:
        names = {}
        for name, given in inputs.items():
            raster = given if isinstance(given, Raster) else given.raster
            if raster not in self._stored:
                stored = self._stored[raster] = f"input{len(self._stored)}"
                if isinstance(given, NamedImage):
                    self._parts.pictures[stored] = given.format.with_pixels(raster.read())
                else:
                    self._extract(stored, Extract.of_layer(raster))
            names[name] = self._stored[raster]
        return names

    def _extract(self, name: str, extract: Extract) -> None:
        names = (f"{name}/{part}" for part in _EXTRACT)
        self._parts.arrays.update(zip(names, extract.to_arrays(), strict=True))


class EditReader:
    """It raises KeyError, TypeError or ValueError if `parts` are damaged."""

    def __init__(self, parts: Parts, images: Mapping[str, NamedImage]) -> None:
        self._parts = parts
        self._read: dict[str, Raster | NamedImage] = dict(images)

    def with_edits(self, state: State) -> State:
        """`state`, which has only its original, with the edits laid over that."""
        edits: Edits = tuple(map(self._edit, self._parts.settings.get("edits", ())))
        if len({edit.number for edit in edits}) < len(edits):
            raise ValueError("two of its edits have one number")
        layouts = {"": (state["original"].dtype, state["original"].shape[2:])}
        for edit in edits:
            for values in (scrap.values for scrap in edit.pixels):
                layout = values.dtype, values.shape[1:]
                if layouts.setdefault(edit.frame.grid, layout) != layout:
                    raise ValueError("an edit's pixels do not fit its picture")
            if edit.frame.grid != edit.recipe.frame.grid and not edit.pixels.scraps:
                raise ValueError("an edit has no pixels")
        return relaid(state, edits) if edits else state

    def with_opened(self, state: State) -> State:
        saved = self._parts.settings.get("opened")
        if not saved or not (edit := state.edit(saved["number"])) or not kind_of(edit).make:
            return state
        aside = self._inputs(saved["aside"], state["picture"].size)
        return replace(state, opened=OpenEdit(saved["number"], tuple(saved["names"]), aside))

    def _edit(self, saved: Mapping[str, Any]) -> Edit:
        number, made_on = int(saved["number"]), _frame(saved["made_on"])
        pixels, origins, mask = (
            self._extract(f"edit{number}/{part}") for part in ("pixels", "origins", "mask")
        )
        if pixels is None:
            raise ValueError("an edit has no pixels")
        if any(s.values.dtype.kind != "i" or s.values.shape[1:] != (2,) for s in origins or ()):
            raise ValueError("an edit's origins are not rows and columns")
        options = {str(group): dict(values) for group, values in dict(saved["options"]).items()}
        inputs = self._inputs(saved["inputs"], made_on.rect.size)
        recipe = Recipe(
            str(saved["kind"]),
            made_on,
            mask and _of_bytes(mask),
            options,
            inputs,
            dict(saved["values"]),
        )
        edit = Edit.of(number, recipe, _frame(saved["frame"]), pixels, origins)
        basis = frozenset(map(str, saved["basis"]))
        return replace(edit, stamp=str(saved["stamp"]), basis=basis, visible=bool(saved["visible"]))

    def _inputs(self, names: Mapping[str, str], size: Size) -> Inputs:
        inputs: Inputs = {}
        for name, stored in dict(names).items():
            if stored not in self._read and (extract := self._extract(stored)):
                self._read[stored] = _of_bytes(extract).as_layer(size)
            elif stored not in self._read:
                picture = self._parts.pictures[stored]
                self._read[stored] = NamedImage(name, Raster.image(picture.pixels), picture)
            given = self._read[stored]
            if given.size != size if isinstance(given, Raster) else name in LAYERS:
                raise ValueError("an edit's layer does not fit its picture")
            inputs[name] = given if isinstance(given, Raster) else given._replace(name=name)
        return inputs

    def _extract(self, name: str) -> Extract | None:
        arrays = self._parts.arrays
        if f"{name}/rects" not in arrays:
            return None
        return Extract.from_arrays(*(arrays[f"{name}/{part}"] for part in _EXTRACT))


def _of_bytes(extract: Extract) -> Extract:
    if any(scrap.values.dtype != np.uint8 or scrap.values.ndim != 1 for scrap in extract):
        raise ValueError("an edit's layer is not one of bytes")
    return extract


def _frame(saved: Mapping[str, Any]) -> Frame:
    rect, (top, left, bottom, right) = Rect(*map(int, saved["rect"])), map(float, saved["original"])
    if rect.empty or math.prod(rect.size) > MAX_PIXELS or not (top < bottom and left < right):
        raise ValueError("an edit has an impossible size")
    return Frame(rect, (top, left, bottom, right), str(saved["grid"]))
