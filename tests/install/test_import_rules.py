"""The check of the import rules catches each kind of fault."""

import runpy

import pytest


def faults_in(root, tree, sources):
    for path, source in sources.items():
        (tree / path).parent.mkdir(parents=True, exist_ok=True)
        (tree / path).write_text(source)
    return list(runpy.run_path(str(root / ".ci/import_rules.py"))["faults"](tree))


@pytest.mark.parametrize(
    ("path", "source", "allowed"),
    [
        ("core/patch/a.py", "import math, numpy\nfrom ..job import Job", True),
        ("core/patch/a.py", "def f():\n    import PIL", False),
        ("core/a.py", "from texweave import files", False),
        ("core/a.py", "from ..files import Picture", False),
        ("files/a.py", "from PyQt6.QtCore import QFile", False),
        ("core/a.py", "from texweave import vision", False),
        ("files/a.py", "from texweave import vision", False),
        ("vision/a.py", "import safetensors\nfrom texweave.core import heal", True),
        ("vision/a.py", "from texweave import files", False),
        ("vision/a.py", "import huggingface_hub", False),
        ("ui/model/a.py", "from texweave.vision import store", True),
        ("ui/a.py", "from PyQt6 import QtWidgets", True),
        ("ui/a.py", "import texweave.cli", False),
        ("ui/model/a.py", "from PyQt6 import QtWidgets", False),
        ("ui/model/a.py", "from ..window import Window", False),
        ("plugin/inside/a.py", "from gi.repository import Gimp\nfrom . import wire", True),
        ("plugin/inside/a.py", "import numpy", False),
        ("plugin/inside/a.py", "from .. import suite", False),
        ("cli/commands/a.py", "from texweave import ui", False),
        ("installer/a.py", "import texweave.core", False),
    ],
)
def test_one_file(root, tmp_path, path, source, allowed):
    faults = faults_in(root, tmp_path, {path: source})
    assert [fault.partition(":")[0] for fault in faults] == ([] if allowed else [path])


@pytest.mark.parametrize(
    "back",
    [
        "from .a import A",
        "from . import a",
        "import texweave.ui.a",
        "def f():\n    from .a import A",
        "if TYPE_CHECKING:\n    from .a import A",
        "from . import A",
    ],
)
def test_a_circle_is_found_however_it_is_closed(root, tmp_path, back):
    sources = {"ui/__init__.py": "from .a import A", "ui/a.py": "from .b import B"}
    sources |= {"ui/b.py": "from .c import C", "ui/c.py": back}
    (fault,) = faults_in(root, tmp_path, sources)
    assert all(link in fault for link in ("ui/a.py -> ui/b.py", "ui/b.py -> ui/c.py"))


def test_every_circle_is_reported(root, tmp_path):
    sources = {"core/a.py": "from . import b", "core/b.py": "from . import a"}
    sources |= {"installer/a.py": "from . import b", "installer/b.py": "import installer.a"}
    assert len(faults_in(root, tmp_path, sources)) == 2


def test_a_package_may_gather_modules_that_import_their_siblings(root, tmp_path):
    sources = {"core/__init__.py": "from . import b\nfrom .a import A"}
    sources |= {"core/a.py": "from . import b", "core/b.py": ""}
    assert not faults_in(root, tmp_path, sources)
