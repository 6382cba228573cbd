"""Pyramid synthesis with fixed neighbourhoods, and four ways to search for them.

After Wei, "Deterministic texture analysis and synthesis using tree structure vector
quantization"; Schmidt, "Practical implementation of a texture synthesis algorithm"; and Parada
and Ruiz-del-Solar, "Texture synthesis using image pyramids and self-organizing maps".
"""

from .model import TextureModel
from .options import OPTIONS
from .solver import solve, train

__all__ = ["OPTIONS", "TextureModel", "solve", "train"]
