"""The checkout's files, as setup.cfg describes them."""

import configparser
import hashlib
import shutil
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
METADATA = ("setup.cfg", "pyproject.toml")


def source_files(root: Path) -> list[Path]:
    """Every file needed to build, install and uninstall Texweave, relative to `root`."""
    config = configparser.ConfigParser()
    config.read(root / "setup.cfg", encoding="utf-8")
    mapping = config["options"]["package_dir"].strip().splitlines()
    folders = ["installer", *(line.partition("=")[2].strip() for line in mapping)]
    inside = [
        path.relative_to(root)
        for folder in folders
        for path in sorted((root / folder).rglob("*"))
        if path.is_file() and path.parent.name != "__pycache__"
    ]
    return [*map(Path, (*METADATA, "README.md", "LICENSE", "install.py")), *inside]


def fingerprint(root: Path, files: Iterable[str | Path]) -> str:
    """A digest that changes when any of `files` is changed, renamed, added or removed."""
    digest = hashlib.sha256()
    for name in files:
        digest.update(f"{name}\0".encode() + (root / name).read_bytes())
    return digest.hexdigest()


def copy_source(root: Path, destination: Path) -> None:
    """Copy the source alone: a `build` folder left in a checkout would taint the wheel."""
    for name in source_files(root):
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(root / name, destination / name)
