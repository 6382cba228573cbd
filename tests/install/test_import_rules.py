"""The check of the import rules catches each kind of fault."""

import runpy

import pytest


@pytest.mark.parametrize(
    ("path", "source", "allowed"),
    [
        ("core/patch/a.py", "import math, numpy\nfrom ..job import Job", True),
        ("core/patch/a.py", "def f():\n    import PIL", False),
        ("core/a.py", "from texweave import files", False),
        ("core/a.py", "from ..files import Picture", False),
        ("files/a.py", "from PyQt6.QtCore import QFile", False),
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
    (tmp_path / path).parent.mkdir(parents=True)
    (tmp_path / path).write_text(source)
    faults = list(runpy.run_path(str(root / ".ci/import_rules.py"))["faults"](tmp_path))
    assert [fault.partition(":")[0] for fault in faults] == ([] if allowed else [path])
