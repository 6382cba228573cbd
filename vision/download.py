"""Putting a model in its place, from the network or from a user's own copy.

The file is put together in a folder of its own, and takes its place only once it has been checked.
The hub's client runs in a child process, because nothing else stops it while it waits.
"""

import contextlib
import errno
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from texweave.core.job import Cancel, Job, Progress, watch

from .catalog import OptionalModel
from .errors import ModelError
from .store import cause, find_fault, models_folder, path_of

_FILE = "model.safetensors"  # This is its name in every repository.
_STAGING = ".partial-"
_FETCHING = 0.97  # The rest of the progress goes to checking the file.
_POLL = 0.05  # seconds
_ABANDONED = 24 * 3600  # A staging folder this many seconds old was left by a crash.
_QUIET_CLIENT = {  # Without Xet, the file grows as it arrives, which gives the progress.
    f"HF_HUB_DISABLE_{feature}": "1"
    for feature in ("XET", "TELEMETRY", "IMPLICIT_TOKEN", "PROGRESS_BARS")
}


def download(
    model: OptionalModel, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> Path:
    """Fetch a model, and return where it now is. Call this only if the user has agreed."""
    job = watch(progress, cancel)
    with _staged(model) as file:
        _fetch(model, file.parent, job.part(0, _FETCHING))
        if fault := find_fault(file, model, job.part(_FETCHING, 1)):
            raise ModelError(f"the download arrived damaged ({fault}); try again")
    return path_of(model)


def adopt(
    model: OptionalModel,
    path: Path,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Path:
    """Take a copy of a model's file that the user already has, and return where that now is."""
    try:
        fault = find_fault(path, model, watch(progress, cancel))
    except OSError as error:
        raise ModelError(f"cannot read {path}: {cause(error)}") from error
    if fault:
        raise ModelError(f"{path} is not the {_FILE} of {model.source}: {fault}")
    with _staged(model) as file:
        shutil.copyfile(path, file)
    return path_of(model)


@contextlib.contextmanager
def _staged(model: OptionalModel) -> Iterator[Path]:
    """A path to make the model's file at. It is moved into place if nothing is raised."""
    folder = models_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(folder)
        if shutil.disk_usage(folder).free < model.size:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        with tempfile.TemporaryDirectory("", _STAGING, folder, ignore_cleanup_errors=True) as made:
            yield Path(made, _FILE)
            Path(made, _FILE).replace(path_of(model))
    except OSError as error:
        raise ModelError(
            f"cannot save the model's {model.megabytes} in {folder}: {cause(error)}"
        ) from error


def _clear_abandoned(folder: Path) -> None:
    for staging in folder.glob(f"{_STAGING}*"):
        with contextlib.suppress(OSError):
            if time.time() - staging.stat().st_mtime > _ABANDONED:
                shutil.rmtree(staging)


def _fetch(model: OptionalModel, folder: Path, job: Job) -> None:
    """Have a child put the file in `folder`. It prints an error's number, or else its words."""
    script = Path(__file__).with_name("fetch.py")
    with subprocess.Popen(
        [sys.executable, "-P", script, model.repository, model.revision, _FILE, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _QUIET_CLIENT,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as child:
        try:
            arrived = 0
            while child.poll() is None:
                arrived = max(arrived, _bytes_in(folder))
                job.report(arrived / model.size)
                time.sleep(_POLL)
        finally:
            child.kill()
        assert child.stdout
        said = child.stdout.read().decode(errors="replace").strip()
    if said.isdigit():
        raise OSError(int(said), os.strerror(int(said)))
    if child.returncode:
        job.check()  # Ctrl-C reaches the child too.
        raise ModelError(f"cannot download {model.source}: {said or 'the download was stopped'}")


def _bytes_in(folder: Path) -> int:
    try:
        return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    except OSError:  # A file was renamed meanwhile.
        return 0
