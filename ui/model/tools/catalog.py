"""The table of tools, in the order of the rail. A new tool is a row here."""

from collections.abc import Callable

from ..document.state import LABELS, LAYERS, MASK, RAMP, State
from ..edits.originals import CROP, STRAIGHTEN
from .dusting import DUST
from .gestures import Ellipse, Gesture, Lasso, Pointer, Polygon, Press, Rectangle, Shape
from .moving import MOVE
from .paint import Ink
from .picking import STEP_KEY
from .retouching import PICK_A_SOURCE
from .tool import EVERY_KIND, Field, Kit, Tool

_SIZE, _PRESSURE, _LOOPS = ("brush", "size"), ("brush", "pressure"), ("brush", "loops")


def _level(layer: str) -> tuple[Field, ...]:
    return (("brush", "level"),) if LAYERS[layer].kind == RAMP else ()


def _eraser_fields(layer: str) -> tuple[Field, ...]:
    soft = (("brush", "hardness"),) if LAYERS[layer].kind in (MASK, RAMP) else ()
    return (_SIZE, *soft, _PRESSURE)


def _brush_fields(layer: str) -> tuple[Field, ...]:
    return (*_eraser_fields(layer), *[_LOOPS] * (layer == "selection"), *_level(layer))


def _shape(
    title: str, key: str, icon: str, text: str,
    gesture: Callable[[Pointer, Callable[[Shape], object]], Gesture],
) -> Tool:  # fmt: skip
    def begin(kit: Kit, press: Press) -> Gesture:
        return gesture(press.pointer, kit.marking.shape_keeper(press))

    return Tool(title, key, icon, text, begin, fields=_level, modes=True)


def _spot_brush(title: str, key: str, icon: str, text: str, refills: bool) -> Tool:
    return Tool(
        title, key, icon, text, lambda kit, press: kit.spots.begin(press.pointer, refills),
        retouches=True, fields=_brush_fields, hint=lambda *_: text, round=True, corrects=refills,
    )  # fmt: skip


def _pixel_brush(title: str, key: str, icon: str, text: str, kind: str, picks: bool) -> Tool:
    def hint(kit: Kit, _: State) -> str:
        return PICK_A_SOURCE if picks and kit.retouching.picked is None else text

    return Tool(
        title, key, icon, text, lambda kit, press: kit.retouching.begin_stroke(kind, press),
        retouches=True, fields=lambda _: (_SIZE, ("retouch", "hardness"), _PRESSURE), hint=hint,
        round=True, shows_source=picks,
    )  # fmt: skip


def _drag_or_draw(kit: Kit, press: Press, held: Gesture | None) -> Gesture:
    """Away from the selection, a tool that drags it draws one."""
    lasso = press._replace(title=TOOLS["lasso"].title, ink=Ink())
    return held or Lasso(press.pointer, kit.marking.shape_keeper(lasso))


def _drag_hint(_: Kit, state: State) -> str:
    if state.painted("selection"):
        return "Drag the selection onto what should fill it. Enter applies the result."
    return TOOLS["drag"].help


def _move_hint(kit: Kit, state: State) -> str:
    if kit.moving.edit:
        return "Drag it again, or change its size. Enter applies this, and Esc discards it."
    return "Drag the thing to its new place." if state.painted("selection") else TOOLS[MOVE].help


def _crop_hint(kit: Kit, _: State) -> str | None:
    return f"{TOOLS[CROP].help} Then press Enter." if kit.cropping.showing else None


def _object_hint(kit: Kit, _: State) -> str | None:
    if kit.picking.waiting:
        return "Tracing its edge. You can go on clicking, or press Enter."
    if (last := kit.picking.last) is None:
        return None
    other = "steps through its parts" if last.loop is None else "takes the area as drawn"
    other = "goes back to the things in it" if last.loop is not None and last.rank % 2 else other
    return f"Click to add more, or Alt-click to take away. {STEP_KEY} {other}. Then press Enter."


def _dust_hint(kit: Kit, _: State) -> str | None:
    if not kit.dusting.showing:
        return None
    if kit.dusting.searching:
        return "Looking for dust."
    if not (count := len(kit.dusting.kept)):
        return "No dust is ringed. Turn the sensitivity up, or click a spot to ring it."
    spots = f"{count} spot{'s' * (count > 1)}"
    return f"Enter heals {spots}. Click a ring to drop it, or click elsewhere to add one."


_PAINTING = {
    "object": Tool(
        "Select object", "S", "cursor-default-click-outline",
        f"Click a thing, or drag a box or a loop round it. {STEP_KEY} steps to its parts.",
        lambda kit, press: kit.picking.begin(press), fields=_level, hint=_object_hint, modes=True,
        points=True,
    ),
    "brush": Tool(
        "Brush", "B", "brush", "Drag to paint. Shift-click draws a straight line.",
        lambda kit, press: kit.marking.stroke(press), EVERY_KIND, fields=_brush_fields, round=True,
    ),
    "eraser": Tool(
        "Eraser", "E", "eraser", "Drag to rub out. Shift-click rubs out a straight line.",
        lambda kit, press: kit.marking.stroke(press), EVERY_KIND, fields=_eraser_fields,
        round=True, erases=True, corrects=True,
    ),
}  # fmt: skip
_RETOUCHING = {
    "spot": _spot_brush(
        "Spot heal", "J", "bandage", "Paint over a blemish or a wire; it heals when you let go.",
        refills=False,
    ),
    DUST: Tool(
        "Find dust", "F", "blur", "Rings the dust of a sensor or a scan, for Enter to heal.",
        lambda kit, press: kit.dusting.begin(press.pointer), retouches=True, hint=_dust_hint,
        fields=lambda _: ((DUST, "sensitivity"), ("view", "reveal")),
        operation=lambda kit: kit.dusting.operation, refines=False,
    ),
    "refill": _spot_brush(
        "Refill brush", "A", "autorenew",
        "Paint over a bad part of a result, or a scrap that it left; it is filled afresh.",
        refills=True,
    ),
    "clone": _pixel_brush(
        "Clone brush", "C", "stamper", "Paint to copy. Alt-click or Ctrl-click picks a new source.",
        "clone", picks=True,
    ),
    "heal": _pixel_brush(
        "Heal brush", "M", "medical-bag",
        "Paint to copy; it takes on the light round it when you let go. Alt-click or Ctrl-click "
        "picks a new source.", "heal", picks=True,
    ),
    "restore": _pixel_brush(
        "Restore brush", "U", "history", "Paint to bring the original back.", "restore", picks=False
    ),
    "drag": Tool(
        "Drag to source", "D", "select-compare",
        "Draw round an area, then drag it onto what should fill it.",
        lambda kit, press: _drag_or_draw(kit, press, kit.retouching.begin_drag(press.pointer)),
        retouches=True, hint=_drag_hint, corrects=True, refines=False,
    ),
}  # fmt: skip
_FRAMING = {
    MOVE: Tool(
        "Move", "Shift+M", "cursor-move", "Select a thing or draw round it, and then drag it.",
        lambda kit, press: _drag_or_draw(kit, press, kit.moving.begin(press.pointer)),
        retouches=True, hint=_move_hint,
        fields=lambda _: tuple((MOVE, name) for name in ("factor", "flip", "duplicate", "trim")),
    ),
    CROP: Tool(
        "Crop", "Shift+C", "crop",
        "Drag a side in to crop or out to extend, or drag along the horizon to level it.",
        lambda kit, press: kit.cropping.begin(press.pointer), retouches=True, hint=_crop_hint,
        fields=lambda _: ((CROP, "ratio"), (STRAIGHTEN, "angle"), (STRAIGHTEN, "crop")),
        operation=lambda kit: kit.cropping.operation, refines=False,
    ),
}  # fmt: skip
_SELECTING = {
    "lasso": _shape("Lasso", "L", "lasso", "Drag round an area.", Lasso),
    "polygon": _shape(
        "Polygon", "P", "vector-polygon", "Click each corner, then double-click or press Enter.",
        Polygon,
    ),
    "rectangle": _shape(
        "Rectangle", "R", "selection-drag", "Drag from one corner to the opposite one.", Rectangle
    ),
    "ellipse": _shape("Ellipse", "O", "selection-ellipse", "Drag across the area.", Ellipse),
    "wand": Tool(
        "Magic wand", "W", "auto-fix", "Click a colour to take the area that has it.",
        lambda kit, press: kit.marking.wand(press), modes=True,
        fields=lambda layer: (*_level(layer), ("wand", "tolerance"), ("wand", "contiguous")),
    ),
    "bucket": Tool(
        "Bucket", "K", "format-color-fill",
        "Click to fill an area, as far as what is painted round it.",
        lambda kit, press: kit.marking.bucket(press), suits=(LABELS, RAMP), fields=_level,
        modes=True,
    ),
    "gradient": Tool(
        "Gradient", "G", "gradient-horizontal", "Drag from one end of the ramp to the other.",
        lambda kit, press: kit.marking.gradient(press), works=(MASK, RAMP), suits=(RAMP,),
        modes=True,
    ),
}  # fmt: skip
_VIEWING = {
    "hand": Tool(
        "Hand", "H", "hand-back-right-outline",
        "Drag to move the view. Holding Space does this with any tool.",
    ),
}  # fmt: skip
TOOL_GROUPS = (_PAINTING, _RETOUCHING, _FRAMING, _SELECTING, _VIEWING)
TOOLS = {name: tool for group in TOOL_GROUPS for name, tool in group.items()}
