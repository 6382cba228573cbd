"""Opening, saving, importing and exporting. All of it runs on the worker."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from texweave import files
from texweave.core.limits import panorama_wrap
from texweave.files import Picture
from texweave.files.projects import SavedWork, load_work

from ..choices import Choices
from ..document import material
from ..document.document import Export, Record
from ..document.raster import Rect
from ..document.state import LAYERS, State
from ..edits.photo_map import SAMPLE
from ..jobs import regions
from ..jobs.live import when_finished, when_settled
from ..jobs.review import Reviewer
from ..jobs.scheduler import command
from ..session import Session
from ..workspace import Workspace
from .exported import exported
from .layer_files import export_layer
from .project import Snapshot, from_project, save_snapshot
from .settings import Settings

# These count the dabs of a brush that span the photo. The usual one paints over a person quickly.
_FEWEST_DABS, _USUAL_DABS, _MOST_DABS = 6, 26, 100
_LARGEST_DAB = 400  # A wider brush is slow to paint with.
PictureLoader = Callable[[State], Picture]
"""Makes a picture, on the worker."""


class Opened(NamedTuple):
    """Work that has been read. `notes` say what reading had to leave out."""

    snapshot: Snapshot
    record: Record
    notes: tuple[str, ...] = ()


def read_file(path: Path) -> Picture | SavedWork:
    return load_work(path) if files.is_project(path) else files.read_image(path)


def with_sample(state: State, image: str, picture: Picture) -> State:
    """Put in a sample. The maps beside the last one go with it."""
    if image == SAMPLE:
        return regions.with_sample(state, picture)
    state = material.without(state, material.maps_of(state, image).values())
    return state.with_image(image, picture)


def with_cropped_sample(state: State, image: str, rect: Rect) -> State:
    """Keep only `rect` of a sample."""
    rect = rect.overlap(state[image].rect)
    if rect.empty or rect == state[image].rect:
        return state
    if image == SAMPLE:
        return regions.with_cropped_sample(state, rect)
    return state.with_image(image, state.formats[image].with_pixels(state[image].read(rect)))


def work_apart(state: State, workspace: Workspace) -> list[str]:
    """What a workspace holds that is no part of the picture: its result, or else its maps."""
    if (output := workspace.output(state)) == "picture":
        return []
    return [output] if output in state else list(filter(state.painted, workspace.layers))


def selected_part(state: State) -> Picture:
    """The rectangle around the selection, or the whole picture if there is none."""
    return state.formats["picture"].with_pixels(state["picture"].read(state["selection"].bounds))


def _with_fitting_brush(state: State, choices: Choices, workspace: Workspace) -> Choices:
    """The choices, with another brush if theirs is a speck on what is painted or swamps it."""
    images = (LAYERS[name].image for name in workspace.paintable(choices))
    shown = next((name for name in images if name in state), "picture")
    side = max(state[shown].size) if shown in state else 0
    if not side or side / _MOST_DABS <= choices["brush", "size"] <= side / _FEWEST_DABS:
        return choices
    return choices.with_value("brush", "size", min(max(side // _USUAL_DABS, 1), _LARGEST_DAB))


def _sentences(lines: tuple[str, ...]) -> str:
    return " ".join(line[0].upper() + line[1:].rstrip(".") + "." for line in lines)


class Storage:
    """Moves the session's work to and from files."""

    def __init__(self, session: Session, reviewer: Reviewer, settings: Settings) -> None:
        self._session, self._reviewer, self._settings = session, reviewer, settings
        self.scheduler = session.scheduler
        self._warnings = ""  # This is what the user was told of the open file as it was read.

    @property
    def snapshot(self) -> Snapshot:
        session = self._session
        return Snapshot(session.document.settled, session.choices, session.workspace.name)

    def open(self, path: Path) -> None:
        """Replace the document with an image or a project. A failure leaves it as it is."""

        def done(opened: Opened) -> None:
            self.adopt(opened.snapshot, opened.record, opened.notes)
            self._settings.add_recent(path)

        where = self._session.workspace, self._session.output
        self.scheduler.load(
            f"Opening {path.name}", lambda _: self.opened(path, read_file(path), *where), done
        )

    def opened(
        self, path: Path, content: Picture | SavedWork, workspace: Workspace, output: str
    ) -> Opened:
        """On the worker, take up a project, or an image for `workspace` to make `output` of."""
        if isinstance(content, SavedWork):
            snapshot = from_project(content, self._session.choices, path.name)
            record = Record(snapshot.state, path, is_project=bool(content.parts.settings))
            return Opened(snapshot, record, content.original.notes)
        snapshot = self.new_snapshot(content, workspace, output)
        notes = content.notes if output == "picture" else ()  # A sample's file is never rewritten.
        return Opened(snapshot, Record(snapshot.state, path), notes)

    def open_picture(self, loader: PictureLoader) -> None:
        """Replace the document with a picture that has no file."""
        state, where = self._session.state, (self._session.workspace, self._session.output)
        self.scheduler.load(
            "Opening", lambda _: self.new_snapshot(loader(state), *where), self.adopt
        )

    def open_example(self, name: str) -> None:
        """Replace the document with the bundled pictures for trying a workspace out."""
        workspace = self._session.workspaces[name]

        def read(_: object) -> Snapshot:
            first, *samples = map(files.read_image, map(files.sample_path, workspace.example))
            state, choices = self.new_snapshot(first, workspace, workspace.output(State()))[:2]
            for sample in samples:
                state = with_sample(state, str(workspace.sample), sample)
            return Snapshot(state, workspace.for_example(choices.with_group("mode", {})), name)

        self.scheduler.load("Opening", read, self.adopt)

    def new_snapshot(self, picture: Picture, workspace: Workspace, output: str) -> Snapshot:
        """New work with `picture` as the picture, or as the sample for any other `output`."""
        if output == "picture":
            state = regions.with_reshaping(State.of(picture), True)
        else:
            state = with_sample(State(), str(workspace.sample), picture)
        choices = self._session.choices.with_value("common", "seed", 0)
        wrap = panorama_wrap(picture.pixels.shape) if picture.is_panorama else "none"
        return Snapshot(state, choices.with_value("heal", "wrap", wrap), workspace.name)

    def adopt(
        self, snapshot: Snapshot, record: Record | None = None, notes: tuple[str, ...] = ()
    ) -> None:
        """Make `snapshot` the document, and show the `notes` on its file in place of the last's.

        With no `record`, it has no file and counts as saved.
        """
        session = self._session
        session.withdrawn.emit(self._warnings)
        self.scheduler.cancel_job("another picture was opened")
        named = session.workspaces.get(snapshot.workspace, session.home)
        session.workspace = session.workspace_for(snapshot.state, named)
        session.choices = _with_fitting_brush(snapshot.state, snapshot.choices, session.workspace)
        session.document.reset(snapshot.state, record or Record(snapshot.state))
        self._warnings = _sentences(notes)
        if notes:
            session.noted.emit(self._warnings)

    def set_sample(self, image: str, loader: PictureLoader) -> None:
        session = self._session

        def fit_brush() -> None:
            session.set_choices(
                _with_fitting_brush(session.state, session.choices, session.workspace)
            )

        self.change_sample("Choose a sample", image, lambda s: with_sample(s, image, loader(s)))
        if image == SAMPLE:
            self.scheduler.in_turn(fit_brush)

    def change_sample(self, title: str, image: str, change: Callable[[State], State]) -> None:
        """While the picture is its own sample, what has been painted on it is finished first."""
        start = partial(self.scheduler.change, title, change)
        if image == SAMPLE and self._session.state.reshaping:
            when_settled(self._session, title, start)
        else:
            start()

    @command
    def save(self, path: Path, then: Callable[[], object] | None = None) -> None:
        """Save the whole work as a project. `then` is called if that succeeds."""
        document = self._session.document
        snapshot, record, output = self.snapshot, document.record, self._session.output

        def done(_: object) -> None:
            record.path, record.is_project, record.saved = path, True, snapshot.state
            document.changed.emit()
            self._settings.add_recent(path)
            self._note(f"Saved {path.name}.")
            if then is not None:
                then()

        title = f"Saving {path.name}"
        self.scheduler.start_save(title, partial(save_snapshot, path, snapshot, output), done)

    @command
    def export_layer(self, name: str, path: Path) -> None:
        """Write a mask or a map to a file of its own."""
        write = partial(export_layer, self._session.state, name, path)

        def done(losses: list[str]) -> None:
            self._note(f"Exported {path.name}.", *losses)

        self.scheduler.start_save(f"Exporting {path.name}", write, done)

    def export(self, name: str, path: Path, then: Callable[[], object] | None = None) -> None:
        """Write an image once it is finished. `then` is called if that succeeds."""
        when_finished(self._session, name, "Export", partial(self.start_export, name, path, then))

    def start_export(self, name: str, path: Path, then: Callable[[], object] | None = None) -> None:
        """The same as `export`, for a caller that has waited for the job already."""
        self._reviewer.accept()
        document, state = self._session.document, self._session.state
        record, choices = document.record, self._session.choices
        if name not in state:
            self._note("There is nothing to export yet.")
            return
        quality = None if choices["export", "automatic"] else choices["export", "quality"]
        paths = material.export_paths(state, name, path)
        path, more = paths[name], f" and {len(paths) - 1} more" * (len(paths) > 1)

        def write() -> list[str]:
            losses = []
            for each, where in paths.items():
                losses += files.write_image(where, exported(state, each), quality=quality)
            return list(dict.fromkeys(losses))

        def done(losses: list[str]) -> None:
            record.exported[name] = Export(state, path)
            if not losses and self._only_holds(state, name) and not record.is_project:
                record.saved = state
            document.changed.emit()
            self._session.exported.emit(path)
            self._note(f"Exported {path.name}{more}.", *losses)
            if then is not None:
                then()

        self.scheduler.start_save(f"Exporting {path.name}", write, done)

    def _only_holds(self, state: State, image: str) -> bool:
        """Whether exporting `image` leaves no painted work or other result unsaved."""
        results = {each.output(state) for each in self._session.workspaces.values()} - {image}
        made = [name for name in results if (state.edits if name == "picture" else name in state)]
        return not made and not any(map(state.painted, LAYERS))

    def _note(self, *lines: str) -> None:
        self._session.noted.emit(_sentences(lines))
