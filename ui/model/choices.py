"""The value of every option, in groups. The core declares its own; the tools' are here."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from texweave.core.dust import SENSITIVITY
from texweave.core.errors import OptionError
from texweave.core.methods import METHOD_OPTIONS
from texweave.core.options import ANGLE, COMMON, CROP, TOOL_OPTIONS, Option

MAX_SIDE = 20_000  # A square this large already takes over a gigabyte.
WIDTH = Option("width", "Width", int, 512, "the width of the result, in pixels", 1, MAX_SIDE)
HEIGHT = Option("height", "Height", int, 512, "the height of the result, in pixels", 1, MAX_SIDE)
MOST_TILT = 45  # A picture that is tilted by more degrees is nearer to lying on its side.
_RATIOS = ("free", "original", "1:1", "4:5", "5:4", "2:3", "3:2", "3:4", "4:3", "16:9", "9:16")

_OWN: dict[str, tuple[Option, ...]] = {
    "brush": (
        Option("size", "Size", int, 40, "the brush's width in pixels; [ and ] change it", 1, 1000),
        Option("hardness", "Hardness", int, 100, "below 100 percent, the edge fades out", 0, 100),
        Option("pressure", "Pen pressure", bool, True, "a light touch paints a thinner line"),
        Option("loops", "Fill loops", bool, True, "a stroke that closes a loop takes its inside"),
        Option("level", "Level", int, 50, "the ramp's value to paint, in percent", 0, 100),
    ),
    "retouch": (
        Option("hardness", "Hardness", int, 50, "below 100 percent, the edge fades out", 0, 100),
    ),
    "export": (
        Option("automatic", "Match the original's quality", bool, True, "as its file has it"),
        Option("quality", "Or set it to", int, 90, "from 1, the smallest file, to 100", 1, 100),
    ),
    "wand": (
        Option("tolerance", "Tolerance", int, 32, "how far a colour may differ, of 255", 0, 255),
        Option("contiguous", "Contiguous", bool, True, "take only what touches the click"),
    ),
    "crop": (Option("ratio", "Shape", str, "free", "the box's width to height", choices=_RATIOS),),
    "straighten": (
        replace(ANGLE, low=-MOST_TILT, high=MOST_TILT),
        replace(CROP, label="Crop, don't fill", help="reach an angle or a shape by cropping"),
    ),
    "dust": (SENSITIVITY,),
    "grow": (Option("pixels", "Grow by (px)", int, 4, "how far to move the edge out", 1, 1000),),
    "shrink": (Option("pixels", "Shrink by (px)", int, 4, "how far to move the edge in", 1, 1000),),
    "feather": (Option("pixels", "Feather (px)", int, 6, "how far the edge fades", 1, 1000),),
    "view": (
        Option("theme", "Theme", str, "system", "the colours", choices=("system", "light", "dark")),
        Option("reveal", "Make dust plain", bool, True, "show calm ground as grey, and dust on it"),
    ),
}  # fmt: skip
GROUPS: dict[str, dict[str, Option]] = {
    group: {option.name: option for option in options}
    for declared in ({"common": COMMON}, TOOL_OPTIONS, METHOD_OPTIONS, _OWN)
    for group, options in declared.items()
}
"""Every option, by its group and name. Each workspace adds its own."""
METHOD_GROUPS = ("common", *METHOD_OPTIONS)
PERSONAL = ("view", "brush", "retouch", "wand", "export")
"""Groups that belong to the user rather than to a project."""


@dataclass(frozen=True)
class Choices:
    """The options that differ from their defaults. It never changes, so a job can keep it."""

    changed: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @classmethod
    def from_json(cls, data: Any) -> "Choices":
        """Read saved choices. Any that this version does not know or allow are left out."""
        choices = cls()
        for group, values in data.items() if isinstance(data, dict) else ():
            for name, value in values.items() if isinstance(values, dict) else ():
                with suppress(KeyError, OptionError):
                    choices = choices.with_value(group, name, value)
        return choices

    def __getitem__(self, key: tuple[str, str]) -> Any:
        group, name = key
        return self.changed.get(group, {}).get(name, GROUPS[group][name].default)

    def with_value(self, group: str, name: str, value: Any) -> "Choices":
        option = GROUPS[group][name]
        values = {**self.changed.get(group, {}), name: option.check(value)}
        if values[name] == option.default:
            del values[name]
        return self.with_group(group, values)

    def with_group(self, group: str, values: Mapping[str, Any]) -> "Choices":
        return Choices({g: v for g, v in {**self.changed, group: values}.items() if v})

    def only(self, groups: Iterable[str]) -> "Choices":
        return Choices().with_groups(groups, self)

    def with_groups(self, groups: Iterable[str], other: "Choices") -> "Choices":
        """These choices, with `groups` taken from `other`. "group.name" takes a single option."""
        choices = self
        for group, _, name in (each.partition(".") for each in groups):
            if name:
                choices = choices.with_value(group, name, other[group, name])
            else:
                choices = choices.with_group(group, other.changed.get(group, {}))
        return choices

    @property
    def wraps(self) -> tuple[bool, bool]:
        """Whether a removal joins the picture's top to its bottom, and its left to its right."""
        wrap = self["heal", "wrap"]
        return wrap in ("down", "both"), wrap in ("across", "both", "sphere")

    def with_personal(self, other: "Choices") -> "Choices":
        """These choices, with the user's own groups taken from `other`."""
        return self.with_groups(PERSONAL, other)

    def keywords(self, tool: str | None) -> dict[str, Any]:
        """The keyword arguments that every tool of the core takes, and those of `tool`."""
        groups = ["common", self["common", "method"], *([tool] if tool else [])]
        return {name: value for g in groups for name, value in self.changed.get(g, {}).items()}
