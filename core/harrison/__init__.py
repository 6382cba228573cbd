"""Harrison, "A non-hierarchical procedure for re-synthesis of complex textures" (2001)."""

from .options import OPTIONS
from .solver import solve

__all__ = ["OPTIONS", "solve"]
