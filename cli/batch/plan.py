"""Which photos a batch holds, and the mask and the output of each."""

import argparse
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from texweave import files

from ..console import CommandError, UsageError, warn
from ..outputs import identity, name_key, named_inputs, protect

_MASK_ENDINGS = (".mask", "_mask", "-mask")
# Kinds of file that lie beside a photo of their name, as its project, its layers or its export for
# a game. Of namesakes, the one that is not listed, or else is listed first, is the photo.
_WORKING_FILES = (".jxl", ".exr", ".hdr", ".tga", ".dds", ".psd", ".psb", ".ora")

Index = dict[str, list[Path]]
"""The pictures of a folder by their names, case-folded and less the extension."""


@dataclass(frozen=True)
class BatchTask:
    """One photo of a batch."""

    image: Path
    output: Path
    mask: Path | None
    fault: str | None = None  # It says why the task is bound to fail; the others still run.


def plan(args: argparse.Namespace) -> list[BatchTask]:
    """The batch that `args` asks for. Whatever concerns the whole of it is refused here."""
    folder = _output_folder(args)
    for shared in _shared_inputs(args):
        if not shared.exists():
            raise CommandError(f"{shared}: no such file or folder")
    index = _index(args.mask) if args.mask is not None and args.mask.is_dir() else None
    tasks = []
    for image in _photos(args):
        mask, fault = (args.mask, None) if index is None else _match(image, args.mask, index)
        tasks.append(BatchTask(image, folder / _output_name(image, args), mask, fault))
    _refuse_shared_outputs(tasks)
    if not args.overwrite:
        read = (path for task in tasks for path in (task.image, task.mask) if path)
        protect([*named_inputs(args), *read], (task.output for task in tasks))
    return tasks


def frame_order(path: Path) -> list[str | int]:
    """A key that sorts the frames of a shot by their numbers, so that 9.png precedes 10.png."""
    parts = re.split(r"([0-9]+)", str(path))
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _shared_inputs(args: argparse.Namespace) -> list[Path]:
    """What is named once for all the photos."""
    named = args.mask, args.sample_from, args.regions, args.sketch, *args.reference
    return [path for path in named if path]


def _output_folder(args: argparse.Namespace) -> Path:
    folder = Path(args.output)
    is_file = folder.exists() or folder.suffix.lower() in files.WRITE_EXTENSIONS
    if is_file and not folder.is_dir():
        raise UsageError(f"with several photos or masks, OUT must be a folder, not {folder}")
    return folder


def _pictures_in(folder: Path) -> list[Path]:
    return [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in files.READ_EXTENSIONS
        and not path.name.startswith(".")
        and not path.is_dir()
    ]


def _photos(args: argparse.Namespace) -> list[Path]:
    """The named files, and the pictures in the named folders but for shared inputs; once."""
    helpers = {identity(path) for path in _shared_inputs(args)}
    photos: dict[Path, Path] = {}
    for named in args.images:
        found = [named]
        if named.is_dir():
            found = [path for path in _pictures_in(named) if identity(path) not in helpers]
            found = _without_working_files(found, args)
        for path in found:
            among_masks = identity(path.parent) in helpers
            if not (among_masks and path.stem.casefold().endswith(_MASK_ENDINGS)):
                photos.setdefault(path.parent.resolve() / path.name, path)
    if not photos:
        raise CommandError(f"there are no photos in {', '.join(map(str, args.images))}")
    return list(photos.values())


def _output_name(image: Path, args: argparse.Namespace) -> str:
    read_only = image.suffix.lower() in {*files.READ_EXTENSIONS} - {*files.WRITE_EXTENSIONS}
    extension = args.format or ("tif" if read_only else None)  # TIFF holds all that they do.
    return f"{image.stem}.{extension}" if extension else image.name


def _rank(path: Path) -> int:
    suffix = path.suffix.lower()
    return 1 + _WORKING_FILES.index(suffix) if suffix in _WORKING_FILES else 0


def _without_working_files(found: list[Path], args: argparse.Namespace) -> list[Path]:
    """A folder's pictures, but for a working file whose result would replace a photo's."""
    owners: dict[str, Path] = {}
    passed = set()
    for path in sorted(found, key=_rank):
        owner = owners.setdefault(_output_name(path, args).casefold(), path)
        if _rank(path) > _rank(owner):
            warn(f"{path} is passed over, since its result would have the name of {owner.name}'s")
            passed.add(path)
    return [path for path in found if path not in passed]


def _index(folder: Path) -> Index:
    index: Index = defaultdict(list)
    for path in _pictures_in(folder):
        index[path.stem.casefold()].append(path)
    return index


def _match(image: Path, folder: Path, index: Index) -> tuple[Path | None, str | None]:
    """The mask in `folder` that is named after `image`, or else why there is none."""
    stem = image.stem.casefold()
    found = [path for ending in _MASK_ENDINGS for path in index.get(stem + ending, [])]
    apart = identity(image.parent) != identity(folder)  # Otherwise a namesake is another photo.
    if not found and apart:
        found = index.get(stem, [])
        found = [path for path in found if path.name == image.name] or found
    found = [path for path in found if _rank(path) == min(map(_rank, found))]
    if len(found) == 1:
        return found[0], None
    if found:
        return None, f"several masks match it: {', '.join(path.name for path in found)}"
    return None, f"{folder} has no mask for it, such as {image.stem}.mask.png"


def _refuse_shared_outputs(tasks: list[BatchTask]) -> None:
    owners: dict[str, BatchTask] = {}
    for task in tasks:
        first = owners.setdefault(name_key(task.output), task)
        if first is not task:
            raise CommandError(
                f"{first.image} and {task.image} would both be written to {task.output}; "
                "rename one, or run them apart"
            )
