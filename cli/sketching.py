"""A sketch for a fill to follow: read from `--sketch`, or guessed for `--guess`."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from texweave import files
from texweave.core.job import Job
from texweave.core.shared.pixels import to_unit, visible
from texweave.files.picture import split_picture

from .console import UsageError, warn
from .inputs import read
from .parser import Once


def add_sketch(group: Any, covered: str) -> None:
    """Add `--sketch`, which is stretched over what `covered` names."""
    group.add_argument(
        "--sketch", type=Path, action=Once, metavar="FILE",
        help=f"a rough picture of what belongs in the fill, of any size, stretched over {covered}; "
        "it says nothing where it is transparent",
    )  # fmt: skip


def check_guess(args: argparse.Namespace) -> None:
    """Refuse a `--guess` that has a sketch already, or lacks its model."""
    if not args.guess:
        return
    if args.sketch:
        raise UsageError("give either --sketch or --guess, not both")
    from texweave.vision import catalog, store

    store.require(catalog.GUESS, Job())


def read_sketch(
    path: Path, picture: files.Picture, note: Callable[[str], None] = warn
) -> np.ndarray:
    """A sketch in the colour space of `picture`. CMYK has no alpha, so there NaN is transparent."""
    sketch = read(path, note)
    seen = visible(sketch.pixels, not sketch.cmyk)
    if not seen.any():
        note(f"{path} is transparent all over, so it steers nothing")
    if not picture.cmyk:
        return files.convert_like(sketch, picture)
    color, _ = split_picture(sketch)  # Converting would lay a soft stroke over white.
    inks = to_unit(files.convert_like(sketch.with_pixels(color), picture))
    inks[~seen] = np.nan
    return inks
