"""The Picture menu: the edits of the whole picture, and what can be done to any edit."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QWidget

from ..model.editor import Editor
from ..model.edits import making
from ..model.edits.edit import Edit
from ..model.edits.kinds import kind_of
from ..model.jobs.presets import PRESETS, Preset
from . import dialogs
from .canvas_area import CanvasArea
from .copy_dialog import copy_edits, has_edits_to_copy
from .menu_entries import Command, Entries

_STRAIGHTENING = Preset("Straighten", "", "Turns the picture about its centre.")


def picture_menu(window: QWidget, editor: Editor, canvases: CanvasArea) -> Entries:
    return [*_presets(window, editor), None, *_edits(window, editor, canvases)]


def _ask_for_preset(window: QWidget, editor: Editor, tool: str) -> bool:
    preset = PRESETS.get(tool, _STRAIGHTENING)
    return dialogs.ask_for_options(
        window, editor, tool, preset.title, preset.help, samples=preset.inputs
    )


def _presets(window: QWidget, editor: Editor) -> Entries:
    def run(tool: str) -> None:
        if _ask_for_preset(window, editor, tool):
            editor.start(making.edit_operation(tool))

    def allowed(tool: str) -> bool:
        shown = editor.session.output == "picture" and "picture" in editor.session.state
        return shown and not (editor.guest and PRESETS[tool].resizes)

    return [
        Command(tool, f"{preset.title}…", partial(run, tool), enabled=partial(allowed, tool))
        for tool, preset in PRESETS.items()
    ]


def _edits(window: QWidget, editor: Editor, canvases: CanvasArea) -> Entries:
    """The commands for the edit that is chosen in the list."""
    edits = editor.edits

    def adjust(edit: Edit) -> None:
        if tool := kind_of(edit).tool:
            editor.toolbox.set_tool(tool)
        elif not kind_of(edit).masked and _ask_for_preset(window, editor, edit.recipe.kind):
            editor.start(making.revision(edit))

    def on_chosen(
        name: str, text: str, act: Callable[[int], object], icon: str = "",
        suits: Callable[[Edit], object] = bool,
    ) -> Command:  # fmt: skip
        def enabled() -> object:
            return editor.session.output == "picture" and edits.chosen and suits(edits.chosen)

        return Command(
            name, text, lambda: edits.chosen and act(edits.chosen.number), "", icon, enabled
        )

    reopen = partial(edits.open, then=adjust)
    return [
        on_chosen("edit_zoom", "&Zoom to the edit", lambda _: canvases.zoom_to_edit(), "magnify"),
        on_chosen("edit_hide", "&Hide or show the edit", edits.toggle),
        on_chosen(
            "edit_open", "&Open the edit", reopen, "pencil-outline", lambda e: kind_of(e).make
        ),
        on_chosen(
            "edit_again",
            "&Try the edit again",
            edits.try_again,
            "refresh",
            lambda e: kind_of(e).varies,
        ),
        on_chosen(
            "edit_remake",
            "&Make the edit again",
            edits.remake,
            "",
            lambda e: e.number in edits.outdated,
        ),
        on_chosen("edit_delete", "&Delete the edit", edits.delete, "delete-outline"),
        None,
        Command(
            "edit_copy",
            "&Copy edits to other photos…",
            partial(copy_edits, window, editor),
            "Ctrl+Shift+C",
            enabled=lambda: editor.session.output == "picture" and has_edits_to_copy(editor),
        ),
    ]
