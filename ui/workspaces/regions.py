"""Paint by regions: reshape the picture by its map, or paint a new one from a sample."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

from PyQt6.QtWidgets import QWidget

from texweave.core.options import SAMPLE_SCALE, Option
from texweave.core.regions import COUNT, HORIZON

from ..canvas.content import (
    MAP_OPACITY,
    Content,
    caption,
    layer_overlay,
    pointed_overlay,
    shown_image,
)
from ..model.choices import Choices
from ..model.document.image import NamedImage
from ..model.document.state import LABELS, MASK, RAMP, Layer, State
from ..model.editor import Editor
from ..model.edits.photo_map import BARRED, RESULT, SAMPLE
from ..model.jobs import painting, regions
from ..model.jobs.operations import Operation
from ..panels.controls import OptionForm, SizeRow, make_control, show_value
from ..panels.palette import Palette
from ..panels.samples import SamplePicker
from ..panels.widgets import Segments, button, column, row, set_content, show_only
from .tab import Tab, WorkspacePanel, heading

_TINT = 0.3  # The map can be made out, and the result can still be judged.
_BARRED_OPACITY = 0.75  # It is nearly black, so that it is taken for no region.


class RegionsPanel(WorkspacePanel):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        session = self._session
        self._modes = self._mode_buttons(
            "regions",
            labels=("Regions", "Paint with named regions, such as sky and grass"),
            ramp=("Ramp", "Paint with a smooth value, such as depth"),
        )
        self._count = make_control(COUNT, partial(session.choose, "regions", "count"))
        self._count.setFixedWidth(70)
        find = partial(editor.start_step, "Auto regions", regions.auto_regions)
        auto = button("Auto regions", "Find the sample's regions", find, "auto-fix")
        tip = "Spread a few strokes of each region over the whole sample"
        grow = partial(editor.start_step, "Grow scribbles", regions.grow_scribbles)
        self._grow = button("Grow scribbles", tip, grow, "draw")
        where = "in the sample, so anything may appear there"
        palette = Palette(editor, "sample_labels", where, regions.scarce_labels)
        tip = "Paint out on the sample what must never be copied, such as the sun or a person"
        self._bar = button("Never copy", tip, None, "cancel")
        self._bar.setCheckable(True)
        self._bar.clicked.connect(self._set_barring)
        palette.list.clicked.connect(lambda: self._set_barring(False))
        self._label = editor.toolbox.label
        self._pages = {
            "labels": column(row(auto, self._count), palette, self._grow),
            "ramp": self._perspective("sample_ramp", "target_ramp"),
        }
        targets = {
            "photo": ("Reshape photo", "Change the picture itself, and only where you paint"),
            "new": ("New picture", "Paint a whole picture afresh from a sample, at any size"),
        }
        self._targets, self._size = Segments(targets, self._set_target), SizeRow(self._resize)
        self._picker = SamplePicker(editor, SAMPLE, thumbnail=False)
        self._retouch = self._retouch_button()
        self._new = column(
            self._size, OptionForm(session, "regions", "sample_scale"), self._retouch
        )
        self._maps = column(
            heading("Paint with"), self._modes, *self._pages.values(), self._bar,
            OptionForm(session, "view", "tint"), self._new,
        )  # fmt: skip
        set_content(self, column(4, self._targets, self._picker, self._maps))

    def refresh(self) -> None:
        state, mode = self._session.state, self._session.choices["mode", "regions"]
        self._targets.setEnabled(SAMPLE in state or "picture" in state)
        self._maps.setEnabled(SAMPLE in state)
        self._modes.show_value(mode)
        show_only(self._pages, mode)
        show_value(self._count, self._session.choices["regions", "count"])
        self._size.show_size(*regions.target_size(state))
        self._grow.setEnabled(state.painted("sample_labels"))
        self._retouch.setEnabled(RESULT in state)
        self._targets.show_value("photo" if state.reshaping else "new")
        self._picker.setVisible(not state.reshaping)
        self._new.setVisible(not state.reshaping)
        toolbox = self._editor.toolbox
        self._bar.setChecked(toolbox.layer == BARRED)
        if self._label != toolbox.label:  # Choosing a region by its key ends the barring too.
            self._label = toolbox.label
            self._set_barring(False)

    def _set_barring(self, on: bool) -> None:
        """With the selection asked for, which this tab lacks, each canvas paints on its map."""
        if on != (self._editor.toolbox.layer == BARRED):
            self._editor.toolbox.set_layer(BARRED if on else "selection")

    def _set_target(self, target: str) -> None:
        change = partial(regions.with_reshaping, reshaping=target == "photo")
        self._editor.storage.change_sample("Choose the target", SAMPLE, change)

    def _resize(self, side: str, length: int) -> None:
        change = partial(regions.with_side, side=side, length=length)
        self._editor.storage.change_sample("Resize the target", SAMPLE, change)


class PaintByRegions(Tab):
    name, title, icon = "regions", "Paint by regions", "palette-outline"
    summary, cover, example = "Paint a map, and get a picture.", "meadow.jpg", ("meadow.jpg",)
    sample, result, live = SAMPLE, RESULT, True
    layers: ClassVar = {
        "sample_labels": Layer("sample's regions", LABELS, SAMPLE),
        "sample_ramp": Layer("sample's ramp", RAMP, SAMPLE),
        BARRED: Layer("part that is never copied", MASK, SAMPLE, color=0x101018),
        "target_labels": Layer("target's regions", LABELS, RESULT),
        "target_ramp": Layer("target's ramp", RAMP, RESULT),
    }
    options: ClassVar = {
        "regions": (COUNT, HORIZON, replace(SAMPLE_SCALE, default=None)),
        "mode": (
            Option("regions", "Map", str, "labels", "the kind of map", choices=("labels", "ramp")),
        ),
        "view": (
            Option("tint", "Tint the result", bool, False, "keep the map in view over the result"),
        ),
    }

    def output(self, state: State) -> str:
        return "picture" if state.reshaping else RESULT

    def paintable(self, choices: Choices) -> tuple[str, ...]:
        kind = choices["mode", "regions"]
        return f"target_{kind}", f"sample_{kind}", BARRED

    def operation(self, choices: Choices) -> Operation:
        return painting.REPAINT

    def missing(self, state: State, choices: Choices) -> str | None:
        (target, own, _), labels = self.paintable(choices), choices["mode", "regions"] == "labels"
        if SAMPLE not in state:
            return "Choose a sample to paint with, or drop one here."
        if not state.painted(own):
            if labels:
                return "Click “Auto regions”, or scribble each region on the sample."
            return "Click “Perspective”, or paint the sample's map yourself."
        if state.painted(target):
            return None
        return (
            "Click “Grow scribbles”, or paint on the target."
            if labels
            else "Now paint on the target."
        )

    def hint(self, state: State, choices: Choices) -> str:
        if state.rough:
            return "The picture follows on a small copy. Repaint or Export makes its full size."
        return "Paint on the target, and the picture follows. Export saves it."

    def for_example(self, choices: Choices) -> Choices:
        return choices.with_value("regions", "count", 4)  # It has sky, mountain, trees and grass.

    def holds(self, state: State) -> bool:
        return state.reshaping and state.rough is not None

    def panel(self, editor: Editor) -> QWidget:
        return RegionsPanel(editor)

    def contents(self, editor: Editor) -> tuple[Content, Content]:
        state, choices = editor.session.state, editor.session.choices
        if SAMPLE not in state:
            return (
                Content(caption="Sample", placeholder="Choose a sample, or drop one here"),
                Content(caption="Target", placeholder="The picture that you paint appears here"),
            )
        wanted, own, _ = self.paintable(choices)
        result = shown_image(editor, RESULT, self.output(state))
        lagging = editor.live.stale and not editor.live.draft
        if result is None or editor.toolbox.gesture:
            tint = 1.0 if result is None else MAP_OPACITY
        else:
            tint = _TINT if choices["view", "tint"] or lagging else 0

        def side(title: str, layer: str, image: NamedImage | None, opacity: float) -> Content:
            overlays = (layer_overlay(state, layer, opacity),) if opacity else ()
            size = state[layer].size
            return Content(size, image, overlays, layer, caption=caption(title, size))

        target = side("Target", wanted, result, tint)
        if state.reshaping:
            overlays = (*target.overlays, *pointed_overlay(editor))
            original, frame = state.image("original"), state.stack.frame.shares
            target = target._replace(overlays=overlays, original=original, frame=frame)
        barring = editor.toolbox.layer == BARRED  # The map then fades, to show what is painted out.
        sample = side("Sample", own, state.image(SAMPLE), _TINT / 2 if barring else MAP_OPACITY)
        overlays = (*sample.overlays, layer_overlay(state, BARRED, _BARRED_OPACITY))
        return sample._replace(overlays=overlays, layer=BARRED if barring else own), target
