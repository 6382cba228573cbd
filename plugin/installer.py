"""Copy the plug-in into GIMP's user folders, and take it out again."""

import contextlib
import json
import os
import secrets
import shutil
import sys
from pathlib import Path
from typing import Any

from texweave.core import limits
from texweave.core.errors import TexweaveError

from . import folders
from .inside import wire
from .suite import declare_suite

SCRIPT = "texweave.py"
PACKAGE = "texweave_gimp"
DAMAGED = (OSError, ValueError, LookupError, TypeError)
_SCRIPT_TEXT = f'''#!/usr/bin/env python3
"""GIMP runs this file. `texweave install-gimp` wrote it and everything beside it."""

from {PACKAGE}.start import main

main()
'''
_RECORDED = (
    "PATH", "PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE", "LD_LIBRARY_PATH", "TEXWEAVE_MODELS",
)  # fmt: skip


def install_gimp(gimp_dir: Path | None = None) -> list[Path]:
    """Install the plug-in for GIMP 3.

    The plug-in will start its engine with the Python that makes this call.

    Parameters
    ----------
    gimp_dir : pathlib.Path, optional
        GIMP's user folder, which holds plug-ins/. The default is that of every GIMP 3 found.

    Returns
    -------
    list of pathlib.Path
        The plug-in's folders.

    Raises
    ------
    TexweaveError
        If there is no GIMP 3, or a folder cannot be written or is not Texweave's.

    Examples
    --------
    >>> from pathlib import Path
    >>> from texweave import plugin
    >>> [folder.name for folder in plugin.install_gimp(Path("gimp"))]
    ['texweave']
    """
    plug_ins = [plug_in_folder(folder) for folder in folders.user_folders(gimp_dir)]
    for plug_in in plug_ins:
        if plug_in.exists() and not _is_ours(plug_in):
            raise TexweaveError(f"{plug_in} was not made by Texweave: move it away and try again")
    for plug_in in plug_ins:
        try:
            _install(plug_in)
        except OSError as error:
            raise TexweaveError(f"cannot write {plug_in}: {error.strerror}") from None
    return plug_ins


def uninstall_gimp(gimp_dir: Path | None = None) -> list[Path]:
    """Remove what `install_gimp` wrote, and nothing else.

    Parameters
    ----------
    gimp_dir : pathlib.Path, optional
        GIMP's user folder, which holds plug-ins/. The default is that of every GIMP 3 found.

    Returns
    -------
    list of pathlib.Path
        The folders that were removed.

    Examples
    --------
    >>> from pathlib import Path
    >>> from texweave import plugin
    >>> folders = plugin.install_gimp(Path("gimp"))
    >>> plugin.uninstall_gimp(Path("gimp")) == folders
    True
    """
    plug_ins = [plug_in_folder(folder) for folder in folders.known_folders(gimp_dir)]
    plug_ins = [plug_in for plug_in in plug_ins if _is_ours(plug_in)]
    for plug_in in plug_ins:
        made = folders_made_for(plug_in)
        try:
            shutil.rmtree(plug_in)
        except OSError as error:
            raise TexweaveError(f"cannot remove {plug_in}: {error.strerror or error}") from None
        with contextlib.suppress(OSError):  # Something else lives there now.
            for folder in made:
                folder.rmdir()
    return plug_ins


def uninstall_own() -> list[Path]:
    """Remove the plug-ins whose engine is this Python, which is about to be removed itself."""
    removed = []
    for folder in folders.known_folders(None):
        with contextlib.suppress(*DAMAGED):
            if read_manifest(plug_in_folder(folder))["engine"]["command"][0] == sys.executable:
                removed += uninstall_gimp(folder)
    return removed


def read_manifest(plug_in: Path) -> dict[str, Any]:
    """What was recorded about the plug-in in `plug_in`. Using it may raise any of `DAMAGED`."""
    return json.loads((plug_in / wire.MANIFEST).read_text(encoding="utf-8"))


def plug_in_folder(user_folder: Path) -> Path:
    """Where the plug-in goes. GIMP wants the folder and the script to have one name."""
    return user_folder / "plug-ins" / Path(SCRIPT).stem


def folders_made_for(plug_in: Path) -> list[Path]:
    """The folders above the plug-in that are there only for it, the innermost first."""
    try:
        return list(plug_in.parents[: read_manifest(plug_in)["folders-made"]])
    except DAMAGED:
        return [folder for folder in plug_in.parents if not folder.exists()]


def sources() -> list[Path]:
    """The files that are copied into the plug-in's package."""
    inside = sorted((Path(__file__).parent / "inside").glob("*.py"))
    return [Path(limits.__file__) if path.name == "limits.py" else path for path in inside]


def _is_ours(plug_in: Path) -> bool:
    return (plug_in / wire.MANIFEST).is_file() or (plug_in / PACKAGE).is_dir()


def _engine_record() -> dict[str, Any]:
    """How to start the engine from any folder, whatever GIMP does to the environment."""
    environment = {name: os.environ[name] for name in _RECORDED if os.environ.get(name)}
    if "PYTHONPATH" in environment:
        entries = environment["PYTHONPATH"].split(os.pathsep)
        environment["PYTHONPATH"] = os.pathsep.join(str(Path(e).absolute()) for e in entries)
    command = [sys.executable, "-P", str(Path(__file__).with_name("launch.py"))]
    return {"command": command, "environment": environment}


def _install(plug_in: Path) -> None:
    """Build the folder aside and then swap it in, so that GIMP never sees half a plug-in."""
    manifest = {"version": wire.VERSION, "engine": _engine_record(), "procedures": declare_suite()}
    manifest["folders-made"] = len(folders_made_for(plug_in))
    plug_in.parent.mkdir(parents=True, exist_ok=True)
    # On Windows, what is moved out of one of tempfile's folders stays readable only by its owner.
    scratch = plug_in.with_name(f".texweave-{secrets.token_hex(6)}")
    try:
        fresh = scratch / "new"
        (fresh / PACKAGE).mkdir(parents=True)
        folders.check_not_redirected(fresh)
        for source in sources():
            shutil.copyfile(source, fresh / PACKAGE / source.name)
        (fresh / wire.MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
        (fresh / SCRIPT).write_text(_SCRIPT_TEXT, encoding="utf-8", newline="\n")
        (fresh / SCRIPT).chmod(0o755)
        if plug_in.exists():
            plug_in.rename(scratch / "old")
        fresh.rename(plug_in)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
