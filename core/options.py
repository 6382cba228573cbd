"""Options, declared once: the library's checks and every front end's controls come from here."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from .errors import OptionError

MAX_PIXELS = 500_000_000
"""The largest picture that Texweave reads or makes."""


@dataclass(frozen=True)
class Option:
    """One keyword argument. A `default` of None means that Texweave chooses the value."""

    name: str
    label: str
    type: type  # bool, int, float or str
    default: Any
    help: str
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    odd: bool = False

    @property
    def allowed(self) -> str:
        """The values that this option takes, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.type is bool:
            return "true or false"
        if self.type is str:
            return "text"
        kind = "a number" if self.type is float else "a whole number"
        if self.odd:
            kind = "an odd whole number"
        return kind if self.low is None else f"{kind} from {self.low} to {self.high}"

    def check(self, value: Any) -> Any:
        """Return `value` as this option's type, or raise OptionError."""
        if value is None and self.default is None:
            return None
        if value is None and "none" in self.choices:
            return "none"
        if not self._accepts(value):
            raise OptionError(f"{self.name} must be {self.allowed}, not {value!r}")
        return self.type(value)

    def _accepts(self, value: Any) -> bool:
        if self.type is str:
            return isinstance(value, str) and (not self.choices or value in self.choices)
        if self.type is bool:
            return isinstance(value, Integral | np.bool_) and value in (0, 1)
        number: Any = value
        if isinstance(value, bool) or not isinstance(value, Integral if self.type is int else Real):
            return False
        in_range = (self.low is None or number >= self.low) and (
            self.high is None or number <= self.high
        )
        return in_range and math.isfinite(number) and not (self.odd and number % 2 == 0)


def resolve(declared: Iterable[Option], given: Mapping[str, Any], owner: str) -> dict[str, Any]:
    """Check the `given` keywords and add the defaults. `owner` names the call in errors."""
    options = {option.name: option for option in declared}
    for name in given:
        if name not in options:
            raise OptionError(f"{owner} has no option {name!r}; it takes {', '.join(options)}")
    return {name: option.check(given.get(name, option.default)) for name, option in options.items()}


METHOD = Option(
    "method", "Method", str, "patch",
    "how to fill: patch suits photos, harrison and wei-levoy follow their papers",
    choices=("patch", "harrison", "wei-levoy"),
)  # fmt: skip
QUALITY = Option(
    "quality", "Quality", str, "normal", "draft is quickest, best searches longest",
    choices=("draft", "normal", "best"),
)  # fmt: skip
SEED = Option("seed", "Seed", int, 0, "another seed gives another variation", 0, 2**63 - 1)
MAP_WEIGHT = Option(
    "map_weight", "Map weight", float, 0.5,
    "how strictly maps are followed: 0 ignores them, 1 puts them before the texture", 0, 1,
)  # fmt: skip
THREADS = Option(
    "threads", "Threads", int, None, "how many cores to use; the pixels do not depend on it", 1, 256
)
COMMON = (METHOD, QUALITY, SEED, MAP_WEIGHT, THREADS)
"""Options of every tool."""

CONTEXT = Option(
    "context", "Sampling width", int, None,
    "how far from a hole to look for pixels to copy, in pixels", 1, 100_000,
)  # fmt: skip
DIRECTION = Option(
    "direction", "Sample from", str, "around", "which sides of a hole to copy from",
    choices=("around", "sides", "above-below"),
)  # fmt: skip
STRUCTURE = Option(
    "structure", "Continue structure", bool, True,
    "carry lines and repeats through a hole; turn it off to remove one wire or window of several",
)  # fmt: skip
WRAP = Option(
    "wrap", "Wrap around", str, "none",
    "which edges join: across joins left to right, down joins top to bottom, and sphere is for a "
    "360° photo that reaches from the floor to the zenith",
    choices=("none", "across", "down", "both", "sphere"),
)  # fmt: skip
TILE = Option("tile", "Tileable", bool, False, "make opposite edges of the result join")
AXES = Option(
    "axes", "Edges to join", str, "both",
    "when tiling: across joins left to right, down joins top to bottom",
    choices=("both", "across", "down"),
)  # fmt: skip
SAMPLE_SCALE = Option(
    "sample_scale", "Sample scale", float, 1.0,
    "how large the sample's features come out: 0.5 is half their size", 0.01, 8,
)  # fmt: skip
CUTOUT = Option(
    "cutout", "Cut-out", bool, False,
    "grow the sample's transparency with its colour, as for leaves or a fence",
)  # fmt: skip
EVEN_LIGHT = Option(
    "even_light", "Even out light", bool, False,
    "first remove broad light and shade, which would show as a pattern when repeated",
)  # fmt: skip
SAMPLE_OPTIONS = (SAMPLE_SCALE, CUTOUT, EVEN_LIGHT)
"""How a sample is prepared before anything is copied from it."""
KEEP_PATTERN = Option(
    "keep_pattern", "Keep the pattern", bool, True,
    "if the sample is regular, as bricks are, keep its rows straight and in step",
)  # fmt: skip
FIT_PATTERN = Option(
    "fit_pattern", "Fit the pattern", bool, False,
    "if the picture is regular, as bricks are, stretch it a little so that it holds whole repeats",
)  # fmt: skip

PERCENT = Option(
    "percent", "Larger by (%)", float, 10.0, "how much to add to the width and height", 0, 400
)
BAND = Option(
    "band", "Band width", int, None, "how far from the edges pixels may change", 1, 100_000
)
STRENGTH = Option(
    "strength", "Strength", float, 0.5, "0 keeps the picture, 1 is nearly all texture", 0, 1
)
MATCH = Option(
    "match", "Match by", str, "color", "what places the texture: colour, or brightness alone",
    choices=("color", "brightness"),
)  # fmt: skip
FACTOR = Option("factor", "Factor", float, 2.0, "how many times wider and taller", 1, 8)
ANGLE = Option(
    "angle", "Angle", float, 0.0, "how many degrees to turn the picture, anticlockwise", -360, 360
)
CROP = Option(
    "crop", "Crop the corners", bool, False, "crop the picture, in place of filling its corners"
)
TRIM = Option(
    "trim", "Leave the background", bool, True,
    "leave the old background that is in the mask; turn it off if a part of the thing goes missing",
)  # fmt: skip
DUPLICATE = Option("duplicate", "Duplicate", bool, False, "leave the thing where it was, too")
THING_FACTOR = Option(
    "factor", "Size", float, 1.0, "how many times wider and taller the thing becomes", 0.05, 8
)
FLIP = Option(
    "flip", "Flip", str, "none", "across exchanges its left and right, down turns it upside down",
    choices=("none", "across", "down", "both"),
)  # fmt: skip

TOOL_OPTIONS: dict[str, tuple[Option, ...]] = {
    "heal": (CONTEXT, DIRECTION, STRUCTURE, WRAP),
    "fill": (TILE, AXES, *SAMPLE_OPTIONS, KEEP_PATTERN),
    "synthesize": (TILE, AXES, *SAMPLE_OPTIONS, KEEP_PATTERN),
    "heal_transparency": (CONTEXT,),
    "uncrop": (PERCENT,),
    "tile": (BAND, AXES, EVEN_LIGHT, FIT_PATTERN),
    "style": (STRENGTH, MATCH),
    "enlarge": (FACTOR,),
    "move": (DUPLICATE, THING_FACTOR, FLIP, TRIM, WRAP),
    "straighten": (CROP,),
}
"""Each tool's own options, by the name of its function."""
