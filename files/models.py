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
    """Write a model, replacing any old file at once.

    Parameters
    ----------
    path : str or path-like
        Where to write. The usual extension is .npz.
    model : TextureModel
        What `texweave.core.analyze` returned.

    Raises
    ------
    FileError
        If the file cannot be written. Any old file is then left as it was.

    Examples
    --------
    >>> from texweave import core, files
    >>> sample = files.read_image(files.sample_path("gravel.png")).pixels[:32, :32]
    >>> files.save_model("gravel.npz", core.analyze(sample))
    >>> files.is_model("gravel.npz")
    True
    """
    arrays = model.to_arrays()
    # A large model that compressed very well would be refused when it was read.
    small = sum(array.nbytes for array in arrays.values()) < archive.LIMITS["model"].fixed // 2
    with disk.replacing(path) as stream, zipfile.ZipFile(stream, "w") as bundle:
        manifest = {"version": VERSION, "arrays": list(arrays)}
        archive.write_member(bundle, _MANIFEST, json.dumps(manifest))
        for name, array in arrays.items():
            archive.write_array(bundle, f"{name}.npy", array, compress=small)


def load_model(path: StrPath) -> "TextureModel":
    """Read a model. Nothing in the file is ever run.

    Parameters
    ----------
    path : str or path-like
        A file from `save_model` or `texweave analyze`.

    Returns
    -------
    TextureModel
        The model, for `texweave.core.synthesize`.

    Raises
    ------
    FileError
        If the file is missing, damaged or of another kind.

    Examples
    --------
    >>> from texweave import core, files
    >>> sample = files.read_image(files.sample_path("gravel.png")).pixels[:32, :32]
    >>> files.save_model("gravel.npz", core.analyze(sample))
    >>> core.synthesize(files.load_model("gravel.npz"), (40, 50)).shape
    (40, 50)
    """
    from texweave.core import TextureModel

    with archive.opened(path, "model") as bundle:
        if _MANIFEST not in bundle:
            raise Refusal("it is not a Texweave model")
        manifest = json.loads(bundle.read_text(_MANIFEST))
        archive.check_version(manifest.get("version"), VERSION, "model")
        bundle.check(f"{name}.npy" for name in manifest["arrays"])
        arrays = {name: bundle.read_array(f"{name}.npy") for name in manifest["arrays"]}
        try:
            return TextureModel.from_arrays(arrays)
        except InputError as error:
            raise Refusal(str(error)) from error


def is_model(path: StrPath) -> bool:
    """Tell by its content whether a file is a model.

    Parameters
    ----------
    path : str or path-like
        Any file. It need not exist.

    Returns
    -------
    bool
        A damaged model counts as one, so that loading it says what is wrong.

    Examples
    --------
    >>> from texweave import files
    >>> files.is_model(files.sample_path("gravel.png"))
    False
    """
    return archive.is_marked(path, _MANIFEST)
