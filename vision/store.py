"""The models on this computer: where they are kept, and checking and reading them."""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from texweave.core.job import Job

from .catalog import OptionalModel
from .errors import MissingModelError, ModelError
from .layers import Weights

_BLOCK = 4 << 20  # So many bytes are hashed between two looks at `cancel`.


def models_folder() -> Path:
    """Where the models are kept: the folder that TEXWEAVE_MODELS names, or this user's own."""
    if named := os.environ.get("TEXWEAVE_MODELS"):
        return Path(named).expanduser().absolute()
    if sys.platform == "win32":
        return _variable("LOCALAPPDATA", "AppData/Local") / "Texweave/models"
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/Texweave/models"
    return _variable("XDG_DATA_HOME", ".local/share") / "texweave/models"


def _variable(name: str, default: str) -> Path:
    folder = Path(os.environ.get(name, ""))
    return folder if folder.is_absolute() else Path.home() / default


def path_of(model: OptionalModel) -> Path:
    """Where the model's file is, or would be."""
    return models_folder() / f"{model.name}.safetensors"


def is_present(model: OptionalModel) -> bool:
    """Whether a file of the right size is there. This is instant; `require` reads all of it."""
    try:
        return path_of(model).stat().st_size == model.size
    except OSError:
        return False


def require(model: OptionalModel, job: Job) -> Path:
    """The model's file, once it has been found whole."""
    path = path_of(model)
    try:
        fault = find_fault(path, model, job)
    except (FileNotFoundError, NotADirectoryError):
        raise MissingModelError(
            f"{model.purpose} needs a model of {model.megabytes} that is not downloaded yet",
            model.name,
        ) from None
    except OSError as error:
        raise ModelError(f"cannot read {path}: {cause(error)}") from error
    if fault:
        raise MissingModelError(f"{path} is damaged: {fault}", model.name)
    return path


def find_fault(path: Path, model: OptionalModel, job: Job) -> str | None:
    """How the file at `path` differs from the model, if it does."""
    with path.open("rb") as stream:
        if (size := os.fstat(stream.fileno()).st_size) != model.size:
            return f"it has {size:,} bytes instead of {model.size:,}"
        digest = hashlib.sha256()
        while block := stream.read(_BLOCK):
            job.report(stream.tell() / size)
            digest.update(block)
    return None if digest.hexdigest() == model.sha256 else "its SHA-256 is not the model's"


@contextmanager
def open_weights(model: OptionalModel, job: Job) -> Iterator[Weights]:
    """Check the model's file, and read arrays from it. Each is a copy that outlasts the file."""
    from safetensors import safe_open

    with safe_open(require(model, job), framework="numpy") as file:
        yield file.get_tensor


def cause(error: OSError) -> str:
    """The system's words for an error, fit to follow a colon."""
    words = error.strerror or str(error)
    return words[:1].lower() + words[1:]
