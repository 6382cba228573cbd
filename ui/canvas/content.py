"""What each canvas should show, worked out from the editor."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from texweave.files import to_display

from ..model.document.image import NamedImage
from ..model.document.raster import Offset, Raster, Size
from ..model.document.sketch import shown_colors
from ..model.document.state import COLORS, LABELS, LAYERS, RAMP, SKETCH, State
from ..model.editor import Editor
from ..model.tools.cropping import Framing
from ..model.tools.gestures import SourceDrag
from ..model.tools.moving import Lifted

MAP_OPACITY = 0.5  # The map and the picture under it are equally easy to read.
_WHITE, _AMBER, _CYAN, _PALE_GREEN = 0xFFFFFF, 0xFFC21A, 0x00D5FF, 0x7DFFA8
_RAMP_COLORS = np.array([(48, 18, 110), (28, 130, 200), (70, 205, 130), (253, 231, 60)])
_ACTIVE, _INACTIVE, _OVER_RESULT = 0.42, 0.4, 0.15  # The selection yields to the layer in hand.
_PROBES, _PROBED_TILES = 16, 12  # So few pixels under a selection tell its colour in each frame.
_REDNESS, _RED_SHARE = 70, 0.2  # Pink is lost on so much of a red this far above its green.
Colors = int | tuple[int, ...] | None
"""A mask's colour, the colours of labels, or None for a ramp."""


class Overlay(NamedTuple):
    name: str
    raster: Raster
    colors: Colors
    opacity: float  # With none, only its outline shows.
    line: int | None  # This is the colour of its outline, which a ramp does not have.


class Content(NamedTuple):
    """What one canvas shows. The pointer paints on `layer`, and the original lies in `frame`.

    While the selection is being dragged to its source, `dragged` says how far. The Move tool
    shows what it has `lifted`, and the Crop tool its `framing`. The `upcoming` photo is got ready.
    """

    size: Size | None = None
    image: NamedImage | None = None
    overlays: tuple[Overlay, ...] = ()
    layer: str | None = None
    original: NamedImage | None = None
    frame: tuple[float, ...] = (0, 0, 1, 1)
    repeat: bool = False
    caption: str = ""
    placeholder: str = ""
    dragged: Offset | None = None
    lifted: Lifted | None = None
    framing: Framing | None = None
    upcoming: NamedImage | None = None


@lru_cache(maxsize=16)
def color_table(colors: Colors) -> np.ndarray:
    """The RGBA of each of a layer's values, as uint32 (256,)."""
    table = np.zeros((256, 4), np.uint8)
    if colors is None:
        stops = np.linspace(0, 255, len(_RAMP_COLORS))
        table[:, :3] = np.transpose([np.interp(range(256), stops, part) for part in _RAMP_COLORS.T])
        table[1:, 3] = 255
    elif isinstance(colors, int):
        table[:, :3], table[:, 3] = list(colors.to_bytes(3)), range(256)
    elif colors:
        table[1 : len(colors) + 1] = [[*color.to_bytes(3), 255] for color in colors]
    return table.view(np.uint32)[:, 0]


def _tint_for(mask: Raster, image: NamedImage) -> int:
    """The selection's own pink, or a blue if that would be lost on what lies under `mask`."""
    keys, probes = list(mask.tiles), []
    for key in keys[:: len(keys) // _PROBED_TILES + 1]:
        places = np.flatnonzero(mask.tiles[key][::2, ::2])
        rows, cols = np.divmod(
            places[:: len(places) // _PROBES + 1], -(-mask.tiles[key].shape[1] // 2)
        )
        probes.append(image.raster.tiles[key][2 * rows, 2 * cols])
    if sum(map(len, probes)):
        red, green = to_display(np.concatenate(probes)[None], image.format)[0, :, :2].T.astype(int)
        if np.mean(red - green > _REDNESS) > _RED_SHARE:
            return _CYAN
    return LAYERS["selection"].color


def layer_overlay(state: State, name: str, opacity: float, raster: Raster | None = None) -> Overlay:
    """A layer as it is drawn, or else `raster` in its place."""
    layer, raster = LAYERS[name], raster or state[name]
    if layer.kind == RAMP:
        return Overlay(name, raster, None, opacity, None)
    if layer.kind == LABELS:
        return Overlay(name, raster, tuple(label.color for label in state.palette), opacity, _WHITE)
    if layer.kind == COLORS:
        return Overlay(name, raster, shown_colors(state), opacity, _WHITE)
    if name == "selection":
        return Overlay(name, raster, _tint_for(raster, state.image("picture")), opacity, _WHITE)
    return Overlay(name, raster, layer.color, opacity, _PALE_GREEN)


def pointed_overlay(editor: Editor) -> list[Overlay]:
    """The outline of the edit that the pointer is on in the list."""
    area = editor.edits.pointed_area
    return [Overlay("pointed", area, _WHITE, _OVER_RESULT, _CYAN)] if area else []


def shown_image(editor: Editor, previewed: str, name: str | None = None) -> NamedImage | None:
    """The preview of an image if a job has one, or else the image `name`, by default that one."""
    state, name = editor.session.state, name or previewed
    for preview in (editor.scheduler.preview, editor.live.draft):
        if preview is not None and preview.name in (previewed, name):
            return preview
    return state.image(name) if name in state else None


def caption(title: str, size: Size) -> str:
    return f"{title}  ·  {size[1]} × {size[0]}"


def _opacities(editor: Editor) -> dict[str, float]:
    """The layers to draw. A result is bare, but for the layer with which it is being steered."""
    session, tool, active = editor.session, editor.toolbox.tool, editor.toolbox.layer
    if editor.scheduler.preview:
        return {}
    reviewing = editor.reviewer.review is not None
    shown = {} if reviewing else {name: LAYERS[name].opacity for name in session.paintable}
    if editor.scheduler.job or tool.retouches or not session.choices["view", "sampling"]:
        shown.pop("sampling", None)
    if active == SKETCH:  # Once the result has followed the strokes, they would only hide it.
        bare = reviewing and not (editor.drafting.behind or session.choices["view", "sketch"])
        shown = {"selection": 0 if reviewing else _OVER_RESULT} | ({} if bare else {SKETCH: 1})
    elif active and active != "selection":
        shown |= {active: _ACTIVE, "selection": _OVER_RESULT if reviewing else _INACTIVE}
    elif reviewing and (tool.corrects or session.state.opened):
        shown["selection"] = 0
    return dict(sorted(shown.items(), key=lambda each: each[0] == "selection"))


def _marks(editor: Editor, selection: float | None) -> list[Overlay]:
    """What refining adds, and the spots that have not healed yet."""
    additions, preview, marks = editor.additions, editor.scheduler.preview, []
    added, shown = additions.to_selection, 0 if preview else selection
    if additions.to_spot:
        added, shown = additions.to_spot, MAP_OPACITY
    if added and shown is not None and editor.toolbox.tool.refines:
        marks.append(Overlay("added", added, _AMBER, shown, _AMBER))
    state, spots = editor.session.state, editor.toolbox.kit.spots.marks
    if spots and spots.size == state["picture"].size:
        marks.append(layer_overlay(state, "selection", MAP_OPACITY, spots)._replace(name="spots"))
    return marks


def _guess(editor: Editor) -> list[Overlay]:
    """The guess that the result follows, while the sketch is shown over that."""
    guess, in_hand = editor.guessing.sketch, editor.toolbox.layer == SKETCH
    return [Overlay("guess", *guess, 1, None)] if guess and in_hand else []


def picture_content(editor: Editor) -> Content:
    """The picture, with the workspace's layers over it."""
    state, image = editor.session.state, shown_image(editor, "picture")
    if image is None:
        opening = editor.scheduler.change_task
        return Content(placeholder=opening.title if opening else "Open a picture, or drop one here")
    image = editor.toolbox.kit.dusting.revealed or image
    size, opacities = image.raster.size, _opacities(editor)
    automatic = {} if state.painted("sampling") else {"sampling": editor.sampling.latest}
    overlays = [
        *_guess(editor),
        *(
            layer_overlay(state, name, each, automatic.get(name))
            for name, each in opacities.items()
        ),
        *_marks(editor, opacities.get("selection")),
        *pointed_overlay(editor),
    ]
    fitting = tuple(overlay for overlay in overlays if overlay.raster.size == size)
    original, frame = state.image("original"), state.stack.frame.shares
    content = Content(size, image, fitting, editor.toolbox.layer, original, frame)
    content = content._replace(upcoming=editor.folder.upcoming)
    kit, gesture = editor.toolbox.kit, editor.toolbox.gesture
    if framing := kit.cropping.framing(gesture):
        return content._replace(overlays=() if framing.angle else fitting, framing=framing)
    if lifted := kit.moving.lifted(gesture):
        left = 0 if editor.session.choices["move", "duplicate"] else _ACTIVE
        behind = layer_overlay(state, "selection", left)._replace(line=None)
        return content._replace(image=lifted.picture, overlays=(behind,), lifted=lifted)
    if isinstance(gesture, SourceDrag):
        outline = layer_overlay(state, "selection", 0)
        return content._replace(overlays=(outline,), dragged=gesture.offset)
    return content
