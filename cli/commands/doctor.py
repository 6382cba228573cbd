"""`texweave doctor`. Each check imports what it tests, so that one fault cannot hide another."""

import argparse
import os
import platform
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from .. import system
from ..console import command_line, describe
from ..editor import qt_cure
from ..parser import Parser

Line = tuple[str, str, str]
"""A verdict (ok, note or FAULT), what was found, and the cure."""

_REINSTALL = f"install Texweave again, with `{system.python_command()} install.py` or pip"
_START_QT = "import texweave.ui, PyQt6.QtWidgets as qt; qt.QApplication([])"


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    parser.explain("[--gimp-dir DIR]", "", "--gimp-dir ~/.config/GIMP/3.0")
    parser.add_gimp_dir()


def run(args: argparse.Namespace) -> int:
    """Print a line for each check. The status is 1 if any found a fault."""
    print(f"Texweave {version('texweave')}, Python {platform.python_version()} ({sys.executable})")
    checks: dict[str, Callable[[], Iterator[Line]]] = {
        "Engine": _check_engine,
        "Editor": _check_qt,
        "Model": _check_models,
        "GIMP": partial(_check_gimp, args.gimp_dir),
    }
    faults = 0
    for subject, check in checks.items():
        for verdict, what, cure in _lines(check):
            print(f"{verdict:<6}{subject}: {what}" + (f"\n      Cure: {cure}" if cure else ""))
            faults += verdict == "FAULT"
    print(f"{faults} fault{'s' * (faults > 1)} found." if faults else "No faults found.")
    return 1 if faults else 0


def _lines(check: Callable[[], Iterator[Line]]) -> Iterator[Line]:
    try:
        yield from check()
    except Exception as error:
        yield "FAULT", describe(error), _REINSTALL


def _check_engine() -> Iterator[Line]:
    """Heal a blot on stripes, by way of a file."""
    import numpy as np

    from texweave import core, files

    stripes = np.tile(np.repeat(np.array([60, 180], np.uint8), 4), (48, 6))
    mask = files.mask_from_box(stripes.shape, 20, 20, 8, 8)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "blotted.png"
        files.write_image(path, files.Picture(np.where(mask, np.uint8(255), stripes)))
        healed = core.heal(files.read_image(path).pixels, mask)
    if np.abs(healed.astype(int) - stripes)[mask].mean() < 20:
        yield "ok", "a small picture was written, read and healed", ""
    else:
        yield "FAULT", "a small fill gave the wrong pixels", _REINSTALL


def _check_qt() -> Iterator[Line]:
    """Start Qt in a child, since a Qt that cannot start aborts its process."""
    screen = system.has_screen()
    variables = dict(os.environ) if screen else {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    command = [sys.executable, "-P", "-c", _START_QT]
    done = subprocess.run(command, env=variables, capture_output=True, timeout=120)
    last_words = done.stderr.decode(errors="replace").strip().splitlines()[-1:]
    missing = system.missing_qt_libraries()
    if missing and (done.returncode != 0 or not screen):
        yield "FAULT", f"Qt lacks {', '.join(missing)}", qt_cure()
    elif done.returncode == 1:  # Python raised an exception; a missing screen would abort.
        yield "FAULT", f"it does not load: {''.join(last_words)}", _REINSTALL
    elif done.returncode != 0:
        yield "FAULT", "Qt cannot open a window", qt_cure()
    else:
        yield "ok", "Qt starts", ""
    if not screen:
        yield "note", "there is no screen here, so only the commands can be used", ""


def _check_models() -> Iterator[Line]:
    """A model that was never asked for is no fault."""
    from texweave.core.job import Job
    from texweave.vision import ModelError, catalog, store

    for model in catalog.MODELS.values():
        cure = f"run `{command_line(['download', model.name])}`"
        if not os.path.lexists(store.path_of(model)):
            absent = f"{model.name} ({model.megabytes}) is not downloaded"
            yield "note", f"{absent}; for {model.purpose}, {cure}", ""
            continue
        try:
            yield "ok", f"{model.name} is whole: {store.require(model, Job())}", ""
        except ModelError as error:
            yield "FAULT", getattr(error, "fault", str(error)), cure


def _check_gimp(gimp_dir: Path | None) -> Iterator[Line]:
    from texweave.core import TexweaveError
    from texweave.plugin import diagnose, folders

    if gimp_dir is None:
        try:
            folders.user_folders(None)
        except TexweaveError as error:  # This is no fault, because the rest works without GIMP.
            yield "note", str(error), ""
            return
    for finding in diagnose(gimp_dir):
        yield ("ok", finding.what, "") if finding.ok else ("FAULT", finding.what, finding.cure)
