"""Optional models, run in numpy. They draw masks and sketches, and never a result."""

from .errors import ModelError
from .select import select_object

__all__ = ["ModelError", "select_object"]
