"""`texweave tile`."""

import argparse

from .. import flags
from ..parser import Parser
from ..siblings import add_also
from ..work import deliver
from .presets import add_picture, bound, read_picture


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    add_picture(
        parser,
        "gravel.png -o seamless.png",
        "frieze.png --axes across --also frieze-normal.png:strip-normal.png -o strip.png",
    )
    add_also(parser)
    flags.add_tool_options(parser, "tile")


def run(args: argparse.Namespace) -> None:
    """Make the picture seamless."""
    keywords = flags.tool_keywords(args, "tile")
    picture = read_picture(args)
    deliver(args, bound("tile", picture, keywords), picture, shape=picture.pixels.shape[:2])
