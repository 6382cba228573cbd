"""`texweave enlarge`."""

import argparse

from texweave.core.options import FACTOR

from .. import flags
from ..one_picture import add_picture, bound, read_picture
from ..parser import Parser
from ..work import deliver


def configure(parser: Parser) -> None:
    """Declare the arguments. There is no `--also`, since no pixel is a copy."""
    add_picture(parser, "small.png --factor 3 -o large.png")
    flags.add_tool_options(parser, "enlarge")


def run(args: argparse.Namespace) -> None:
    """Scale the picture up."""
    keywords = flags.tool_keywords(args, "enlarge")
    picture, factor = read_picture(args), keywords.get(FACTOR.name, FACTOR.default)
    shape = tuple(round(side * factor) for side in picture.pixels.shape[:2])
    deliver(args, bound("enlarge", picture, keywords), picture, shape=shape, copies=False)
