"""Pyramid synthesis with fixed neighbourhoods, and four ways to search for them.

After Wei, "Deterministic texture analysis and synthesis using tree structure vector
quantization"; Schmidt, "Practical implementation of a texture synthesis algorithm"; and Parada
and Ruiz-del-Solar, "Texture synthesis using image pyramids and self-organizing maps".
"""

from ..problem import Method
from .model import TextureModel
from .options import OPTIONS
from .solver import solve, train

METHOD = Method(OPTIONS, solve, copies_pixels=True)

__all__ = ["METHOD", "OPTIONS", "TextureModel", "solve", "train"]
