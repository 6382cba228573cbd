"""Reading the pictures that a command names."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from texweave import files
from texweave.core.shared.checks import size_text

from .console import CommandError, warn


def read(path: Path, note: Callable[[str], None] = warn) -> files.Picture:
    """Read a picture, and pass on what its reader had to say."""
    picture = files.read_image(path)
    for text in picture.notes:
        note(f"{path}: {text}")
    return picture


def read_plain(path: Path) -> np.ndarray:
    """A picture's pixels as grey or sRGB, for a result that will carry no profile."""
    return plain(read(path))


def plain(picture: files.Picture) -> np.ndarray:
    """As `read_plain`, for a picture that has been read."""
    bare = files.Picture(np.zeros((1, 1) if picture.space.channels == 1 else (1, 1, 3), np.uint8))
    return files.convert_like(picture, bare)


def require_size(path: Path, array: np.ndarray, shape: tuple[int, ...], owner: object) -> None:
    """Refuse `array`, read from `path`, unless it is as large as the picture named `owner`."""
    if array.shape[:2] != tuple(shape[:2]):
        raise CommandError(f"{path} is {size_text(array.shape)}, but {owner} is {size_text(shape)}")
