"""The canvases, side by side."""

from functools import partial

from PyQt6.QtWidgets import QSizePolicy, QSplitter

from ..canvas.canvas import Canvas
from ..canvas.content import Content
from ..model.document.raster import Rect
from ..model.editor import Editor
from ..model.edits.edit_list import place_of
from ..model.signals import signal
from ..workspaces import WORKSPACES


class CanvasArea(QSplitter):
    """The main canvas, with the sample's beside it in Paint by regions."""

    zoomed = signal()

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self.sample, self.main = Canvas(editor, "Sample"), Canvas(editor, "Picture")
        self.active = self.main
        self.setHandleWidth(1)
        self.setChildrenCollapsible(False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        for canvas in (self.sample, self.main):
            self.addWidget(canvas)
            canvas.zoomed.connect(self.zoomed)
            canvas.used.connect(partial(self._activate, canvas))
        self.setSizes([10_000, 10_000])  # Sizes larger than any screen share it equally.
        editor.session.changed.connect(self.refresh)
        editor.edits.pointed.connect(self.refresh)
        editor.session.document.replaced.connect(self._start_afresh)

    def refresh(self) -> None:
        sample, main = WORKSPACES[self._editor.session.workspace.name].contents(self._editor)
        self.sample.setVisible(sample is not None)
        self.sample.show_content(sample or Content())
        self.main.show_content(main)
        if sample is None:
            self._activate(self.main)

    def zoom_by(self, factor: float) -> None:
        self.active.zoom_to(self.active.view.zoom * factor)

    def show_actual_size(self) -> None:
        """Go to the pointer, or else to the selection, or else to the result that was made last."""
        session, focus = self._editor.session, self._chosen_edit()
        if self._editor.shows_selection():
            focus = session.state["selection"].bounds
        under_pointer = self.sample if self.sample.underMouse() else self.main
        canvas = under_pointer if under_pointer.underMouse() else self.active
        canvas.show_actual_size(focus if canvas is self.main else None)

    def zoom_to_edit(self) -> None:
        if rect := self._chosen_edit():
            self.main.zoom_on(rect)
        else:
            self._editor.session.noted.emit("That edit has no place on the picture as it now is.")

    def fit(self) -> None:
        self.sample.fit()
        self.main.fit()

    def toggle_split(self) -> None:
        self.main.split = 0.5 if self.main.split is None else None
        self.main.refresh()

    def hold(
        self, *, space: bool | None = None, peek: bool | None = None, subtract: bool | None = None
    ) -> None:
        """Note that Space, the key that shows the original, or Alt or Ctrl is down or up."""
        for canvas in (self.sample, self.main):
            canvas.space_held = canvas.space_held if space is None else space
            canvas.peeking = canvas.peeking if peek is None else peek
            if subtract is not None:
                canvas.keys = canvas.keys._replace(subtract=subtract)
            canvas.refresh()

    def clear(self) -> None:
        self.sample.renderer.clear()
        self.main.renderer.clear()

    def _chosen_edit(self) -> Rect | None:
        session, edit = self._editor.session, self._editor.edits.chosen
        return place_of(edit, session.state) if edit and session.output == "picture" else None

    def _activate(self, canvas: Canvas) -> None:
        if canvas is not self.active:
            self.active = canvas
            self.zoomed.emit()

    def _start_afresh(self) -> None:
        self.sample.renderer.clear()
        self.main.renderer.clear(self._editor.session.state.rasters.values())
        self.main.split = None
        self.fit()
