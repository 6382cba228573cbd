"""A class's name has one meaning throughout the product."""

import ast
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]
PARTS = ("core", "files", "vision", "ui", "cli", "plugin")


def test_no_two_classes_share_a_name():
    modules = defaultdict(list)
    for path in (path for part in PARTS for path in (ROOT / part).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ClassDef):
                modules[node.name.lstrip("_")].append(path.relative_to(ROOT).as_posix())
    assert modules["Picture"] == ["files/picture.py"]
    assert {name: paths for name, paths in modules.items() if len(paths) > 1} == {}
