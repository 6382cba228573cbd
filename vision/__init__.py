"""Optional models, run in numpy. They draw masks and sketches, and never a result."""

from .errors import ModelError
from .guess import guess_sketch
from .select import select_object

__all__ = ["ModelError", "guess_sketch", "select_object"]
