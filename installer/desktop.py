"""Where the app lives on each platform, and its launcher and menu entry."""

import os
import plistlib
import re
import shlex
import sys
from pathlib import Path

from .environment import Environment
from .receipt import Receipt
from .shell import quoted, require, say


def app_folder() -> Path:
    """The folder that holds the installed app's environment, source and receipt."""
    if sys.platform == "win32":
        return _variable("LOCALAPPDATA", "AppData/Local") / "Programs/Texweave"
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/Texweave/app"
    return _variable("XDG_DATA_HOME", ".local/share") / "texweave/app"


def add_launcher(environment: Environment, receipt: Receipt) -> None:
    """Put a `texweave` command in the user's own folder of programs."""
    if sys.platform == "win32":
        path = Path.home() / ".local/bin/texweave.cmd"
        # In UTF-8 a batch file could not name every folder; through the variable it can.
        python = environment.python.relative_to(app_folder())
        script = f'@"%LOCALAPPDATA%\\Programs\\Texweave\\{python}" -I -m texweave.cli %*\n'
    else:
        path = Path.home() / ".local/bin/texweave"
        script = _shell_script(environment)
    if not _claim(path, receipt):
        say(f"Start this installation with: {quoted(environment.texweave)}")
        return
    _write_program(path, script)
    say(f"Installed the launcher: {path}")
    if path.parent not in map(Path, os.get_exec_path()):
        say(f"Add {path.parent} to your PATH to start it as `texweave`.")


def add_menu_entry(environment: Environment, source: Path, receipt: Receipt) -> None:
    """Put the editor, with its icon, where this desktop lists its applications."""
    if sys.platform == "win32":
        programs = _variable("APPDATA", "AppData/Roaming") / "Microsoft/Windows/Start Menu/Programs"
        path, write = programs / "Texweave.lnk", _write_shortcut
    elif sys.platform == "darwin":
        path, write = Path.home() / "Applications/Texweave.app", _write_bundle
    else:
        applications = _variable("XDG_DATA_HOME", ".local/share") / "applications"
        path, write = applications / "texweave.desktop", _write_desktop_entry
    if _claim(path, receipt):
        write(path, environment, source / "ui")
        say(f"Installed the menu entry: {path}")


def exec_argument(word: str) -> str:
    """Quote one word of a desktop entry's Exec line: as an argument, then as a string value."""
    if re.fullmatch(r"[\w./-]+", word):
        return word
    escaped = re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%")
    return '"' + escaped.replace("\\", "\\\\") + '"'


def _variable(name: str, default: str) -> Path:
    folder = Path(os.environ.get(name, ""))
    return folder if folder.is_absolute() else Path.home() / default


def _claim(path: Path, receipt: Receipt) -> bool:
    """Take `path`, unless something that we did not install is there."""
    if os.path.lexists(path) and path not in receipt.owned:
        say(f"Left {path} alone: install.py did not put it there.")
        return False
    receipt.claim(path)
    return True


def _shell_script(environment: Environment) -> str:
    return f'#!/bin/sh\nexec {shlex.join(environment.texweave)} "$@"\n'


def _write_program(path: Path, script: str) -> None:
    path.unlink(missing_ok=True)  # never write through a link
    path.write_text(script, encoding="utf-8")
    path.chmod(0o755)


def _convert_icon(environment: Environment, icons: Path, destination: Path) -> None:
    code = "import sys, PIL.Image; PIL.Image.open(sys.argv[1]).save(sys.argv[2])"
    command = [environment.python, "-I", "-c", code, icons / "icon.png", destination]
    require([*map(str, command)], f"cannot write {destination}")


def _write_desktop_entry(path: Path, environment: Environment, icons: Path) -> None:
    kinds = ("png", "jpeg", "tiff", "webp", "avif", "heic", "bmp", "gif", "openraster")
    entry = {
        "Type": "Application",
        "Name": "Texweave",
        "Comment": "Remove objects from photos and make textures",
        "Exec": " ".join(map(exec_argument, environment.texweave)) + " %f",
        "Icon": str(icons / "icon.svg").replace("\\", "\\\\"),
        "Terminal": "false",
        "Categories": "Graphics;2DGraphics;RasterGraphics;",
        "Keywords": "heal;retouch;inpaint;texture;",
        "MimeType": "".join(f"image/{kind};" for kind in kinds),
        "StartupWMClass": "Texweave",
    }
    lines = "".join(f"{key}={value}\n" for key, value in entry.items())
    path.write_text(f"[Desktop Entry]\n{lines}", encoding="utf-8")


def _write_bundle(path: Path, environment: Environment, icons: Path) -> None:
    contents = path / "Contents"
    for name in ("MacOS", "Resources"):
        (contents / name).mkdir(parents=True, exist_ok=True)
    _write_program(contents / "MacOS/texweave", _shell_script(environment))
    _convert_icon(environment, icons, contents / "Resources/texweave.icns")
    properties = {
        "CFBundleName": "Texweave",
        "CFBundleIdentifier": "local.texweave",
        "CFBundleExecutable": "texweave",
        "CFBundleIconFile": "texweave",
        "CFBundlePackageType": "APPL",
        "NSHighResolutionCapable": True,
    }
    (contents / "Info.plist").write_bytes(plistlib.dumps(properties))


def _write_shortcut(path: Path, environment: Environment, icons: Path) -> None:
    def literal(value: object) -> str:
        return "'" + str(value).replace("'", "''") + "'"

    icon = app_folder() / "texweave.ico"
    _convert_icon(environment, icons, icon)
    script = (
        f"$link = (New-Object -ComObject WScript.Shell).CreateShortcut({literal(path)});"
        f"$link.TargetPath = {literal(environment.python.with_name('pythonw.exe'))};"
        f"$link.Arguments = {literal(' '.join(environment.texweave[1:]))};"
        f"$link.IconLocation = {literal(icon)};"
        "$link.Save()"
    )
    require(["powershell", "-NoProfile", "-Command", script], f"cannot write {path}")
