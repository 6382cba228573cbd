"""The table of the kinds of edit. A new kind is a function that makes it, and a row here."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from ..choices import METHOD_GROUPS, Choices
from ..document.state import REFINING, SKETCH, SKETCH_COLORS, State
from ..jobs import cloning, filling, framing, painting, presets, removal
from ..jobs.worker import Task
from .edit import Edit
from .laying import Made
from .originals import CROP, STRAIGHTEN
from .photo_map import OWN_LAYERS, RESHAPE
from .reshaped import RESHAPE_GROUPS

Maker = Callable[[State, Choices, Mapping[str, Any], Task], Made]
"""Gets the document beneath the edit, with the mask as its selection, and the recipe's values."""


class EditKind(NamedTuple):
    """`groups` of options and `inputs` go into its recipes, and it opens in `workspace`.

    One that is not `masked` works on the whole picture. One with no `make` is only pixels.
    Opening it takes up any `tool` that adjusts it.
    """

    title: str
    icon: str
    make: Maker | None = None
    groups: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    workspace: str = "remove"
    masked: bool = True
    tool: str = ""

    @property
    def varies(self) -> bool:
        """Whether another seed gives other pixels."""
        return "common" in self.groups


_HEALING = (*METHOD_GROUPS, "heal", "refine")
_GUIDES = ("labels", "ramp", "reference")
_SKETCH = (SKETCH, SKETCH_COLORS)
_FILL = EditKind(
    "Fill", "texture-box", filling.fill,
    (*METHOD_GROUPS, "fill", "mode.fill"), ("source", "fill_sample"), "fill",
)  # fmt: skip
PIXELS = "pixels"
KINDS = {
    "remove": EditKind(
        "Remove", "shimmer", removal.remove, (*_HEALING, "sketch"),
        (*REFINING, "sampling", *_GUIDES, *_SKETCH),
    ),
    "spot": EditKind("Spot heal", "bandage", removal.remove, _HEALING, ("spared", *_GUIDES)),
    "refill": EditKind(
        "Refill", "autorenew", removal.refill, (*METHOD_GROUPS, "heal"),
        ("sampling", "labels", "ramp", *_SKETCH),
    ),
    "dust": EditKind("Dust", "blur", removal.heal, (*METHOD_GROUPS, "heal")),
    "fill": _FILL,
    "refill_from_sample": _FILL._replace(title="Refill", icon="autorenew"),
    "clone": EditKind("Clone", "stamper", cloning.clone),
    "heal": EditKind("Heal", "medical-bag", cloning.heal),
    "restore": EditKind("Restore", "history", cloning.restore),
    "drag": EditKind("Drag to source", "select-compare", cloning.drag_to_source),
    "move": EditKind(
        "Move", "cursor-move", framing.move, (*METHOD_GROUPS, "move", "heal.wrap", "refine"),
        REFINING, tool="move",
    ),
    STRAIGHTEN: EditKind(
        "Straighten", "angle-acute", framing.straighten, (*METHOD_GROUPS, STRAIGHTEN), masked=False
    ),
    CROP: EditKind(
        "Crop", "crop", framing.crop, METHOD_GROUPS, ("sampling",), masked=False, tool=CROP
    ),
    RESHAPE: EditKind(
        "Reshape", "palette-outline", painting.reshape, RESHAPE_GROUPS, OWN_LAYERS, "regions",
    ),
    **{
        tool: EditKind(
            preset.title, preset.icon, partial(presets.make, tool), (*METHOD_GROUPS, tool),
            preset.inputs, masked=False,
        )
        for tool, preset in presets.PRESETS.items()
    },
    PIXELS: EditKind("Pixels", "image-outline", masked=False),
}  # fmt: skip


def kind_of(edit: Edit) -> EditKind:
    """A kind from a later release still shows its pixels, though it cannot be made again."""
    return KINDS.get(edit.recipe.kind, KINDS[PIXELS])


def title_of(edit: Edit) -> str:
    return str(edit.recipe.values.get("title", kind_of(edit).title))
