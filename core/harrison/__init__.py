"""Harrison, "A non-hierarchical procedure for re-synthesis of complex textures" (2001)."""

from ..problem import Method
from .options import OPTIONS
from .solver import solve

METHOD = Method(OPTIONS, solve, copies_pixels=True)

__all__ = ["METHOD", "OPTIONS", "solve"]
