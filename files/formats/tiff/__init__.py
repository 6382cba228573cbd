"""TIFF, through tifffile: any depth, float, CMYK, Lab, palettes and further channels."""

from .reading import TiffSettings, read
from .writing import write

SETTINGS = TiffSettings

__all__ = ["SETTINGS", "read", "write"]
