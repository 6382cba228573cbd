"""Opening files so that every failure is one clear line and no old file is ever half replaced."""

import contextlib
import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from texweave.core.errors import Cancelled

from .errors import FileError, Refusal

StrPath = str | os.PathLike[str]

_HELD = (5, 32, 33)  # Windows reports a file that another program holds with one of these codes.
_PAUSES = (0.01, 0.03, 0.1, 0.2, 0.4, 0.8, 1.5)  # A scanner lets go within a few seconds.


@contextlib.contextmanager
def reading(path: StrPath) -> Iterator[BinaryIO]:
    """Open a file. Whatever goes wrong while it is decoded becomes a FileError."""
    with _explained(f"cannot read {path}", "the file is truncated or damaged ({})"):
        if Path(path).is_dir():
            raise Refusal("it is a folder, not a file")
        with Path(path).open("rb") as stream:
            if not stream.peek(1):
                raise Refusal("the file is empty")
            yield stream


def check_writable(path: StrPath) -> None:
    """Check before the slow work that a file can be written.

    Parameters
    ----------
    path : str or path-like
        The file that is to be written. Nothing is left behind.

    Raises
    ------
    FileError
        If its folder is missing, or the folder or the file is read-only.

    Examples
    --------
    >>> from texweave import files
    >>> files.check_writable("work.ora")
    """
    with write_errors(path):
        probe = _temporary_beside(_destination(path))
        probe.touch(exist_ok=False)
        probe.unlink()


@contextlib.contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Open a temporary file that takes the place of `path` once it is whole and on the disk.

    A symbolic link is followed, not replaced, and an old file passes on its permissions.
    """
    with write_errors(path):
        destination = _destination(path)
        temporary = _temporary_beside(destination)
        try:
            with temporary.open("x+b") as stream:
                _inherit(destination, temporary)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            _replace(temporary, destination)
        finally:
            with contextlib.suppress(OSError):
                temporary.unlink()


def _replace(temporary: Path, destination: Path) -> None:
    """Rename a file over another, waiting while a virus scanner or a viewer holds either."""
    for pause in _PAUSES:
        try:
            temporary.replace(destination)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _HELD:
                raise
        time.sleep(pause)
    raise Refusal("another program has it open; close it there and try again")


def _destination(path: StrPath) -> Path:
    destination = Path(os.path.realpath(path))
    if destination.is_dir():
        raise Refusal("it is a folder, not a file")
    if not destination.parent.is_dir():
        raise Refusal(f"the folder {Path(path).parent} does not exist")
    with contextlib.suppress(FileNotFoundError):  # Path.exists would hide a name that is too long.
        if not stat.S_ISREG(destination.stat().st_mode):
            raise Refusal("it is not an ordinary file")
        if not os.access(destination, os.W_OK):
            raise Refusal("the file is read-only")
    return destination


def _temporary_beside(destination: Path) -> Path:
    """A name that is short whatever the destination's, and that no one takes for a picture."""
    return destination.with_name(f".texweave-{secrets.token_hex(6)}.part")


def _inherit(old: Path, new: Path) -> None:
    """Give `new` the owner, permissions and extended attributes of `old`, as far as allowed."""
    if not old.exists():
        return
    status = old.stat()
    if hasattr(os, "chown"):
        for owner in (-1, status.st_uid):  # The group can often be kept when the owner cannot.
            with contextlib.suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with contextlib.suppress(OSError):
        shutil.copystat(old, new)  # Its times are overwritten as the file is written.
    with contextlib.suppress(OSError):
        new.chmod(stat.S_IMODE(status.st_mode))


def write_errors(path: StrPath) -> contextlib.AbstractContextManager[None]:
    """Turn whatever goes wrong in here into a FileError about writing `path`."""
    return _explained(f"cannot write {path}", "{}")


@contextlib.contextmanager
def _explained(failure: str, unknown: str) -> Iterator[None]:
    """Raise `failure` with its cause. `unknown` frames the words of an error of no known kind."""
    try:
        yield
    except (FileError, Cancelled):
        raise
    except Exception as error:  # Codecs raise every kind of exception, above all on damaged data.
        raise FileError(f"{failure}: {_cause(error, unknown)}") from error


def _cause(error: Exception, unknown: str) -> str:
    words = " ".join(str(error).split())[:160] or type(error).__name__
    if isinstance(error, Refusal):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, NotImplementedError):
        return f"this variant of the format is not supported ({words})"
    if isinstance(error, ImportError):
        return f"a library that this format needs is missing ({words})"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror[0].lower() + error.strerror[1:]
    return unknown.format(words)
