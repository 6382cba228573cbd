"""Finding sensor dust, and the specks and hairs of a film scan. See docs/internals/dust.md."""

from .cues import SENSITIVITY
from .find import find_dust, find_spots
from .reveal import reveal_dust
from .spots import DustSpot, mask_of_spots

__all__ = ["SENSITIVITY", "DustSpot", "find_dust", "find_spots", "mask_of_spots", "reveal_dust"]
