"""The sample pictures that come with Texweave."""

from pathlib import Path

from .errors import FileError

_FOLDER = Path(__file__).with_name("samples")


def sample_path(name: str) -> Path:
    """Where a sample is, by its file name, such as "sky.jpg"."""
    names = sorted(path.name for path in _FOLDER.iterdir() if path.suffix in (".jpg", ".png"))
    if name not in names:
        raise FileError(f"there is no sample {name!r}; there are {', '.join(names)}")
    return _FOLDER / name
