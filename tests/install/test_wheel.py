"""The built wheel holds the whole product, and works away from the checkout."""

import subprocess
import sys
import zipfile

import pytest

PACKAGES = ("core", "files", "vision", "ui", "cli", "plugin")

EXERCISE = """
import pathlib, sys
sys.path[:0] = sys.argv[1:]
from texweave import cli, files, plugin, ui
assert cli.__file__.startswith(sys.argv[1])
photo, mask = (str(files.sample_path(name)) for name in ("sky.jpg", "sky.mask.png"))
assert cli.main(["remove", photo, "--mask", mask, "--quality", "draft", "-o", "out.jpg"]) == 0
assert cli.main(["install-gimp", "--gimp-dir", "gimp"]) == 0
"""


@pytest.fixture(scope="module")
def wheel(clone, tmp_path_factory):
    """Built from the source archive, so that whatever that leaves out is missed too."""
    checkout = clone(tmp_path_factory.mktemp("checkout"))
    command = [sys.executable, "-P", "-m", "build", "--no-isolation"]
    done = subprocess.run(command, cwd=checkout, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    with zipfile.ZipFile(next(checkout.glob("dist/*.whl"))) as archive:
        yield archive


def test_it_holds_every_module_and_data_file_and_no_other_package(wheel, root):
    expected = {
        f"texweave/{path.relative_to(root).as_posix()}"
        for package in PACKAGES
        for path in (root / package).rglob("*")
        if path.is_file() and path.suffix != ".pyc" and not path.name.startswith(".")
    }
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_it_declares_the_command_and_the_licence(wheel):
    info = {name.rpartition("/")[2]: name for name in wheel.namelist() if ".dist-info/" in name}
    assert b"texweave = texweave.cli:main" in wheel.read(info["entry_points.txt"])
    assert b"GPL-3.0-or-later" in wheel.read(info["METADATA"])
    assert b"GNU GENERAL PUBLIC LICENSE" in wheel.read(info["LICENSE"])


def test_it_works_outside_the_checkout(wheel, libraries, tmp_path):
    wheel.extractall(tmp_path / "site")
    command = [sys.executable, "-I", "-S", "-c", EXERCISE, tmp_path / "site", libraries]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert (tmp_path / "out.jpg").is_file()
    assert (tmp_path / "gimp/plug-ins/texweave/texweave.py").is_file()
