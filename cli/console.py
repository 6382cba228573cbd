"""What the command says on stderr: one-line errors and warnings, and progress bars."""

import os
import shutil
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from .system import alert, quoted


class CommandError(Exception):
    """A request that cannot be met. The message is one line that names the cause."""


class UsageError(CommandError):
    """A command line that makes no sense, whatever the files hold."""


def debugging() -> bool:
    """Whether the user wants tracebacks, for a bug report."""
    return bool(os.environ.get("TEXWEAVE_DEBUG"))


def describe(error: BaseException) -> str:
    """`error` in one line, for a user."""
    errors = sys.modules.get("texweave.core.errors")  # Importing it might be what failed.
    models = sys.modules.get("texweave.vision.errors")
    if models and isinstance(error, models.MissingModelError):
        text = f"{error.fault}; run `{command_line(['download', error.name])}`"
    elif isinstance(error, CommandError) or (errors and isinstance(error, errors.TexweaveError)):
        text = str(error)
    elif isinstance(error, MemoryError):
        text = "out of memory; try a smaller picture or close other programs"
    elif isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    elif isinstance(error, ImportError):
        text = f"the installation is incomplete ({error}); install Texweave again"
    else:
        text = f"unexpected {type(error).__name__}: {error} (TEXWEAVE_DEBUG=1 shows where)"
    return " ".join(text.splitlines())


def tell(message: str) -> None:
    """Print a line on stderr, clear of any progress bar."""
    if sys.stderr is None:  # pythonw gives a process no stderr.
        return
    tqdm = sys.modules.get("tqdm")
    with tqdm.tqdm.external_write_mode(sys.stderr) if tqdm else nullcontext():
        print(message, file=sys.stderr, flush=True)


def fail(message: str) -> None:
    """Report an error."""
    if sys.stderr is None:
        alert(message)
    tell(f"texweave: error: {message}")


def warn(message: str) -> None:
    """Report something that the user may not have meant, or may lose."""
    tell(f"texweave: warning: {message}")


@contextmanager
def reporting(kind: type[Warning], report: Callable[[Any], None]) -> Iterator[None]:
    """Give each distinct warning of one `kind` to `report` afterwards, and pass any others on."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", kind)
        yield
    for each in {str(each.message): each for each in caught}.values():
        if isinstance(each.message, kind):
            report(each.message)
        else:
            warnings.showwarning(each.message, each.category, each.filename, each.lineno)


@contextmanager
def progress_bar(label: str, files: int | None = None) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done, or the count of `files` done, and shows it.

    Nothing is drawn unless stderr is a terminal.
    """
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda done: None
        return
    from tqdm import tqdm

    count = "" if files is None else "{n_fmt}/{total_fmt} "
    layout = "{l_bar}{bar}| " + count + "{elapsed}<{remaining}"
    bar: Any = tqdm(desc=label, total=files or 1, bar_format=layout, leave=False, miniters=0)
    with bar:
        yield lambda done: bar.update(min(done, bar.total) - bar.n)


def command_line(words: Iterable[object]) -> str:
    """A command that the user can paste to run Texweave with `words`, however it was started."""
    program = os.environ.get("TEXWEAVE_COMMAND")  # `install.py run` sets this.
    if not program:
        on_path = shutil.which("texweave")
        program = "texweave" if on_path else quoted([sys.executable, "-m", "texweave.cli"])
    return f"{program} {quoted(words)}"
