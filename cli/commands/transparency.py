"""`texweave heal-transparency`."""

import argparse

from .. import flags
from ..one_picture import add_picture, bound, read_picture
from ..parser import Parser
from ..siblings import add_also
from ..work import deliver


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    add_picture(parser, "erased.png -o whole.png")
    add_also(parser)
    flags.add_tool_options(parser, "heal_transparency")


def run(args: argparse.Namespace) -> None:
    """Fill what is transparent."""
    keywords = flags.tool_keywords(args, "heal_transparency")
    picture = read_picture(args)
    deliver(args, bound("heal_transparency", picture, keywords), picture)
