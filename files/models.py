"""Trained texture models on disk: a ZIP archive of plain arrays."""

import json
import zipfile
from typing import TYPE_CHECKING

from texweave.core.errors import InputError

from . import archive, disk
from .disk import StrPath
from .errors import Refusal

if TYPE_CHECKING:
    from texweave.core import TextureModel

VERSION = 1
_MANIFEST = "texweave-model.json"


def save_model(path: StrPath, model: "TextureModel") -> None:
    """Write a model, replacing any old file at once."""
    arrays = model.to_arrays()
    with disk.replacing(path) as stream, zipfile.ZipFile(stream, "w") as bundle:
        manifest = {"version": VERSION, "arrays": list(arrays)}
        archive.write_member(bundle, _MANIFEST, json.dumps(manifest))
        for name, array in arrays.items():
            archive.write_array(bundle, f"{name}.npy", array)


def load_model(path: StrPath) -> "TextureModel":
    """Read a model. Nothing in the file is ever run."""
    from texweave.core import TextureModel

    with archive.opened(path, "model") as bundle:
        if _MANIFEST not in bundle.namelist():
            raise Refusal("it is not a Texweave model")
        manifest = json.loads(bundle.read(_MANIFEST))
        archive.check_version(manifest.get("version"), VERSION, "model")
        arrays = {name: archive.read_array(bundle, f"{name}.npy") for name in manifest["arrays"]}
        try:
            return TextureModel.from_arrays(arrays)
        except InputError as error:
            raise Refusal(str(error)) from error


def is_model(path: StrPath) -> bool:
    """Whether a file is a model, by its content. A damaged one is, so that loading says why."""
    return archive.starts_with(path, _MANIFEST)
