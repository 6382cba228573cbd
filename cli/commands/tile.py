"""`texweave tile`."""

import argparse

from texweave.core.options import AXES
from texweave.core.tools.tile import TOO_FEW_REPEATS, PatternFit, pattern_fit

from .. import flags, inputs
from ..console import warn
from ..corners import add_corners, corners_of, flattened
from ..one_picture import add_picture, bound, read_picture
from ..parser import Parser
from ..siblings import add_also, prepare_siblings
from ..work import deliver

_BROKEN = "is a regular pattern, whose rows will not meet at the edges"


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    add_picture(
        parser,
        "gravel.png -o seamless.png",
        "bricks.png --fit-pattern -o wall.png",
        "frieze.png --axes across --also frieze-normal.png:strip-normal.png -o strip.png",
    )
    add_corners(parser, "the picture")
    add_also(parser)
    flags.add_tool_options(parser, "tile")


def run(args: argparse.Namespace) -> None:
    """Make the picture seamless."""
    keywords = flags.tool_keywords(args, "tile")
    corners = corners_of(args, 1)
    picture = read_picture(args)
    prepare_siblings(args, [picture], corners, [inputs.read])
    picture = flattened(picture, corners[0])
    if args.fit_pattern is not False:
        fit = pattern_fit(picture.pixels, keywords.get(AXES.name, AXES.default), not picture.cmyk)
        if fit is PatternFit.TOO_FEW:
            warn(f"{args.image} {TOO_FEW_REPEATS}; `texweave synth --tile` grows it to any size")
        elif fit is PatternFit.BROKEN and not args.fit_pattern:
            warn(f"{args.image} {_BROKEN}; --fit-pattern stretches it a little, to whole repeats")
    deliver(args, bound("tile", picture, keywords), picture, shape=picture.pixels.shape[:2])
