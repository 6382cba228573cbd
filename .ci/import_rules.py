"""Check what each part of the tree imports. Usage: python3 .ci/import_rules.py [ROOT]

Imports point one way: core <- files, vision <- ui, plugin <- cli. Every part has a list of what it
may import besides the standard library, and anything else is a fault, inside a function or not.
So is a circle of modules that import each other, even if only for their type annotations.
"""

import ast
import sys
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

CORE = ("texweave.core", "numpy", "scipy")
FILES = (*CORE, "texweave.files", "PIL", "pillow_heif", "tifffile", "imagecodecs", "OpenEXR")
VISION = (*CORE, "texweave.vision", "safetensors")
FRONT_END = (*FILES, "texweave.vision")
CLI = (*FRONT_END, "texweave.cli", "texweave.plugin", "threadpoolctl", "tqdm")

ALLOWED = {  # a file follows the rule of the longest path that holds it
    "core": CORE,
    "core/limits.py": (),  # GIMP runs a copy of it
    "files": FILES,
    "vision": VISION,
    "vision/fetch.py": ("huggingface_hub",),  # Nothing else may reach for the network.
    "ui": (*FRONT_END, "texweave.ui", "PyQt6", "qtawesome"),
    "ui/model": (*FRONT_END, "texweave.ui.model", "PyQt6.QtCore"),
    "plugin": (*FRONT_END, "texweave.plugin"),
    "plugin/editing.py": (*FRONT_END, "texweave.plugin", "texweave.ui"),  # for Edit in Texweave
    "plugin/inside": ("texweave.plugin.inside", "gi"),
    "plugin/inside/limits.py": ("texweave.core.limits",),
    "cli": CLI,
    "cli/editor.py": (*CLI, "texweave.ui", "PyQt6.QtCore", "PyQt6.QtGui"),
    "cli/system.py": (),
    "installer": ("installer", "cli.system", "cli.commands.COMMANDS"),
    "install.py": ("installer",),
}


def dotted(path: Path) -> str:
    """The name under which a file or a folder of the tree is imported."""
    parts = [part.removesuffix(".py") for part in path.parts if part != "__init__.py"]
    return ".".join(parts if path.parts[:1] == ("installer",) else ["texweave", *parts])


def imports(root: Path, path: Path) -> Iterator[tuple[int, str]]:
    """The line and the full dotted name of everything that the file at `root / path` imports."""
    package = dotted(path.parent)
    for node in ast.walk(ast.parse((root / path).read_bytes())):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((node.lineno, f"{module}.{alias.name}") for alias in node.names)


def circles(root: Path, paths: Iterable[Path]) -> Iterator[list[Path]]:
    """Circles among the files at `paths`. Each file imports the next, and the last is the first."""
    modules = {dotted(path): path for path in paths}
    graph: dict[Path, list[Path]] = {}
    for path in modules.values():
        # An imported name is either a module, or something that its parent module defines.
        names = (n if n in modules else n.rpartition(".")[0] for _, n in imports(root, path))
        graph[path] = sorted({modules[name] for name in names if name in modules})
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            yield circle
            graph[circle[0]].remove(circle[1])  # Breaking this circle lets the next one be found.


def faults(root: Path) -> Iterator[str]:
    """A line for each import that breaks a rule, and for each circle."""
    rules = {  # sorted, so that a longer path comes later and wins
        path.relative_to(root): part
        for part in sorted(ALLOWED, key=len)
        for path in (*root.glob(f"{part}/**/*.py"), *root.glob(part))
        if path.suffix == ".py"
    }
    for path, part in sorted(rules.items()):
        allowed = tuple(f"{name}." for name in (*ALLOWED[part], *sys.stdlib_module_names))
        for line, name in imports(root, path):
            if not f"{name}.".startswith(allowed):
                yield f"{path.as_posix()}:{line}: {part} may not import {name}"
    for circle in circles(root, sorted(rules)):
        chain = " -> ".join(path.as_posix() for path in circle)
        yield f"{circle[0].as_posix()}: imports go round in a circle: {chain}"


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1]))
    print("\n".join(found) or "The import rules hold.")
    sys.exit(bool(found))
