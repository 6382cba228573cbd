"""The File menu's commands, and the files and folders that they ask for."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QMimeData
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QApplication, QFileDialog, QWidget

from texweave.files.formats import WRITABLE

from ..canvas.qimages import to_qimage
from ..model.document import material
from ..model.document.image import NamedImage
from ..model.document.raster import Raster
from ..model.document.state import LAYERS
from ..model.editor import Editor
from ..model.jobs.live import when_finished
from ..model.jobs.scheduler import Action, command
from ..model.storage import kept
from ..model.storage.layer_files import import_layer
from ..model.storage.photos import export_suffix
from ..model.storage.storage import PictureLoader
from ..panels import pictures
from . import dialogs
from .unsaved import UnsavedWork

_PROJECT = ".ora"
_LOSSY = ("JPEG", "WebP", "AVIF", "HEIC", "JXL")
_TITLES = {"JXL": "JPEG XL", "EXR": "OpenEXR", "HDR": "Radiance HDR"}
_PICTURE_TYPES = {_TITLES.get(each.name, each.name): each.extensions for each in WRITABLE}
_MAP_TYPES = {"PNG": (".png",), "TIFF": (".tif", ".tiff")}
FileTypes = Mapping[str, Sequence[str]]
"""The extensions of each type that a dialog lists."""


def _cut_out(image: NamedImage, selection: Raster | None) -> QImage:
    """The image in sRGB, or else its selected part, which is clear where it is not selected."""
    rgba = image.to_display(selection.bounds if selection else None)
    if selection is not None:
        rgba[..., 3] = rgba[..., 3] * selection.read(selection.bounds).astype(np.uint16) // 255
    return to_qimage(rgba)


class FileCommands:
    def __init__(self, editor: Editor, window: QWidget) -> None:
        self._editor, self._window = editor, window
        self._session, self._storage = editor.session, editor.storage
        self.scheduler = editor.scheduler
        self.unsaved = UnsavedWork(editor, window, self)

    def open(self) -> None:
        if paths := pictures.ask_for_files(self._window, "Open", self._editor.settings, _PROJECT):
            self.open_paths(paths)

    def open_folder(self) -> None:
        if folder := self._ask_for_folder("Open a folder"):
            self.open_paths([folder])

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Open one file by itself, and a folder or several files in the filmstrip."""
        if len(paths) == 1 and not paths[0].is_dir():
            self.open_path(paths[0])
        else:
            self._replace(partial(self._editor.folder.open, paths))

    @command
    def open_path(self, path: Path) -> None:
        """Open a project or a photo. A workspace that has no photo takes an image as its sample."""
        workspace = self._session.workspace
        as_sample = self._session.output != "picture" and self._session.state.rasters
        if as_sample and path.suffix.lower() != _PROJECT:
            self._storage.set_sample(str(workspace.sample), pictures.from_file(path))
        else:
            self._replace(partial(self._storage.open, path))

    def open_example(self, workspace: str) -> None:
        self._replace(partial(self._storage.open_example, workspace))

    def recover(self, copy: Path) -> None:
        self._replace(partial(self._editor.recovery.recover, copy))

    def paste(self) -> None:
        pictures.paste(self._session, self._take)

    def drop(self, data: QMimeData | None) -> Action | None:
        """What to do with dropped data. It may ask questions, so do it once the drop is over."""
        paths, loader = pictures.local_files(data), pictures.from_mime(data)
        one_image = len(paths) == 1 and paths[0].suffix.lower() != _PROJECT and paths[0].is_file()
        if paths and not (one_image and self._wants_sample()):
            return partial(self.open_paths, paths)
        return loader and partial(self._take, loader)

    def copy(self) -> None:
        """Put the selection on the clipboard, or the whole result if none shows."""
        when_finished(self._session, self._editor.output, "Copy", self._copy)

    @command
    def save(self, then: Action | None = None, *, ask: bool = False) -> None:
        document = self._session.document
        path = document.path
        if ask or not document.is_project:
            # Another program's .ora holds layers that ours would lose, so it gets a new name.
            foreign = path and path.suffix.lower() == _PROJECT and not document.is_project
            ending = "-edited" if foreign else ""
            path = self._ask_where("Save the project", ending, {"OpenRaster": [_PROJECT]}, _PROJECT)
        if path is not None:
            self._storage.save(path, then)

    @command
    def export(self, then: Action | None = None, name: str | None = None) -> None:
        """Export the image `name`, by default the workspace's result."""
        if (name := name or self._editor.output) is None:
            self._session.noted.emit("There is nothing to export yet.")
            return
        session, fmt = self._session, self._session.state.formats.get(name)
        suffix = export_suffix(session.document.path, fmt is not None and fmt.cmyk)
        makers = (f"-{key}" for key, each in session.workspaces.items() if each.result == name)
        path = self._ask_where("Export", next(makers, "-edited"), _PICTURE_TYPES, suffix)
        lossy = [end for each in WRITABLE if each.name in _LOSSY for end in each.extensions]
        if path and (path.suffix.lower() not in lossy or self.choose_quality("Export")):
            if name == material.RESULT:
                when_finished(session, name, "Export", partial(self._export_set, name, path, then))
            else:
                self._storage.export(name, path, then)

    def _export_set(self, name: str, path: Path, then: Action | None) -> None:
        """The file dialog has asked only about `path`, and a material has more files."""
        start = partial(self._storage.export, name, path, then)
        paths = material.export_paths(self._session.state, name, path).values()
        if taken := [each.name for each in paths if each != path and each.exists()]:
            question = f"The set has files that exist: {', '.join(taken)}. Replace them?"
            replace = dialogs.Answer("Replace", start, drops=True)
            dialogs.ask(self._window, question, "", replace, title="Export")
        else:
            start()

    def choose_quality(self, accept: str) -> bool:
        """Ask for the quality of lossy formats, and say whether the user pressed `accept`."""
        about = "For JPEG, JPEG XL, WebP, AVIF and HEIC. Export and next uses it too."
        title = "Export quality"
        return dialogs.ask_for_options(self._window, self._editor, "export", title, about, accept)

    @command
    def export_and_next(self) -> None:
        folder = self._editor.folder
        if folder.destination or self.choose_destination():
            folder.export_and_next()

    @command
    def export_all(self, then: Action | None = None) -> None:
        folder = self._editor.folder
        if folder.destination or self.choose_destination():
            folder.export_all(then)

    def show_kept_work(self) -> None:
        """Say how much is kept of folders, and offer to clear it."""
        folder = self._editor.folder
        size, waiting = folder.kept.nbytes, folder.kept.unexported
        summary = (
            f"The edits of your folders take {size / 10**6:.1f} MB, of {kept.LIMIT / 10**9:g} GB."
        )
        detail = (
            "Beyond that, the oldest edits that have been exported are dropped. Clearing forgets "
            "every folder's edits, ticks and position, and touches no photo and no export."
        )
        if waiting:
            detail += f"\n\nPhotos whose work is not exported yet, and would be lost: {waiting}."
        clear = dialogs.Answer("Clear it", folder.clear_kept, drops=True)
        dialogs.ask(self._window, summary, detail, clear, title="Kept work")

    def choose_destination(self) -> bool:
        """Ask for the folder that Export and next writes into, and say whether one was chosen."""
        if chosen := self._ask_for_folder("Choose the folder to export into"):
            self._editor.folder.set_destination(chosen)
        return chosen is not None

    def import_layer(self, name: str) -> None:
        title = f"Import the {LAYERS[name].title}"
        if path := pictures.ask_for_file(self._window, title, self._editor.settings):
            if name == "selection":
                self._editor.reviewer.apply()
            self.scheduler.change(title, lambda state: import_layer(state, name, path))

    def export_layer(self, name: str) -> None:
        title, ending = f"Export the {LAYERS[name].title}", "-" + name.replace("_", "-")
        if path := self._ask_where(title, ending, _MAP_TYPES, ".png"):
            self._storage.export_layer(name, path)

    def _copy(self) -> None:
        name, state = self._editor.output, self._session.state
        if name is None or name not in state or (clipboard := QApplication.clipboard()) is None:
            return
        selection = state["selection"] if self._editor.shows_selection() else None

        def done(copy: QImage) -> None:
            clipboard.setImage(copy)
            self._session.noted.emit(f"Copied the {'selection' if selection else 'picture'}.")

        self.scheduler.start_save("Copying", partial(_cut_out, state.image(name), selection), done)

    def _wants_sample(self) -> bool:
        """Whether the workspace takes a sample, and has the picture if it works on that."""
        session, workspace = self._session, self._session.workspace
        beside_picture = "picture" in session.state and workspace.result is None
        return workspace.sample is not None and (session.output != "picture" or beside_picture)

    @command
    def _take(self, loader: PictureLoader) -> None:
        """Use a pasted or dropped picture as the workspace's sample, or else as the photo."""
        if self._wants_sample():
            session = self._session
            self._storage.set_sample(str(session.workspace.sample), loader)
            session.set_choices(session.workspace.for_sample(session.choices))
        else:
            self._replace(partial(self._storage.open_picture, loader))

    def _replace(self, action: Action) -> None:
        if self._editor.guest:
            self._session.noted.emit("This window edits GIMP's picture, so it cannot open another.")
        else:
            self.unsaved.settle(action)

    def _usual_folder(self) -> Path:
        source, recent = self._session.document.path, self._editor.settings.recent
        return source.parent if source else recent[0].parent if recent else Path.home()

    def _ask_for_folder(self, title: str) -> Path | None:
        name = QFileDialog.getExistingDirectory(self._window, title, str(self._usual_folder()))
        return Path(name) if name else None

    def _ask_where(self, title: str, ending: str, types: FileTypes, suffix: str) -> Path | None:
        """Ask where to write. The type that is picked sets the extension, unless one is typed."""
        source = self._session.document.path
        suggestion = (
            self._usual_folder() / f"{source.stem if source else 'untitled'}{ending}{suffix}"
        )
        filters = {pictures.name_filter(name, ends): ends for name, ends in types.items()}
        first = next(text for text, ends in filters.items() if suffix in ends)
        name, picked = QFileDialog.getSaveFileName(
            self._window, title, str(suggestion), ";;".join(filters), first
        )
        if not name:
            return None
        path, wanted = (
            Path(name),
            filters[picked][0] if picked in filters and picked != first else suffix,
        )
        if path.suffix.lower() == suffix != wanted:  # Only some desktops' dialogs change it.
            path = path.with_suffix(wanted)
        elif not path.suffix or (suffix == _PROJECT != path.suffix.lower()):
            path = path.with_name(path.name + wanted)
        if path == Path(name) or not path.exists():
            return path
        agreed: list[Path] = []
        replace = dialogs.Answer("Replace", partial(agreed.append, path), drops=True)
        dialogs.ask(self._window, f"{path.name} exists. Replace it?", "", replace, title=title)
        return next(iter(agreed), None)
