"""Texture synthesis and object removal on numpy arrays. docs/library.md is the manual."""

from .dust import find_dust
from .errors import (
    Cancelled,
    InputError,
    MissingLabelError,
    OptionError,
    ReferenceWarning,
    ScarceLabelWarning,
    TexweaveError,
)
from .origins.sources import Sources
from .refine import refine_mask
from .regions import find_regions, perspective_ramp
from .tools.fill import fill
from .tools.heal import heal
from .tools.move import move
from .tools.rectify import rectify
from .tools.redraw import enlarge, style
from .tools.straighten import straighten
from .tools.synthesize import analyze, synthesize
from .tools.tile import tile
from .tools.transparency import heal_transparency
from .tools.uncrop import uncrop
from .wei_levoy import TextureModel

__all__ = [
    "Cancelled",
    "InputError",
    "MissingLabelError",
    "OptionError",
    "ReferenceWarning",
    "ScarceLabelWarning",
    "Sources",
    "TextureModel",
    "TexweaveError",
    "analyze",
    "enlarge",
    "fill",
    "find_dust",
    "find_regions",
    "heal",
    "heal_transparency",
    "move",
    "perspective_ramp",
    "rectify",
    "refine_mask",
    "straighten",
    "style",
    "synthesize",
    "tile",
    "uncrop",
]
