"""Every command, declared once for the menus, the buttons and the sheet of shortcuts."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QWidget

from ..canvas.canvas import ZOOM_STEP
from ..model.choices import GROUPS
from ..model.document.raster import Raster
from ..model.document.state import LAYERS, MASK, SKETCH
from ..model.editor import Editor
from ..model.tools import whole_layers
from ..model.tools.catalog import TOOL_GROUPS, TOOLS
from ..model.tools.picking import STEP_KEY
from ..panels.controls import sentence
from ..workspaces import WORKSPACES
from . import dialogs
from .canvas_area import CanvasArea
from .file_commands import FileCommands
from .menu_entries import Command, Entries, Menu, Submenu
from .picture_menu import picture_menu

_BRUSH_STEP = 1.2  # Four presses of a key about double or halve the brush.


def menus(
    window: QWidget,
    editor: Editor,
    files: FileCommands,
    canvases: CanvasArea,
    toggle_panels: Callable[[], object],
) -> list[Menu]:
    """Every menu but Help. `window` is the parent of their dialogs, and Quit closes it."""
    return [
        Menu("&File", _file(window, editor, files)),
        Menu("&Edit", _edit(editor, files)),
        Menu("&Select", _select(window, editor)),
        Menu("&Picture", picture_menu(window, editor, canvases)),
        Menu("&Tools", _tools(editor), "Tools"),
        Menu("&View", _view(editor, canvases, toggle_panels), "View", at_once=True),
    ]


def _file(window: QWidget, editor: Editor, files: FileCommands) -> Entries:
    session, settings, save_as = editor.session, editor.settings, partial(files.save, ask=True)
    examples = [(workspace.title, name) for name, workspace in WORKSPACES.items()]
    folder = editor.folder

    def in_folder() -> bool:
        return folder.current is not None

    def can_export_photo() -> bool:
        return in_folder() and session.output == "picture"

    def has_work() -> bool:
        return bool(session.state.rasters)

    def layers(title: str, usable: Callable[[str], bool], act: Callable[[str], None]) -> Submenu:
        titles = {name: f"{sentence(layer.title)}…" for name, layer in LAYERS.items()}
        return Submenu(
            title,
            lambda: [(titles[n], n) for n in session.paintable if n != SKETCH and usable(n)],
            act,
        )

    return [
        Command("open", "&Open…", files.open, "Ctrl+O", "folder-open-outline"),
        Command("open_folder", "Open a &folder…", files.open_folder, "Ctrl+Shift+O"),
        Submenu(
            "Open &recent",
            lambda: [(p.name, p) for p in settings.recent],
            lambda path: files.open_paths([path]),
        ),
        Submenu("Open an e&xample", lambda: examples, files.open_example),
        None,
        Command("save", "&Save project", files.save, "Ctrl+S", "content-save-outline", has_work),
        Command("save_as", "Save project &as…", save_as, "Ctrl+Shift+S", "", has_work),
        Command("export", "&Export…", files.export, "Ctrl+E", "export-variant", editor.has_output),
        None,
        Command(
            "export_next", "Export and &next", files.export_and_next, "N", "", can_export_photo
        ),
        Command("export_all", "Export a&ll", files.export_all, enabled=lambda: folder.unexported),
        Command("next_photo", "Next photo", partial(folder.step, 1), "PgDown", "", in_folder),
        Command("last_photo", "Previous photo", partial(folder.step, -1), "PgUp", "", in_folder),
        Command("destination", "Output fol&der…", files.choose_destination, enabled=in_folder),
        Command("quality", "Export qualit&y…", partial(files.choose_quality, "OK")),
        Command("kept", "&Kept work…", files.show_kept_work),
        None,
        layers("&Import a mask or map", lambda name: name in session.state, files.import_layer),
        layers("Export a &mask or map", lambda n: session.state.painted(n), files.export_layer),
        None,
        Command("quit", "&Quit", window.close, "Ctrl+Q"),
    ]


def _edit(editor: Editor, files: FileCommands) -> Entries:
    reviewer = editor.reviewer
    back, forward = partial(reviewer.step, -1), partial(reviewer.step, 1)

    def reviewing() -> object:
        return reviewer.review

    def varies() -> object:
        return reviewer.review and reviewer.review.operation.varies

    def by_method() -> object:
        return reviewer.review and reviewer.review.operation.by_method

    return [
        Command("undo", "&Undo", editor.undo, "Ctrl+Z", "undo", editor.can_undo),
        Command("redo", "&Redo", editor.redo, "Ctrl+Shift+Z Ctrl+Y", "redo", editor.can_redo),
        None,
        Command("copy", "&Copy", files.copy, "Ctrl+C", "content-copy", editor.has_output),
        Command("paste", "&Paste", files.paste, "Ctrl+V", "content-paste"),
        Command(
            "delete", "Re&move the selection", editor.remove, "Del", "", editor.shows_selection
        ),
        None,
        Command("again", "&Try again", reviewer.try_again, "T", "refresh", varies),
        Command("compare", "C&ompare the methods", reviewer.compare, enabled=by_method),
        Command("previous", "Pre&vious variation", back, "Left", "", reviewing),
        Command("next", "&Next variation", forward, "Right", "", reviewing),
    ]


def _select(window: QWidget, editor: Editor) -> Entries:
    toolbox = editor.toolbox

    def is_mask() -> bool:
        return toolbox.layer is not None and LAYERS[toolbox.layer].kind == MASK

    def painted() -> bool:
        return editor.session.state.painted(toolbox.layer or "")

    def reshape(group: str, about: str, change: Callable[..., Raster], sign: int = 1) -> Command:
        def act() -> None:
            if dialogs.ask_for_options(window, editor, group, sentence(group), about):
                pixels = sign * editor.session.choices[group, "pixels"]
                toolbox.change_mask(sentence(group), partial(change, pixels=pixels), corrects=True)

        return Command(group, f"&{sentence(group)}…", act, enabled=lambda: is_mask() and painted())

    def edit(name: str, text: str, change: Callable[[Raster], Raster], keys: str) -> Command:
        act = partial(toolbox.change_mask, text.replace("&", ""), change)
        return Command(name, text, act, keys, enabled=painted if name == "none" else is_mask)

    return [
        edit("all", "Select &all", whole_layers.select_all, "Ctrl+A"),
        edit("none", "Select &none", Raster.cleared, "Ctrl+D Ctrl+Shift+A"),
        edit("invert", "&Invert", whole_layers.invert, "Ctrl+I Ctrl+Shift+I"),
        None,
        Command(
            "refine", "&Refine", toolbox.refine, "Ctrl+R", "",
            lambda: toolbox.layer == "selection" and painted(),
            tip="Adds what the selection missed of its object.",
        ),
        reshape("grow", "Widens the selection, to take in a fringe.", whole_layers.resize_mask),
        reshape("shrink", "Narrows the selection all round.", whole_layers.resize_mask, -1),
        reshape("feather", "Softens the edge, so that a fill fades in.", whole_layers.feather),
    ]  # fmt: skip


def _tools(editor: Editor) -> Entries:
    session, toolbox = editor.session, editor.toolbox

    def resize_brush(factor: float) -> None:
        size, option = session.choices["brush", "size"], GROUPS["brush"]["size"]
        size += round(size * (factor - 1)) or (1 if factor > 1 else -1)
        session.choose("brush", "size", int(min(max(size, option.low or 1), option.high or size)))

    def tool_command(name: str) -> Command:
        tool = TOOLS[name]
        return Command(
            name, tool.title, partial(toolbox.set_tool, name), tool.key, tool.icon,
            partial(toolbox.offers, tool), lambda: toolbox.tool is tool, tool.help,
        )  # fmt: skip

    return [
        *(entry for group in TOOL_GROUPS for entry in (*map(tool_command, group), None)),
        Command(
            "sketch", "Sketch", toolbox.toggle_sketch, "I", "draw",
            lambda: SKETCH in session.paintable and SKETCH in session.state,
            lambda: toolbox.layer == SKETCH, LAYERS[SKETCH].hint,
        ),
        Command(
            "part", "Whole or part", toolbox.kit.picking.step, STEP_KEY,
            enabled=lambda: toolbox.tool.points,
            tip="Steps between the whole of a thing and its parts, before a click or after it.",
        ),
        Command("smaller", "Smaller brush", partial(resize_brush, 1 / _BRUSH_STEP), "["),
        Command("larger", "Larger brush", partial(resize_brush, _BRUSH_STEP), "]"),
    ]  # fmt: skip


def _view(editor: Editor, canvases: CanvasArea, toggle_panels: Callable[[], object]) -> Entries:
    session = editor.session
    zoom_in, zoom_out = (partial(canvases.zoom_by, step) for step in (ZOOM_STEP, 1 / ZOOM_STEP))

    def workspace_command(number: int, name: str) -> Command:
        act, workspace = partial(editor.set_workspace, name), WORKSPACES[name]
        return Command(f"workspace_{name}", workspace.title, act, f"Alt+{number}", workspace.icon)

    def theme_command(name: str) -> Command:
        act, text = partial(session.choose, "view", "theme", name), f"{sentence(name)} theme"
        return Command(name, text, act, checked=lambda: session.choices["view", "theme"] == name)

    return [
        *(workspace_command(number, name) for number, name in enumerate(WORKSPACES, 1)),
        None,
        Command("zoom_in", "Zoom &in", zoom_in, "Ctrl++ Ctrl+= + =", "plus"),
        Command("zoom_out", "Zoom &out", zoom_out, "Ctrl+- -", "minus"),
        Command("fit", "&Fit", canvases.fit, "Ctrl+0", "fit-to-screen-outline"),
        Command("actual", "&100%", canvases.show_actual_size, "Ctrl+1", "numeric-1-box-outline"),
        Command(
            "split",
            "&Before and after",
            canvases.toggle_split,
            "Y",
            "compare",
            lambda: editor.output == "picture",
            lambda: canvases.main.split is not None,
            "Or hold \\ to see the original.",
        ),
        Command("panels", "Hide or show the &panels\tTab", toggle_panels),
        None,
        *map(theme_command, GROUPS["view"]["theme"].choices),
    ]
