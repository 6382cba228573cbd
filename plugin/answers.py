"""From one of the plug-in's requests to the blocks that answer it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from texweave.core.errors import TexweaveError
from texweave.core.shared.masks import Box
from texweave.core.shared.pixels import has_alpha

from . import pixels
from .inside import wire
from .inside.system import reinstall_advice
from .tools import TOOLS, Change, GimpRequest, NewSelection

Arrays = Mapping[str, np.ndarray]


def answer(
    message: Mapping[str, Any], blocks: Mapping[str, wire.Block], controls: Mapping[str, Any]
) -> dict[str, wire.Block]:
    """Run the tool that `message` names, and return the pixels for GIMP to write, if any.

    `controls` are the core's `progress` and `cancel`.
    """
    tool = message.get("tool", "")
    if message.get("version") != wire.VERSION or tool not in (*TOOLS, wire.DOWNLOAD):
        raise TexweaveError(
            f"the plug-in and its engine are of different versions. {reinstall_advice()}"
        )
    if tool == wire.DOWNLOAD:
        from texweave.vision import catalog, download

        download.download(catalog.MODELS[message["model"]], **controls)
        return {}
    arrays = {name: pixels.from_block(block) for name, block in blocks.items()}
    options = {**message["options"], **controls}
    change = TOOLS[tool](GimpRequest(arrays, options, message.get("linear", False)))
    if change is None:
        return {}
    rows, cols = (change.mask if isinstance(change, NewSelection) else change.weight).shape
    x, y, width, height = message.get("area") or (0, 0, cols, rows)
    area, made = np.s_[y : y + height, x : x + width], {}
    if isinstance(change, NewSelection):
        return {"result": pixels.to_block(change.mask[area][..., None] * np.uint8(255), "u8")}
    if not message.get("new-layer"):
        made["result"] = _laid(change, area, arrays, message)
    else:
        made["result"] = pixels.cut_out(change.pixels[area], change.weight[area])
        if message.get("also-laid"):
            made["laid"] = _laid(change, area, arrays, {"replace": message.get("replace")})
    if message.get("preview"):
        made["after"] = _preview(change, arrays, message)
    return {name: pixels.to_block(array, blocks["image"].type) for name, array in made.items()}


def _laid(change: Change, area: Box, arrays: Arrays, message: Mapping[str, Any]) -> np.ndarray:
    """The `area` of the change, laid over the old layer."""
    new = change.pixels[area]
    if change.weight.shape != arrays["image"].shape[:2] or message.get("replace"):
        return new
    old = arrays["under"] if "under" in arrays else arrays["image"][area]
    return _over(old, new, change.weight[area], message.get("locked-channels", []))


def _over(old: np.ndarray, new: np.ndarray, weight: np.ndarray, locked: list[int]) -> np.ndarray:
    result = pixels.lay_over(old, pixels.with_alpha(new, has_alpha(old)), weight)
    result[..., locked] = old[..., locked]
    return result


def _preview(change: Change, arrays: Arrays, message: Mapping[str, Any]) -> np.ndarray:
    """All that was sent, as it will look."""
    onto_it = not message.get("new-layer") and "under" not in arrays
    locked = message.get("locked-channels", []) if onto_it else []
    return _over(arrays["image"], change.pixels, change.weight, locked)
